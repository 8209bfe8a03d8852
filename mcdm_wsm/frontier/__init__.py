"""What a run found: the store that collects it, its record, and the record's saved form."""

"""What the benchmark commands share: instances, processes, checks and tables."""

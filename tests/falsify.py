"""The one place where tests give a result claims that no run has made."""

from dataclasses import fields, replace

import numpy as np

import mcdm_wsm as mw
from mcdm_wsm.frontier.evidence import Evidence

OF_EVIDENCE = {field.name for field in fields(Evidence)}


def changed(record, **parts):
    """A record with other values for some of its parts, by the flat names of the saved form."""
    weights = replace(
        record.weights,
        bounds=parts.pop("weight_bounds", record.weights.bounds),
        divisors=parts.pop("divisors", record.divisors),
    )
    count = len(parts.get("points", record.points))
    if {"unproven", "exact"} & set(parts) or count != len(record.points):
        unproven = parts.pop("unproven", None)
        parts["proven"] = np.full(count, parts.get("exact", record.exact))
        parts["proven"] &= True if unproven is None else ~unproven
    if parts.get("complete") or ("complete" in parts and "coverage" not in parts):
        parts["coverage"] = 0.0 if parts["complete"] else record.coverage or None
    parts.pop("complete", None)
    claims = {name: parts.pop(name) for name in OF_EVIDENCE & set(parts)}
    return replace(record, weights=weights, evidence=replace(record.evidence, **claims), **parts)


def falsified(result, **parts):
    """A front or alternatives with other values for some parts of its record; or such a plan."""
    if isinstance(result, mw.Plan):
        return replace(result, **parts)
    return type(result)(changed(result.record, **parts))

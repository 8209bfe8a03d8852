"""The attributes that Gurobi and CPLEX give each objective, in MPS and LP files."""

from __future__ import annotations

from collections.abc import Sequence

from mcdm_wsm.formats.source import Source

ATTRIBUTES = ("priority", "weight", "abstol", "reltol")


def senses(source: Source, maximise: bool, attributes: Sequence[dict[str, float]]) -> list[str]:
    """Each objective's direction: the file's, reversed by a negative weight."""
    if any(attributes):
        source.notes.append(
            "The objectives' Priority, AbsTol and RelTol are not used, and of Weight only the "
            "sign: a negative one reverses its objective's direction."
        )
    return ["max" if maximise != (given.get("weight", 1) < 0) else "min" for given in attributes]

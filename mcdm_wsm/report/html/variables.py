"""The variables of a report's plans, as its script reads them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.decision.indicators import Figures
from mcdm_wsm.decision.quantities import Family, Quantities
from mcdm_wsm.program import Ints
from mcdm_wsm.report.naming import Naming, described

# The nonzero values of variables in one report, which take up to 11 MB, and their names.
_MOST_VALUES, _MOST_NAMES = 1_000_000, 100_000

# The menu of families has at most so many entries, each with at most so many members.
_MOST_FAMILIES, _MOST_MEMBERS = 60, 2000


def variable_data(
    naming: Naming, quantities: Quantities, parts: Sequence[Any], figures: Figures | None = None
) -> dict[str, Any]:
    """The variables and sums that there is room for, in the order in which to read them.

    The rows of the table are the solutions of each of `parts` in turn. The `figures` of
    those rows come before all variables.
    """
    table = sparse.csc_array(sparse.vstack([quantities.at(part) for part in parts]))
    fitting = np.searchsorted(np.cumsum(np.diff(table.indptr)[quantities.order]), _MOST_VALUES + 1)
    held = quantities.order[: min(int(fitting), _MOST_NAMES)]
    figures = figures or Figures([], [], np.empty((table.shape[0], 0)))
    first = len(figures.names)
    table = sparse.hstack([sparse.csc_array(figures.values), table[:, held]], format="csc")
    table.sort_indices()
    places = np.full(len(quantities.names), -1)
    places[held] = first + np.arange(len(held))
    declared = places[: quantities.count][places[: quantities.count] >= 0]
    partial = (
        f"This file holds {len(declared):,} of the {quantities.count:,} variables, the main "
        "decisions first; the saved result has all."
    )
    names = [quantities.names[j] for j in held.tolist()]
    labels = list(map(naming.variable, names))
    indicators = [
        {
            "name": family.name,
            "title": family.name,
            "members": family.columns.tolist(),
            "labels": list(map(", ".join, family.indices)),
        }
        for family in figures.families
    ]
    return {
        "quantities": [*figures.names, *labels],
        "indicators": first,
        "modelNames": {first + j: name for j, name in enumerate(names) if name != labels[j]},
        "main": first + int(quantities.main[held].sum()),
        "asides": {j: text for j, text in enumerate(map(naming.description, names), first) if text},
        "variables": quantities.count,
        "declared": declared,
        "partial": partial if len(declared) < quantities.count else "",
        "starts": table.indptr,
        "rows": table.indices,
        "amounts": table.data,
        "families": [*indicators, *_families(naming, quantities, places, np.diff(table.indptr))],
    }


def _families(
    naming: Naming, quantities: Quantities, places: Ints, uses: Ints
) -> list[dict[str, Any]]:
    """The families that can be drawn: those held whole, of a legible size, and not all 0."""
    drawable = [
        family
        for family in quantities.families
        if len(members := places[family.columns]) <= _MOST_MEMBERS
        and members.min() >= 0
        and uses[members].any()
    ]
    return [_family(naming, quantities, family, places) for family in drawable[:_MOST_FAMILIES]]


def _family(naming: Naming, quantities: Quantities, family: Family, places: Ints) -> dict[str, Any]:
    name, members = naming.family(family.name), [quantities.names[j] for j in family.columns]
    return {
        "name": name,
        "title": described(name, naming.unit(members[0])),
        "members": places[family.columns].tolist(),
        "labels": [
            naming.labels.get(member) or ", ".join(part for part in index if part != "*") or name
            for member, index in zip(members, family.indices, strict=True)
        ],
    }

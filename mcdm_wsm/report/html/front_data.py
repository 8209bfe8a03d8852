"""The numbers and sentences that the script of a front's report works with."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.decision import mixing, preferences, words
from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.explain import Explainer
from mcdm_wsm.decision.explanation import MOVE_TITLES, SHOWN_MOVES
from mcdm_wsm.decision.quantities import Quantities
from mcdm_wsm.decision.shortlist import best_rows, shortlist, usual_length
from mcdm_wsm.errors import SolverError
from mcdm_wsm.frontier.record import KINDS, Record
from mcdm_wsm.frontier.room import rooms_at
from mcdm_wsm.program import Floats, Ints
from mcdm_wsm.report import marks
from mcdm_wsm.report.briefing import Briefing, decimals
from mcdm_wsm.report.naming import Naming

# The nonzero values of variables in one report, which take up to 11 MB, and their names.
_MOST_VALUES, _MOST_NAMES = 1_000_000, 100_000

# An explanation takes about a millisecond to write. A longer front has those of its shortlist.
_MOST_EXPLAINED = 2000

# The menu of families has at most so many entries, each with at most so many members.
_MOST_FAMILIES, _MOST_MEMBERS = 60, 2000


def front_data(briefing: Briefing) -> dict[str, Any]:
    """All that the page shows. Arrays reach the script as typed arrays."""
    record, candidates = briefing.record, briefing.candidates
    directions = _directions(candidates)
    recommended = _recommended(briefing)
    listed = shortlist(record, usual_length(record)).tolist()
    explainer, more = Explainer(record), np.array([*directions, briefing.recommended.solution])
    quantities = _quantities(briefing, explainer.quantities, more)
    # From here on, the explanations call the variables by their labels.
    explainer.quantities.names = list(map(briefing.naming.variable, explainer.quantities.names))
    return {
        **_objectives(record, briefing.naming),
        **_for_choosing(candidates),
        **_for_charts(record),
        **_room(record, candidates),
        **quantities,
        **_for_the_analyst(explainer, [*listed, *recommended["members"]]),
        "shortlist": listed,
        "recommended": recommended,
    }


def _objectives(record: Record, naming: Naming) -> dict[str, Any]:
    program = record.program
    return {
        "names": program.objective_names,
        "descriptions": [
            naming.descriptions.get(name, "") for name in naming.program.objective_names
        ],
        "labels": words.objective_labels(program),
        "titles": words.objective_titles(program),
        "units": words.units(program),
        "signs": program.signs.tolist(),
        "ranges": np.ptp(record.points, axis=0).tolist(),
        "decimals": decimals(record),
        "bestRows": best_rows(record),
    }


def _for_choosing(candidates: Candidates) -> dict[str, Any]:
    record = candidates.record
    return {
        "count": len(record.points),
        "planCount": candidates.plans,
        "values": record.program.to_user(candidates.points).T,
        "placed": candidates.placed.T,
        "groups": candidates.groups,
        "open": candidates.open,
        "offset": record.program.offset.tolist(),
        "origin": candidates.origin.tolist(),
        "scale": candidates.scale.tolist(),
        "tolerance": candidates.tolerance.tolist(),
        "rays": mixing.unit_rays(candidates)[0].tolist(),
        "endless": (record.rays / record.divisors).tolist(),
        "balance": mixing.balance(candidates).tolist(),
        "tie": preferences.TIE,
        "whole": candidates.whole,
    }


def _for_charts(record: Record) -> dict[str, Any]:
    lines = marks.lines(record)
    return {
        "proven": record.proven,
        "lines": lines.ends.tolist(),
        "linesProven": lines.proven,
        "openEnds": lines.open_ends.tolist(),
        "arrows": marks.arrows(record).tolist(),
        "kinds": record.kinds,
        "kindNames": KINDS,
        "kindColours": marks.KIND_COLOURS,
        "colours": marks.PALETTE,
        "shades": marks.SCALE,
    }


def _room(record: Record, candidates: Candidates) -> dict[str, Any]:
    """The room of the points and the further plans: as numbers, and as texts where there is any."""
    room = rooms_at(record, candidates.points[: candidates.plans], candidates.proven)
    doubtful = np.flatnonzero(room.any(axis=1)).tolist()
    return {"room": room.T, "roomCells": {i: words.room_cells(room[i]) for i in doubtful}}


def _recommended(briefing: Briefing) -> dict[str, Any]:
    chosen, names = briefing.recommended, briefing.naming.program.objective_names
    plan = chosen.plan
    positions = {label: at for at, label in enumerate(briefing.candidates.labels)}
    members, room = plan.mix.index, plan.room.to_numpy()
    return {
        "row": chosen.row,
        "members": [positions[label] for label in members if label in positions],
        "values": chosen.values.tolist(),
        "room": words.room_cells(room) if room.any() else None,
        "headline": chosen.headline,
        "reason": chosen.reason,
        "sentence": chosen.sentence,
        "goal": None if plan.objective is None else names.index(plan.objective),
        "limits": [plan.caps.get(name) for name in names],
    }


def _directions(candidates: Candidates) -> list[Floats]:
    """How the variables change along each unit ray. If one is unknown, no ray is followed."""
    shown, lengths = candidates.record.program.shown, mixing.unit_rays(candidates)[1]
    try:
        return [candidates.direction(k)[:shown] / size for k, size in enumerate(lengths)]
    except SolverError:
        candidates.rays = candidates.rays[:0]
        return []


def _quantities(briefing: Briefing, quantities: Quantities, more: Floats) -> dict[str, Any]:
    """The variables and sums that there is room for, in the order in which to read them."""
    naming, parts = briefing.naming, (briefing.candidates.solutions, more)
    table = sparse.csc_array(sparse.vstack([quantities.at(part) for part in parts]))
    fitting = np.searchsorted(np.cumsum(np.diff(table.indptr)[quantities.order]), _MOST_VALUES + 1)
    held = quantities.order[: min(int(fitting), _MOST_NAMES)]
    table = table[:, held]
    table.sort_indices()
    places = np.full(len(quantities.names), -1)
    places[held] = np.arange(len(held))
    declared = places[: quantities.count][places[: quantities.count] >= 0]
    partial = (
        f"This file holds {len(declared):,} of the {quantities.count:,} variables, the main "
        "decisions first; the saved front has all."
    )
    names, main = [quantities.names[j] for j in held.tolist()], int(quantities.main[held].sum())
    labels = list(map(naming.variable, names))
    return {
        "quantities": labels,
        "modelNames": {j: name for j, name in enumerate(names) if name != labels[j]},
        "main": main,
        "asides": list(map(naming.description, names[:main])),
        "variables": quantities.count,
        "declared": declared,
        "partial": partial if len(declared) < quantities.count else "",
        "starts": table.indptr,
        "rows": table.indices,
        "amounts": table.data,
        "families": _families(naming, quantities, places, np.diff(table.indptr)),
    }


def _families(
    naming: Naming, quantities: Quantities, places: Ints, uses: Ints
) -> list[dict[str, Any]]:
    """The families that can be drawn: those held whole, of a legible size, and not all 0."""
    families = [
        {
            "name": naming.family(family.name),
            "members": members.tolist(),
            "labels": [
                naming.labels.get(quantities.names[j])
                or ", ".join(part for part in index if part != "*")
                or naming.family(family.name)
                for j, index in zip(family.columns.tolist(), family.indices, strict=True)
            ],
        }
        for family in quantities.families
        if len(members := places[family.columns]) <= _MOST_MEMBERS
        and members.min() >= 0
        and uses[members].any()
    ]
    return families[:_MOST_FAMILIES]


def _for_the_analyst(explainer: Explainer, listed: list[int]) -> dict[str, Any]:
    record = explainer.record
    count, costs = len(record.points), preferences.costs(record)
    ranges, least = costs.max(axis=0), costs.max(axis=0)[costs.any(axis=0)].min(initial=np.inf)
    explained = range(count) if count <= _MOST_EXPLAINED else {i for i in listed if i < count}
    # The regions of that many points take a minute from five objectives on.
    affordable = count <= _MOST_EXPLAINED or record.program.p <= 3
    shares = explainer.shares() if affordable else None
    return {
        "costs": costs.T,
        "costRanges": ranges.tolist(),
        "farApart": bool(ranges.max() >= preferences.FAR_APART * least),
        "normalised": bool((record.divisors != 1).any()),
        "bounds": record.weight_bounds.tolist(),
        "digits": [words.digits_for(column) for column in record.program.to_user(record.points).T],
        "shares": None if shares is None else shares.to_numpy(),
        "shareTitle": None if shares is None else shares.name,
        "moveTitles": MOVE_TITLES,
        "details": {i: _details(explainer, i) for i in explained if affordable},
    }


def _details(explainer: Explainer, i: int) -> dict[str, Any]:
    explanation = explainer.explain(i, SHOWN_MOVES)
    return {
        "sentences": explanation.sentences,
        "weights": list(explanation.central_weights.values()) if explanation.wins else None,
        "moves": [move.cells(explanation.units, "\n") for move in explanation.moves],
    }

"""A run in a few lines: what was found, what is proven, and at most one next step."""

from __future__ import annotations

import math
from collections.abc import Callable
from html import escape

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.shortlist import shortlist, usual_length
from mcdm_wsm.decision.stops import why_run_stopped
from mcdm_wsm.frontier.record import UNBOUNDED, Record
from mcdm_wsm.frontier.room import rooms
from mcdm_wsm.options import name_of
from mcdm_wsm.program import Floats, Ints

# A longer front prints as its shortlist, and a longer table of rays as its first rows.
_MOST_ROWS = 20

_ONE_POINT = ("lexicographic", "reference")

# These methods aim each solve at what is still missing, so N/D says nothing about them.
_AIMED = ("extreme", "spread", "complete", *_ONE_POINT)

# What D counts for the other methods, where that is not weights.
_SEARCHED = dict.fromkeys(("epsilon", "hybrid", "elastic", "benson"), "setting")
_SEARCHED["adaptive"] = "cell"


def text(record: Record, spell: Callable[[str], str] = str) -> str:
    """The summary for a terminal. `spell` gives the caller's own spelling to the advice."""
    tables = [
        f"{title}\n{words.text_table(rows)}" if title else words.text_table(rows)
        for title, rows in _tables(record)
    ]
    return "\n\n".join([*tables, "\n".join(map(words.printable, _lines(record, spell)))])


def html(record: Record) -> str:
    """The summary for a notebook."""
    tables = [
        (f"<p>{escape(title)}</p>" if title else "") + words.html_table(rows)
        for title, rows in _tables(record)
    ]
    lines = (f"<p>{escape(line)}</p>" for line in _lines(record))
    return "<div>" + "".join([*tables, *lines]) + "</div>"


def counts(record: Record) -> str:
    """What was found, what that cost, and for a sample of weights or settings its N/D."""
    stats, name = record.stats, name_of(record.method)
    found, method = words.counted(stats.distinct, "point"), record.method.removesuffix(":gap=0")
    solves = words.counted(stats.solves, "solve")
    line = f"Found {found} by {method} ({solves}, {stats.seconds:.2f} s)."
    if name not in _AIMED and stats.searched:
        searched = words.counted(stats.searched, _SEARCHED.get(name, "weight"))
        line += (
            f" That is N = {words.counted(stats.distinct, 'distinct point')} from "
            f"D = {searched}: N/D = {stats.ratio:.3g}."
        )
    if record.incumbents is not None and not record.is_whole:
        further = words.counted(len(record.incumbents.points), "further plan")
        line += f" The run met {further}, which choose and with_incumbents() include."
    return line


def proven(record: Record) -> str:
    """What is proven and what is not, in plain words."""
    sentences = (
        why_run_stopped(record),
        _claim(record),
        _coverage(record),
        _missed_gap(record),
        _beyond_weights(record),
        _unboundedness(record),
        _scope(record),
    )
    return " ".join(filter(None, sentences))


def advice(record: Record) -> str | None:
    """The one next step, if the front leaves something open."""
    name, done = name_of(record.method), record.status == "done"
    integer, has_gap = record.program.integer.any(), record.options.get("gap") is not None
    if record.is_whole or (done and name in _ONE_POINT):
        return None
    if done and name not in _AIMED and record.gap is None and record.proven.all():
        return "to bound how much better the missing points can be, use certify() or --certify."
    if done and name in ("spread", "complete"):
        return "to get the best of all plans within your own caps, choose with solve=True."
    if integer and not len(record.rays) and not (name == "spread" and has_gap):
        return "to cover the whole front, use the method 'spread' with gap=0.02 and a time_limit."
    return None if done else "to go on from this front, run again with start= and a higher limit."


def _lines(record: Record, spell: Callable[[str], str] = str) -> list[str]:
    lines = [counts(record), proven(record), *(f"Note: {note}" for note in record.notes)]
    return [*lines, f"Next: {spell(step)}"] if (step := advice(record)) else lines


def _claim(record: Record) -> str:
    if not len(record.points):
        return "No point was found." if record.incumbents is None else "No point was proven."
    if not record.proven.all():
        return " ".join(filter(None, (_unproven(record), _gap(record))))
    if record.complete and record.segments is not None and len(record.segments.ends):
        segments = words.counted(len(record.segments.ends), "segment")
        return f"Proven: these points and {segments}, in front.segments, are the whole front."
    if record.complete and record.program.integer.any():
        return "Proven: every nondominated point is here."
    if record.gap == 0 and record.program.integer.any():
        return "Proven: every extreme supported point is here, so no weights give a better one."
    if record.gap == 0 or record.complete:
        spanning = "they and the rays" if len(record.rays) else "they"
        return f"Proven: every extreme point is here, and {spanning} span the whole front."
    if name_of(record.method) in _ONE_POINT and len(record.points) == 1:
        return "Proven: the point is nondominated."
    if record.gap is None and record.coverage is not None:
        return "Proven: each point is nondominated."
    if record.gap is None:
        return "Each point is nondominated, but others may be missing."
    if math.isinf(record.gap):
        return "Each point is nondominated, but under some weights there are far better ones."
    if not words.is_telling(record.gap):
        return "Each point is nondominated, but too little is known to state a gap."
    return (
        "Proven: each point is nondominated, and under any weights the best of them is within "
        f"{words.bound_percent(record.gap)} of the optimum, measured in the objectives' "
        "ranges. Other points may be missing."
    )


def _unproven(record: Record) -> str:
    count, doubtful = len(record.points), int((~record.proven).sum())
    if not record.exact:
        return (
            "The solver's gap was loosened, so the points are feasible but not proven "
            "nondominated, and better ones may exist."
        )
    if doubtful == count:
        return "The points are feasible, but not proven nondominated."
    verb = "is" if doubtful == 1 else "are"
    return f"Of the {count:,} points, {doubtful:,} {verb} feasible but not proven nondominated."


def _gap(record: Record) -> str | None:
    """The gap of a front with unproven points, where it rests on the solver's bounds."""
    if record.gap is None or record.coverage is not None or not record.exact:
        return None
    if math.isinf(record.gap):
        return "No gap is proven yet."
    if not words.is_telling(record.gap):
        return "Too little is known to state a gap."
    if record.gap == 0:
        return "Proven: no weights give a better point than these."
    return (
        f"Proven: under any weights the best point is within {words.bound_percent(record.gap)} "
        "of the optimum, measured in the objectives' ranges."
    )


def _coverage(record: Record) -> str | None:
    if record.coverage is None or record.complete or not len(record.points):
        return None
    if math.isinf(record.coverage):
        return "No coverage is proven yet."
    holder = "a point here" if record.segments is None else "a plan on these points and segments"
    if words.is_telling(record.coverage):
        claim = (
            f"The coverage is {words.bound_percent(record.coverage)}: every feasible plan is "
            f"matched by {holder} that is worse by at most that part of each objective's range."
        )
    else:
        claim = "Too little is known to state a coverage of these points."
    pooled = record.evidence.pool_coverage
    if pooled is None or not pooled < record.coverage or not words.is_telling(pooled):
        return claim
    if pooled == 0:
        return f"{claim} With the further plans, nothing is missing."
    return f"{claim} With the further plans it is {words.bound_percent(pooled)}."


def _missed_gap(record: Record) -> str | None:
    """The gap that a run was asked for, if it stopped short of that."""
    asked = record.options.get("gap")
    reached = record.gap if record.coverage is None else record.coverage
    if record.status == "done" or not asked or reached is None or reached <= asked:
        return None
    return f"The gap asked for was {words.percent(asked)}."


def _beyond_weights(record: Record) -> str | None:
    if record.complete or not record.program.integer.any() or not len(record.points):
        return None
    if record.coverage is not None or name_of(record.method) in _ONE_POINT:
        return None
    if record.gap != 0 and record.proven.all():
        return None  # `_claim` has said that points may be missing.
    return "Unsupported points, which no weights reach, may be missing."


def _unboundedness(record: Record) -> str | None:
    unbounded = int(np.count_nonzero(record.samples.status == UNBOUNDED))
    facts = []
    if len(record.rays):
        facts.append(f"goes on without end along {words.counted(len(record.rays), 'ray')}")
    if unbounded:
        facts.append(f"has no finite optimum for {words.counted(unbounded, 'sample')}")
    return f"The front {' and '.join(facts)}." if facts else None


def _scope(record: Record) -> str | None:
    program = record.program
    limits = words.limits(program, program.to_user(record.caps))
    limits += [
        f"the weight of {name} between {words.number(low)} and {words.number(high)}"
        for name, (low, high) in zip(program.objective_names, record.weights.bounds, strict=True)
        if low > 0 or high < 1
    ]
    return f"All this holds only for {words.listed(limits)}." if limits else None


def _tables(record: Record) -> list[tuple[str, list[list[str]]]]:
    tables = []
    if count := len(record.points):
        rows = shortlist(record, usual_length(record) if count > _MOST_ROWS else count)
        title = ""
        if len(rows) < count:
            title = (
                f"A shortlist of {len(rows)} of the {count:,} points. "
                "All are in front.points, or use --out or --json."
            )
        table = _table(record, "point", record.program.to_user(record.points), rows)
        if not record.proven.all() and np.isfinite(room := rooms(record, rows)).any():
            title = f"{title}\n{words.ROOM}".lstrip()
            titles = [f"room in {name}" for name in record.program.objective_names]
            cells = [titles, *map(words.room_cells, room)]
            table = [left + right for left, right in zip(table, cells, strict=True)]
        tables.append((title, table))
    if count := len(record.rays):
        part = f", the first {_MOST_ROWS} of {count:,}" if count > _MOST_ROWS else ""
        rays = record.rays * record.program.signs
        table = _table(record, "ray", rays, np.arange(min(count, _MOST_ROWS)))
        tables.append((f"Directions in which the front is unbounded{part}:", table))
    return tables


def _table(record: Record, label: str, values: Floats, shown: Ints) -> list[list[str]]:
    columns = [words.column(column[shown], words.digits_for(column)) for column in values.T]
    rows = [[str(i), *cells] for i, *cells in zip(shown, *columns, strict=True)]
    return [[label, *words.objective_titles(record.program)], *rows]

"""A run in a few lines: its points, its counts and what is proven."""

from __future__ import annotations

import math
from html import escape

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.shortlist import shortlist, usual_length
from mcdm_wsm.frontier.record import UNBOUNDED, Record
from mcdm_wsm.frontier.room import possible_gains
from mcdm_wsm.options import name_of
from mcdm_wsm.program import Floats, Ints

# A longer front prints as its shortlist, and a longer table of rays as its first rows.
_MOST_ROWS = 20

# These methods give as many points as were asked for, and keep the others as incumbents.
_ONE_POINT = ("lexicographic", "reference")
_SET_NUMBER = ("spread", *_ONE_POINT)

_STOPS = {
    "time_limit": "The run stopped at its time limit.",
    "solve_limit": "The run stopped at its limit on solves.",
    "interrupted": "The run was interrupted.",
    "solver_error": "The run stopped when the solver failed.",
}


def text(record: Record) -> str:
    """The summary for a terminal."""
    tables = [
        f"{title}\n{words.text_table(rows)}" if title else words.text_table(rows)
        for title, rows in _tables(record)
    ]
    lines = (counts(record), proven(record), *(f"Note: {note}" for note in record.notes))
    return "\n\n".join([*tables, "\n".join(map(words.printable, lines))])


def html(record: Record) -> str:
    """The summary for a notebook."""
    tables = [
        (f"<p>{escape(title)}</p>" if title else "") + words.html_table(rows)
        for title, rows in _tables(record)
    ]
    lines = (counts(record), proven(record), *(f"Note: {note}" for note in record.notes))
    return "<div>" + "".join([*tables, *(f"<p>{escape(line)}</p>" for line in lines)]) + "</div>"


def counts(record: Record) -> str:
    """N, D, N/D and what they cost."""
    stats, method = record.stats, record.method
    if (asked := record.options.get("gap")) is not None:
        method = f"{method.removesuffix(':gap=0')} to a gap of {words.percent(asked)}"
    return (
        f"N = {stats.distinct}, D = {stats.searched}, N/D = {stats.ratio:.3g} "
        f"({method}: {words.counted(stats.solves, 'solve')}, {stats.seconds:.2f} s)"
    )


def proven(record: Record) -> str:
    """What is proven and what is not, in plain words."""
    sentences = (
        _STOPS.get(record.stats.stop) or _STOPS.get(record.status),
        _claim(record),
        _coverage(record),
        _beyond_weights(record),
        _incumbents(record),
        _unboundedness(record),
        _scope(record),
    )
    return " ".join(filter(None, sentences))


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
        return (
            "Each point is nondominated, but others may be missing: certify() bounds how much "
            "better they can be, and the method 'extreme' finds all that weights can single out."
        )
    if math.isinf(record.gap):
        return "Each point is nondominated, but under some weights there are far better ones."
    return (
        "Proven: each point is nondominated, and under any weights the best of them is within "
        f"{words.bound_percent(record.gap)} of the optimum, measured in the objectives' "
        "ranges. Other points may be missing."
    )


def _unproven(record: Record) -> str:
    count, doubtful = len(record.points), int((~record.proven).sum())
    if not record.exact:
        fact = (
            "The solver's gap was loosened, so the points are feasible but not proven "
            "nondominated, and better ones may exist."
        )
    elif doubtful == count:
        fact = "The points are feasible, but not proven nondominated."
    else:
        verb = "is" if doubtful == 1 else "are"
        fact = f"Of the {count:,} points, {doubtful:,} {verb} feasible but not proven nondominated."
    if math.isinf(worst := possible_gains(record).max()):
        return fact
    return (
        f"{fact} No plan beats one of them by more than {words.bound_percent(worst)} of the range "
        "in every objective at once."
    )


def _gap(record: Record) -> str | None:
    """The gap of a front with unproven points, where it rests on the solver's bounds."""
    if record.gap is None or record.coverage is not None or not record.exact:
        return None
    asked = None if record.status == "done" else record.options.get("gap")
    missed = (
        f" The gap asked for was {words.percent(asked)}." if asked and record.gap > asked else ""
    )
    if math.isinf(record.gap):
        return f"No gap is proven yet.{missed}"
    return (
        f"Proven: under any weights the best point is within {words.bound_percent(record.gap)} "
        f"of the optimum, measured in the objectives' ranges.{missed}"
    )


def _coverage(record: Record) -> str | None:
    if record.coverage is None or record.complete or not len(record.points):
        return None
    if math.isinf(record.coverage):
        return "No coverage is proven yet."
    holder = "a point here" if record.segments is None else "a plan on these points and segments"
    return (
        f"The coverage is {words.bound_percent(record.coverage)}: every feasible plan is matched "
        f"by {holder} that is worse by at most that part of each objective's range."
    )


def _incumbents(record: Record) -> str | None:
    if record.incumbents is None or not (count := len(record.incumbents.points)):
        return None
    if name_of(record.method) in _SET_NUMBER and len(record.points):
        further = words.counted(count, "further plan")
        return f"The run met {further}, which front.with_incumbents() includes."
    if not (count := int(record.incumbents.unproven.sum())):
        return None
    advice = ", and on a slow model a run with gap=0.01 or the like finds good ones sooner"
    return (
        f"The run also met {words.counted(count, 'feasible plan')} that it did not prove "
        "nondominated: front.with_incumbents() includes such plans"
        f"{advice if record.options.get('gap') is None else ''}."
    )


def _beyond_weights(record: Record) -> str | None:
    program = record.program
    if record.complete or not program.integer.any() or not len(record.points):
        return None
    if record.coverage is not None or name_of(record.method) in _ONE_POINT:
        return None
    if name_of(record.method) == "complete":
        return "Unsupported points, which no weights reach, may be missing."
    if not record.proven.all():
        return "Points that no weights reach may be missing: the method 'spread' covers them too."
    continuous = program.C[:, ~program.integer].any() and program.p > 2
    remedy = "'epsilon' samples" if continuous else "'complete' finds"
    if continuous and name_of(record.method) == "epsilon":
        remedy = "'epsilon' with a larger d samples more of"
    return f"Unsupported points, which no weights reach, may exist: the method {remedy} them."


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
        for name, (low, high) in zip(program.objective_names, record.weight_bounds, strict=True)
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
        if not record.proven.all():
            column = ["proven", *proof_cells(record, rows)]
            table = [[*row, cell] for row, cell in zip(table, column, strict=True)]
        tables.append((title, table))
    if count := len(record.rays):
        part = f", the first {_MOST_ROWS} of {count:,}" if count > _MOST_ROWS else ""
        rays = record.rays * record.program.signs
        table = _table(record, "ray", rays, np.arange(min(count, _MOST_ROWS)))
        tables.append((f"Directions in which the front is unbounded{part}:", table))
    return tables


def proof_cells(record: Record, rows: Ints) -> list[str]:
    """For some points ``yes`` if they are proven, and otherwise how far off they can be."""
    facts = zip(record.proven[rows], possible_gains(record)[rows], strict=True)
    return [
        "yes" if sure else "no" if math.isinf(gain) else f"within {words.bound_percent(gain)}"
        for sure, gain in facts
    ]


def _table(record: Record, label: str, values: Floats, shown: Ints) -> list[list[str]]:
    columns = [words.column(column[shown], words.digits_for(column)) for column in values.T]
    rows = [[str(i), *cells] for i, *cells in zip(shown, *columns, strict=True)]
    return [[label, *words.objective_titles(record.program)], *rows]

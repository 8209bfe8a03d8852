"""Numbers, names and lists as people read them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import islice

import numpy as np

from mcdm_wsm.errors import printable
from mcdm_wsm.program import Floats, Program

# Enough to read, and the most that a double holds.
_FEWEST_DIGITS, _MOST_DIGITS = 6, 15

# A bound this part of its last digit beyond a round number is that number.
_HAIR = 1e-6

# A name with such a word cannot follow "the highest".
_SUPERLATIVE = re.compile(
    r"\b(lowest|highest|least|most|best|worst|smallest|largest|greatest|(min|max)(imum|imal)?)\b",
    re.IGNORECASE,
)

MOST_DECISIONS = 6
"""A sentence or a cell names so many decisions."""

ROOM = (
    "The room is the most that another plan can gain in one objective with no loss in the others."
)


def number(value: float, digits: int = _FEWEST_DIGITS) -> str:
    """A number to so many significant digits, with no exponent at everyday sizes."""
    if 10.0 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.{digits}g}"


def digits_for(values: Floats) -> int:
    """The significant digits that show the values' range to four places, under any constant."""
    spread = float(np.ptp(values)) if len(values) else 0.0
    if spread == 0:
        return _FEWEST_DIGITS
    needed = 4 + math.ceil(math.log10(float(np.abs(values).max()) / spread))
    return min(max(needed, _FEWEST_DIGITS), _MOST_DIGITS)


def column(values: Floats, digits: int) -> list[str]:
    """Numbers with one count of decimals, so that they line up."""
    largest = float(np.abs(values).max(initial=0))
    decimals = max(digits - 1 - math.floor(math.log10(largest or 1)), 0)
    smallest = np.abs(values[values != 0]).min(initial=np.inf)
    if not 1e-4 <= largest < 1e15 or smallest < 10.0**-decimals:
        return [number(value, digits) for value in values]
    while decimals and np.array_equal(values.round(decimals), values.round(decimals - 1)):
        decimals -= 1
    return [f"{value:z,.{decimals}f}" for value in values]


def weight_digits(low: float, high: float) -> int:
    """The significant digits that tell two weights from each other and from 1."""
    gaps = [gap for gap in (high - low, 1 - high) if gap > 10.0**-_MOST_DIGITS]
    needed = 2 + math.ceil(math.log10(high / min(gaps))) if gaps and high > 0 else 0
    return min(max(needed, 3), _MOST_DIGITS)


def percent(share: float) -> str:
    """A share, such as ``12.3%``. One just short of the whole keeps the digits that show it."""
    if 0.9995 <= share < 1 - 1e-9:
        return f"{share:.{math.ceil(-math.log10(1 - share)) - 2}%}"
    return f"{100 * share:.3g}%" if share < 9.99 else f"{share:,.0%}"


def bound_percent(bound: float) -> str:
    """An upper bound as a share. It is rounded up, since less would claim too much."""
    nearest = float(f"{bound:.3g}")
    step = 0 if nearest >= bound else 10.0 ** (math.floor(math.log10(bound)) - 2)
    return percent(nearest + step)


def is_telling(bound: float) -> bool:
    """Whether a gap or a coverage is worth stating. Beyond a whole range it tells nothing."""
    return bound <= 1


def rounded(value: float, digits: int, *, up: bool) -> str:
    """A bound as `number` shows it, but rounded to the side on which it claims no more."""
    size = math.floor(math.log10(abs(value))) if value else 0
    step = 10.0 ** (size + 1 - digits)
    count = math.ceil(value / step - _HAIR) if up else math.floor(value / step + _HAIR)
    return number(count * step, digits)


def room_cells(room: Floats) -> list[str]:
    """A plan's room in each objective."""
    return [rounded(gain, 3, up=True) if gain < math.inf else "unknown" for gain in room.tolist()]


def room(program: Program, gains: Floats) -> str:
    """How much better than a plan another can be, as a sentence."""
    if not gains.any():
        return "No feasible plan beats it in one objective without losing in another."
    if np.isinf(gains).all():
        return "It is feasible, but a plan that was not found may beat it."
    facts = zip(program.objective_names, room_cells(gains), units(program), gains, strict=True)
    amounts = listed(
        f"{with_unit(cell, unit) if gain < math.inf else 'an unknown amount'} in {name}"
        for name, cell, unit, gain in facts
    )
    return f"A plan that is no worse in any objective can gain at most {amounts}."


def units(program: Program) -> tuple[str, ...]:
    """Each objective's unit, empty where it has none."""
    return program.units or ("",) * program.p


def with_unit(text: str, unit: str) -> str:
    """``3,000 M€``, or the number alone."""
    return f"{text} {unit}" if unit else text


def objective_labels(program: Program) -> list[str]:
    """Each objective's name with its unit, as in ``cost (M€)``."""
    pairs = zip(program.objective_names, units(program), strict=True)
    return [f"{name} ({unit})" if unit else name for name, unit in pairs]


def verbs(program: Program) -> list[str]:
    """``minimise`` or ``maximise`` for each objective."""
    return ["minimise" if sign > 0 else "maximise" for sign in program.signs]


def objective_titles(program: Program) -> list[str]:
    """Each objective's direction, name and unit, as in ``minimise cost (M€)``."""
    return list(map("{} {}".format, verbs(program), objective_labels(program)))


def superlatives(program: Program) -> list[str]:
    """For each objective ``lowest cost``, or ``highest value of “Lowest harvest”``."""
    texts = []
    for name, sign in zip(program.objective_names, program.signs, strict=True):
        subject = f"value of “{name}”" if _SUPERLATIVE.search(name) else name
        texts.append(f"{'lowest' if sign > 0 else 'highest'} {subject}")
    return texts


def outcome(program: Program, values: Floats, digits: Sequence[int]) -> str:
    """``cost = 3,000 M€ and co2 = 14 kt``."""
    texts = map(with_unit, map(number, values.tolist(), digits), units(program))
    return listed(map("{} = {}".format, program.objective_names, texts))


def limits(program: Program, caps: Floats) -> list[str]:
    """``co2 at most 14 kt`` for each finite cap, given in the user's signs."""
    facts = zip(program.objective_names, program.signs, caps.tolist(), units(program), strict=True)
    return [
        f"{name} {'at most' if sign > 0 else 'at least'} {with_unit(number(cap, 12), unit)}"
        for name, sign, cap, unit in facts
        if math.isfinite(cap)
    ]


def differences(
    program: Program, before: Floats, after: Floats, spans: Floats
) -> tuple[list[str], list[str]]:
    """The gains and the losses between two plans' values, each as ``cost lower by 300 € (2%)``."""
    gains, losses = list[str](), list[str]()
    facts = zip(
        program.objective_names, before.tolist(), after.tolist(), units(program), strict=True
    )
    for (name, old, new, unit), sign, span in zip(facts, program.signs, spans, strict=True):
        if abs(new - old) <= _HAIR * span:
            continue
        text = f"{name} {'higher' if new > old else 'lower'} by "
        text += with_unit(number(abs(new - old), 4), unit)
        if old > 0 and new >= 0 and new < 10 * old:
            text += f" ({100 * abs(new - old) / old:.3g}%)"
        (gains if (new - old) * sign < 0 else losses).append(text)
    return gains, losses


def decisions(chosen: dict[str, float]) -> list[str]:
    """A sentence on a plan's first few main decisions, if it has any."""
    named = [f"{name} = {number(value)}" for name, value in islice(chosen.items(), MOST_DECISIONS)]
    if rest := len(chosen) - len(named):
        named.append(f"{rest:,} more")
    return [f"Its main decisions: {listed(named)}."] if named else []


def counted(count: int, noun: str) -> str:
    """``1 point`` or ``2 points``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    """``a, b and c``."""
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last


def text_table(
    rows: Sequence[Sequence[str]], align: Callable[[str, int], str] = str.rjust, labels: int = 0
) -> str:
    """Rows of cells as aligned columns, of which the first `labels` are flush left."""
    cells = [[printable(cell).replace("\t", " ") for cell in row] for row in rows]
    widths = [max(map(len, cells)) for cells in zip(*cells, strict=True)]
    lines = (
        [(str.ljust if k < labels else align)(cell, widths[k]) for k, cell in enumerate(row)]
        for row in cells
    )
    return "\n".join("  ".join(line).rstrip() for line in lines)


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of cells as an HTML table, of which the first is the header."""

    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"

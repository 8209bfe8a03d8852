"""Why one point wins, as data and in words."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape

from mcdm_wsm.decision import words

# A printed explanation lists this many of the nearest neighbours.
SHOWN_MOVES = 6

MOVE_TITLES = ("to point", "you gain", "you pay", "rate", "main changes")


@dataclass(frozen=True)
class Move:
    """The step from a point to a neighbour, in the user's signs and units."""

    to: int
    gains: dict[str, float]
    """The change of each objective that gets better, the largest for its range first."""
    pays: dict[str, float]
    """The same for each objective that gets worse."""
    variables: dict[str, tuple[float, float]]
    """Three variables before and after: decisions first, then by the part of their range."""
    changes: dict[str, tuple[float, float]]
    """What is printed: the decisions that change, then sums of flows and other variables."""

    @property
    def rate(self) -> float | None:
        """How much of the first of `pays` one unit of the first of `gains` costs."""
        if not (self.gains and self.pays):
            return None
        return abs(next(iter(self.pays.values())) / next(iter(self.gains.values())))

    def cells(self, units: dict[str, str], between: str = ", ") -> list[str]:
        """The move in words, under `MOVE_TITLES`."""
        gains, pays = (
            between.join(
                words.with_unit(
                    f"{name} {'+' if change > 0 else ''}{words.number(change, 4)}", units[name]
                )
                for name, change in changes.items()
            )
            for changes in (self.gains, self.pays)
        )
        rate = ""
        if (price := self.rate) is not None:
            paid, gained = next(iter(self.pays)), next(iter(self.gains))
            cost = f"{units[paid]} of {paid}" if units[paid] else paid
            rate = f"{words.number(price, 3)} {cost} per {units[gained] or 'unit'} of {gained}"
        variables = between.join(
            f"{name} from {words.number(here)} to {words.number(there)}"
            for name, (here, there) in self.changes.items()
        )
        return [str(self.to), gains, pays, rate, variables]


@dataclass(frozen=True, repr=False)
class Explanation:
    """The weights under which a point wins, and what its neighbours offer. Print it to read it."""

    point: int | None
    """Its row. A plan that is none of the points has `rates` in place of a region of weights."""
    values: dict[str, float]
    """Its objectives by name."""
    wins: bool
    """Whether some weights make it better than every other point."""
    weights: dict[str, tuple[float, float]]
    """The least and greatest value of each weight where it wins or ties; empty if nowhere."""
    central_weights: dict[str, float]
    """Weights in the middle of that region."""
    share: float
    """Its share of all weights."""
    estimated: bool
    """Whether the share is an estimate."""
    proven: bool
    """Whether the region holds against every feasible point, and not only those found."""
    moves: tuple[Move, ...]
    """To each neighbour, nearest first; for a point that never wins, to the nearest points."""
    sentences: tuple[str, ...]
    decisions: dict[str, float]
    """The main decisions that are not 0, such as what is built or opened."""
    units: dict[str, str]
    """Each objective's unit, empty where it has none."""
    rates: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For a plan that is no point: what its objective, or else the first, gains for each unit given
    up in another, and what it loses for each unit gained there. That is infinite if impossible."""

    @property
    def neighbours(self) -> list[int]:
        """The points that `moves` lead to."""
        return [move.to for move in self.moves]

    def __repr__(self) -> str:
        parts = ["\n".join(map(words.printable, self.sentences))]
        if self.moves:
            rows = self._rows()
            parts.append(words.text_table([[row[0], row[-1]] for row in rows], str.ljust))
            parts.append(words.text_table([row[:-1] for row in rows], str.ljust))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        table = words.html_table(self._rows()) if self.moves else ""
        return f"<div><p>{escape(' '.join(self.sentences))}</p>{table}</div>"

    def _rows(self) -> list[list[str]]:
        return [list(MOVE_TITLES), *(move.cells(self.units) for move in self.moves[:SHOWN_MOVES])]

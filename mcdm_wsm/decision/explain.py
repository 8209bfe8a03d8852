"""Explain a front: each point's region of the weights, its share and its neighbours."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm import weightspace
from mcdm_wsm.decision import preferences, shares, words
from mcdm_wsm.decision.explanation import SHOWN_MOVES, Explanation, Move
from mcdm_wsm.decision.quantities import NOISE, Quantities, changes, swings
from mcdm_wsm.frontier.evidence import KINDS
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.frontier.room import rooms
from mcdm_wsm.program import Bools, Floats, Ints

if TYPE_CHECKING:
    import pandas as pd
    from scipy import sparse

# Exact shares take one hull per point, whose cost climbs steeply with the objectives. Beyond
# three objectives they are worked out up to these numbers of points, about a second's work.
_EXACT_UP_TO = {2: np.inf, 3: np.inf, 4: 3000, 5: 500, 6: 60}

# A move lists so many changes, and more where that many integer decisions change.
_VARIABLES_PER_MOVE, _MOST_DECISIONS = 3, words.MOST_DECISIONS


class Explainer:
    """Answers questions on one record, and keeps the geometry between them."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.proven = bool(record.exact and record.gap == 0)
        self._nondominated = record.proven
        self._names = record.program.objective_names

    def best(self, weights: Any) -> int:
        """The point that wins under weights given in order or by name."""
        return preferences.best(self.record, weights)

    def shares(self) -> pd.Series:
        """Each point's share of the weights. The name and ``attrs`` mark an estimate."""
        import pandas as pd

        values, estimated = self._shares
        series = pd.Series(values, name="estimated share" if estimated else "share", copy=True)
        series.attrs.update(estimated=estimated, proven=self.proven)
        return series

    def explain(self, i: int, most: int | None = None) -> Explanation:
        """Explain point i, with the moves to its `most` nearest neighbours or to all."""
        vertices, wins = self.regions.vertices(i), self.regions.wins(i)
        ranges, centre = {}, {}
        if len(vertices):
            ends = zip(vertices.min(axis=0).tolist(), vertices.max(axis=0).tolist(), strict=True)
            ranges = dict(zip(self._names, ends, strict=True))
            centre = dict(zip(self._names, vertices.mean(axis=0).tolist(), strict=True))
        others = self._neighbours(i) if wins else self._nearest(i)
        columns, plans = self._plans([i, *others[:most]])
        decisions = self._decisions(columns, plans[0])
        return Explanation(
            point=int(i),
            values=dict(zip(self._names, self._values[i].tolist(), strict=True)),
            wins=wins,
            weights=ranges,
            central_weights=centre,
            share=float(self._shares[0][i]),
            estimated=self._shares[1],
            proven=self.proven,
            moves=tuple(self._moves(self.record.points[i], others[:most], columns, plans)),
            sentences=tuple(self._sentences(i, wins, ranges, centre, len(others), decisions)),
            decisions=decisions,
            units=dict(zip(self._names, words.units(self.record.program), strict=True)),
        )

    def outcome(self, values: Floats) -> str:
        """Some values of the objectives in words, with the digits that tell the points apart."""
        return words.outcome(self.record.program, values, self._digits)

    def moves_from(self, point: Floats, solution: Floats) -> tuple[Move, ...]:
        """The moves from any plan to the nearest points, one for each objective."""
        if not len(self.record.points):
            return ()
        distances = np.linalg.norm((self.record.points - point) / self._spans, axis=1)
        others = np.argsort(distances, kind="stable")[: len(point)]
        own = self.quantities.at(solution[None]).toarray()
        plans = np.vstack([own, self._amounts[others].toarray()])
        columns = np.flatnonzero(plans.any(axis=0))
        return tuple(self._moves(point, others, columns, plans[:, columns]))

    @cached_property
    def regions(self) -> weightspace.Regions | weightspace.SingleRegions:
        """Where each point wins."""
        record = self.record
        return weightspace.regions(record.points, record.usable_weights)

    @cached_property
    def winning(self) -> dict[int, Floats]:
        """The vertices of each region that has an interior, by its point."""
        extreme = np.flatnonzero(self.regions.extreme).tolist() if len(self.record.points) else []
        return {i: self.regions.vertices(i) for i in extreme}

    @cached_property
    def quantities(self) -> Quantities:
        """The variables and their sums."""
        return Quantities(self.record.program)

    @cached_property
    def _amounts(self) -> sparse.csr_array:
        return self.quantities.at(self.record.solutions)

    @cached_property
    def _switches(self) -> Bools:
        whole = self.quantities.summed(self.record.program.integer.astype(np.float64)) > 0
        return whole & self.quantities.main

    @cached_property
    def _rooms(self) -> Floats:
        return rooms(self.record)

    @cached_property
    def _values(self) -> Floats:
        return self.record.program.to_user(self.record.points)

    @cached_property
    def _digits(self) -> list[int]:
        return [words.digits_for(column) for column in self._values.T]

    @cached_property
    def _spans(self) -> Floats:
        return self.record.spans

    @cached_property
    def _scaled(self) -> Floats:
        points = self.record.points
        return (points - points.min(axis=0)) / self._spans

    @cached_property
    def _swings(self) -> Floats:
        return swings(self._amounts)

    @cached_property
    def _effects(self) -> Floats:
        """How far one unit of each quantity moves the objectives, in their ranges."""
        ranges = np.ptp(self.record.points, axis=0)
        effects = (1 / np.where(ranges > 0, ranges, np.inf)) @ np.abs(self.record.program.C)
        return self.quantities.summed(effects) / self.quantities.summed(np.ones(len(effects)))

    @cached_property
    def restricted(self) -> bool:
        """Whether bounds or rays rule some weights out."""
        return not self.record.usable_weights.unrestricted

    @cached_property
    def _shares(self) -> tuple[Floats, bool]:
        record = self.record
        count, p = record.points.shape
        if count < 2:
            return np.ones(count), False
        costs, rng = preferences.costs(record), np.random.default_rng(0)
        estimated = count > _EXACT_UP_TO.get(p, 0)
        if estimated and not self.restricted:
            return shares.wins(costs, rng.dirichlet(np.ones(p), shares.DRAWS)) / shares.DRAWS, True
        regions = {} if estimated else self.winning
        vertices = weightspace.simplex(
            record.usable_weights.vertices(self._spans) * record.divisors
        )
        dimension = len(shares.directions(vertices))
        if dimension == 0:
            return np.eye(1, count, self.best(vertices[0]))[0], False
        estimated |= not regions
        if estimated:
            walls = np.vstack([np.eye(p), record.usable_weights.halfspaces / record.divisors])
            sizes = shares.wins(costs, shares.draw_inside(vertices, walls, rng))
        else:
            sizes = np.zeros(count)
            sizes[list(regions)] = shares.volumes(list(regions.values()), dimension)
        return sizes / sizes.sum(), estimated

    def _neighbours(self, i: int) -> Ints:
        others = np.asarray(self.regions.neighbours(i), dtype=int)
        distances = np.linalg.norm(self._scaled[others] - self._scaled[i], axis=1)
        return others[np.argsort(distances, kind="stable")]

    def _nearest(self, i: int) -> Ints:
        count, p = self._scaled.shape
        if p == 2:
            return np.array([j for j in (i - 1, i + 1) if 0 <= j < count], dtype=int)
        _, near = self._tree.query(self._scaled[i], range(1, min(p + 1, count) + 1))
        return near[near != i]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._scaled)

    def _decisions(self, columns: Ints, amounts: Floats) -> dict[str, float]:
        quantities = self.quantities
        used = np.flatnonzero(quantities.main[columns] & (amounts != 0))
        used = used[np.argsort(quantities.ranks[columns[used]], kind="stable")]
        names = (quantities.names[j] for j in columns[used].tolist())
        return dict(zip(names, amounts[used].tolist(), strict=True))

    def _moves(self, point: Floats, others: Ints, columns: Ints, plans: Floats) -> Iterator[Move]:
        record, quantities, here = self.record, self.quantities, plans[0]
        sizes, ranks = changes(here, plans[1:]), quantities.ranks[columns]
        # Many variables cross their whole range, binary ones always; their effect ranks those.
        parts = np.round(sizes / self._swings[columns] / NOISE)
        effects = sizes * self._effects[columns]
        for j, there, part, effect in zip(others.tolist(), plans[1:], parts, effects, strict=True):
            steps = ((record.points[j] - point) * record.program.signs).tolist()
            worse = ((record.points[j] - point) / self._spans).tolist()
            order = sorted(range(len(worse)), key=lambda k: -abs(worse[k]))
            changed = np.flatnonzero(part)
            # Only the leading ranks are sorted, since a year's flows take most of the time.
            own = ranks[changed[columns[changed] < quantities.count]]
            if len(own) > _MOST_DECISIONS:
                changed = changed[ranks[changed] <= np.sort(own)[_MOST_DECISIONS - 1]]
            changed = changed[np.lexsort((-effect[changed], -part[changed], ranks[changed]))]
            decisions = min(self._switches[columns[changed]].sum(), _MOST_DECISIONS)
            single = changed[columns[changed] < quantities.count][:_VARIABLES_PER_MOVE]
            variables, listed = (
                {quantities.names[columns[k]]: (float(here[k]), float(there[k])) for k in chosen}
                for chosen in (single, changed[: max(decisions, _VARIABLES_PER_MOVE)])
            )
            yield Move(
                to=j,
                gains={self._names[k]: steps[k] for k in order if worse[k] < -NOISE},
                pays={self._names[k]: steps[k] for k in order if worse[k] > NOISE},
                variables=variables,
                changes=listed,
            )

    def _plans(self, points: list[int]) -> tuple[Ints, Floats]:
        """The quantities that any of these points uses, and their values at each."""
        solutions = self._amounts
        spans = [slice(*solutions.indptr[i : i + 2]) for i in points]
        plans = np.zeros((len(points), solutions.shape[1]))
        for plan, span in zip(plans, spans, strict=True):
            plan[solutions.indices[span]] = solutions.data[span]
        columns = np.flatnonzero(plans.any(axis=0))
        return columns, plans[:, columns]

    def _sentences(
        self,
        i: int,
        wins: bool,
        ranges: dict[str, tuple[float, float]],
        centre: dict[str, float],
        neighbours: int,
        decisions: dict[str, float],
    ) -> Iterator[str]:
        yield f"Point {i} has {self.outcome(self._values[i])}."
        yield from words.decisions(decisions)
        if not self._nondominated[i]:
            doubt = "It is not proven nondominated. " if self._rooms[i].any() else ""
            yield doubt + words.room(self.record.program, self._rooms[i])
        allowed = "allowed " if self.restricted else ""
        digits = {name: words.weight_digits(*ends) for name, ends in ranges.items()}
        example = ", ".join(
            f"{name} = {words.number(w, digits[name])}" for name, w in centre.items()
        )
        if not wins:
            ending = (
                f"at best it ties, as under {example}."
                if centre
                else ("another point always has a better weighted sum.")
            )
            yield f"No {allowed}weights make it win: {ending}"
            if self._nondominated[i]:
                yield "Still, no other plan beats it in one objective without losing in another."
            return
        spans = [
            f"{name} from {words.number(low, digits[name])} to {words.number(high, digits[name])}"
            for name, (low, high) in ranges.items()
        ]
        if len(spans) == 2:
            yield f"It wins with a weight on {spans[0]}, which leaves {spans[1]}."
        else:
            yield (
                f"It wins only with weights on {words.listed(spans)}, though not with every mix "
                f"of these. One that works is {example}."
            )
        yield f"That is {self._share_in_words(i)} of all {allowed}weights{self._units}."
        capped = " within the caps" if np.isfinite(self.record.caps).any() else ""
        yield (
            f"This is proven against every feasible plan{capped}."
            if self.proven
            else "This holds only among the points found: a missing one could take these weights."
        )
        if (kinds := self.record.kinds) is not None and kinds[i] and not self.proven:
            yield f"Among all feasible plans it is {KINDS[kinds[i]]}, and never the only winner."
        if not self.regions.whole:
            yield "It may have more neighbours than are known. The nearest known ones follow."
        elif neighbours > SHOWN_MOVES:
            yield f"It has {neighbours} neighbours, of which the nearest {SHOWN_MOVES} follow."

    def _share_in_words(self, i: int) -> str:
        values, estimated = self._shares
        if not estimated:
            return words.percent(values[i])
        # A handful of hits gives no figure worth printing.
        if values[i] * shares.DRAWS < 10:
            return f"an estimated {words.percent(10 / shares.DRAWS)} or less"
        return (
            f"an estimated {100 * values[i]:.2g}%"
            if values[i] < 0.99
            else "an estimated 99% or more"
        )

    @cached_property
    def _units(self) -> str:
        scaled = (self.record.divisors != 1).any()
        return ", which apply to each objective divided by its range" if scaled else ""

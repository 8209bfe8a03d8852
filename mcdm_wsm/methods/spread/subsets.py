"""Which of the plans at hand stand for all of them. Points are placed so that ranges are 1."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.frontier.coverage import known_depths
from mcdm_wsm.numerics.dispersion import farthest_first
from mcdm_wsm.program import Floats, Ints

# An exchange must bring the worst miss down to this part, so that the choice settles.
_WORTH_A_CHANGE = 0.9

# So many of the nearest plans are tried as a match for the one that is missed most.
_TRIED = 8

# Of many plans, only those nearest to a grid are tried, so that about this many steps are compared.
_WORK = 2e6

# Sums are rounded to so many decimals, so that a change of units decides no tie.
_DECIMALS = 9


def ends(points: Floats) -> list[int]:
    """For each objective the row that is best in it; of equals, the best in the others."""
    sums = points.sum(axis=1).round(_DECIMALS)
    return list(dict.fromkeys(int(np.lexsort((sums, column))[0]) for column in points.T))


def extremes(points: Floats) -> list[int]:
    """The ends and the worst row in each objective, which together have the ranges of all."""
    return list(dict.fromkeys([*ends(points), *points.argmax(axis=0).tolist()]))


def compromise(points: Floats) -> int:
    """The row whose worst objective is least."""
    return int(points.max(axis=1).round(_DECIMALS).argmin())


def even_steps(points: Floats, n: int) -> Ints:
    """Of two objectives' sorted points, the n from end to end whose steps have the least squares.

    A step's length is the sum of its changes, so that places along the front are ``x - y``.
    """
    places, rows = points[:, 0] - points[:, 1], np.arange(len(points))
    fineness = 1 + int((_WORK / n) ** 0.5 / n)
    while fineness * (n - 1) + 1 < len(rows):
        grid = np.linspace(places[0], places[-1], fineness * (n - 1) + 1)
        if len(near := np.unique(np.searchsorted((places[:-1] + places[1:]) / 2, grid))) >= n:
            rows = near
            break
        fineness *= 2
    # Dynamic programming: the i-th point is one of the rows i to i + spare.
    places, spare = places[rows], len(rows) - n
    backwards = np.tri(spare + 1, k=-1, dtype=bool)
    costs, previous = np.append(0.0, np.full(spare, np.inf)), []
    for i in range(1, n):
        steps = places[i : i + spare + 1] - places[i - 1 : i + spare, None]
        totals = np.where(backwards, np.inf, costs[:, None] + ((n * steps) ** 2).round(_DECIMALS))
        previous.append(totals.argmin(axis=0))
        costs = totals.min(axis=0)
    skipped = [spare]
    for before in reversed(previous):
        skipped.append(before[skipped[-1]])
    return rows[np.arange(n) + skipped[::-1]]


def centres(points: Floats, n: int, earlier: list[int]) -> Ints:
    """The n rows, ends included, that miss the others least: the k-centre problem.

    It begins with the `earlier` choice, adds the point that is missed most until there are n
    (Gonzalez, 1985), and then exchanges points while that lowers the worst miss.
    """
    fixed = ends(points)[:n]
    first = list(dict.fromkeys([*fixed, *earlier]))[:n]
    chosen = farthest_first(lambda row: _misses(points, [row])[0], first, n)
    while n > len(fixed) and (exchange := _exchange(points, chosen, len(fixed))):
        chosen[exchange[0]] = exchange[1]
    return np.sort(chosen)


def _misses(points: Floats, rows: list[int] | Ints) -> Floats:
    """By how much each of some rows is worse than each point, in its worst objective."""
    return -known_depths(points, points[rows], np.ones(points.shape[1])).T.round(_DECIMALS)


def _exchange(points: Floats, chosen: list[int], fixed: int) -> tuple[int, int] | None:
    """A place in `chosen` and a row for it, after which all that changes is missed less."""
    misses = _misses(points, chosen)
    owners, (first, second) = misses.argmin(axis=0), np.partition(misses, 1, axis=0)[:2]
    worst = int(first.argmax())
    limit, best = _WORTH_A_CHANGE * first[worst], None
    matches = (points - points[worst]).max(axis=1).round(_DECIMALS)
    tried = np.argsort(matches, kind="stable")[:_TRIED]
    for row, own in zip(tried.tolist(), _misses(points, tried), strict=True):
        after = np.full(len(chosen), own[worst])
        np.maximum.at(after, owners, np.minimum(second, own))
        place = fixed + int(after[fixed:].argmin())
        if after[place] < limit:
            limit, best = after[place], (place, row)
    return best

"""The samples of the front that a run goes on from, for a method to use again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcdm_wsm.frontier.record import INFEASIBLE, OPTIMAL, Record
from mcdm_wsm.program import Bools, Floats, Ints


class Rows(NamedTuple):
    """Some samples. Their weights refer to ``program.C @ x``, and their settings are the user's."""

    weights: Floats
    settings: Floats
    plans: Ints
    """Numbers in the evidence; -1 where the subproblem was infeasible, or nothing is proven."""
    proven: Bools


def rows_of(start: Record | None, p: int, titles: Sequence[str], slack: float, own: bool) -> Rows:
    """The samples with a value for any of these settings; for no titles, the plain weighted sums.

    Those count as proven that are solved to within `slack`. With `own`, those that the
    front inherited from other methods are left out.
    """
    if start is None:
        no_weights, no_settings = np.empty((0, p)), np.empty((0, len(titles)))
        return Rows(no_weights, no_settings, np.empty(0, int), np.empty(0, bool))
    samples, count = start.samples, len(start.samples.point)
    settings = np.full((count, len(titles)), np.nan)
    for k, title in enumerate(titles):
        settings[:, k] = samples.settings.get(title, np.nan)
    chosen = np.isfinite(settings).any(axis=1) if titles else samples.plain
    chosen[: start.inherited[0] * own] = False
    optimal = (samples.status == OPTIMAL) & np.append(start.proven, False)[samples.point]
    if start.sample_gap is not None and 0 < start.sample_gap <= slack:
        optimal[start.inherited[0] :] = samples.point[start.inherited[0] :] >= 0
    proven = optimal | ((samples.status == INFEASIBLE) & start.exact)
    weights, plans = samples.weights / start.divisors, np.where(optimal, samples.point, -1)
    return Rows(weights[chosen], settings[chosen], plans[chosen], proven[chosen])

"""Which two plans to ask about.

Of the pairs that split the remaining weights about evenly, the best is the one whose better plan
has the least regret at the worst weight (Viappiani and Boutilier's setwise regret). Near ties are
hard to judge, so the clearest pair that is nearly as good is asked in its place.
"""

from __future__ import annotations

import numpy as np

from mcdm_wsm.elicitation.preferences import Preferences
from mcdm_wsm.program import Floats, Ints

_MOST_PLANS, _MOST_VERTICES = 70, 200

# Each plan of an even pair wins at least this share of the sampled weights.
_EVEN = 0.25

# A clearer pair may have this many times the least setwise regret.
_NEARLY_AS_GOOD = 1.3

# Either answer must leave weights under which it holds by this much.
_LEAST_LEAD = 1e-6


def best_pair(points: Floats, preferences: Preferences, band: float) -> Ints | None:
    """Two rows of some points in ranges, or None if the answers imply the order of every pair.

    A pair is left out if it can differ by little more than a tie's `band`.
    """
    samples = preferences.samples
    sums = np.vstack([samples, _telling_vertices(points, preferences)]) @ points.T
    regrets = sums - sums.min(axis=1, keepdims=True)
    plans = _candidates(regrets)
    pairs = plans[np.array(np.triu_indices(len(plans), 1))]
    leads = regrets[:, pairs[1]] - regrets[:, pairs[0]]
    ahead, behind = leads.max(axis=0), -leads.min(axis=0)
    useful = (np.minimum(ahead, behind) > _LEAST_LEAD) & (np.maximum(ahead, behind) > 2 * band)
    if not useful.any():
        return None
    leads = leads[: len(samples)]
    wins = (leads > 0).mean(axis=0)
    evenness = np.where(useful, np.minimum(np.minimum(wins, 1 - wins), _EVEN), -1.0)
    even = np.flatnonzero(evenness == evenness.max())
    setwise = np.minimum(regrets[:, pairs[0, even]], regrets[:, pairs[1, even]]).max(axis=0)
    good = even[setwise <= _NEARLY_AS_GOOD * setwise.min()]
    return np.sort(pairs[:, good[np.abs(leads[:, good]).mean(axis=0).argmax()]])


def _telling_vertices(points: Floats, preferences: Preferences) -> Floats:
    """The vertices at which the middle's best plan loses most, and others from all over."""
    vertices = preferences.vertices[preferences.weights.contains(preferences.vertices)]
    if len(vertices) <= _MOST_VERTICES:
        return vertices
    sums = vertices @ points.T
    central = (points @ preferences.samples.mean(axis=0)).argmin()
    order, half = np.argsort(sums.min(axis=1) - sums[:, central]), _MOST_VERTICES // 2
    spread = np.linspace(half, len(order) - 1, half).astype(int)
    return vertices[np.append(order[:half], order[spread])]


def _candidates(regrets: Floats) -> Ints:
    """The plans that win under some weight, and then others; each kind by its greatest regret."""
    never_wins = regrets.min(axis=0) > 0
    order = np.lexsort([regrets.max(axis=0), never_wins])
    winners = len(order) - int(never_wins.sum())
    if winners <= _MOST_PLANS:
        return order[:_MOST_PLANS]
    return order[np.linspace(0, winners - 1, _MOST_PLANS).astype(int)]

"""Bounds on the regret from the plans and proofs at hand. Nothing here solves the model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from mcdm_wsm.elicitation.preferences import LP_OPTIONS
from mcdm_wsm.frontier.evidence_store import EvidenceStore
from mcdm_wsm.program import Bools, Floats, Ints
from mcdm_wsm.weightspace import Envelope, Frame

ROUNDING = 1e-9
"""A regret below this is the rounding of 0."""

# So many vertices get a new dual bound before the worst of them is solved.
_FIRST_LOOK = 16

# So many join the LP for the best mix at a time.
_BATCH = 64

# So many plans or vertices are worked on at a time.
_BLOCK = 128

Check = Callable[[], None]


class Optima:
    """For each vertex of one member's weights, two bounds on the optimal weighted sum.

    Points and bounds are in the frame, so their differences are regrets.
    """

    def __init__(self, weights: Floats, frame: Frame, store: EvidenceStore) -> None:
        self.weights, self.frame, self._store, self._proofs = weights, frame, store, store.proofs
        self._upper, self._plans_seen = np.full(len(weights), np.inf), 0
        self.lower = np.full(len(weights), -np.inf)
        """Dual bounds. They are true at any time, and `tighten` raises them."""
        self._proofs_seen = np.full(len(weights), -1)

    def rests_on(self, store: EvidenceStore) -> bool:
        """Whether its proofs still count. A store drops them if a plan refutes one."""
        return store.proofs is self._proofs

    @property
    def upper(self) -> Floats:
        """The best sums of the plans at hand."""
        for first in range(self._plans_seen, len(self._store), _BLOCK):
            points = self.frame.place(self._store.points[first : first + _BLOCK])
            self._upper = np.minimum(self._upper, (self.weights @ points.T).min(axis=1))
        self._plans_seen = len(self._store)
        return self._upper

    def tighten(self, vertices: Ints | None = None, check: Check = lambda: None) -> None:
        """Raise the dual bounds of some vertices, by default of all, to what the proofs give."""
        stale = self._proofs_seen < len(self._proofs)
        chosen = np.flatnonzero(stale) if vertices is None else vertices[stale[vertices]]
        if not len(chosen):
            return
        solved, bounds = self.frame.place_proofs(self._proofs.rows)
        envelope = Envelope(solved, bounds)
        for part in np.array_split(chosen, len(chosen) // _BLOCK + 1):
            check()
            weights = self.weights[part]
            found = envelope.dual_bounds(weights)
            for k in np.flatnonzero(found == -np.inf):
                check()
                found[k] = _combined_bound(weights[k], solved, bounds)
            found = np.maximum(found, self.upper[part] - self._claimed_gaps(weights))
            self.lower[part] = np.maximum(self.lower[part], found)
            self._proofs_seen[part] = len(self._proofs)

    def worst(self, point: Floats, allowed: float, among: Bools, check: Check) -> int | None:
        """One of the worst vertices for a point, if its proven regret there is too great."""
        sums = self.weights @ point
        beyond = np.flatnonzero(among & (sums - self.lower > allowed))
        order = beyond[np.argsort(self.lower[beyond] - sums[beyond], kind="stable")]
        first, size = 0, _FIRST_LOOK
        while len(part := order[first : first + size]):
            self.tighten(part, check)
            if (regrets := sums[part] - self.lower[part]).max() > allowed:
                return int(part[regrets.argmax()])
            first, size = first + size, 2 * size
        return None

    def regret(self, point: Floats) -> float:
        """The proven regret of a point."""
        regret = float((self.weights @ point - self.lower).max())
        return regret if regret > ROUNDING else 0.0

    def regret_at_hand(self, point: Floats) -> float:
        """The most that a point loses to a known plan. Its true regret is no less."""
        return float((self.weights @ point - self.upper).max())

    def _claimed_gaps(self, weights: Floats) -> Floats:
        """How far the plans at hand can be from each optimum, by a front's gap or coverage."""
        gaps = np.full(len(weights), np.inf)
        for claim in self._store.claims_on():
            everywhere = claim.weights is None or claim.weights.unrestricted
            if everywhere and claim.segments is None and np.isfinite(claim.slack).all():
                gaps = np.minimum(gaps, weights @ (claim.slack / self.frame.scale))
        return gaps


def _combined_bound(weight: Floats, solved: Floats, bounds: Floats) -> float:
    """The envelope's dual bound by a solver, for a weight at which rounding defeats the kernel.

    The solver's shares of the solved weights are scaled to fit, and unit weights make up the rest.
    """
    used = weight > 0
    ideal = np.where(solved == 1, bounds[:, None], -np.inf).max(axis=0, initial=-np.inf)[used]
    if np.isinf(ideal).any():
        return -np.inf
    usable = ~solved[:, ~used].any(axis=1)
    weight, solved = weight[used], solved[usable][:, used]
    gains = bounds[usable] - solved @ ideal
    result = linprog(-gains, A_ub=solved.T, b_ub=weight, options=LP_OPTIONS)
    shares = np.maximum(result.x, 0.0) if result.success else np.zeros(len(gains))
    return float(weight @ ideal + shares @ gains / max((shares @ solved / weight).max(), 1.0))


@dataclass(frozen=True, eq=False)
class Choice:
    """One plan of the store, or a mix of several."""

    plans: Ints
    shares: Floats
    point: Floats
    """In the frame."""
    regret: float
    """The greatest regret, against the optima for which it was chosen."""


def least_regret(
    store: EvidenceStore, members: Sequence[Optima], *, mixing: bool, proven: bool
) -> Choice:
    """The plan or mix at hand whose greatest regret over all members is least.

    The regret is the `proven` one, or else that against the plans at hand.
    """
    plans = store.nondominated()[0]
    points = members[0].frame.place(store.points[plans])
    weights = np.vstack([each.weights for each in members])
    optima = np.concatenate([each.lower if proven else each.upper for each in members])
    if np.isinf(optima).any():
        choice = least_regret(store, members, mixing=mixing, proven=False)
        return Choice(choice.plans, choice.shares, choice.point, np.inf)
    blocks = np.array_split(points, len(points) // _BLOCK + 1)
    regrets = np.concatenate([(block @ weights.T - optima).max(axis=1) for block in blocks])
    best = int(regrets.argmin())
    single = Choice(plans[[best]], np.ones(1), points[best], float(regrets[best]))
    if not mixing or single.regret <= ROUNDING:
        return single
    if (shares := _best_shares(points, weights, optima, single.point)) is None:
        return single
    point = shares @ points
    mix = Choice(plans[shares > 0], shares[shares > 0], point, (weights @ point - optima).max())
    return mix if mix.regret < single.regret - ROUNDING else single


def _best_shares(points: Floats, weights: Floats, optima: Floats, point: Floats) -> Floats | None:
    """Minimise t with ``weights @ z - optima <= t``, where z is a mix of the points.

    Few vertices bind, so the rows are added as they are broken, beginning at some point.
    """
    count, p = points.shape
    # The columns are the shares, z and t.
    mixing = np.zeros((p + 1, count + p + 1))
    mixing[:p, :count], mixing[:p, count:-1], mixing[p, :count] = points.T, -np.eye(p), 1.0
    rows, least, shares = np.empty(0, dtype=np.intp), -np.inf, None
    while True:
        regrets = weights @ point - optima
        regrets[rows] = -np.inf
        if regrets.max() <= least + ROUNDING:
            return shares
        rows = np.union1d(rows, np.argsort(-regrets)[:_BATCH])
        result = linprog(
            np.append(np.zeros(count + p), 1.0),
            A_ub=np.column_stack(
                [np.zeros((len(rows), count)), weights[rows], -np.ones(len(rows))]
            ),
            b_ub=optima[rows],
            A_eq=mixing,
            b_eq=np.append(np.zeros(p), 1.0),
            bounds=[(0, None)] * count + [(None, None)] * (p + 1),
            options={**LP_OPTIONS, "presolve": False},
        )
        if not result.success:
            return shares
        shares = np.where(result.x[:count] > ROUNDING, result.x[:count], 0.0)
        shares /= shares.sum()
        point, least = shares @ points, result.fun

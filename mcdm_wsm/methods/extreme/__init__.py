"""Every extreme supported point, or enough of them for a proven gap.

Outer approximation in weight space (Ehrgott, Löhne and Shao, 2012; Przybylski, Gandibleux and
Ehrgott, 2010), for LPs and integer programs with any number of objectives. Each known point wins on
a region of the weights. Solve at a vertex of the regions; a better point cuts them and makes new
vertices; once no vertex has one, none is missing. `outer` holds the regions, `solving` takes their
vertices to the solver, and `pivoting` to the compiled simplex method.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mcdm_wsm import options, quadratic
from mcdm_wsm.errors import LimitReached
from mcdm_wsm.frontier.evidence_store import EXTREME, NONDOMINATED, Claim
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.methods.common.sums import WeightedSums
from mcdm_wsm.methods.extreme import pivoting, solving
from mcdm_wsm.methods.extreme.outer import Outer
from mcdm_wsm.search import Search

# A tolerance wider than this is worth telling the user.
_NOTABLE_GAIN = 1e-7

# The gap of a quadratic program by default, with two objectives and with more; and the least.
_CURVED_TWO, _CURVED_MORE, _FINEST_CURVED = 0.001, 0.01, 1e-6


@dataclass(frozen=True)
class Extreme:
    """Find the extreme supported points; with `gap` above 0, stop once that gap is proven."""

    name: ClassVar[str] = "extreme"
    random: ClassVar[bool] = False
    resumes: ClassVar[bool] = True
    refines: ClassVar[bool] = True

    gap: float = 0.0

    def __post_init__(self) -> None:
        options.number("gap", self.gap, 0)

    def run(self, search: Search) -> str:
        """Search until no vertex has a gap above the target."""
        asked = search.accuracy.gap
        target = self.gap if asked is None else min(asked, self.gap or 1.0)
        if search.program.squares:
            target = _gap_of_curved_front(search, target)
        sums = WeightedSums(search, target)
        sums.pivots()
        rough = asked is not None and bool(search.integer or target or search.limits.limited)
        rough = rough and not search.program.squares
        try:
            payoff_table(search, log=True, rough=rough, sums=sums)
        except LimitReached:
            plans, weights = search.view.plans, search.weights
            if (gap := search.evidence.gap(plans, weights.wanted, weights.rays)) is not None:
                search.evidence.claim(Claim(plans, gap * search.spans(), weights.wanted))
            raise
        outers = [Outer(search, search.weights.usable.halfspaces, search.view.front, log=True)]
        try:
            if sums.compiling:
                solving.refine(outers[0], target, stop=sums.has_been_compiled)
            if pivots := sums.pivots():
                pivoting.refine(outers, sums, pivots, target)
            for outer in outers[1:] or outers:
                solving.refine(outer, target)
            while target and _drop_ties(search, outers[0]):
                solving.refine(outers[0], target)
        finally:
            gap = _conclude(search, outers)
        return "gap" if gap else "exhausted"


def _gap_of_curved_front(search: Search, target: float) -> float:
    """A curved front has no end of extreme points, so its search always has a gap."""
    if search.accuracy.gap == 0 or 0 < target < _FINEST_CURVED:
        instead = f"its front is curved, so give a gap of at least {_FINEST_CURVED:g}"
        quadratic.refuse(search.program, f"a gap of {target:g}", instead)
    return target or (_CURVED_TWO if search.program.p == 2 else _CURVED_MORE)


def _drop_ties(search: Search, outer: Outer) -> bool:
    """Show only the extreme points. True if that can shrink a range, and so widen the gap."""
    if search.accuracy.approximate or len(extreme := outer.extreme) >= search.view.distinct:
        return False
    search.view.replace(extreme)
    return True


def _conclude(search: Search, outers: list[Outer]) -> float:
    """Leave the run its extreme points and its gap. Any outers after the first are its boxes."""
    boxes, weights = outers[1:] or outers, search.weights
    if not all(outer.cells.polytope.consistent for outer in boxes):
        return np.inf
    extreme = np.unique(np.concatenate([outer.extreme for outer in boxes]))
    if not search.accuracy.approximate:
        search.view.replace(extreme)
    spans = search.spans()
    gap = max(outer.gap(spans) for outer in boxes)
    gap = min(gap, outers[0].gap(spans)) if gap and len(outers) > 1 else gap
    search.evidence.claim(Claim(extreme, gap * spans, weights.wanted))
    if gap == 0 and weights.wanted.has_positive_weight:
        # Each of them is the only optimum for some positive weight.
        search.evidence.prove(extreme, EXTREME if weights.wanted.unrestricted else NONDOMINATED)
    if (gain := max(outer.cells.frame.gain for outer in boxes)) > _NOTABLE_GAIN:
        search.logbook.note(
            f"Rounding hides gains of less than {gain:.0e} of the objectives' ranges."
        )
    return gap

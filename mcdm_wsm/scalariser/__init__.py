"""The only part that talks to HiGHS: live models, costs swapped in, optimal points out."""

from mcdm_wsm.scalariser.cones import Cone
from mcdm_wsm.scalariser.limits import LimitReached, Limits
from mcdm_wsm.scalariser.model import Verdict
from mcdm_wsm.scalariser.outcome import Evaluator, Outcome
from mcdm_wsm.scalariser.weighted import Scalariser, cost_sizes

__all__ = [
    "Cone",
    "Evaluator",
    "LimitReached",
    "Limits",
    "Outcome",
    "Scalariser",
    "Verdict",
    "cost_sizes",
]

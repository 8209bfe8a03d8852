"""Each side's points against the other's bounds. Each check raises `Fault`."""

import numpy as np
from harness.checks import AGREEMENT, best_scores
from harness.launch import Fault, Run

from mcdm_wsm.program import Floats

# The solvers' tolerances add up over the thousands of rows of these models.
SLACK = 1e-5


def feasible(ours: Run) -> Floats:
    """Our points, whose solutions satisfy the constraints and give those points."""
    if not ours.details["violation"] <= AGREEMENT:
        raise Fault(f"a solution is infeasible or off its point by {ours.details['violation']:.1e}")
    return ours.points if len(ours.points) else np.empty((0, 2))


def reached(ours: Run, gap: float) -> None:
    """Our run ended by itself, and says that it has proven the gap."""
    status, proven = ours.details["status"], ours.details["gap"]
    if not len(feasible(ours)) or status != "done" or proven is None or proven > gap:
        raise Fault(f"ours ended with the status {status} and the gap {proven}")


def consistent(ours: Run, peer: Run) -> None:
    """No point of ours breaks a bound of the peer, and none of the peer's breaks our gap."""
    points, proofs = feasible(ours), np.array(peer.details["proofs"])
    ranges = np.maximum(np.ptp(points, axis=0), SLACK * abs(points).max(axis=0))
    below = (proofs[:, 2] - best_scores(points, proofs[:, :2])) / (proofs[:, :2] @ ranges)
    if below.max() > SLACK:
        raise Fault(f"a point of ours lies {below.max():.1e} ranges below a bound of the peer")
    shares = np.linspace(0, 1, 10_001)
    weights = np.c_[shares, 1 - shares] / ranges
    lag = (best_scores(points, weights) - best_scores(peer.points, weights)).max()
    if lag > ours.details["gap"] + SLACK:
        raise Fault(f"the peer gains {lag:.4f} ranges on our proven {ours.details['gap']:.4f}")

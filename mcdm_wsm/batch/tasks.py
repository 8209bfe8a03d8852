"""The work that a worker process does. A task carries all that it needs, and touches no file."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from mcdm_wsm.batch import indicators, lines
from mcdm_wsm.batch.plan import Settings
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.problem import Problem
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.run import solve
from mcdm_wsm.samplers import Sobol

# A run ends itself at its time limit. Its process is ended once it has also used this many
# seconds more, or half the limit if that is longer.
GRACE_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Solve:
    """One run."""

    program: Program
    method: Any
    seed: int
    settings: Settings

    @property
    def allowance(self) -> float | None:
        """The seconds after which the task is given up. Certifying has a limit of its own."""
        limit = self.settings.time_limit
        if limit is None:
            return None
        return limit * (1 + self.settings.certify) + max(GRACE_SECONDS, limit / 2)

    def __call__(self) -> Record:
        if isinstance(self.method, Sobol):
            Sobol(1).weights(2)  # Importing scipy.stats must not count as this run's time.
        settings = self.settings
        front = solve(
            Problem(self.program),
            self.method,
            seed=self.seed,
            # A batch compares methods, so no solves are added to theirs.
            polish=False,
            normalize=settings.normalize,
            time_limit=settings.time_limit,
            max_solves=settings.max_solves,
            gap=settings.gap,
            solver=settings.solver,
            progress=False,
        )
        if settings.certify and len(front.record.points):
            front.certify(time_limit=settings.time_limit)
        return front.record


@dataclass(frozen=True, eq=False)
class Score:
    """The indicators of all fronts of one instance."""

    fronts: dict[str, Floats]
    segments: dict[str, Floats]
    """The ends of each front's segments."""
    rays: Floats
    reference: Floats | None
    """None to measure against the best of the fronts."""

    allowance = None

    def __call__(self) -> dict[str, dict[str, Any]]:
        found = {key: points for key, points in self.fronts.items() if len(points)}
        points, segments = self.reference, lines.NONE
        if points is None and found:
            points = indicators.best_known(list(found.values()))
            segments = np.concatenate(list(self.segments.values()))
        nothing = {"recall": 0.0, "extreme_recall": 0.0, "hypervolume": 0.0}
        scores: dict[str, dict[str, Any]] = {key: dict(nothing) for key in self.fronts}
        if points is not None:
            reference = indicators.Reference(points, np.unique(self.rays, axis=0), segments)
            for key, own in found.items():
                scores[key] = asdict(reference.quality(own, self.segments[key]))
        return scores

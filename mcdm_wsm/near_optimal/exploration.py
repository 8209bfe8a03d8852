"""One run: the optimum, then the two ends of each dimension, and then what lies between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm import solvers
from mcdm_wsm.errors import LimitReached, UnboundedError
from mcdm_wsm.frontier.evidence import Evidence
from mcdm_wsm.frontier.log import History, SampleLog
from mcdm_wsm.frontier.record import Record, Stats
from mcdm_wsm.modelling import auxiliary
from mcdm_wsm.near_optimal import optimum
from mcdm_wsm.near_optimal.face import held_to, optimal_face
from mcdm_wsm.near_optimal.projection import Projection
from mcdm_wsm.near_optimal.region import Region
from mcdm_wsm.numerics.propagation import extents, implied_bounds
from mcdm_wsm.program import Ints, Program
from mcdm_wsm.runtime.checkpoint import Checkpoint
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.runtime.progress import long_solve
from mcdm_wsm.scalariser import Subproblem
from mcdm_wsm.scalariser.lp import Face
from mcdm_wsm.search import Search
from mcdm_wsm.search.request import Request
from mcdm_wsm.search.run import REFUTED_NOTE, Run
from mcdm_wsm.solvers import Status, Stopping
from mcdm_wsm.weightspace import WeightSet

MOST_FOR_A_HULL = 8
"""With more dimensions that vary, the hull has too many facets from the start."""

NO_HULL = "no_hull"

# In place of a hull, so many random directions are solved for each dimension, up to a total.
_DIRECTIONS_EACH, _MOST_DIRECTIONS = 2, 100

# Under a time limit, branch and bound may use this part of the time that is left for the optimum,
# and then for its first try at all the ends together.
_PART_OF_TIME = 0.5

# A random direction of an integer program is solved to within this part of the ranges.
_DIRECTION_GAP = 0.05


@dataclass(frozen=True)
class Settings:
    """The options of `alternatives`, checked."""

    request: Request
    slack: float
    abs_slack: float
    tee: bool = False
    scheduler: str | None = None


def empty_record(program: Program, options: dict[str, Any]) -> Record:
    """A record with no plan, no proof and no limit yet."""
    p = program.p
    return Record(
        program=program,
        method="alternatives",
        options=options,
        weights=WeightSet.everything(p),
        caps=np.full(p, np.inf),
        evidence=Evidence.of_plans(np.empty((0, p)), sparse.csr_array((0, program.n))),
        samples=SampleLog(p).samples(),
        stats=Stats(0, 0, 0, 0, 0.0, ""),
        history=History().table(),
    )


class Exploration(Run):
    """Each stage has a search of its own, which begins with the record of the stage before."""

    def __init__(self, start: Record, settings: Settings, checkpoint: Checkpoint | None) -> None:
        request = self._request = settings.request
        super().__init__(Limits(request.time_limit, request.max_solves), checkpoint)
        self._settings = settings
        self._backend = solvers.backend(request.solver_options, request.solver, tee=settings.tee)
        start = optimum.with_best_first(start, settings.slack, settings.abs_slack)
        self._so_far: Callable[[], Record] = lambda: start
        self._projection: Projection | None = None
        self._face: Face | None = None
        self._stage = "the optimum"
        self._notes: dict[str, None] = {}
        self.search = self._open(optimum.objective_alone(start.program), None)
        """The search of the present stage."""

    def state(self) -> tuple[str, int, int | None]:
        """The text, the count and the total of the progress bar."""
        search, solves = self.search, self.limits.solves
        text = f"{self._stage}  plans {len(search.evidence):,}  solves {solves:,}"
        if (gap := search.evidence.progress().get("gap", math.inf)) < math.inf:
            text += f"  gap {gap:.2%}"
        return text + long_solve(search.workers.waited), solves, None

    def work(self) -> str:
        """Go through the stages."""
        self._find_optimum()
        self._find_face()
        self._project(Region(self._so_far()).dimensions)
        self._find_ends(_PART_OF_TIME)
        rough = self.search.integer and self.limits.timed
        if rough and not Region(self._so_far()).has_scale:
            self._find_ends(math.inf)
        stop = self._fill()
        if rough:
            self._find_ends(math.inf)
            if self._is_trusted() and not Region(self._so_far()).optimum_proven:
                raise LimitReached("time_limit")
        return stop

    def _find_optimum(self) -> None:
        start, search, settings = self._so_far(), self.search, self._settings
        if Region(start).optimum_proven:
            return
        self._so_far = lambda: optimum.with_optimum(
            start, search, settings.slack, settings.abs_slack
        )
        until = Stopping(seconds=_PART_OF_TIME * self.limits.remaining)
        optimum.minimise(search, start.solutions[:1], until)

    def _find_face(self) -> None:
        """For the tied optima of an LP, find what holds them."""
        search, settings = self.search, self._settings
        tied = not (settings.slack or settings.abs_slack)
        if tied and not search.integer and search.accuracy.trusted:
            self._face = search.call(optimal_face, np.ones(1))

    def _project(self, columns: Ints) -> Projection:
        """Go on with a search in these dimensions."""
        if self._projection is None or not np.array_equal(columns, self._projection.columns):
            start, gap = self._so_far(), self._request.gap or 0.0
            self._notes |= dict.fromkeys(self.search.logbook.notes)
            self.search.workers.shutdown()
            self._projection = Projection(start, columns, lambda program: self._open(program, gap))
            self.search, self._so_far = self._projection.search, self._projection.record
        return self._projection

    def _find_ends(self, part_of_time: float) -> None:
        """Solve for each end that no plan shows to be at its bound."""
        assert self._projection is not None
        self._stage, search, columns = "the ranges", self.search, self._projection.columns
        region, evidence, count = Region(self._so_far()), search.evidence, len(columns)
        offset, units = region.program.offset[columns], np.eye(2 * count)
        dual_bounds = np.append(
            region.low_bound[columns] - offset, offset - region.high_bound[columns]
        )
        implied = extents(search.program.C, *implied_bounds(search.conditioned, tighten=True))[0]
        implied = np.minimum(implied, evidence.points.min(axis=0))
        evidence.bound(np.column_stack([units, implied])[implied > dual_bounds])
        enough = np.maximum(dual_bounds, implied) + np.tile(region.resolution[columns], 2)
        deadline = self.limits.seconds + part_of_time * max(self.limits.remaining, 1e-9)

        def tasks() -> Iterator[Subproblem]:
            # A plan with the most of one dimension often has none of several others.
            for k in np.roll(np.arange(2 * count), count):
                is_open = evidence.points.min(axis=0) > enough
                if is_open[k]:
                    left = np.roll(is_open, count)[(k + count) % (2 * count) :].sum()
                    seconds = max(deadline - self.limits.seconds, 0.0) / left
                    yield Subproblem(units[k], until=Stopping(seconds=seconds), tag=k)

        for task, found in search.solve_each(tasks()):
            if found is Status.UNBOUNDED:
                name, side = region.names[columns[task.tag % count]], task.tag < count
                raise UnboundedError(
                    f"the dimension {name!r} has no {'lower' if side else 'upper'} end among the "
                    "near-optimal plans; bound it in the model, or leave it out of over="
                )

    def _fill(self) -> str:
        """Find plans between the ends, and say why that ended."""
        trusted, record, target = self._is_trusted(), self._so_far(), self._request.gap
        region = Region(record)
        varying = region.varying
        if target is None:
            return "ranges"
        if not len(varying) or (record.gap is not None and record.gap <= target):
            return "gap"
        if len(varying) > MOST_FOR_A_HULL or not (region.has_scale and trusted):
            self._scatter(region)
            return NO_HULL
        self._stage = "the gap"
        return self._project(varying).refine(target)

    def _scatter(self, region: Region) -> None:
        """Solve in random directions, of which each pushes every dimension up or down."""
        assert self._projection is not None
        self._stage, varying = "more plans", region.varying
        count = min(_DIRECTIONS_EACH * len(varying), _MOST_DIRECTIONS)
        signs = np.random.default_rng(self._request.seed).choice([-1, 1], (count, len(varying)))
        directions = np.zeros((count, region.program.p))
        directions[:, varying] = signs / (region.high - region.low)[varying]
        solved = {np.sign(row).tobytes() for row in region.record.proofs[:, :-1] + 0.0}

        def tasks() -> Iterator[Subproblem]:
            for k, direction in enumerate(directions):
                if np.sign(direction).tobytes() not in solved:
                    seconds = _PART_OF_TIME * self.limits.remaining / (count - k)
                    until = Stopping(_DIRECTION_GAP * len(varying), seconds)
                    yield Subproblem(Projection.weights(direction[1:]), until=until)

        for _ in self.search.solve_each(tasks()):
            pass

    def _open(self, program: Program, gap: float | None) -> Search:
        program = program if self._face is None else held_to(self._face, program)
        jobs, scheduler = self._request.threads, self._settings.scheduler
        if self._backend.kind.loosening(self._backend, bool(program.integer.any())):
            gap = None
        search = Search(
            program,
            self._backend,
            self.limits,
            gap=gap,
            jobs=jobs,
            scheduler=scheduler,
            projecting=True,
        )
        self.save_while_waiting(search)
        return search

    def retract_if_refuted(self) -> None:
        """Drop all bounds, and say so, if a plan beats one."""
        self._is_trusted()

    def _is_trusted(self) -> bool:
        """Whether the solver's bounds count. They are retracted once a plan refutes one."""
        if self._projection is not None and self._projection.retract_if_refuted():
            self._notes[REFUTED_NOTE] = None
            return False
        return self.search.accuracy.trusted

    def record(self, status: str, stop: str) -> Record:
        """The record as it stands."""
        record, limits = self._so_far(), self.limits
        # A search in the dimensions puts no weight on the objective.
        points, solutions = auxiliary.optimise_each(record.program, record.points, record.solutions)
        record = replace(record, evidence=record.evidence.with_plans(points, solutions))
        record = optimum.with_best_first(record, self._settings.slack, self._settings.abs_slack)
        region, count = Region(record), len(record.points)
        one_point = count and region.exact[1:].all() and not len(region.varying)
        directions = len(record.proofs)
        return replace(
            record,
            evidence=record.evidence.with_gap(0.0 if one_point else None),
            status=status,
            stats=Stats(count, directions, 0, limits.solves, limits.seconds, stop),
            notes=tuple(self._notes | dict.fromkeys(self.search.logbook.notes)),
            solver=self._backend.title,
        )

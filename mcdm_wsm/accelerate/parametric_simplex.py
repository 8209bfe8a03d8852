"""Weighted sums of a small LP, by the compiled simplex method in the solver's place.

A neighbouring weight is a few pivots away, and a call of a solver takes far longer than those.
Its answers are checked in bulk, with the duals or the direction that prove them. After one that
fails, the solver does the rest of the work.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from mcdm_wsm.accelerate.base import Accelerator
from mcdm_wsm.accelerate.presolve import Reduction
from mcdm_wsm.kernels import jit, loops
from mcdm_wsm.kernels.simplex import ENDLESS, NO_BLOCK, PATIENCE, PIVOTS, WORK, Simplex
from mcdm_wsm.kernels.standard_form import StandardForm
from mcdm_wsm.numerics.checks import Checks
from mcdm_wsm.numerics.outcome import Evaluator
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.solvers import Backend

# With only so few solves, most pivots go to the first. The solver's presolve then wins sooner.
_FEW_SOLVES = 50

# One call answers at most this many weights, with this many nonzeros in its solutions.
MOST_ANSWERS, _LOG_ENTRIES = 1 << 15, 1 << 19

# A fresh tableau takes at least as long as this much work.
_REFRESH_WORK = 1_000_000

# The solver takes over after so many failures, and one more for each so many answers.
_FAILURES = 10

# Duals may fall short of an optimum by this part of the ranges, and by so many times its rounding.
_PART_OF_RANGES, _NOISES = 1e-8, 1e3

REFUSED = -1
"""The status of a call whose answers failed their checks. Its findings are empty."""


class Placing(Protocol):
    """Coordinates in which a loop logs its weights and dual bounds."""

    @property
    def scale(self) -> Floats:
        """The size of each objective's range."""

    def proofs(self, weights: Floats, dual_bounds: Floats) -> Floats:
        """The rows (v, t) that claim ``v @ C x >= t``."""


class Findings(NamedTuple):
    """What one call of a loop gives: its status, new solutions, and the rows of its log."""

    status: int
    solutions: sparse.csr_array
    images: Floats
    """The points of the solutions."""
    noise: Floats
    weights: Floats
    dual_bounds: Floats
    points: Ints
    solved: Bools
    ray: Floats | None
    """A direction in which the weighted sum that failed, or its tie-break, falls for ever."""


class ParametricSimplex(Accelerator):
    """An LP with its last basis. The costs leave out fixed variables, whose sum is `constants`."""

    name = "compiled simplex"

    most_rows = 1000
    most_columns = 40_000
    """A pivot costs up to the square of the rows, and always the columns."""
    most_rows_for_few_solves = 420

    @classmethod
    def accepts(cls, program: Program, backend: Backend) -> bool:
        return cls.fits(program)

    @classmethod
    def fits(cls, program: Program, gap: float = 0.0) -> bool:
        """Whether a program is an LP that is small enough, on the way to a gap."""
        # On a curved front, a gap takes about 1 / sqrt(gap) steps in each dimension.
        few = min(gap, 1.0) ** ((program.p - 1) / 2) * _FEW_SOLVES > 1
        rows = cls.most_rows_for_few_solves if few else cls.most_rows
        return program.m <= rows and program.n <= cls.most_columns and not program.integer.any()

    def __init__(self, whole: Program, reduction: Reduction | None = None) -> None:
        """With a `reduction` it pivots on that, and gives solutions of the whole LP."""
        program = whole if reduction is None else reduction.program
        self._postsolve = None if reduction is None else sparse.csr_array(reduction.basis.T)
        fixed = program.lower == program.upper
        self.constants = program.C[:, fixed] @ program.lower[fixed]
        self._form = StandardForm(
            program.A,
            np.where(fixed, 0.0, program.C),
            np.append(program.lower, program.row_lower),
            np.append(program.upper, program.row_upper),
        )
        self._lp, self._sound = self._form.lp, False
        rows = min(MOST_ANSWERS, 1 + _LOG_ENTRIES // (program.m + 1))
        self._log = _empty_log(program.p, program.m, rows, _LOG_ENTRIES + program.m + program.n)
        self._credit = float(_FAILURES)
        self._checks, self._evaluate = Checks(whole), Evaluator(whole)
        self._dual_checks = self._checks if reduction is None else Checks(program)
        self._low, self._high, self._noise = np.array([[np.inf], [-np.inf], [0.0]])

    @property
    def usable(self) -> bool:
        """False once it has failed too often."""
        return self._credit > 0

    @property
    def work(self) -> int:
        """The work so far, as `jit.work` counts it."""
        return int(self._lp.counts[WORK])

    @property
    def tie_break_weight(self) -> Floats:
        """The weight under which the objectives' costs are of one size, after scaling."""
        return 1 / np.where(self._lp.sizes > 0, self._lp.sizes, 1.0)

    def run(
        self,
        loop: Callable[[Simplex, loops.Log, int], int],
        work: float,
        solves: float,
        check: Callable[[], None],
        frame: Placing | None = None,
    ) -> Findings:
        """Call ``loop(lp, log, until)`` for at most so much work and so many solves.

        With the status `FAILED`, the weight that comes next needs the solver. The findings last
        until the next call. `check` is called during a long first phase, and may raise. With a
        `frame` the loop logs dual bounds in that, and otherwise each row names an optimal solution.
        """
        lp, log, status, failed_at = self._lp, self._log, jit.FAILED, -1
        log.counts[:] = 0, 0, min(solves, MOST_ANSWERS)
        until = self.work + int(min(work, jit.work()))
        # Rounding builds up from pivot to pivot, so a failure is first met with a fresh tableau.
        while self._sound or self._refresh(check if failed_at < 0 else lambda: None):
            lp.counts[ENDLESS] = -1
            status = loop(lp, log, until)
            self._sound, rows = status != jit.FAILED, log.counts[loops.ROWS]
            if self._sound or rows == failed_at or lp.counts[PIVOTS] > lp.counts[PATIENCE]:
                break
            failed_at = rows
        count, rows, _ = log.counts.tolist()
        ray = self._ray() if status == jit.FAILED and self.usable else None
        if status == jit.FAILED:
            lp.counts[PIVOTS] = 1
        if self.usable and ray is None:
            self._credit += rows / _FAILURES - (status == jit.FAILED)
        starts, units = log.starts[: count + 1], self._form.units
        columns, values = log.columns[: starts[-1]], log.values[: starts[-1]]
        values *= units[0] if units.min() == units.max() else units[columns]
        solutions = sparse.csr_array((values, columns, starts), shape=(count, len(units)))
        solutions = self._in_whole(solutions)
        weights, dual_bounds, points, solved = (
            column[:rows] for column in (log.weights, log.dual_bounds, log.points, log.solved)
        )
        images, noise = self._evaluate.each(solutions)
        findings = Findings(
            status, solutions, images, noise, weights, dual_bounds, points, solved, ray
        )
        if not rows or (self._checks.are_plans(solutions) and self._is_proven(findings, frame)):
            return findings
        self.give_up()
        return Findings(REFUSED, *(part[:0] for part in findings[1:-1]), None)  # type: ignore[call-arg, arg-type]

    def give_up(self) -> None:
        """Leave all further weights to the solver."""
        self._credit = 0.0

    def _in_whole(self, solutions: Any) -> Any:
        return solutions if self._postsolve is None else solutions @ self._postsolve

    def _is_proven(self, findings: Findings, frame: Placing | None) -> bool:
        """Whether the duals in the log prove each weight's dual bound or optimum."""
        weights, images, chosen = findings.weights, findings.images, slice(len(findings.weights))
        if len(images):
            own = np.ascontiguousarray(images.T)
            self._low = np.minimum(self._low, own.min(axis=1))
            self._high = np.maximum(self._high, own.max(axis=1))
            self._noise = np.maximum(
                self._noise, np.ascontiguousarray(findings.noise.T).max(axis=1)
            )
        spans = np.maximum(self._high - self._low, 0.0)
        if frame is None:
            dual_bounds = np.einsum("ij,ij->i", weights, images[findings.points])
            chosen = _outermost(weights, findings.points) if len(spans) == 2 else chosen
        else:
            proofs = frame.proofs(weights, findings.dual_bounds)
            weights, dual_bounds, spans = proofs[:, :-1], proofs[:, -1], frame.scale
        dual_bounds = dual_bounds - weights @ (_PART_OF_RANGES * spans + _NOISES * self._noise)
        duals = self._log.duals[chosen] / self._form.row_units
        return not self._dual_checks.unproven(weights[chosen], duals, dual_bounds[chosen]).any()

    def _ray(self) -> Floats | None:
        lp, moving = self._lp, self._lp.counts[ENDLESS]
        if moving < 0:
            return None
        moves = np.zeros(len(lp.values))
        moves[lp.basic], moves[moving] = np.where(np.abs(lp.column) > NO_BLOCK, -lp.column, 0.0), 1
        direction = -np.sign(lp.prices[moving]) * moves[: len(self._form.units)] * self._form.units
        direction = self._in_whole(direction)
        ray = self._evaluate.ray(direction)
        falling = self._checks.program.C[ray.argmin()]
        return ray if self._checks.is_ray(direction, falling) else None

    def _refresh(self, check: Callable[[], None]) -> bool:
        def minimise(phase: Simplex) -> None:
            log, one = _empty_log(1, len(phase.basic), 1, len(phase.values)), np.ones((1, 1))
            while jit.run(loops.solve_weights, one, one[0], phase, log, 1 << 62) == jit.PAUSED:
                check()

        if not self._form.refresh(minimise):
            self.give_up()
        self._lp.counts[PIVOTS] = 1
        self._lp.counts[WORK] += _REFRESH_WORK
        return self.usable


def _outermost(weights: Floats, solutions: Ints) -> Any:
    """Of two objectives: each solution's first and last weight, between which it stays optimal."""
    order = np.lexsort((weights[:, 0] / weights.sum(axis=1), solutions))
    changes = np.diff(solutions[order]) != 0
    return order[np.append(True, changes) | np.append(changes, True)]


def _empty_log(p: int, m: int, rows: int, entries: int) -> loops.Log:
    return loops.Log(
        starts=np.zeros(rows + 1, dtype=np.int32),
        columns=np.empty(entries, dtype=np.int32),
        values=np.empty(entries),
        weights=np.empty((rows, p)),
        dual_bounds=np.empty(rows),
        points=np.empty(rows, dtype=np.int32),
        solved=np.empty(rows, dtype=bool),
        duals=np.empty((rows, m)),
        counts=np.array([0, 0, rows], dtype=np.int64),
    )

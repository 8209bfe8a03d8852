"""Any chain of runs on one small program keeps its plans, and claims only what is true."""

import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
from net import claims, runs, truth
from oracles import assert_verified, best_margin

import mcdm_wsm as mw

METHODS = [method for method in runs.METHODS if method != "gap"]
METHODS += ["extreme", "extreme", "complete", "complete:step=3", "spread", "spread:n=1"]
SOLVERS = [{}, {}, {"solver": "highs"}, {"solver_options": {"mip_rel_gap": 0.2}}]
LIMITS = [{}, {}, {"time_limit": 0}, {"time_limit": 0.02}, {"time_limit": 60}]
LIMITS += [{"max_solves": count} for count in (1, 3, 6, 12)]


def small_program(seed, p, binaries):
    """A packing of some binaries and shares, whose objectives conflict."""
    random, n = np.random.default_rng(seed), 7 if binaries == 7 else 5
    A, signs = random.integers(1, 10, (2, n)), np.where(np.arange(p) == 1, 1, -1)
    C = random.integers(0, 10, (p, n)) * (signs[:, None] if seed % 2 else -1)
    return mw.Problem.from_arrays(
        C, A, row_upper=A.sum(axis=1) // 2, upper=1, integer=np.arange(n) < binaries
    )


def capped(problem, cap):
    """The same with a row that keeps the first objective at most `cap`."""
    program = problem.program
    return mw.Problem.from_arrays(
        program.C,
        np.vstack([program.A.toarray(), program.C[0]]),
        row_upper=np.append(program.row_upper, cap),
        upper=1,
        integer=program.integer,
    )


def assert_keeps(later, earlier):
    """Each plan is still matched, and so is each proven one by a proven one."""
    new, old = later.with_incumbents().record, earlier.with_incumbents().record
    ends = np.empty((0, 2, 2)) if new.segments is None else new.segments.ends
    for point, proven in zip(old.points, old.proven, strict=True):
        matched = (new.points[new.proven | ~proven] <= point + 1e-5).all(axis=1).any()
        assert matched or any(best_margin(point, piece) <= 1e-5 for piece in ends), "a plan is lost"
    assert new.complete or not old.complete
    assert len(new.proofs) >= len(old.proofs)


class Chain(RuleBasedStateMachine):
    @initialize(
        seed=st.integers(0, 10**6),
        p=st.integers(2, 3),
        binaries=st.sampled_from([0, 3, 7]),
        cap=st.sampled_from([None, None, -3.0]),
    )
    def begin(self, seed, p, binaries, cap):
        self.problem, self.caps = small_program(seed, p, binaries), cap and {"f1": cap}
        self.truth = truth.Vertices(capped(self.problem, cap or np.inf).program)
        self.room = tempfile.TemporaryDirectory()
        self.folder, self.last, self.saved = Path(self.room.name), None, None

    @rule(
        method=st.sampled_from(METHODS),
        gap=st.sampled_from([None, None, 0, 0.02, 0.3]),
        weight_bounds=st.sampled_from([None, None, None, {"f1": (0.2, 0.6)}, {"f2": (0, 0)}]),
        normalize=st.booleans(),
        limit=st.sampled_from(LIMITS),
        solver=st.sampled_from(SOLVERS),
        jobs=st.integers(1, 2),
        source=st.sampled_from(["nothing", "start", "start", "checkpoint", "checkpoint"]),
    )
    def solve(self, method, limit, solver, source, **options):
        earlier = {"nothing": None, "start": self.last, "checkpoint": self.saved}[source]
        if method == "spread" and options["gap"] == 0:
            limit = {"max_solves": 30}
        if source != "nothing":
            options[source] = self.last if source == "start" else self.folder / "checkpoint"
        expected = mw.InputError if len(self.truth.points) else (mw.InputError, mw.InfeasibleError)
        with suppress(expected):
            front = mw.solve(self.problem, method, caps=self.caps, **limit, **solver, **options)
            assert front.status == "done" or limit
            self.check(front)
            if earlier is not None:
                assert_keeps(front, earlier)
            if source == "checkpoint":
                self.saved = mw.Front.read(options[source])
                assert_keeps(self.saved, front)

    @rule(step=st.sampled_from(["save", "incumbents", "certify", "verify"]))
    def use(self, step):
        # This is no precondition, since under a time limit it can differ when an example is rerun.
        if (front := self.last) is None:
            return
        if step == "save":
            front.save(self.folder / "saved")
            assert_keeps(front := mw.Front.read(self.folder / "saved"), self.last)
        elif step == "incumbents":
            front = front.with_incumbents()
        elif step == "certify" and len(front):
            front.certify()
        else:
            assert_verified(front, may_be_empty=front.status != "done")
        self.check(front)

    def check(self, front):
        self.last = front
        for record in (front.record, front.with_incumbents().record):
            if len(record.points):
                claims.assert_feasible(record)
                claims.assert_weighted_claims(record, self.truth, self.truth.room + 1e-9, 20)
                claims.assert_true_of_vertices(record, self.truth)

    def teardown(self):
        if hasattr(self, "room"):
            self.room.cleanup()


TestChain = pytest.mark.slow(Chain.TestCase)
TestChain.settings = settings(max_examples=40, stateful_step_count=8)

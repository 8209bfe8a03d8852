"""One run of the net: a model, a method and a solver, with the front held against the truth."""

import re
from copy import copy
from functools import lru_cache

import numpy as np
import pytest

import mcdm_wsm as mw
from net import cases, claims, truth

SAMPLERS = ["uniform:d=4", "random:n=40", "lhs:d=6", "slhs:d=4", "adaptive:d=2", "sobol:n=8"]
BOUNDING = ["epsilon:d=3", "hybrid:d=2", "elastic:d=3", "benson:n=4", "lexicographic", "reference"]
METHODS = ["extreme", "extreme:gap=0.05", "gap", *SAMPLERS, *BOUNDING, "spread:n=5", "complete"]
SOLVERS = [None, "highs"]


def solve(problem, method, solver, **limits):
    options = {"method": "extreme", "gap": 0.05} if method == "gap" else {"method": method}
    return mw.solve(problem, solver=solver, **options, **limits)


@lru_cache(maxsize=1)
def tiny_case(seed, other_units):
    problem = cases.tiny(seed)
    problem = cases.in_other_units(problem, seed)[0] if other_units else problem
    return problem, truth.Vertices(problem.program)


def hidden_gains(front):
    """What the summary itself says that rounding hides, in each objective's units."""
    stated = re.search(r"Rounding hides gains of less than (\S+)", repr(front))
    return float(stated[1]) * np.ptp(front.record.points, axis=0) if stated else 0.0


def run_tiny(seed, other_units, method, solver):
    problem, known = tiny_case(seed, other_units)
    if not len(known.points):
        with pytest.raises(mw.InfeasibleError):
            solve(problem, method, solver)
        return
    try:
        front = solve(problem, method, solver, time_limit=5)
    except mw.UnboundedError:
        assert (known.rays < 0).any(), "a bounded problem is called unbounded"
        return
    except mw.InputError:
        assert method == "complete" and problem.program.p > 2
        return
    assert front.status == "done" and len(front)
    assert front.gap == 0 or method != "extreme"
    claims.assert_feasible(front.record)
    known = copy(known)
    known.room = known.room + hidden_gains(front)
    claims.assert_weighted_claims(front.record, known, known.room, 50)
    claims.assert_true_of_vertices(front.record, known)
    claims.assert_bounded_proofs(front.record, known)


def run_public(name, seed, other_units, method, solver, seconds=10):
    """Odd seeds permute the first objective for the second, and each third seed has three."""
    problem = cases.public(name, seed, p=2 + (seed % 3 == 2), permuted=seed % 2 == 1)
    scaled, factors = cases.in_other_units(problem, seed) if other_units else (problem, 1.0)
    known, p = truth.PlainSolves(problem.program, factors), problem.program.p
    try:
        front = solve(scaled, method, solver, time_limit=seconds)
        if not len(front.record.outline):
            front = solve(scaled, method, solver, time_limit=10 * seconds)
    except mw.UnboundedError:
        ends = [known.optimum(unit) for unit in np.eye(p)]
        assert -np.inf in ends or None in ends, "a bounded problem is called unbounded"
        return
    except mw.InputError:
        assert method == "complete" and p > 2
        return
    record = front.with_incumbents().record if not len(front) else front.record
    assert len(record.points), "no plan was found, so nothing could be checked"
    terms = (abs(record.solutions) @ np.abs(record.program.C).T).max(axis=0)
    room = 1e-6 * np.ptp(record.points, axis=0) + 1e-7 * terms + 1e-9 * factors
    claims.assert_feasible(record)
    claims.assert_weighted_claims(record, known, room, 1 if name.startswith("mip") else 4)

"""PIQP, a proximal interior point method (Schwan, Jiang, Kuhn and Jones, 2023)."""

from __future__ import annotations

from importlib.metadata import version
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.errors import InputError
from mcdm_wsm.solvers.highs import Highs
from mcdm_wsm.solvers.interface import Backend, Budget
from mcdm_wsm.solvers.qp import QP, Candidate

_SETTINGS = {
    "eps_abs": 1e-10,
    "eps_rel": 1e-11,
    "eps_duality_gap_abs": 1e-11,
    "eps_duality_gap_rel": 1e-11,
    "max_iter": 200,
    # Whether there is an optimum is settled by LPs. PIQP's own tests raise false alarms.
    "eps_primal_inf": 1e-30,
    "eps_dual_inf": 1e-30,
}

# Where the plans are large, the proximal terms outweigh the costs, unless those are multiplied.
_LARGER_COSTS = 1e4


class Piqp(Highs):
    """The solver of a quadratic program. The LPs that arise on the way go to HiGHS."""

    @classmethod
    def checked(cls, backend: Backend) -> dict[str, Any]:
        if backend.options:
            raise InputError(
                "solver_options does not apply to PIQP, which solves quadratic objectives; "
                "leave it out, or pass solver='gurobi'"
            )
        return {}

    @classmethod
    def version(cls, backend: Backend) -> str:
        return version("piqp")

    @classmethod
    def solve_quadratic(cls, backend: Backend, qp: QP, budget: Budget) -> Candidate | None:
        import piqp

        budget.check()
        solver = piqp.DenseSolver() if qp.is_dense else piqp.SparseSolver()
        for name, value in _SETTINGS.items():
            setattr(solver.settings, name, value)
        # These are what the table of retries changes.
        solver.settings.iterative_refinement_always_enabled = not backend.tuned
        factor = _LARGER_COSTS if backend.interior_point or not backend.presolve else 1.0
        n, (equations, others) = len(qp.c), qp.split_rows()
        form = np.asfortranarray if qp.is_dense else sparse.csc_matrix
        solver.setup(
            *(form(qp.H * factor), qp.c * factor, form(qp.A[equations]), qp.low[n + equations]),
            *(form(qp.A[others]), qp.low[n + others], qp.high[n + others]),
            *(qp.low[:n], qp.high[:n]),
        )
        status, result, duals = solver.solve(), solver.result, np.zeros(qp.A.shape[0])
        duals[equations], duals[others] = -result.y, result.z_l - result.z_u
        if not (np.isfinite(result.x).all() and np.isfinite(duals).all()):
            return None
        return Candidate(np.array(result.x), duals / factor, status == piqp.PIQP_SOLVED)

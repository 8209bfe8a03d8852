"""Rays and unbounded weights. The witness against one is a feasible solution of the dual LP."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse

from mcdm_wsm.audit.claims import HELD, UNCHECKED, Claims, Verdict
from mcdm_wsm.audit.model import Model
from mcdm_wsm.audit.subject import OF_RANGE, Subject, listed
from mcdm_wsm.program import Floats


def claims(subject: Subject) -> Claims:
    """Each ray is a direction in which plans go on for ever."""
    count = len(subject.record.rays)
    return Claims("rays", count, [partial(_try_ray, subject, row) for row in range(count)])


def try_unbounded(subject: Subject, weight: Floats, bounds: Floats, name: str) -> Verdict:
    """The claim that a weighted sum has no least value among the points within some bounds."""
    costs = weight[:, None] * subject.C
    ones = np.ones(len(weight))
    dual = _dual(subject.model.with_rows(subject.C, bounds), costs, ones, ones)
    solved = subject.solver.minimise(dual, np.zeros(len(dual.lower)))
    if solved.x is None or not dual.holds(solved.x):
        return HELD if solved.x is None and solved.settled else UNCHECKED
    return Verdict(np.inf, f"{name} is marked unbounded, but dual prices bound its weighted sum.")


def _try_ray(subject: Subject, row: int) -> Verdict:
    """Look for a weight that gains along the ray, and whose sum the dual LP bounds all the same."""
    ray = subject.record.rays[row]
    p, steps = len(ray), np.abs(ray) / subject.spans
    units = np.where(ray != 0, np.abs(ray), subject.spans * (steps.max() or 1.0))
    upper = np.where(ray != 0, 1.0, np.inf)
    dual = _dual(subject.model, subject.C / units[:, None], np.zeros(p), upper)
    costs = np.zeros(len(dual.lower))
    costs[:p] = np.sign(ray)
    solved = subject.solver.minimise(dual, costs)
    if solved.x is None or (gain := -float(costs @ solved.x)) <= OF_RANGE:
        return HELD if solved.x is not None and solved.settled else UNCHECKED
    if not dual.holds(solved.x):
        return UNCHECKED
    return Verdict(
        gain,
        f"Ray {row}, {listed(ray * subject.record.program.signs, 6)}, does not exist: the weights "
        f"{subject.shown_weight(solved.x[:p] / units)} gain along it, but dual prices bound "
        "their sum.",
    )


def _dual(model: Model, costs: Floats, lower: Floats, upper: Floats) -> Model:
    """The weights of some rows of costs, within bounds, and row prices that bound their sum.

    A price, or a reduced cost, may be positive only if its row or variable has a lower bound, and
    negative only if it has an upper bound.
    """
    # Powers of two keep the numbers exact, and bring the prices to about the size of the weights.
    scaled, units = model.scaled()
    costs = costs * units
    costs = costs / 2.0 ** np.round(np.log2(np.abs(costs).max() or 1.0))
    size = len(costs) + model.A.shape[0]
    return Model(
        sparse.hstack([sparse.csr_array(costs.T), -scaled.A.T], format="csr"),
        np.where(model.upper < np.inf, -np.inf, 0.0),
        np.where(model.lower > -np.inf, np.inf, 0.0),
        np.append(lower, np.where(model.row_upper < np.inf, -np.inf, 0.0)),
        np.append(upper, np.where(model.row_lower > -np.inf, np.inf, 0.0)),
        np.zeros(size, dtype=bool),
        np.ones(size),
    )

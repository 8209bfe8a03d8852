"""The models of the net: tiny ones with ordinary magnitudes, public ones, and other units."""

import os
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import mcdm_wsm as mw

PUBLIC = "MCDM_WSM_PUBLIC"


def tiny(seed):
    """Amounts under budgets of up to 1e10, beside shares and switches, at costs of 1e-4 to 1e9.

    Some also have a demand, a shortfall at a high price, a switch that guards an amount, a
    bound that stands for infinity, or an amount that can grow without end.
    """
    random = np.random.default_rng([seed, 1])
    amounts, shares = random.integers(1, 4), random.integers(0, 3)
    switches = random.integers(1, 3) * (random.random() < 0.4)
    kinds = np.repeat([0, 1, 2], [amounts, max(shares, 2 - amounts), switches])
    n, p, budget = len(kinds), random.choice([2, 2, 3]), 10.0 ** random.integers(0, 11)
    upper = np.where(kinds == 0, np.inf, 1.0)
    if random.random() < 0.2:
        upper[0] = random.choice([1e10, budget / 200])

    def figures(size):
        return random.integers(1, 100, size).astype(float)

    weighs = np.where((kinds > 0) & (random.random(n) < 0.4), budget / 400, 1.0)
    A = [figures(n) * weighs for _ in range(random.integers(1, 3))]
    sides = [(-np.inf, budget * random.integers(1, 10) + 400 * (budget < 400)) for _ in A]
    if shares == 2 and random.random() < 0.5:
        A, sides = [*A, (kinds == 1) * 1.0], [*sides, (random.choice([-np.inf, 1]), 1)]
    if switches and random.random() < 0.5:
        A, sides = [*A, np.eye(n)[0] - budget * np.eye(n)[-1]], [*sides, (-np.inf, 0)]

    prices = 10.0 ** random.integers(-4, 8, (p, 3))
    if random.random() < 0.4:
        prices[:] = prices[:, :1]
    C = figures((p, n)) * prices[:, kinds] * (random.random((p, n)) < 0.9)
    sense = random.choice(["max", "min"], p, p=[0.6, 0.4])
    signs = np.where(sense == "min", 1.0, -1.0)
    A, integer, extra = np.array(A), kinds == 2, random.random()
    if extra < 0.45:
        # One more amount, outside the budgets: a shortfall, or one that trades for ever.
        costs = signs * figures(p) * prices[:, 0]
        costs[0] = signs[0] * 1e9 if extra < 0.15 else costs[0] * (1 if extra < 0.35 else -1)
        A = np.vstack([np.pad(A, ((0, 0), (0, 1))), np.append(figures(n) * (kinds == 0), 1)])
        sides = [*sides, (budget / 4, random.choice([budget / 4, np.inf, np.inf]))]
        C, upper, integer = np.c_[C, costs], np.append(upper, np.inf), np.append(integer, False)
    low, high = np.transpose(sides)
    return mw.Problem.from_arrays(
        C, A, row_lower=low, row_upper=high, upper=upper, integer=integer, sense=sense.tolist()
    )


def in_other_units(problem, seed):
    """The same problem with each row, objective and continuous variable in a unit of its own."""
    program, random = problem.program, np.random.default_rng([seed, 2])
    rows, goals = (10.0 ** random.integers(-3, 4, size) for size in (program.m, program.p))
    columns = np.where(program.integer, 1.0, 10.0 ** random.integers(-3, 4, program.n))
    return mw.Problem.from_arrays(
        program.C * (goals * program.signs)[:, None] / columns,
        sparse.diags_array(rows) @ program.A @ sparse.diags_array(1 / columns),
        row_lower=program.row_lower * rows,
        row_upper=program.row_upper * rows,
        lower=program.lower * columns,
        upper=program.upper * columns,
        integer=program.integer,
        sense=program.senses,
    ), goals


def public_names(*folders):
    """The public models with one objective, as ``netlib/afiro``; none if they are not here."""
    root = Path(os.environ.get(PUBLIC, "/nowhere"))
    files = (file for folder in folders for file in sorted((root / folder).glob("*.mps.gz")))
    return [f"{file.parent.name}/{file.name.removesuffix('.mps.gz')}" for file in files]


def public(name, seed, p=2, permuted=False):
    """A public model as HiGHS reads it, with further objectives from a seed."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(Path(os.environ[PUBLIC], f"{name}.mps.gz")))
    lp, random = highs.getLp(), np.random.default_rng(seed)
    costs, matrix = np.array(lp.col_cost_), lp.a_matrix_
    others = random.integers(1, 101, (p - 1, lp.num_col_))
    if permuted:
        others = [random.permutation(costs) for _ in others]
    return mw.Problem.from_arrays(
        np.vstack([costs, others]),
        sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), (lp.num_row_, len(costs))),
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        integer=[kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or False,
    )

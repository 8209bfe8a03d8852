"""Simulated people with hidden weights, and their true regrets by enumeration and plain solves."""

from itertools import combinations, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import mcdm_wsm as mw


class Model:
    """A small problem in the user's terms, with a sense, a scale and a constant for each goal."""

    def __init__(self, seed, p=3, n=9, integer=True, flat=False, capped=False):
        random = np.random.default_rng(seed)
        self.signs = random.choice([-1.0, 1.0], p)
        gains = random.integers(-6, 20, (p, n)) * 10.0 ** random.integers(-2, 4, (p, 1))
        gains[-1] *= not flat
        self.C, self.offset = -self.signs[:, None] * gains, random.integers(-500, 500, p) * 1.0
        self.A = random.integers(1, 20, (2, n))
        self.b = self.A.sum(axis=1) * 2 // 5
        self.integer = np.broadcast_to(integer, n)
        self.problem = mw.Problem.from_arrays(
            self.C,
            self.A,
            row_upper=self.b,
            upper=1,
            integer=self.integer,
            offset=self.offset,
            sense=["min" if sign > 0 else "max" for sign in self.signs],
        )
        self.top, self.caps = np.inf, {}
        if capped:
            self.top = 0.6 * self.least(np.eye(p)[0] * self.signs, constants=False) + 1e-3
            self.caps = {"f1": self.signs[0] * self.top + self.offset[0]}

    @property
    def constraints(self):
        return np.vstack([self.A, self.signs[0] * self.C[0]]), np.append(self.b, self.top)

    def outcomes(self):
        """The objectives of every plan of a binary model."""
        plans, (A, b) = np.array(list(product([0, 1], repeat=self.C.shape[1]))), self.constraints
        return plans[(plans @ A.T <= b).all(axis=1)] @ self.C.T + self.offset

    def least(self, prices, constants=True):
        """The least sum of the user's objectives at some prices."""
        if self.integer.all():
            return (self.outcomes() @ prices).min() - prices @ self.offset * (not constants)
        A, b = self.constraints
        costs = prices @ self.C
        size = 1e4 / (np.abs(costs).max() or 1)
        found = milp(
            costs * size,
            constraints=LinearConstraint(A, ub=b),
            bounds=Bounds(0, 1),
            integrality=self.integer,
            options={"mip_rel_gap": 0},
        )
        return found.fun / size + prices @ self.offset * constants

    def holds(self, plan):
        x, (A, b) = plan.solution.to_numpy(), self.constraints
        whole = np.allclose(x[self.integer], x[self.integer].round())
        feasible = (A @ x <= b + 1e-6).all() and ((x >= -1e-9) & (x <= 1 + 1e-9)).all()
        return whole and feasible and np.allclose(self.C @ x + self.offset, plan.values)


class Person:
    """Answers by hidden weights, and keeps the half-spaces that the answers give."""

    def __init__(self, poll, signs, seed, name=None, tie=0.0):
        self.poll, self.name, self.tie = poll, name, tie
        self.scale = signs / poll.ranges.to_numpy()
        self.weights = np.random.default_rng(seed).dirichlet(np.ones(len(signs)))
        self.walls = list(np.eye(len(signs)))

    def answer(self, pair):
        lead = (pair[1].values - pair[0].values).to_numpy() * self.scale
        if abs(self.weights @ lead) < self.tie:
            self.poll.tie(*pair, self.name)
            self.walls += [self.tie + lead, self.tie - lead]
        elif self.weights @ lead >= 0:
            self.poll.prefer(*pair, self.name)
            self.walls.append(lead)
        else:
            self.poll.prefer(*reversed(pair), self.name)
            self.walls.append(-lead)

    def answer_all(self, **limit):
        while pair := self.poll.ask(self.name, **limit):
            self.answer(pair)
        return self

    def vertices(self):
        """By trying every choice of walls."""
        walls, p = np.array(self.walls), len(self.weights)
        chosen = walls[list(combinations(range(len(walls)), p - 1))]
        systems = np.concatenate([chosen, np.ones((len(chosen), 1, p))], axis=1)
        found = np.linalg.inv(systems[np.abs(np.linalg.det(systems)) > 1e-12])[:, :, -1]
        return np.unique(found[(found @ walls.T >= -1e-10).all(axis=1)].round(11), axis=0)

    def regrets(self, model, outcomes):
        """The true greatest regret of each row of the user's objectives."""
        prices = self.vertices() * self.scale
        optima = np.array([model.least(each) for each in prices])
        return (np.atleast_2d(outcomes) @ prices.T - optima).max(axis=1)


def at_hand(poll):
    """The plan to which `poll.regret` refers, with no further solve."""
    regret, plan = poll.regret, poll.recommend(time_limit=0)
    assert poll.regret == regret
    return plan


def menu(dearest=2000):
    """Four plans, between which a tonne costs 20, 50 and 125."""
    return mw.Problem.from_arrays(
        [[1000, 1200, 1500, dearest], [20, 10, 4, 0]],
        [[1, 1, 1, 1]],
        row_lower=1,
        row_upper=1,
        upper=1,
        integer=True,
        objective_names=["cost", "co2"],
    )


def plans_of(problem):
    front = mw.solve(problem)
    return [front.plan(row) for row in range(len(front))]

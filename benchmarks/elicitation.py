"""Questions until a regret of 2% is proven, for simulated people with random weights.

  packing  LPs with 120 variables, beside the usual rule: the plan of least regret against its worst
           rival, with every vertex solved. Each is run with exact answers, and with answers
           blurred by normal noise of 2% of the ranges.
  forest   The time for each question on forest.py in MCDM_WSM_MODELS, as an LP and with integers.
  real     The real forest in MCDM_WSM_PUBLIC with 6 and 12 objectives, with --time-limit for each
           question, and at most --questions of them.

The true loss is that of the recommended plan under the hidden weights, by a plain solve. Times are
CPU seconds. The exit status is 1 if, with exact answers, that loss exceeds the proven regret.

  python benchmarks/elicitation.py packing forest real
"""

import argparse
import sys
import time
from dataclasses import dataclass
from statistics import mean, median

import numpy as np
from harness import tables
from real_models import modellers
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.spatial import HalfspaceIntersection

import mcdm_wsm as mw
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Floats, Program

REGRET, NOISE = 0.02, 0.02

# By the number of objectives, the median questions that may be asked.
TARGETS = {3: 7, 5: 13, 6: 15, 8: 23}
SECONDS_TARGET = 2.0

# The rule was chosen on seeds below 100.
FIRST_SEED = 1000

# Beyond so many objectives, the usual rule's vertices take too long to solve.
USUAL_OBJECTIVES = 6


class Person:
    """Hidden weights on the objectives divided by their ranges. Points are minimised."""

    def __init__(self, program: Program, ranges: Floats, seed: int, noise: float) -> None:
        self.program, self.ranges, self.noise = program, ranges, noise
        self.random = np.random.default_rng(seed)
        self.weights = self.random.dirichlet(np.ones(program.p))

    def point(self, plan: mw.Plan) -> Floats:
        return self.program.from_user(plan.values.to_numpy()) / self.ranges

    def prefers(self, first: Floats, second: Floats) -> bool:
        return self.weights @ (second - first) + self.noise * self.random.normal() >= 0

    def best(self, weights: Floats) -> Floats:
        """The optimal point for some weights, by a plain solve."""
        program, costs = self.program, weights / self.ranges @ self.program.C
        found = milp(
            costs * (1e3 / np.abs(costs).max()),
            constraints=LinearConstraint(program.A, program.row_lower, program.row_upper),
            bounds=Bounds(program.lower, program.upper),
            integrality=program.integer,
        )
        return program.C @ found.x / self.ranges

    def loss(self, point: Floats) -> float:
        return float(self.weights @ (point - self.best(self.weights)))


@dataclass
class Outcome:
    questions: int
    solves: int
    regret: float
    loss: float
    start: float = 0.0
    waits: tuple[float, ...] = ()
    """The seconds from each answer to the next question, or to the news that none is left."""
    last: float = 0.0
    """The seconds for the recommendation."""

    @property
    def true(self) -> bool:
        return self.loss <= self.regret + 1e-6


def ours(
    problem: mw.Problem, seed: int, noise: float = 0, limit: float | None = None, most: int = 200
) -> Outcome:
    marks = [time.process_time()]
    poll = mw.elicit(problem, regret=REGRET, time_limit=limit, progress=False)
    person = Person(problem.program, poll.ranges.to_numpy(), seed, noise)
    marks.append(time.process_time())
    for _ in range(most):
        pair = poll.ask()
        marks.append(time.process_time())
        if pair is None:
            break
        poll.prefer(*(pair if person.prefers(*map(person.point, pair)) else reversed(pair)))
    plan, regret = poll.recommend(), poll.regret
    marks.append(time.process_time())
    start, *waits, last = np.diff(marks).tolist()
    loss = person.loss(person.point(plan))
    return Outcome(len(poll.answers), poll.front.stats.solves, regret, loss, start, (*waits,), last)


def usual(problem: mw.Problem, seed: int, noise: float) -> Outcome:
    """The current solution strategy (Boutilier and others, 2006), over the vertices' plans."""
    person = Person(problem.program, mw.elicit(problem).ranges.to_numpy(), seed, noise)
    p = problem.program.p
    walls, solved = np.eye(p), {}
    while True:
        weights = vertices(walls)
        for weight in weights:
            if (key := (weight.round(9) + 0.0).tobytes()) not in solved:
                solved[key] = person.best(weight)
        points = np.array(list(solved.values()))
        sums = points @ weights.T
        regrets = sums - sums.min(axis=0)
        plan = regrets.max(axis=1).argmin()
        if (regret := regrets[plan].max()) <= REGRET:
            return Outcome(len(walls) - p, len(solved), regret, person.loss(points[plan]))
        rival = points[sums[:, regrets[plan].argmax()].argmin()]
        sign = 1 if person.prefers(points[plan], rival) else -1
        walls = np.vstack([walls, sign * (rival - points[plan])])


def vertices(walls: Floats) -> Floats:
    """The vertices of the weights w that sum to 1 with ``walls @ w >= 0``."""
    # The last weight is 1 less the others.
    normals, offsets = walls[:, -1:] - walls[:, :-1], walls[:, -1]
    with_radius = np.column_stack([normals, np.linalg.norm(normals, axis=1)])
    centre = linprog(-np.eye(walls.shape[1])[-1], with_radius, offsets).x[:-1]
    found = HalfspaceIntersection(np.column_stack([normals, -offsets]), centre).intersections
    return np.column_stack([found, 1 - found.sum(axis=1)]).clip(0)


def packing(runs: int) -> bool:
    titles = ("median questions", "target", "median solves", "mean loss", "greatest loss")
    tables.heading("Packing LPs", "objectives", "rule", "noise", *titles)
    right = True
    for p, target in TARGETS.items():
        seeds = range(FIRST_SEED, FIRST_SEED + runs)
        problems = [mw.generate("packing", objectives=p, size=120, seed=seed) for seed in seeds]
        for rule in (ours, usual) if p <= USUAL_OBJECTIVES else (ours,):
            for noise in (0, NOISE):
                found = [rule(*each, noise) for each in zip(problems, seeds, strict=True)]
                right &= bool(noise) or all(each.true for each in found)
                questions = median(each.questions for each in found)
                losses = [each.loss for each in found]
                judged = f"{target}, {tables.verdict(questions <= target)}"
                tables.row(
                    *(str(p), rule.__name__, f"{noise:.0%}", f"{questions:g}"),
                    judged if rule is ours and not noise else "",
                    f"{median(each.solves for each in found):g}",
                    *(f"{mean(losses):.2%}", f"{max(losses):.2%}"),
                )
    return right


def timed(title: str, cases: dict[str, tuple[mw.Problem, int]], **limits: float) -> bool:
    waits = ("start", "median wait", "longest wait", "recommendation")
    tables.heading(title, "model", "questions", "solves", "regret", "true loss", *waits)
    right = True
    for name, (problem, seed) in cases.items():
        found = ours(problem, seed, **limits)
        right &= found.true
        seconds = found.start, median(found.waits), max(found.waits), found.last
        tables.row(
            *(name, str(found.questions), str(found.solves)),
            *(f"{found.regret:.2%}", f"{found.loss:.2%}", *map(tables.number, seconds)),
        )
    return right


def forest() -> bool:
    linear = modellers.problem("forest")
    cases = {f"LP, person {k + 1}": (linear, FIRST_SEED + k) for k in range(3)}
    cases["Integer"] = modellers.problem("forest", binary=True), FIRST_SEED
    return timed(f"The made-up forest, whose LP may take a median of {SECONDS_TARGET:g} s", cases)


def real(services: list[int], limit: float, most: int) -> bool:
    cases = {f"{p} objectives": (modellers.real_forest(p), FIRST_SEED) for p in services}
    return timed("The real forest", cases, limit=limit, most=most)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=["packing", "forest", "real"])
    parser.add_argument("--runs", type=int, default=8, help="for each row of packing")
    parser.add_argument("--services", type=int, nargs="+", default=[6, 12], help="of real")
    parser.add_argument("--time-limit", type=float, default=30, help="for a question of real")
    parser.add_argument("--questions", type=int, default=30, help="the most in real")
    arguments = parser.parse_args()
    jit.wait()
    print(tables.machine())
    parts = {
        "packing": lambda: packing(arguments.runs),
        "forest": forest,
        "real": lambda: real(arguments.services, arguments.time_limit, arguments.questions),
    }
    right = [parts[name]() for name in arguments.parts]
    print("\nAll regrets are true." if all(right) else "\nA regret is FALSE.")
    return int(not all(right))


if __name__ == "__main__":
    sys.exit(main())

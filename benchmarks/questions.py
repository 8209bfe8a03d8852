"""What a further question costs beside a plain solve, and what ``reuse=`` saves after a change.

    python benchmarks/questions.py [forest] [paint] [supply] [--seconds 30] [--seed 0] [--cpu-clock]

The models are those of `real_models.modellers`. A question's time is CPU time, and its plain solve
is one call of HiGHS through SciPy on the same LP, from scratch and with no tie-break. A run misses
the most by which a plan of either run beats all of its own, in the ranges of all those plans.
On a busy machine, --cpu-clock makes the runs' time limits count CPU time.
"""

import argparse
import time
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import moocore
import numpy as np
from real_models import modellers
from scipy.optimize import Bounds, LinearConstraint, milp

import mcdm_wsm as mw
from mcdm_wsm.runtime import limits

QUESTIONS = 9


def timed(action):
    start = time.process_time()
    return action(), time.process_time() - start


def plain(program, tops, fixed=None):
    """The best value of the first objective under caps on ``C x``, with one variable at 1."""
    lower, capped = program.lower.copy(), np.isfinite(tops)
    if fixed is not None:
        lower[fixed] = 1
    rows = LinearConstraint(program.A, program.row_lower, program.row_upper)
    caps = LinearConstraint(program.C[capped], ub=tops[capped])
    found = milp(program.C[0], constraints=[rows, caps], bounds=Bounds(lower, program.upper))
    return program.to_user(program.C @ found.x)[0]


def forest(seed, _):
    problem, random = modellers.problem("forest", seed=7 + seed), np.random.default_rng(seed)
    front, program = mw.solve(problem, gap=0.2), problem.program
    names, times = program.objective_names, {}
    set_aside = [j for j, name in enumerate(program.variable_names) if "set_aside" in name]

    def race(title, question, peer, read=None):
        (answer, ours), (wanted, theirs) = timed(question), timed(peer)
        assert read is None or np.isclose(read(answer), wanted, rtol=1e-7), title
        times.setdefault(title, []).append((ours, theirs))
        return answer

    def first(plan):
        return plan.values.iloc[0]

    for _ in range(QUESTIONS):
        levels = front.nadir + random.uniform(0.2, 0.5, program.p) * (front.ideal - front.nadir)
        caps = levels.iloc[1 + random.choice(program.p - 1, 2, replace=False)]
        tops = np.nan_to_num(program.from_user(caps.reindex(names).to_numpy()), nan=np.inf)
        ask = partial(front.choose, names[0], caps=caps, solve=True)
        plan = race("choose(solve=True)", ask, partial(plain, program, tops), first)
        j = random.choice([j for j in set_aside if not plan.solution.iloc[j]])
        ask = partial(plan.why_not, {program.variable_names[j]: 1})
        race("why_not", ask, partial(plain, program, tops, j), first)
        held = np.append(np.inf, program.from_user(plan.values.to_numpy())[1:] + 1e-9)
        race("shadow_prices", plan.shadow_prices, partial(plain, program, held))
        race("explain", partial(front.explain, plan), partial(plain, program, held))
    print("question             first, s  further, s  plain, s  ratio")
    for title, pairs in times.items():
        ours, theirs = np.exp(np.log(pairs[1:]).mean(axis=0))
        print(f"{title:20} {pairs[0][0]:8.3f} {ours:11.3f} {theirs:9.3f} {theirs / ours:6.1f}")


def dearer(problem, family):
    """The problem with the first objective's costs of one family 10% higher."""
    program = problem.program
    C = program.C.copy()
    C[0, [name.startswith(f"{family}[") for name in program.variable_names]] *= 1.1
    return mw.Problem(replace(program, C=C))


def tighter(problem, family):
    """The problem with the upper bounds of one family of constraints 10% lower."""
    program = problem.program
    rows = np.array([name.startswith(f"{family}[") for name in program.row_names])
    return mw.Problem(replace(program, row_upper=program.row_upper * np.where(rows, 0.9, 1)))


def changed(model, base, changes, seconds):
    run = partial(mw.solve, method="spread", gap=0.02)
    old = run(base, time_limit=seconds)
    for title, problem in changes.items():
        fresh, fresh_time = timed(partial(run, problem, time_limit=seconds))
        reused, reused_time = timed(partial(run, problem, time_limit=seconds / 3, reuse=old))
        points = [front.with_incumbents().record.points for front in (fresh, reused)]
        best = moocore.filter_dominated(np.vstack(points))
        spans = np.ptp(best, axis=0)
        misses = [moocore.epsilon_additive(own / spans, best / spans) for own in points]
        print(
            f"{model}, {title}: fresh misses {misses[0]:.1%} in {fresh_time:.1f} s of CPU; "
            f"reuse misses {misses[1]:.1%} in {reused_time:.1f} s. {reused.record.notes[0]}",
            flush=True,
        )


def paint(_, seconds):
    changes = {
        f"{name} +10%": modellers.problem("paint", **{name: 1.1}) for name in ("wage", "demand")
    }
    changed("paint", modellers.problem("paint"), changes, seconds)


def supply(seed, seconds):
    base = modellers.problem("supply", seed=3 + seed)
    changes = {"rents +10%": dearer(base, "open"), "plants -10%": tighter(base, "plant")}
    changed("supply", base, changes, seconds)


if __name__ == "__main__":
    jobs = {"forest": forest, "paint": paint, "supply": supply}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("jobs", nargs="*", default=list(jobs))
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cpu-clock", action="store_true")
    arguments = parser.parse_args()
    if arguments.cpu_clock:
        limits.time = SimpleNamespace(perf_counter=time.process_time)
    for job in arguments.jobs:
        jobs[job](arguments.seed, arguments.seconds)

"""The methods on models of energy and logistics, at equal solves and at equal time.

No run has a time limit, which would cut a sampler or a grid off with only a part of its weights or
cells. Each method has a size instead: its number of weights, cells, points or solves. The method is
run at several sizes, and is judged by the largest that stays within the allowance.
"""

from contextlib import suppress
from functools import cache, partial
from statistics import median

import mcdm_wsm as mw
from mcdm_wsm.batch.indicators import Reference, best_known
from mcdm_wsm.methods import resolve
from studies import measures

FAMILIES = {
    "capacity": {"size": 96},
    "commitment": {"size": 5, "hours": 12},
    "facility": {"size": 6},
}
OBJECTIVES = (2, 3)
SOLVES = 24

# The method's string and the options of `solve`, by the name in the tables.
METHODS = {
    "extreme": ("extreme", {}),
    "extreme, gap=0.01": ("extreme", {"gap": 0.01}),
    "spread": ("spread", {}),
    "epsilon": ("epsilon", {}),
    "adaptive": ("adaptive:rho=0", {"normalize": True}),
    "uniform": ("uniform", {"normalize": True}),
    "slhs": ("slhs", {"normalize": True}),
    "uniform, not normalised": ("uniform", {}),
}

# The search for a size ends at a run that uses this much of the allowance, or after so many runs.
ENOUGH = 0.85
TRIES = 4


def largest_within(run_at, cost, allowance, size, least):
    """The largest size tried whose run costs at most `allowance`, or else the least size tried."""
    fits, fails = [], []
    for _ in range(TRIES):
        used = run_at(size)[1][cost]
        (fits if used <= allowance else fails).append(size)
        if ENOUGH * allowance <= used <= allowance:
            break
        aim = round(size * min(0.95 * allowance / used, 3))
        size = min(max(aim, max(fits, default=least - 1) + 1), min(fails, default=10**9) - 1)
        if size in fits or size < least:
            break
    return max(fits) if fits else min(fails)


def _least_size(name, p):
    """Four, or more where the method's smallest setting has more weights."""
    method, size = resolve(METHODS[name][0]), 4
    while hasattr(method, "within"):
        with suppress(mw.InputError):
            method.within(size, p)
            break
        size += 1
    return size


def _run(problem, seed, name, size):
    text, options = METHODS[name]
    method = resolve(text)
    if hasattr(method, "within"):
        return measures.run(problem, method.within(size, problem.program.p), seed=seed, **options)
    return measures.run(problem, method, max_solves=size, **options)


def compare(family, p, seed):
    """A row for each method and kind of allowance, on one instance."""
    problem = mw.generate(family, objectives=p, seed=seed, **FAMILIES[family])
    fronts = []

    @cache
    def run_at(name, size):
        points, counts = _run(problem, seed, name, size)
        fronts.append(points)
        return points, counts

    def sizes(cost, allowance, first):
        return {
            name: largest_within(
                partial(run_at, name), cost, allowance, first[name], _least_size(name, p)
            )
            for name in METHODS
        }

    by_solves = sizes("solves", SOLVES, dict.fromkeys(METHODS, SOLVES))
    seconds = median(run_at(*each)[1]["seconds"] for each in by_solves.items())
    by_time = sizes("seconds", seconds, by_solves)
    reference = Reference(best_known(fronts))
    for cost, allowance, chosen in (("solves", SOLVES, by_solves), ("seconds", seconds, by_time)):
        for name, size in chosen.items():
            points, counts = run_at(name, size)
            yield {
                "family": family,
                "p": p,
                "seed": seed,
                "method": name,
                "equal": cost,
                "used": 100 * counts[cost] / allowance,
                **counts,
                **measures.quality(points, reference),
            }


def instances(seeds):
    return [(family, p, seed) for seed in range(seeds) for family in FAMILIES for p in OBJECTIVES]


def print_tables(runs):
    shown = {
        "gap": ("gap, % of range", 1),
        "epsilon": ("coverage error, % of range", 1),
        "N": ("N", 0),
        "used": ("allowance used, %", 0),
        "seconds": ("CPU seconds", 2),
    }
    for cost, own in runs.groupby("equal", sort=False):
        for measure, (title, digits) in shown.items():
            measures.print_means(f"Equal {cost}: {title}", own, measure, digits)

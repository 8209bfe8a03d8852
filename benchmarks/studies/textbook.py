"""The samplers and grids on problems whose true front is known, and the rules of `adaptive`."""

import numpy as np
from harness import tables

import mcdm_wsm as mw
from mcdm_wsm.batch.indicators import Reference
from mcdm_wsm.methods import resolve
from studies import measures

# Variables by number of objectives: small enough for the true front of every instance.
SIZES = {"packing": {2: 80, 4: 18, 6: 12}, "knapsack": {2: 40, 4: 15, 6: 12}}
BUDGET = 128
SAMPLERS = ("uniform", "random", "random:alpha=0.3", "lhs", "slhs", "sobol", "adaptive:rho=0")
METHODS = (*SAMPLERS, "extreme", "epsilon", "hybrid", "elastic", "benson", "complete")
PAIRS = (
    ("extreme", "adaptive:rho=0"),
    ("adaptive:rho=0", "uniform"),
    ("uniform", "sobol"),
    ("sobol", "random"),
    ("slhs", "random"),
    ("random", "lhs"),
)

# (tau, rho), with tau in units of the objectives' ranges.
RULES = ((0, 0), (0.2, 0), (0, 0.1), (0, 0.3))
RULE_OBJECTIVES = (2, 4)
RULE_WEIGHTS = 256


def compare(family, p, seed):
    """A row for each method, and for each rule of `adaptive`, on one instance."""
    problem = mw.generate(family, objectives=p, size=SIZES[family][p], seed=seed)
    integer = problem.program.integer.any()
    truth = mw.solve(problem, "complete" if integer else "extreme", progress=False)
    assert truth.status == "done"
    reference = Reference(truth.record.points)

    def measure(method, **options):
        points, counts = measures.run(problem, method, incumbents=False, seed=seed, **options)
        names = {"family": family, "p": p, "seed": seed}
        return {**names, **counts, **measures.quality(points, reference)}

    for text in METHODS:
        method = resolve(text)
        if hasattr(method, "within"):
            yield {"method": text, **measure(method.within(BUDGET, p))}
        elif integer or text != "complete":
            yield {"method": text, **measure(method, max_solves=BUDGET)}
    for tau, rho in RULES if p in RULE_OBJECTIVES else ():
        method = mw.StructuredAdaptive(tau=tau, rho=rho, max_weights=RULE_WEIGHTS)
        yield {"rule": f"τ = {tau}, ρ = {rho}", **measure(method, normalize=True)}


def instances(seeds):
    return [(family, p, seed) for seed in range(seeds) for family in SIZES for p in SIZES[family]]


def print_tables(runs):
    shown = {
        "extreme_recall": ("extreme points found, %", 0),
        "recall": ("points of the true front found, %", 0),
        "gap": ("gap, % of range", 1),
        "ratio": ("N/D", 2),
        "solves": ("solves", 0),
    }
    for measure, (title, digits) in shown.items():
        measures.print_means(f"Budget {BUDGET}: {title}", runs, measure, digits)
    ruled = runs.dropna(subset="rule")
    measures.print_means("adaptive: weights", ruled, "weights", 0, "rule")
    measures.print_means("adaptive: extreme points found, %", ruled, "extreme_recall", 0, "rule")
    # Pairs on the same instance take the instances' own spread out of the comparison.
    found = runs.pivot_table(
        index=["family", "p", "seed"], columns="method", values="extreme_recall"
    )
    tables.heading("Extreme points, instance by instance", "A", "B", "A more", "Equal", "B more")
    for first, second in PAIRS:
        lead = np.sign(found[first] - found[second])
        tables.row(first, second, *(str((lead == sign).sum()) for sign in (1, 0, -1)))

"""The methods compared at equal budgets, and the effect of tau and rho on the adaptive sampler.

    python benchmarks/study.py [--seeds K] [--out FOLDER]

Seed k generates the k-th instance of each family and size, and seeds the methods that run on it.
Times are CPU times. The tables go to standard output, and study.csv and study.png to the folder.
"""

import argparse
import os
import sys
import time
from dataclasses import asdict
from pathlib import Path

# Before NumPy loads: the idle threads of its linear algebra would count as CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from harness import tables
from harness.launch import OUT

import mcdm_wsm as mw
from mcdm_wsm.frontier.indicators import Reference
from mcdm_wsm.methods import resolve
from mcdm_wsm.report.marks import PALETTE
from mcdm_wsm.weightspace import regions

# Variables by number of objectives: small enough for the true front of every instance.
SIZES = {
    "packing": {2: 80, 3: 24, 4: 18, 5: 14, 6: 12},
    "knapsack": {2: 40, 3: 20, 4: 15, 5: 13, 6: 12},
}
TITLES = {"packing": "packing LPs", "knapsack": "knapsacks"}
BUDGETS = (32, 128)
SAMPLERS = ("uniform", "random", "random:alpha=0.3", "lhs", "slhs", "sobol", "adaptive:rho=0")
WEIGHTED = (*SAMPLERS, "extreme")
METHODS = (*WEIGHTED, "epsilon", "hybrid", "elastic", "benson", "complete")
PAIRS = (
    ("extreme", "adaptive:rho=0"),
    ("adaptive:rho=0", "uniform"),
    ("uniform", "sobol"),
    ("sobol", "random"),
    ("slhs", "random"),
    ("random", "lhs"),
)

# (tau, rho), with tau in units of the objectives' ranges.
RULES = ((0, 0), (0.05, 0), (0.2, 0), (0.5, 0), (0, 0.03), (0, 0.1), (0, 0.3))
RULE_OBJECTIVES = (2, 3, 4)
RULE_WEIGHTS = 256


class Instance:
    """A generated problem and its true front."""

    def __init__(self, family, p, seed):
        self.problem = mw.generate(family, objectives=p, size=SIZES[family][p], seed=seed)
        self.integer = self.problem.program.integer.any()
        self.names = {"family": family, "p": p, "seed": seed}
        truth = mw.solve(self.problem, "complete" if self.integer else "extreme", progress=False)
        assert truth.status == "done"
        self.reference = Reference(truth.record.points)
        self.ranges = np.ptp(self.reference.points, axis=0)
        self.ranges[self.ranges == 0] = 1

    def measure(self, method, **options):
        start = time.process_time()
        front = mw.solve(self.problem, method, seed=self.names["seed"], progress=False, **options)
        seconds = time.process_time() - start
        stats, points = front.stats, front.record.points
        return {
            **self.names,
            "points": len(self.reference.points),
            "extreme_points": int(self.reference.extreme.sum()),
            "setting": front.record.method,
            "N": stats.distinct,
            "ratio": stats.ratio,
            "weights": stats.weights,
            "solves": stats.solves,
            "stop": stats.stop,
            "ms": 1000 * seconds,
            "gap": self.gap(points),
            **asdict(self.reference.quality(points)),
        }

    def gap(self, points):
        """The gap, but in the true front's ranges, so that all methods have the same scale.

        It is largest at a corner of the regions of the points found.
        """
        p = len(self.ranges)
        found = regions(points, np.empty((0, p)), np.tile([0.0, 1.0], (p, 1)), self.ranges)
        weights = np.vstack([found.corners(i) for i in np.flatnonzero(found.extreme)]) / self.ranges
        own, best = ((weights @ each.T).min(axis=1) for each in (points, self.reference.points))
        return max(0.0, (own - best).max())

    def at_budgets(self):
        p = self.names["p"]
        for budget in BUDGETS:
            for text in METHODS:
                # The coarsest grid of bounds on all objectives has 2^p cells.
                if (text == "complete" and not self.integer) or (
                    text == "hybrid" and 2**p > budget
                ):
                    continue
                method = resolve(text)
                if hasattr(method, "within"):
                    result = self.measure(method.within(budget, p))
                else:
                    result = self.measure(method, max_solves=budget)
                yield {"method": text, "budget": budget, **result}

    def under_rules(self):
        for tau, rho in RULES if self.names["p"] in RULE_OBJECTIVES else ():
            method = mw.StructuredAdaptive(tau=tau, rho=rho, max_weights=RULE_WEIGHTS)
            yield {"rule": f"τ = {tau}, ρ = {rho}", **self.measure(method, normalize=True)}


def study(seeds):
    mw.solve(mw.generate("knapsack", size=4), "sobol", progress=False)  # Imports are not timed.
    rows = []
    for family, sizes in SIZES.items():
        for p in sizes:
            for seed in range(seeds):
                instance = Instance(family, p, seed)
                rows += [*instance.at_budgets(), *instance.under_rules()]
            print(f"{family}, {p} objectives: {time.process_time():.0f} s", file=sys.stderr)
    runs = pd.DataFrame(rows)
    runs[["gap", "recall", "extreme_recall"]] *= 100
    return runs


def spread(values, digits):
    return f"{values.mean():.{digits}f} ± {values.std():.{digits}f}" if len(values) else "–"


def by_objectives(title, runs, measure, digits, rows="method"):
    counts = sorted(runs["p"].unique())
    tables.heading(title, rows.capitalize(), *(f"p = {p}" for p in counts))
    for name, own in runs.groupby(rows, sort=False):
        tables.row(name, *(spread(own[measure][own["p"] == p], digits) for p in counts))


def print_pairs(runs):
    """Methods on the same instance, which takes the instances' own spread out of the comparison."""
    found = runs[runs["budget"] == BUDGETS[-1]].pivot_table(
        index=["family", "p", "seed"], columns="method", values="extreme_recall"
    )
    tables.heading(f"Extreme points, budget {BUDGETS[-1]}", "A", "B", "A more", "Equal", "B more")
    for first, second in PAIRS:
        lead = np.sign(found[first] - found[second])
        tables.row(first, second, *(str((lead == sign).sum()) for sign in (1, 0, -1)))


def print_tables(runs):
    print(f"{tables.machine()}\n\nMean ± standard deviation over {runs['seed'].nunique()} seeds.")
    instances = runs.drop_duplicates(["family", "p", "seed"])
    by_objectives("Extreme points of the instances", instances, "extreme_points", 0, "family")
    knapsacks = instances[instances["family"] == "knapsack"]
    by_objectives("Nondominated points of the instances", knapsacks, "points", 0, "family")
    measures = {
        "extreme_recall": ("extreme points found, %", 0),
        "recall": ("nondominated points found, %", 0),
        "gap": ("gap, % of range", 1),
        "igd_plus": ("IGD+", 3),
        "N": ("N", 0),
        "ratio": ("N/D", 2),
        "weights": ("weights or settings used", 0),
        "solves": ("solves", 0),
        "ms": ("CPU ms", 0),
    }
    for (family, budget), own in runs.groupby(["family", "budget"], sort=False):
        for measure, (title, digits) in measures.items():
            if measure != "recall" or family == "knapsack":
                by_objectives(
                    f"{TITLES[family]}, budget {budget:.0f}: {title}", own, measure, digits
                )
    print_pairs(runs)
    shown = ("weights", "solves", "ratio", "extreme_recall", "gap")
    for (family, p), own in runs.dropna(subset="rule").groupby(["family", "p"], sort=False):
        titles = (measures[measure][0] for measure in shown)
        tables.heading(f"adaptive on {TITLES[family]}, p = {p}", "Rule", *titles, "ended by")
        for rule, ruled in own.groupby("rule", sort=False):
            stops = ", ".join(f"{stop} {k}" for stop, k in ruled["stop"].value_counts().items())
            tables.row(rule, *(spread(ruled[each], measures[each][1]) for each in shown), stops)


def draw(runs, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 7), layout="constrained")
    axes = figure.subplots(2, 2, sharex=True, sharey="row")
    measures = {"extreme_recall": "Extreme points found, %", "gap": "Gap, % of range"}
    runs = runs[runs["budget"] == BUDGETS[-1]]
    for pair, (measure, label) in zip(axes, measures.items(), strict=True):
        pair[0].set_ylabel(label)
        for ax, family in zip(pair, SIZES, strict=True):
            for k, method in enumerate(WEIGHTED):
                own = runs[(runs["family"] == family) & (runs["method"] == method)]
                low, middle, high = (
                    own.groupby("p")[measure].quantile(q) for q in (0.25, 0.5, 0.75)
                )
                place = middle.index + (k - len(WEIGHTED) / 2 + 0.5) * 0.08
                bars = [middle - low, high - middle]
                colour = PALETTE[k]
                ax.errorbar(place, middle, bars, fmt="os^vDP*X"[k], color=colour, label=method)
            ax.set_xticks(list(SIZES[family]))
            ax.grid(axis="y", alpha=0.3)
            ax.spines[["top", "right"]].set_visible(False)
    for column, title in zip(axes.T, TITLES.values(), strict=True):
        column[0].set_title(title[0].upper() + title[1:])
        column[1].set_xlabel("Objectives")
    figure.suptitle(f"Budget {BUDGETS[-1]}: medians and quartiles over the seeds")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--out", type=Path, default=OUT)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    runs = study(arguments.seeds)
    runs.to_csv(arguments.out / "study.csv", index=False)
    print_tables(runs)
    draw(runs, arguments.out / "study.png")


if __name__ == "__main__":
    main()

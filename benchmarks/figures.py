"""Draw the figures that describe the samplers.

python benchmarks/figures.py [--out docs/images]
"""

import argparse
from math import comb
from pathlib import Path

import numpy as np
from harness.launch import OUT
from matplotlib.figure import Figure
from scipy import stats

import mcdm_wsm as mw
from mcdm_wsm.methods import resolve
from mcdm_wsm.report.marks import BLUE, PALETTE, VERMILION
from mcdm_wsm.samplers import MAX_WEIGHTS

TRIANGLE = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])
BUDGET = 210


def simplex(ax, weights, title, **style):
    ax.fill(*TRIANGLE.T, fill=False, edgecolor="0.6", linewidth=0.8)
    ax.scatter(*(weights @ TRIANGLE).T, color=BLUE, linewidths=0, zorder=2, **style)
    for k, corner in enumerate(TRIANGLE):
        height = corner[1] + (0.06 if k == 2 else -0.07)
        ax.text(corner[0], height, f"$f_{k + 1}$", ha="center", va="center")
    ax.set(aspect="equal", xlim=(-0.06, 1.06), ylim=(-0.13, 0.99))
    ax.set_title(title, fontsize=10)
    ax.set_axis_off()


def uniform_growth():
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.subplots()
    steps = range(1, 101)
    for p, colour in zip((2, 3, 4, 5, 6, 8, 10), PALETTE, strict=False):
        counts = [comb(d + p - 1, p - 1) for d in steps]
        ax.semilogy(steps, counts, color=colour)
        ax.text(101, counts[-1], f"p = {p}", va="center")
    ax.axhline(MAX_WEIGHTS, color="0.4", linestyle="--", linewidth=1)
    ax.text(2, 1.5 * MAX_WEIGHTS, "limit", color="0.3")
    ax.set(xlabel="d", ylabel="Weights, C(d+p−1, p−1)", xlim=(0, 100))
    ax.set_title("The size of the uniform grid for p objectives")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.3)
    return figure


def dirichlet():
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    columns = figure.subplots(2, 4, height_ratios=(3, 2)).T
    for (above, below), alpha in zip(columns, (10, 1, 0.1, 0.01), strict=True):
        sampler = mw.RandomWeights(5000, alpha)
        simplex(above, sampler.weights(3), f"α = {alpha}", s=5, alpha=0.35)
        below.hist(sampler.weights(2)[:, 0], bins=25, range=(0, 1), color=BLUE)
        below.set_xlabel("First of two weights")
        below.spines[["top", "right"]].set_visible(False)
    columns[0, 1].set_ylabel("Draws")
    figure.suptitle("5,000 Dirichlet draws, for three objectives and for two")
    return figure


def latin_quantiles():
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    axes = figure.subplots(2, 4, sharex=True, sharey=True)
    rng = np.random.default_rng(0)
    for row, s in zip(axes, (2, 5), strict=True):
        for ax, d in zip(row, (20, 50, 100, 200), strict=True):
            pairs = mw.LatinHypercube(d, s).weights(2)
            chosen = pairs[np.arange(len(pairs)), rng.integers(2, size=len(pairs))]
            (normal, ordered), (slope, intercept, _) = stats.probplot(chosen)
            ax.axline((0, intercept), slope=slope, color=VERMILION, linewidth=1)
            ax.scatter(normal, ordered, s=9, color=BLUE, linewidths=0, zorder=3)
            ax.set_title(f"d = {d}, s = {s}", fontsize=10)
            ax.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Normal quantile", fontsize=10)
    figure.supylabel("One weight of each pair, chosen at random", fontsize=10)
    figure.suptitle("Latin hypercube weights for two objectives, beside the best normal fit")
    return figure


def side_by_side():
    figure = Figure(figsize=(10, 6.6), layout="constrained")
    # The adaptive sampler needs a problem. It closes in on the borders between its points.
    problem = mw.generate("knapsack", objectives=3, size=10, seed=1)
    names = ("uniform", "random", "lhs", "slhs", "sobol", "adaptive:rho=0")
    for ax, name in zip(figure.subplots(2, 3).flat, names, strict=True):
        front = mw.solve(problem, resolve(name).within(BUDGET, 3), progress=False)
        weights = front.samples.filter(regex="^w_").to_numpy()
        simplex(ax, weights, f"{name}, {len(weights)} weights", s=12)
    figure.suptitle(f"The samplers at a budget of {BUDGET} weights")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--out", type=Path, default=OUT)
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    figures = {
        "uniform-growth": uniform_growth,
        "dirichlet": dirichlet,
        "latin-quantiles": latin_quantiles,
        "samplers": side_by_side,
    }
    for name, make in figures.items():
        make().savefig(out / f"{name}.png", dpi=100)
        print(out / f"{name}.png")


if __name__ == "__main__":
    main()

"""Near-optimal alternatives beside random directions, beside PyPSA, and on a year's model.

  random  The solves for a proven gap on the capacity model of 96 hours with 10% of slack, and those
          after which random directions truly have that gap, as the median of three seeds. They are
          drawn in the true ranges and measured against the plans of a far finer run, both of which
          favours them. The same measure checks our gap.
  pypsa   Two dimensions of a PyPSA network, beside PyPSA's own function in its own random
          directions. It needs PyPSA in this environment.
  public  The ranges of the capacities of pypsa/model-energy.mop.gz in MCDM_WSM_PUBLIC, by runs of
          --time-limit seconds that go on from one checkpoint. Only the plans are audited.

Times are CPU seconds unless they are called wall. The exit status is 1 if an answer is wrong; a
missed target is only printed.

  python benchmarks/alternatives.py random pypsa public
"""

import argparse
import logging
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from itertools import combinations, islice
from pathlib import Path
from statistics import median
from typing import Any

import highspy
import numpy as np
from harness import tables
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import mcdm_wsm as mw
from mcdm_wsm.generators import capacity
from mcdm_wsm.generators.draws import Draws
from mcdm_wsm.kernels import jit
from mcdm_wsm.program import Floats, Program

PLANTS = ("coal", "gas", "wind", "offshore", "solar")

# By the number of dimensions: the gap, the solves that it may take, and the gap of the finer run.
TARGETS = {3: (0.02, 90, 0.002), 5: (0.05, 250, 0.01)}

MOST_DIRECTIONS = 2000
ACCURACY = 1e-6


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=["random", "pypsa", "public"])
    parser.add_argument("--hours", type=int, default=730, help="of the PyPSA network")
    parser.add_argument("--time-limit", type=float, default=120, help="of each run of public")
    arguments = parser.parse_args()
    jit.wait()
    print(tables.machine())
    parts = {
        "random": beside_random_directions,
        "pypsa": lambda: beside_pypsa(arguments.hours),
        "public": lambda: from_a_checkpoint(arguments.time_limit),
    }
    right = [parts[name]() for name in arguments.parts]
    print("\nAll answers are right." if all(right) else "\nAn answer is WRONG.")
    return int(not all(right))


def beside_random_directions() -> bool:
    problem, right = mw.generate("capacity", size=96), True
    titles = (
        "dimensions",
        "gap",
        "our solves, and for the objective",
        "target",
        "our true gap",
        "random solves",
    )
    tables.heading("Beside random directions", *titles)
    for plants in (*combinations(PLANTS, 3), PLANTS):
        (gap, most, fine), over = TARGETS[len(plants)], [f"capacity[{each}]" for each in plants]
        ours, finer = (
            mw.alternatives(problem, over, objective="cost", slack=0.1, gap=each)
            for each in (gap, fine)
        )
        spans = (finer.ranges["high"] - finer.ranges["low"]).to_numpy()
        targets, found = (each.points[over].to_numpy() / spans for each in (finer, ours))
        true_gap = max(distance(target, found) for target in targets)
        right &= true_gap <= ours.gap + ACCURACY
        rows = (
            np.eye(problem.program.n)[[*map(problem.variable_names.index, over)]] / spans[:, None]
        )
        needed = median(
            solves_needed(random_plans(problem.program, rows, seed), targets, gap)
            for seed in range(3)
        )
        weights = ours.record.proofs[:, :-1]
        further = int(((weights[:, 0] > 0) & weights[:, 1:].any(axis=1)).sum())
        solves = ours.stats.solves - further
        tables.row(
            *(", ".join(plants), f"{gap:.0%}", f"{solves} and {further}"),
            *(f"{most}, {tables.verdict(solves <= most)}", f"{true_gap:.2%}"),
            f"{needed:,}" if needed < MOST_DIRECTIONS else f"over {MOST_DIRECTIONS:,}",
        )
    return right


def random_plans(program: Program, rows: Floats, seed: int) -> Iterator[Floats]:
    """The dimensions of the optimum, and then of the last plan in each random direction."""
    highs, A, n = highspy.Highs(), program.A, program.n
    highs.setOptionValue("output_flag", False)
    highs.passModel(
        *(n, program.m, A.nnz, int(highspy.MatrixFormat.kColwise), 1, 0.0, program.C[0]),
        *(program.lower, program.upper, program.row_lower, program.row_upper),
        *(A.indptr, A.indices, A.data, program.integer),
    )
    highs.run()
    highs.addRow(-np.inf, 1.1 * highs.getObjectiveValue(), n, np.arange(n), program.C[0])
    draw = np.random.default_rng(seed)
    highs.run()
    while True:
        yield rows @ highs.getSolution().col_value
        highs.changeColsCost(n, np.arange(n), 1e4 * draw.normal(size=len(rows)) @ rows)
        highs.run()


def solves_needed(plans: Iterator[Floats], targets: Floats, gap: float) -> int:
    """How many of the plans it takes until each target is within the gap of their hull."""
    found = [next(plans)]
    for target in targets:
        while len(found) < MOST_DIRECTIONS and distance(target, np.array(found)) > gap:
            found += islice(plans, 1 + len(found) // 100)
    return len(found)


def distance(target: Floats, points: Floats) -> float:
    """From a point to the hull of others, in the maximum norm."""
    count, sides = len(points), np.vstack([(points - target).T, (target - points).T])
    rows, shares = np.column_stack([sides, -np.ones(len(sides))]), np.append(np.ones(count), 0)
    return linprog(1 - shares, rows, np.zeros(len(rows)), shares[None], 1).fun


def beside_pypsa(hours: int) -> bool:
    from pypsa.optimization.mga import generate_directions_random

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    plants = ("wind", "solar")
    quiet = {"solver_name": "highs", "log_to_console": False, "threads": 1, "progress": False}

    began = time.process_time()
    model = network(hours).optimize.create_model()
    over = {plant: f"Generator-p_nom[{plant}]" for plant in plants}
    ours = mw.alternatives(model, over, slack=0.05, gap=0.01)
    our_seconds, found = time.process_time() - began, ours.points[list(plants)].to_numpy()
    area = ConvexHull(found).volume

    titles = ("who", "solves", "seconds", "area, of ours", "proven gap")
    tables.heading(f"Beside PyPSA, on {hours} hours with 5% of slack", *titles)
    tables.row(
        "ours", str(ours.stats.solves), tables.number(our_seconds), "100%", f"{ours.gap:.2%}"
    )
    began, solved = time.process_time(), network(hours)
    solved.optimize(**quiet)
    solved.model.solver_model = None
    dimensions = {plant: {"Generator": {"p_nom": {plant: 1}}} for plant in plants}
    theirs = [solved.generators.loc[list(plants), "p_nom_opt"].to_numpy()]
    for _, direction in generate_directions_random(plants, 30, seed=0).iterrows():
        # PyPSA takes the optimum from a network's latest solution, so each direction needs a copy.
        point = solved.copy().optimize.optimize_mga_in_direction(
            direction, dimensions, slack=0.05, **quiet
        )[2]
        theirs.append(point[list(plants)].to_numpy())
        if len(theirs) % 10 == 1:
            seconds, share = time.process_time() - began, ConvexHull(theirs).volume / area
            tables.row("PyPSA", str(len(theirs)), tables.number(seconds), f"{share:.1%}", "none")
    spans = np.ptp(found, axis=0)
    covered = max(distance(each / spans, found / spans) for each in theirs) <= ours.gap + ACCURACY
    return covered and abs(ours.optimum / solved.objective - 1) <= ACCURACY


def network(hours: int) -> Any:
    """One bus with the plants and the weather of the capacity model, and a battery."""
    import pypsa

    data, built = capacity.region(Draws(0, 1), hours), pypsa.Network()
    built.set_snapshots(range(hours))
    built.snapshot_weightings[["objective", "generators"]] = capacity.YEAR / hours
    built.add("Bus", "grid")
    built.add("Load", "demand", bus="grid", p_set=data.demand)
    for k, plant in enumerate(capacity.PLANTS):
        built.add(
            *("Generator", plant),
            bus="grid",
            p_nom_extendable=True,
            p_nom_max=capacity.POTENTIAL[k],
            p_max_pu=data.available[k],
            capital_cost=1e3 * data.fixed_cost[k],
            marginal_cost=data.running_cost[k],
        )
    built.add(
        *("StorageUnit", "battery"),
        bus="grid",
        p_nom_extendable=True,
        max_hours=4,
        capital_cost=1e5,
        efficiency_store=0.95,
        efficiency_dispatch=0.95,
        cyclic_state_of_charge=True,
    )
    return built


def from_a_checkpoint(seconds: float) -> bool:
    if "MCDM_WSM_PUBLIC" not in os.environ:
        raise SystemExit("set MCDM_WSM_PUBLIC to the folder that holds pypsa/model-energy.mop.gz")
    problem = mw.load(Path(os.environ["MCDM_WSM_PUBLIC"], "pypsa", "model-energy.mop.gz"))
    titles = ("run", "status", "wall seconds", "solves", "exact ranges", "gap")
    tables.heading(f"A year's model, in runs of {seconds:g} s", *titles)
    options = {"objective": "cost", "time_limit": seconds}
    with tempfile.TemporaryDirectory() as folder:
        for run in range(1, 11):
            began = time.perf_counter()
            space = mw.alternatives(problem, "size_*", checkpoint=folder, **options)
            wall, ranges = time.perf_counter() - began, space.ranges
            exact = (ranges["low"] == ranges["low_bound"]) & (
                ranges["high"] == ranges["high_bound"]
            )
            tables.row(
                *(str(run), space.status, tables.number(wall), str(space.stats.solves)),
                *(f"{exact.sum()} of {len(exact)}", f"{space.gap:.1%}" if space.gap else "none"),
            )
            if exact.all():
                break
    print(f"\n{ranges.to_string()}")
    return space.verify(time_limit=0).ok


if __name__ == "__main__":
    sys.exit(main())

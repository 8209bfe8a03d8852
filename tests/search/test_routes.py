"""Each route is named in the record, and gives what release 0.2.0 gave in about as many solves."""

import json
from pathlib import Path

import chains
import numpy as np
import pytest
from oracles import assert_same_points, true_gap
from release import routes

import mcdm_wsm as mw
from mcdm_wsm.methods.common import payoff

pytestmark = pytest.mark.usefixtures("accelerated")

RELEASE = json.loads(Path(routes.__file__).with_name("routes-0.2.0.json").read_text())
LP, INTEGER = mw.generate("packing", size=8), mw.generate("knapsack", size=8)


@pytest.mark.parametrize("name", routes.CASES)
def test_the_points_and_solves_of_the_release(name):
    front, (problem, options) = routes.run(name), routes.CASES[name]
    assert front.stats.solves <= 1.2 * RELEASE[name]["solves"]
    if target := options.get("gap", 0.02 * ("method" in options)):
        whole = mw.solve(mw.generate(**problem)).record.points
        assert true_gap(front.record.points, whole) <= front.gap + 1e-9 <= target + 1e-9
    elif "gap" in options:
        assert_same_points(front.points[front.kinds == "extreme"], RELEASE["integer"]["points"])
    else:
        assert_same_points(front.points, RELEASE[name]["points"])


@pytest.mark.parametrize(
    ("problem", "options", "route"),
    [
        (LP, {}, "compiled simplex, exact"),
        (LP, {"method": "random:n=50"}, "compiled simplex, exact"),
        (LP, {"gap": 0.1}, "compiled simplex, to a gap"),
        (LP, {"method": "extreme:gap=0.1"}, "compiled simplex, to a gap"),
        (LP, {"solver": "highs"}, "solver, exact, since it was named"),
        (LP, {"tee": True, "gap": 0.1}, "solver, to a gap, since tee shows its log"),
        (LP, {"method": "epsilon"}, "solver, exact"),
        (
            mw.generate("capacity", size=120),
            {"gap": 0.1},
            "solver, to a gap, since the LP is large",
        ),
        (INTEGER, {}, "enumeration > branch and bound > fixing > no heuristics > solver, exact"),
        (
            INTEGER,
            {"method": "spread", "gap": 0.1},
            "enumeration > branch and bound > RENS > fixing > no heuristics > solver, to a gap",
        ),
        (INTEGER, {"solver": "highs"}, "fixing > no heuristics > solver, exact"),
        (
            INTEGER,
            {"solver": "highs", "solver_options": {"mip_rel_gap": 0.1}},
            "fixing > no heuristics > solver, loosened",
        ),
    ],
)
def test_the_record_names_the_route(problem, options, route, tmp_path):
    front = mw.solve(problem, **options)
    front.save(tmp_path)
    assert front.record.route == mw.Front.read(tmp_path).record.route == route
    assert (front.stats.solves > 0, front.status) == (True, "done")


@pytest.mark.parametrize("solver", [None, "highs"])
@pytest.mark.parametrize("gap", [None, 0.02])
@pytest.mark.parametrize(("family", "size"), [("knapsack", 20), ("commitment", 4)])
def test_whatever_searches_an_integer_program_is_on_its_route(
    monkeypatch, family, size, gap, solver
):
    def noting(accelerator, root, start, until):
        answer = searches[type(accelerator)](accelerator, root, start, until)
        if not answer.out_of_nodes or answer.x is not start:
            helped.add(accelerator.name)
        return answer

    searches = {each: each.search for each in chains.FULL.accelerators if hasattr(each, "search")}
    helped = set()
    for each in searches:
        monkeypatch.setattr(each, "search", noting)
    front = mw.solve(mw.generate(family, size=size, integer=True), gap=gap, solver=solver)
    route = front.record.route.partition(",")[0].split(" > ")
    assert helped <= set(route) and route[-1] == "solver"
    assert helped or solver or family == "commitment"
    assert not (solver and set(chains.OWN_SEARCHES) & set(route))


@pytest.mark.parametrize(("gap", "words"), [(0.01, "solver"), (1e-4, "compiled")])
def test_a_tall_lp_goes_to_the_solver_for_a_coarse_gap_only(use_chain, gap, words):
    use_chain(chains.tuned("compiled simplex", most_rows_for_few_solves=5))
    problem = mw.generate("packing", size=20, rows=10)
    front, whole = mw.solve(problem, gap=gap), mw.solve(problem).points.to_numpy()
    assert front.record.route.startswith(words) and front.gap <= gap
    weights = np.random.default_rng(0).dirichlet([1, 1], 50) / np.ptp(front.points, axis=0).tolist()
    best, found = ((points @ weights.T).max(axis=0) for points in (whole, front.points.to_numpy()))
    assert (best - found).max() <= front.gap + 1e-9


@pytest.mark.parametrize("seed", [1, 2])
def test_a_crossing_that_fills_its_gaps_on_the_way_proves_a_true_gap(monkeypatch, use_chain, seed):
    use_chain(chains.tuned("compiled simplex", most_rows_for_few_solves=0))
    monkeypatch.setattr(payoff, "_MORE_STEPS", 0.4)
    problem, left, between = mw.generate("capacity", size=24, seed=seed), [], payoff._gap_between
    monkeypatch.setattr(payoff, "_gap_between", lambda *a: left.append(between(*a)) or left[-1])
    front, whole = mw.solve(problem, gap=0.01), mw.solve(problem).points.to_numpy()
    assert max(gap for _, gap in left) > 0.01 >= front.gap
    weights = np.random.default_rng(0).dirichlet([1, 1], 50) / np.ptp(front.points, axis=0).tolist()
    best, found = ((points @ weights.T).min(axis=0) for points in (whole, front.points.to_numpy()))
    assert (found - best).max() <= front.gap + 1e-9


def test_an_end_whose_plan_meets_a_bound_that_the_rows_imply_needs_no_solve(use_chain):
    use_chain(chains.tuned("compiled simplex", most_rows_for_few_solves=0))
    # Two plants meet a demand. Their outputs are free variables, which rows keep from 0 up.
    rows = {"row_lower": [10, 0, 0], "row_upper": [10, np.inf, np.inf], "lower": -np.inf}
    problem = mw.Problem.from_arrays([[1, 3], [2, 0]], [[1, 1], [1, 0], [0, 1]], **rows)
    front = mw.solve(problem, gap=0.01)
    assert front.points.to_numpy().tolist() == [[10, 20], [30, 0]] and front.gap <= 0.01
    assert (front.samples["w_f1"] > 0).all() and front.stats.solves == len(front.samples)

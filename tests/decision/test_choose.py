import json
import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from records import grouped, record_of, stepped
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.frontier.evidence import Incumbents

POINTS = [[0, 40], [1, 10], [4, 0]]


def fresh(program, rows, levels, caps):
    """The least of the largest of ``rows @ C x - levels`` with ``C x <= caps``, over the model."""

    def padded(matrix, entry):
        return np.column_stack([matrix, np.full(len(matrix), entry)])

    result = milp(
        np.append(np.zeros(program.n), 1),
        constraints=[
            LinearConstraint(padded(program.A.toarray(), 0), program.row_lower, program.row_upper),
            LinearConstraint(padded(program.C, 0), ub=caps),
            LinearConstraint(padded(rows @ program.C, -1), ub=levels),
        ],
        bounds=Bounds([*program.lower, -np.inf], [*program.upper, np.inf]),
        integrality=[*program.integer, 0],
        options={"mip_rel_gap": 0},
    )
    return result.fun


def check_feasible(program, plan):
    x = plan.solution.to_numpy()
    slack = 1e-7 * (1 + abs(program.A) @ abs(x))
    assert (program.row_lower - slack <= program.A @ x).all()
    assert (program.A @ x <= program.row_upper + slack).all()
    assert ((program.lower - 1e-7 <= x) & (x <= program.upper + 1e-7)).all()
    assert (x[program.integer] == x[program.integer].round()).all()
    np.testing.assert_allclose(program.to_user(program.C @ x), plan.values, rtol=1e-7, atol=1e-9)
    assert plan.mix.sum() == pytest.approx(1)
    assert (plan.mix > 0).all()


def lp(p, seed):
    rng = np.random.default_rng(seed)
    signs = np.resize([-1, 1], p)
    return mw.Problem.from_arrays(
        -rng.integers(-10, 30, (p, 9)) * (signs * 10.0 ** np.arange(p))[:, None],
        rng.integers(1, 20, (3, 9)),
        row_upper=40,
        upper=1,
        sense=["min" if sign > 0 else "max" for sign in signs],
        offset=100.0 * np.arange(p),
    )


@pytest.mark.parametrize("p", [2, 3, 4, 5])
@pytest.mark.parametrize("seed", [0, 1])
def test_on_an_lp_each_choice_equals_a_fresh_solve(p, seed):
    front, rng = mw.solve(lp(p, seed)), np.random.default_rng(seed)
    program, points = front.record.program, front.record.points
    ideal, ranges, names = points.min(axis=0), np.ptp(points, axis=0), program.objective_names
    mixes = refusals = 0
    for trial in range(16):
        caps = np.where(rng.random(p) < 0.7, ideal + ranges * rng.uniform(0.05, 0.9, p), np.inf)
        named = dict(zip(names, program.to_user(caps), strict=True))
        k, w, aim = rng.integers(p), rng.random(p), ideal + ranges * rng.uniform(-0.2, 1, p)
        way, rows, base = [
            ({"objective": names[k]}, np.diag(1 / ranges)[[k]], ideal),
            ({"weights": w, "normalize": True}, (w / ranges)[None], ideal),
            ({"reference": program.to_user(aim)}, np.diag(1 / ranges), aim),
            ({}, np.diag(1 / ranges), ideal),
        ][trial % 4]
        if (wanted := fresh(program, rows, rows @ base, caps)) is None:
            with pytest.raises(mw.InfeasibleError, match="the nearest has"):
                front.choose(caps=named, **way)
            refusals += 1
            continue
        plan = front.choose(caps=named, **way)
        point = program.from_user(plan.values.to_numpy())
        assert (rows @ (point - base)).max() == pytest.approx(wanted, abs=1e-7)
        assert (plan.values * program.signs <= program.to_user(caps) * program.signs).all()
        check_feasible(program, plan)
        np.testing.assert_allclose(
            plan.mix @ front.solutions.loc[plan.mix.index], plan.solution, atol=1e-9
        )
        # Nothing dominates it.
        total = (1 / ranges)[None]
        assert fresh(program, total, total @ point, point + 1e-10 * ranges) > -1e-6
        assert plan.proven
        mixes += len(plan.mix) > 1
    assert mixes >= 3 and refusals < 12


def test_the_cheapest_power_plan_under_a_cap_lies_between_the_points():
    model = runpy.run_path(str(ROOT / "instances" / "power.py"))["model"]
    front = mw.solve(model)
    plan = front.choose(model.cost, caps={"co2": 14_000})
    assert round(plan.values.cost) == 2946 < front.points.cost[front.points.co2 <= 14_000].min()
    plan.load_into(model)
    assert [model.cost(), model.co2(), model.land()] == pytest.approx(plan.values.tolist())
    for phrase in ("lowest cost, given co2 at most 14,000", "It mixes", "capacity[wind]"):
        assert phrase in str(plan)
    energy = front.evaluate(model.energy)
    assert model.co2() == pytest.approx(14_000)
    front.load_into(model, 7)
    assert energy.loc[7].to_dict() == pytest.approx({g: model.energy[g]() for g in model.plants})
    assert front.evaluate(model.land)["land"].tolist() == pytest.approx(front.points.land.tolist())
    outputs = front.evaluate(model.output)
    assert outputs["gas", "winter", 2].tolist() == front.solutions["output[gas,winter,2]"].tolist()


@given(st.integers(0, 10_000), st.integers(2, 4), st.sampled_from([1, 3, 150]), st.booleans())
def test_the_best_mix_is_the_best_of_each_assignment_on_its_own(seed, p, count, balanced):
    rng = np.random.default_rng(seed)
    # Few distinct values, so that many points tie.
    points = np.unique(rng.dirichlet(np.ones(p), 2 * count + 4).round(1 + (count > 3)), axis=0)
    groups = rng.integers(count, size=len(points))
    front = mw.Front(grouped(points, groups))
    ranges = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    placed, cap = (points - points.min(axis=0)) / ranges, rng.uniform(0, 0.6)
    terms = placed if balanced else placed[:, :1]
    costs = [
        linprog(
            np.append(np.zeros(own.sum()), 1),
            A_ub=np.column_stack(
                [np.vstack([terms[own].T, placed[own, -1]]), [-1] * terms.shape[1] + [0]]
            ),
            b_ub=[0] * terms.shape[1] + [cap],
            A_eq=[[1] * own.sum() + [0]],
            b_eq=1,
        ).fun
        for own in (groups == g for g in np.unique(groups))
        if placed[own, -1].min() <= cap
    ]
    caps = {f"f{p}": points[:, -1].min() + cap * ranges[-1]}
    plan = front.choose(None if balanced else "f1", caps=caps)
    shortfalls = (plan.values - points.min(axis=0)) / ranges
    assert shortfalls.iloc[: terms.shape[1]].max() == pytest.approx(min(costs), abs=1e-8)
    assert len(set(groups[plan.mix.index])) == 1
    check_feasible(front.record.program, plan)


@pytest.mark.parametrize("count", [1, 2])
def test_a_long_front_is_interpolated_exactly(count):
    angles = np.linspace(0, np.pi / 2, 5000)
    points, groups = -np.column_stack([np.cos(angles), np.sin(angles)]), np.arange(5000) % count
    front = mw.Front(grouped(points, groups))
    for cap in (-0.3, -0.9):
        wanted = min(np.interp(-cap, *-points[groups == g].T[::-1]) * -1 for g in range(count))
        plan = front.choose("f1", caps={"f2": cap})
        assert plan.values.f1 == pytest.approx(wanted, abs=1e-9)
        assert np.ptp(plan.mix.index) == count
    with pytest.raises(mw.InfeasibleError):
        front.choose(caps={"f1": -0.8, "f2": -0.8})


def test_a_mixed_integer_model_mixes_only_equal_commitments():
    front = mw.solve(mw.generate("commitment", size=3, hours=6), "epsilon:d=12")
    program, mixes = front.record.program, 0
    for cap in np.linspace(front.ideal.co2, front.nadir.co2, 20):
        plan = front.choose("cost", caps={"co2": cap})
        check_feasible(program, plan)
        assert (
            len(front.solutions.loc[plan.mix.index, program.integer].round().drop_duplicates()) == 1
        )
        assert plan.values.cost <= front.points.cost[front.points.co2 <= cap + 1e-9].min()
        assert plan.proven == (plan.row is not None)
        mixes += plan.row is None
    assert mixes


@pytest.mark.parametrize(("objective", "other"), [(0, 1), (1, 0)])
def test_inside_segments_the_choice_equals_a_fresh_solve(objective, other):
    front = mw.Front(stepped())
    program = front.record.program
    for cap in np.arange(0, 10.5, 0.5):
        plan = front.choose(
            program.objective_names[objective], caps={program.objective_names[other]: cap}
        )
        caps = program.from_user(np.where(np.arange(2) == other, cap, np.inf))
        wanted = fresh(program, np.eye(2)[[objective]], -program.offset[[objective]], caps)
        assert plan.values.iloc[objective] == pytest.approx(wanted, abs=1e-5)
        assert plan.values.tolist() != [4, 6]
        check_feasible(program, plan)
    for cap, mix in ((1, {0: 0.75, "end of segment 0": 0.25}), (6, {1: 0.5, 2: 0.5})):
        assert front.choose("co2", caps={"cost": cap}).mix.to_dict() == pytest.approx(mix)


def test_auxiliary_integers_count_but_do_not_show():
    record = grouped(np.array(POINTS), np.array([0, 1, 1]))
    front = mw.Front(replace(record, program=replace(record.program, auxiliary=1)))
    assert front.choose("f1", caps={"f2": 25}).row == 1
    plan, names = front.choose("f1", caps={"f2": 5}), ["x1", "x2", "x3"]
    assert plan.solution.to_dict() == {"x1": 0, "x2": 0.5, "x3": 0.5}
    assert list(front.solutions) == list(front.solution(0).index) == names
    assert "x4" not in f"{front.explain(0)} {front.compare(0, plan)} {plan}"


def test_along_a_ray_the_plan_is_still_exact_and_feasible():
    problem = mw.Problem.from_arrays([[-1, -3, 0], [2, 1, 0]], [[0, 1, 1]], row_upper=4)
    front = mw.solve(problem)
    plan = front.choose("f1", caps={"f2": 24})
    assert plan.values.tolist() == pytest.approx([-22, 24])
    assert plan.row is None
    check_feasible(front.record.program, plan)
    assert front.choose("f2", caps={"f1": -22}).values.tolist() == pytest.approx([-22, 24])
    assert front.choose(weights=[1, 1]).row == front.best([1, 1])
    for unbounded in (front, mw.Front(record_of(POINTS, integer=True, rays=front.record.rays))):
        with pytest.raises(mw.UnboundedError, match="cap an objective"):
            unbounded.choose("f1")


def test_a_ray_that_leaves_the_goal_alone_does_not_make_it_unbounded():
    front = mw.solve(mw.Problem.from_arrays([[1, 0], [-1, -1], [0, 1]], None, upper=[1, np.inf]))
    assert front.choose("f1").values.tolist() == [0, 0, 0]


def test_weights_mean_what_they_mean_in_best():
    record = record_of(POINTS, divisors=np.array([4.0, 40]))
    front = mw.Front(record)
    for w in np.linspace(0, 1, 21):
        assert front.choose(weights=[w, 1 - w]).row == front.best([w, 1 - w])
    assert front.choose(weights=[1, 1], normalize=False).row == 2
    assert mw.Front(record_of(POINTS)).choose(weights=[1, 1], normalize=True).row == 1
    bounded = mw.Front(record_of(POINTS, weight_bounds=np.array([[0.8, 1], [0, 1]])))
    assert bounded.choose(weights=[1, 1], normalize=True).row == 1
    with pytest.raises(mw.InputError, match="covers only"):
        bounded.choose(weights=[1, 1])


@pytest.mark.parametrize("unit", [1e-7, 1, 1e9])
def test_the_balance_and_the_shortlist_do_not_depend_on_units(unit):
    points = mw.solve(lp(3, 0)).record.points
    plain = mw.Front(record_of(points))
    scaled = mw.Front(record_of(points * [1, unit, 1] + [7, 0, 0]))
    assert scaled.choose().mix.to_dict() == pytest.approx(plain.choose().mix.to_dict())
    assert list(scaled.shortlist().index) == list(plain.shortlist().index)


def test_each_point_is_chosen_by_its_own_values():
    front = mw.solve(mw.generate("knapsack", objectives=3, size=9), "complete")
    for i, point in front.points.iterrows():
        assert front.choose(reference=point).row == front.choose(caps=point).row == i


def test_a_cap_is_exact_beside_a_wide_range_or_a_large_constant():
    wide = mw.Front(record_of([[0, 1e11], [5, 1], [6, 0]], integer=True))
    assert wide.choose("f1", caps={"f2": 0}).row == 2
    shifted = mw.Front(record_of(np.add(POINTS, 1e9 + 0.1), offset=1e9 + 0.1, integer=True))
    assert shifted.choose("f1", caps={"f2": shifted.points.f2[1]}).row == 1
    assert shifted.choose("f1", caps={"f2": shifted.points.f2[1] - 1e-3}).row == 2


def test_a_refusal_says_what_comes_nearest_and_what_may_help():
    def refusal(**facts):
        with pytest.raises(mw.InfeasibleError) as caught:
            mw.Front(record_of(POINTS, **facts)).choose(caps={"f1": 0.5, "f2": 5})
        return str(caught.value)

    assert refusal().endswith("f1 at most 0.5 and f2 at most 5; the nearest has f1 = 1 and f2 = 10")
    assert refusal(gap=None).endswith("With solve=True, a new solve may find one")
    extra = Incumbents(np.array([[0.6, 5]]), sparse.csr_array((1, 3)))
    assert "the nearest has f1 = 0.6 and f2 = 5" in refusal(
        gap=None, incumbents=extra, integer=True
    )


def test_an_unproven_plan_says_so():
    front = mw.Front(record_of(POINTS, gap=0.1, unproven=np.array([True, False, False])))
    plans = [front.choose("f1"), front.choose("f2"), front.choose("f1", caps={"f2": 5})]
    assert [plan.proven for plan in plans] == [False, True, False]
    assert str(plans[1]).startswith("Of the plans found, the one with the lowest f2.")
    assert ["can gain at most" in str(plan) for plan in plans] == [True, False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "cost"}, "no objective 'cost'"),
        ({"objective": {"f1": 1}}, "no objective"),
        ({"objective": "f1", "weights": [1, 1]}, "only one"),
        ({"caps": [1, 2]}, "expected a dict"),
        ({"caps": {"f3": 1}}, "no objective 'f3'"),
        ({"caps": {"f1": "low"}}, "finite number"),
        ({"caps": {"f1": np.nan}}, "finite number"),
        ({"caps": {"f1": 10**400}}, "finite number"),
        ({"reference": [1]}, "expected 2 numbers"),
        ({"reference": [1, np.inf]}, "finite number"),
        ({"reference": {}}, "empty"),
        ({"weights": [-1, 1]}, "none negative"),
        ({"normalize": "yes"}, "True, False or None"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(mw.InputError, match=message):
        mw.Front(record_of(POINTS)).choose(**arguments)


def test_fronts_of_one_point_and_none():
    assert mw.Front(record_of([[1, 2, 3]])).choose().row == 0
    with pytest.raises(mw.InputError, match="no points"):
        mw.Front(record_of(np.empty((0, 2)))).choose()


def test_the_command(cli, tmp_path):
    mw.Front(record_of(POINTS)).save(tmp_path / "front")
    status, out, _ = cli("choose", tmp_path / "front", "f1", "--caps", "f2=5", "--json")
    assert (status, json.loads(out)) == (
        0,
        {
            "values": pytest.approx({"f1": 2.5, "f2": 5}),
            "solution": pytest.approx({"x1": 0, "x2": 0.5, "x3": 0.5}),
            "mix": pytest.approx({"1": 0.5, "2": 0.5}),
            "proven": True,
            "bound": pytest.approx(2.5),
            "room": {"f1": 0, "f2": 0},
        },
    )
    assert "It is point 1." in cli("choose", tmp_path / "front")[1]
    assert "It is point 2." in cli("choose", tmp_path / "front", "--weights", "f2=1")[1]
    assert "It is point 0." in cli("choose", tmp_path / "front", "--reference", "f1=0")[1]
    assert cli("choose", tmp_path / "front", "--caps", "f2=-1")[0] == 3
    for bad in (["--caps", "f2"], ["--caps", "f2=x"], ["--cap", "f2=1", "--cap", "f2=2"], ["f9"]):
        assert cli("choose", tmp_path / "front", *bad)[0] == 2
    assert cli("choose", tmp_path)[0] == 2


def test_printing_and_choosing_load_no_compiler(tmp_path):
    mw.Front(record_of([[k, (30 - k) ** 2] for k in range(30)])).save(tmp_path)
    code = (
        "import sys, mcdm_wsm as mw; front = mw.Front.read(sys.argv[1]); "
        "print(front, front.choose()); assert not {'numba', 'pyomo'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True, capture_output=True)

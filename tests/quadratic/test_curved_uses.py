"""All that can be asked of a quadratic problem either works, or is refused by name."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from curved import assets, portfolio
from people import Person
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm.solvers.piqp import Piqp
from mcdm_wsm.solvers.qp import Candidate

MODEL = portfolio(*assets(0))
PROBLEM = MODEL.problem


@pytest.fixture(scope="module")
def front():
    return mw.solve(PROBLEM)


@pytest.mark.parametrize(
    "method",
    [
        *("uniform:d=6", "random:n=6", "lhs:d=6", "slhs:d=6", "sobol:n=8", "adaptive"),
        *("spread:n=5", "lexicographic:slack=0.2", "reference", "epsilon", "elastic", "hybrid"),
    ],
)
def test_methods_give_points_on_the_front(method, front):
    found = mw.solve(PROBLEM, method, normalize=True, max_solves=60)
    assert len(found)
    for variance, mean in found.points.to_numpy():
        assert front.choose("f1", caps={"f2": mean - 1e-12}).values["f1"] >= variance - 1e-10
    assert found.verify().ok


def test_chosen_plans_have_the_values_of_their_variables(front):
    cap = {"f1": front.points["f1"].mean()}
    mixed, solved = front.choose("f2", caps=cap), front.choose("f2", caps=cap, solve=True)
    given = front.place({f"x{j}": 1 / 8 for j in range(1, 9)})
    plans = [mixed, solved, given, front.choose(solve=True), mixed.why_not({"x1": 0.3})]
    for plan in plans:
        assert np.allclose(MODEL.values(plan.solution.to_numpy()), plan.values, rtol=1e-9)
    assert mixed.values["f1"] < cap["f1"] == pytest.approx(solved.values["f1"])
    assert mixed.values["f2"] < solved.values["f2"] <= mixed.bound
    assert front.verify(plans=plans).ok
    assert "no rates at the plan" in str(front.explain(solved))


@pytest.mark.parametrize("seed", [0, 1])
def test_elicitation_bounds_the_true_regret(seed):
    pytest.importorskip("clarabel")
    poll = mw.elicit(PROBLEM, regret=0.01)
    person = Person(poll, MODEL.signs, seed).answer_all()
    plan = poll.recommend()
    assert np.allclose(MODEL.values(plan.solution.to_numpy()), plan.values, rtol=1e-9)
    for prices in person.vertices() * person.scale:
        best = MODEL.values(MODEL.optimum(prices * MODEL.signs))
        assert prices @ (plan.values.to_numpy() - best) <= poll.regret + 1e-7
    assert poll.regret <= 0.01
    assert poll.verify().ok


def test_a_saved_front_has_format_3_only_if_it_needs_it(front, tmp_path):
    wide = portfolio(sparse.diags_array(np.arange(1.0, 81)), np.arange(80.0)).problem
    for each, version in ((front, 3), (mw.solve(wide), 3), (mw.solve(mw.generate("packing")), 2)):
        each.save(tmp_path)
        assert json.loads((tmp_path / "front.json").read_text())["version"] == version
        read = mw.Front.read(tmp_path)
        assert read.record.program.fingerprint == each.record.program.fingerprint
        assert read.choose().values.equals(each.choose().values)


def test_the_sample_of_format_3_opens():
    read = mw.Front.read(Path(__file__).parents[1] / "samples" / "front-3")
    assert read.choose("f1", caps={"f2": 1.5}, solve=True).values["f1"] == pytest.approx(1.25)
    assert read.verify().ok


def test_a_checkpoint_goes_on_only_with_the_same_matrix(front, tmp_path):
    mw.solve(PROBLEM, max_solves=9, checkpoint=tmp_path)
    resumed = mw.solve(PROBLEM, checkpoint=tmp_path)
    assert resumed.gap <= 0.001
    assert resumed.stats.solves < front.stats.solves
    other = replace(MODEL, Q=[MODEL.Q[0] + 1e-6 * np.eye(8), None])
    with pytest.raises(mw.InputError, match="another problem"):
        mw.solve(other.problem, checkpoint=tmp_path)


def test_the_report_warns_that_its_mixes_are_not_evaluated(front, tmp_path):
    front.report(tmp_path / "front.html")
    assert "at least as good in f1" in (tmp_path / "front.html").read_text(encoding="utf-8")


REFUSED = {
    "the method 'complete'": lambda front: mw.solve(PROBLEM, "complete"),
    "a gap of 0": lambda front: mw.solve(PROBLEM, gap=0),
    "the solver 'highs'": lambda front: mw.solve(PROBLEM, solver="highs"),
    "reuse=": lambda front: mw.solve(PROBLEM, reuse=front),
    "improve": lambda front: mw.improve(PROBLEM, front.solution(0)),
    "alternatives": lambda front: mw.alternatives(PROBLEM, ["x1", "x2"], objective="f1"),
    "kinds": lambda front: front.kinds,
    "stress": lambda front: front.stress({"same": PROBLEM}),
    "shadow_prices": lambda front: front.plan(1).shadow_prices(),
    "variables left out": lambda front: front.place({"x1": 0.5}),
    "this format": lambda front: PROBLEM.write("never.lp"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_work_is_refused_by_name(name, front):
    with pytest.raises(mw.InputError, match=f"{name} needs linear .* 'f1' is quadratic; .+"):
        REFUSED[name](front)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Q": [[[1, 2], [2, 1]], None]}, r"not convex.*\(x1 [+-]1, x2 [+-]1\)"),
        ({"Q": [[[0, 1], [0, 0]], None]}, "not convex"),
        ({"sense": "max"}, "maximised, but is not concave"),
        ({"integer": [False, True]}, "'x2' is an integer"),
        ({"Q": np.eye(2)}, "a list with a matrix or None"),
        ({"Q": [np.eye(3), None]}, r"shape \(3, 3\); expected \(2, 2\)"),
        ({"Q": [[[1, 0], [0, np.nan]], None]}, "NaN"),
    ],
)
def test_bad_input_gets_one_clear_error(changes, message):
    with pytest.raises(mw.InputError, match=message):
        mw.Problem.from_arrays(np.eye(2), None, **{"Q": [np.eye(2), None]} | changes)


def test_a_covariance_that_is_negative_by_rounding_is_ordinary():
    covariance, means = assets(5, n=30, periods=10)
    rounded = covariance.astype(np.float32).astype(float)
    assert np.linalg.eigvalsh(rounded)[0] < -1e-12
    front, exact = (mw.solve(portfolio(each, means).problem) for each in (rounded, covariance))
    assert "taken for rounding" in front.record.notes[0]
    assert np.allclose(front.choose().values, exact.choose().values, rtol=1e-3)


def test_a_false_answer_of_the_solver_does_not_count(monkeypatch):
    def lie(backend, qp, budget):
        return Candidate(np.full(len(qp.c), 1 / len(qp.c)), np.zeros(qp.A.shape[0]))

    monkeypatch.setattr(Piqp, "solve_quadratic", staticmethod(lie))
    monkeypatch.setattr("mcdm_wsm.scalariser.quadratic.weighted.sharpened", lambda *_: None)
    with pytest.raises(mw.SolverError, match="do not prove"):
        mw.solve(PROBLEM)


def failures(front, **changes):
    record = replace(front.record, evidence=replace(front.record.evidence, **changes))
    checks = mw.Front(record).verify().checks
    return set(checks.index[checks["failed"] > 0])


def test_verify_finds_false_claims(front):
    record = front.record
    assert "gap" in failures(front, gap=front.gap / 100)
    solutions = record.solutions.toarray()
    solutions[3, -1] *= 0.999
    changes = {"points": solutions @ record.program.C.T, "solutions": sparse.csr_array(solutions)}
    assert "plans" in failures(front, **changes)
    x = (solutions[0] + solutions[-1]) / 2
    x[-1] = record.program.squares[0].value(x)
    changes = {"points": (record.program.C @ x)[None], "solutions": sparse.csr_array(x[None])}
    single = mw.solve(PROBLEM, "lexicographic")
    assert "proven" in failures(single, **changes)

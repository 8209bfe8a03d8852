import math

import numpy as np
import pytest
from pyomo_samples import FRONT, points

import mcdm_wsm as mw
from mcdm_wsm import InputError

pulp = pytest.importorskip("pulp")


def variable(model, *arguments):
    return getattr(model, "add_variable", pulp.LpVariable)(*arguments)


@pytest.fixture
def plants():
    m = pulp.LpProblem()
    x = {name: variable(m, name, 0, 6) for name in ("coal", "gas", "wind")}
    m += 4 * x["coal"] + 6 * x["gas"] + 9 * x["wind"], "cost"
    m += pulp.lpSum(x.values()) >= 10, "demand"
    limit = m.addConstraint(limit := 9 * x["coal"] + 4 * x["gas"] <= 1000, "co2") or limit
    return m, x, limit


def test_a_loaded_plan_replaces_an_earlier_solve(plants):
    m, x, limit = plants
    m.solve(pulp.HiGHS(msg=False))
    front = mw.solve(m, objectives=["cost", "co2"])
    np.testing.assert_allclose(front.points, FRONT)
    front.load_into(m, 2)
    assert [each.varValue for each in x.values()] == pytest.approx([0, 6, 4])
    assert all(old is None or math.isnan(old) for old in (limit.pi, limit.slack, x["coal"].dj))
    x["gas"].lowBound = x["gas"].upBound = 1
    with pytest.warns(UserWarning, match=r"'gas' \(from 1 to 6\)"):
        front.load_into(m, 2)


def test_a_loaded_plan_is_not_called_optimal(plants):
    m, _, _ = plants
    if not hasattr(m, "status"):
        pytest.skip("a problem of PuLP 4 has no status")
    m.solve(pulp.HiGHS(msg=False))
    mw.solve(m, objectives=["cost", "co2"]).load_into(m, 2)
    assert pulp.LpStatus[m.status] != "Optimal"
    assert pulp.LpSolution[m.sol_status] == "Solution Found"


def test_an_elastic_constraint_and_a_fraction_count(plants):
    m, x, _ = plants
    if not hasattr(pulp, "LpFractionConstraint"):
        pytest.skip("PuLP 4 has neither")
    m.extend((1 * x["wind"] == 3).makeElasticSubProblem(penalty=2, proportionFreeBound=0.1))
    m += pulp.LpFractionConstraint(1 * x["coal"], x["coal"] + x["gas"], pulp.LpConstraintLE, 0.5)
    front = mw.solve(m, objectives=[m.objective, "co2"])
    m.solve(pulp.HiGHS(msg=False))
    assert front.ideal.iloc[0] == pytest.approx(m.objective.value()) and front.ideal.iloc[0] > 50


def test_dicts_and_lists_of_variables_are_evaluated_by_index(plants):
    m, x, _ = plants
    front = mw.solve(m, objectives=["cost", "co2"])
    assert front.evaluate(x).iloc[0].to_dict() == pytest.approx({"coal": 6, "gas": 4, "wind": 0})
    nested = front.evaluate({"a": [x["gas"], 2 * x["coal"] + 1], "b": [5]})
    assert nested.iloc[0].to_dict() == pytest.approx({("a", 0): 4, ("a", 1): 13, ("b", 0): 5})


def test_a_problem_with_no_objective_gets_none_and_keeps_its_variables_after_a_solve():
    m = pulp.LpProblem()
    x, y = variable(m, "x", 0, 2), variable(m, "y", 0, 2)
    m += x + y >= 3
    front = mw.solve(m, objectives=[x, y])
    assert m.objective is None and len(m.variables()) == 2
    m.toDict()
    assert mw.solve(m, objectives=[x, y], start=front).solutions.columns.tolist() == ["x", "y"]


def test_a_special_ordered_set_counts(plants):
    m, x, _ = plants
    members = {x["coal"]: 1, x["wind"]: 2, x["gas"]: 3}
    if hasattr(m, "sos2"):
        m.sos2["neighbours"] = members
    else:
        m.add_sos_group(pulp._rustcore.SosKind.Sos2, "neighbours", members)
    # Coal and gas cannot both run, which rules out the two cheapest points.
    assert points(m, objectives=["cost", "co2"]) == [(60, 54), (72, 24), (78, 16)]


def test_variables_that_the_model_cannot_tell_apart_or_lacks_are_refused(plants):
    (m, x, _), other = plants, pulp.LpProblem()
    with pytest.raises(InputError, match="'oil' is not in the model"):
        mw.solve(m, objectives=["cost", variable(other, "oil")])
    m += variable(m, "coal") <= x["gas"]
    with pytest.raises(InputError, match="two variables are called 'coal'"):
        mw.solve(m, objectives=["cost", "co2"])

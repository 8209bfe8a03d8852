import highspy
import numpy as np
import pytest
from pyomo_samples import FRONT, points

import mcdm_wsm as mw
from mcdm_wsm import InputError
from mcdm_wsm.problem import as_program

COST, CO2 = np.array([4.0, 6, 9]), np.array([9.0, 4, 0])


def plants(**names):
    model = highspy.Highs()
    model.silent()
    x = model.addVariables(3, ub=6, **names)
    model.addConstr(x.sum() >= 10)
    return model, x


def add_objective(model, coefficients, weight=1, offset=0, priority=0, tolerances=(0, 0)):
    objective = highspy.HighsLinearObjective()
    objective.coefficients, objective.offset = coefficients, offset
    objective.weight, objective.priority = weight, priority
    objective.abs_tolerance, objective.rel_tolerance = tolerances
    model.addLinearObjective(objective)
    return objective


def test_several_objectives_have_the_directions_of_their_weights():
    model, x = plants()
    model.setObjective(x[0], highspy.ObjSense.kMaximize)
    cost, saved = add_objective(model, COST), add_objective(model, -CO2, -2, 100)
    assert as_program(model).objective_names == ("f1", "f2")
    expected = [(money, 100 - co2) for money, co2 in FRONT]
    assert points(model) == points(model, objectives=[cost, saved]) == expected
    model.addVariable()
    with pytest.raises(InputError, match="linear objective 1 has 3 coefficients"):
        mw.solve(model)


@pytest.mark.parametrize("blended", [True, False])
@pytest.mark.parametrize("tolerances", [(0, 0), (7, 0), (7, -1), (-1, 0.25), (-1, -1)])
def test_lexicographic_finds_the_plan_that_highs_finds(blended, tolerances):
    model, _ = plants()
    model.setOptionValue("blend_multi_objectives", blended)
    add_objective(model, COST, 3, 5, priority=2, tolerances=tolerances)
    add_objective(model, -CO2, -2, priority=1, tolerances=(-1, -1))
    found = mw.solve(model, "lexicographic").points.iloc[0].tolist()
    model.run()
    solution = model.getSolution().col_value
    assert found == pytest.approx([COST @ solution + 5, -CO2 @ solution])


def test_two_tolerances_get_a_note():
    model, _ = plants()
    model.setOptionValue("blend_multi_objectives", False)
    add_objective(model, COST, priority=2, tolerances=(7, 0.1))
    add_objective(model, CO2, priority=1)
    assert "allows the larger, unlike HiGHS" in repr(mw.solve(model, "lexicographic"))


def test_a_loaded_plan_replaces_a_solve_and_a_change_ends_it():
    model, x = plants(name=["coal", "gas", "wind"])
    model.minimize((COST * x).sum() + 1)
    objectives = {"cost": model.getObjective(), "co2": CO2 @ x}
    front = mw.solve(model, objectives=objectives)
    assert model.getObjectiveValue() == pytest.approx(49)
    assert front.evaluate(x).iloc[2].tolist() == pytest.approx([0, 6, 4])
    assert front.evaluate(CO2 @ x)["value"].tolist() == pytest.approx([70, 60, 24, 16])
    front.load_into(model, 2)
    assert model.vals(x) == pytest.approx([0, 6, 4]) and not model.getSolution().dual_valid
    assert model.getModelStatus() != highspy.HighsModelStatus.kOptimal
    assert mw.improve(model, objectives=objectives).before.tolist() == pytest.approx([73, 24])
    model.run()
    assert model.getObjectiveValue() == pytest.approx(49)
    model.addConstr(x[0] <= 20)
    with pytest.raises(InputError, match="'coal' has no value; solve the model first"):
        mw.improve(model, objectives=objectives)


def test_a_plan_loads_into_a_model_with_a_further_variable():
    model, x = plants()
    model.setObjective((COST * x).sum())
    front = mw.solve(model, objectives=["objective", CO2 @ x])
    model.addConstr(model.addVariable(obj=1) >= x[2])
    front.load_into(model, 2)
    assert model.vals(x) == pytest.approx([0, 6, 4])
    model.run()
    assert model.getObjectiveValue() == pytest.approx(48)


def test_names_that_are_missing_are_those_of_highs(tmp_path):
    model, x = plants()
    model.setObjective((COST * x).sum())
    program = as_program(model, [x[0], "r0"])
    assert (program.objective_names, program.variable_names) == (("c0", "r0"), ("c0", "c1", "c2"))
    assert list(mw.alternatives(model, x).ranges.index) == ["c0", "c1", "c2"]
    model.writeModel(str(tmp_path / "plan.lp"))
    assert as_program(tmp_path / "plan.lp", ["c0", "r0"]).variable_names == program.variable_names


def test_a_wrong_objective_is_named():
    (model, x), (other, y) = plants(), plants()
    for wrong, message in [
        (y[0], "another model"),
        (2 * other.addVariable(), "not in the model"),
        (x, "found a HighspyArray"),
        (x[0] <= 3, "found a constraint"),
    ]:
        with pytest.raises(InputError, match=message):
            as_program(model, ["objective", wrong])

import numpy as np
import pandas as pd
import pytest
from other_solvers import optimum
from pyomo_samples import FRONT, points

import mcdm_wsm as mw
from mcdm_wsm import InputError, modelling
from mcdm_wsm.problem import as_program

linopy = pytest.importorskip("linopy")

PLANTS = pd.Index(["coal", "gas", "wind", "fusion"], name="plant")


def series(*values):
    return pd.Series(values, PLANTS)


@pytest.fixture
def plants():
    m = linopy.Model()
    x = m.add_variables(0, 6, [PLANTS], name="x", mask=series(True, True, True, False))
    m.add_constraints(x.sum() >= 10, name="demand")
    m.add_objective((series(4, 6, 9, 0) * x).sum())
    return m, x, series(9, 4, 0, 0) * x


def test_expressions_serve_as_objectives_and_the_model_stays(plants):
    m, x, co2 = plants
    before = repr(m), m.constraints["demand"].data.copy(deep=True)
    assert points(m, objectives={"cost": m.objective, "co2": co2}) == FRONT
    assert points(m, objectives=["objective", (co2.sum() + 1, "max")]) == [(48, 71), (60, 79)]
    assert points(m, objectives=["x[coal]", x.sel(plant="gas")]) == [(0, 4), (4, 0)]
    assert as_program(m, ["objective", "x"]).variable_names == ("x[coal]", "x[gas]", "x[wind]")
    assert repr(m) == before[0] and m.constraints["demand"].data.identical(before[1])


def test_linopys_own_calls_show_a_loaded_plan_and_no_old_duals(plants):
    m, x, co2 = plants
    m.solve("highs", output_flag=False)
    front = mw.solve(mw.Problem(as_program(m, [m.objective, co2])))
    front.load_into(m, 2)
    np.testing.assert_allclose(x.solution, [0, 6, 4, np.nan], atol=1e-9)
    assert (m.objective.value, float(co2.sum().solution)) == pytest.approx((72, 24))
    assert "dual" not in m.constraints["demand"].data and m.solver_model is None
    assert modelling.solution_values(m, ["x[wind]"]) == pytest.approx([4])
    labels, values = modelling.evaluate(x, ["x[coal]", "x[gas]", "x[wind]"], front.record.solutions)
    assert labels == list(PLANTS)
    np.testing.assert_allclose(values[[0, 3]], [[6, 4, 0, np.nan], [0, 4, 6, np.nan]], atol=1e-9)


def test_a_variable_added_after_the_solve_has_no_value(plants):
    m, _, co2 = plants
    m.solve("highs", output_flag=False)
    m.add_variables(0, 1, name="late")
    assert "1 variable was not given" in str(mw.improve(m, objectives=["objective", co2]))


@pytest.mark.parametrize("frozen", [False, True])
def test_a_model_with_every_construct_has_the_optimum_that_linopy_finds(frozen):
    if "gurobi" not in linopy.available_solvers or not hasattr(
        linopy.Model, "add_indicator_constraints"
    ):
        pytest.skip("this needs gurobipy and a linopy with indicator constraints")
    hours = pd.RangeIndex(3, name="hour")
    for seed in range(4):
        rng, m = np.random.default_rng(seed), linopy.Model()
        x = m.add_variables(0, 6, [PLANTS, hours], name="x")
        on = m.add_variables(coords=[hours], name="on", binary=True)
        count = m.add_variables(-2, 3, name="count", integer=True)
        store = m.add_variables(2, 5, [hours], name="store", semi_continuous=True)
        m.add_sos_constraints(x, 1 + seed % 2, "plant")
        need = pd.Series([5.5, 1, 7], hours)
        m.add_constraints(x.sum("plant") + store + count == need, mask=need > 1, freeze=frozen)
        m.add_constraints(store.roll(hour=1) - store <= pd.Series([1, np.inf, 3], hours))
        m.add_indicator_constraints(on, 0, store + x.sum("plant"), "<=", 1)
        goal = sum(
            (v * v.labels.copy(data=rng.normal(size=v.shape))).sum() for v in (x, on, count, store)
        )
        m.add_objective(goal, sense="max")
        program = as_program(m, [m.objective, count])
        m.solve("gurobi", io_api="direct", OutputFlag=0, MIPGap=0)
        assert -optimum(program, np.array([-1, 0])) == pytest.approx(m.objective.value)
        assert program.senses == ("max", "min")


def test_a_wrong_objective_is_named(plants):
    m, x, _ = plants
    stranger = linopy.Model().add_variables(name="y")
    for wrong, message in [
        (stranger, "another model"),
        (-x * x, "not convex"),
        ("demnd", "mean 'demand'"),
    ]:
        with pytest.raises(InputError, match=message):
            as_program(m, ["objective", wrong])
    with pytest.raises(InputError, match=r"found 1 objective; .*objectives="):
        as_program(m)

import numpy as np
import pyomo.environ as pyo
import pytest
from format_samples import save
from pyomo_samples import FRONT, plants, points, printed

from mcdm_wsm import InputError, Problem, load, modelling
from mcdm_wsm.problem import as_program

ONE_OBJECTIVE = """Minimize
 cost: 4 x1 + 6 x2 + 9 x3
Subject To
 demand: x1 + x2 + x3 >= 10
 co2: 9 x1 + 4 x2 <= 1000
Bounds
 x1 <= 6
 x2 <= 6
 x3 <= 6
End
"""


@pytest.mark.parametrize(
    ("choose", "names", "front"),
    [
        (lambda m: {"cost": "min", "co2": "max"}, ("cost", "co2"), [(48, 70), (60, 78)]),
        (
            lambda m: pyo.ComponentMap([(m.cost, "min"), (m.co2, "max")]),
            ("cost", "co2"),
            [(48, 70), (60, 78)],
        ),
        (lambda m: {"cost": m.x[1], "co2": m.x[2]}, ("cost", "co2"), [(0, 4), (4, 0)]),
        (lambda m: [m.cost, m.emissions], ("cost", "emissions"), FRONT),
        (lambda m: ["cost", "emissions"], ("cost", "emissions"), FRONT),
        (lambda m: [m.cost, 9 * m.x[1] + 4 * m.x[2]], ("cost", "f2"), FRONT),
        (lambda m: {"a": "cost", "b": m.co2}, ("a", "b"), FRONT),
        (lambda m: ["x[1]", m.x[2]], ("x[1]", "x[2]"), [(0, 4), (4, 0)]),
        (lambda m: {"use": m.x}, ("use[1]", "use[2]", "use[3]"), None),
        (lambda m: {"a": m.cost, "b": (m.emissions, "max")}, ("a", "b"), [(48, 70), (60, 78)]),
        (lambda m: [m.cost, (m.co2, "Maximize")], ("cost", "co2"), [(48, 70), (60, 78)]),
    ],
)
def test_each_form_gives_its_front_and_leaves_the_model(choose, names, front):
    m = plants()
    before = printed(m)
    problem = Problem.from_pyomo(m, choose(m))
    assert problem.objective_names == names
    assert front is None or points(problem) == front
    assert printed(m) == before


def test_a_renamed_objective_keeps_its_direction():
    m = plants()
    m.co2.sense = pyo.maximize
    assert Problem.from_pyomo(m, {"a": m.cost, "b": m.co2}).senses == ("min", "max")


@pytest.mark.parametrize(
    ("choose", "message"),
    [
        (lambda m: ["cost", "emisions"], "did you mean 'emissions'"),
        (lambda m: {"cost": "min", "co2": "mx"}, "did you mean 'max'"),
        (lambda m: {"cost": "min", "land": "min"}, "'land' is not an objective"),
        (lambda m: {"a": m.cost, "b": (m.co2, "up")}, "a pair with 'up'; expected"),
        (lambda m: [m.cost, m.x[1] <= 3], "is not an objective"),
        (lambda m: [m.cost, 2 * plants().x[1]], r"'x\[1\]', which is a variable of another model"),
        (lambda m: [m.cost, m.x[1] * m.x[2]], "objective 'f2' is minimised, but is not convex"),
        (lambda m: m.emissions, "found 1 objective; .* objectives=, which also takes expressions"),
    ],
)
def test_a_wrong_choice_is_named(choose, message):
    m = plants()
    with pytest.raises(InputError, match=message):
        Problem.from_pyomo(m, choose(m))


def test_a_file_with_one_objective_takes_others_by_name(tmp_path):
    path = save(tmp_path, "plants.lp", ONE_OBJECTIVE)
    assert points(load(path, objectives=["cost", "co2"])) == FRONT
    assert points(path, objectives={"a": "x1", "b": "x2"}) == [(0, 4), (4, 0)]
    with pytest.raises(InputError, match=r"plants.lp: found 1 objective.*objectives="):
        load(path)
    with pytest.raises(InputError, match="did you mean 'co2'"):
        load(path, objectives=["cost", "CO2"])


def test_a_problem_can_have_its_objectives_reordered_and_reversed():
    problem = Problem.from_arrays([[1, 2], [3, 4]], None, sense=["min", "max"], offset=[5, 6])
    program = as_program(problem, {"f2": None, "f1": "max"})
    assert (program.objective_names, program.senses) == (("f2", "f1"), ("max", "max"))
    assert program.to_user(program.C @ np.ones(2)).tolist() == [13, 8]


def test_a_component_stands_for_its_name():
    m = plants()
    keys = [m.co2, m.emissions, m.x[2], "cost"]
    assert [*map(modelling.name_of, keys)] == ["co2", "emissions", "x[2]", "cost"]
    assert modelling.name_of(Problem.from_pyomo(m).to_pyomo().f["co2"]) == "co2"
    with pytest.raises(InputError, match="has no name"):
        modelling.name_of(2 * m.x[1])


def test_units_come_from_the_model():
    pytest.importorskip("pint")
    u, m = pyo.units, pyo.ConcreteModel()
    m.x = pyo.Var(range(20), bounds=(0, 1), units=u.MWh)
    m.rate = pyo.Param(initialize=2, units=u.kg / u.MWh, mutable=True)
    m.co2 = pyo.Expression(expr=m.rate * sum(m.x.values()))
    m.count = pyo.Var(bounds=(0, 1))
    wanted = [m.co2, m.x[0], m.count, m.x[0] + m.co2]
    assert Problem.from_pyomo(m, wanted).program.units == ("kg", "MWh", "", "")
    assert Problem.from_pyomo(plants()).program.units is None

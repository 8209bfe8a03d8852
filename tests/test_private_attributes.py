"""The private parts of libraries that the package needs, and what a user sees once one is gone."""

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from named_solvers import needs
from oracles import assert_same_points

import mcdm_wsm as mw
from mcdm_wsm.kernels import cache, jit
from mcdm_wsm.solvers.pyomo import session


def assert_has(thing, names, user):
    gone = [name for name in names.split() if not hasattr(thing, name)]
    assert not gone, f"{type(thing).__name__} no longer has {gone}, which {user} needs"


def small_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 2))
    model.row = pyo.Constraint(expr=model.x >= 1)
    model.cost = pyo.Objective(expr=model.x)
    return model


def test_numbas_options():
    from numba.core.cpu import CPUTargetOptions

    assert_has(CPUTargetOptions(), " ".join([*jit._OPTIONS, "no_cpython_wrapper"]), "kernels.jit")


def test_pyomos_constraints_and_kernel_containers():
    assert_has(small_model().row, "_expr", "modelling.pyomo.compiler")
    assert_has(pmo.variable(), "_is_container", "modelling.pyomo.kernel")
    names = "_is_container _child_storage_delimiter_string _child_storage_entry_string"
    for container in (pmo.block(), pmo.variable_dict(), pmo.variable_list()):
        assert_has(container, names, "modelling.pyomo.kernel")


def test_linopys_dimension_of_terms():
    model = pytest.importorskip("linopy").Model()
    dimensions = (2 * model.add_variables(name="x")).coeffs.dims
    assert "_term" in dimensions, "modelling.linopy needs the dimension _term"


@pytest.mark.parametrize(
    ("name", "package", "more"),
    [
        ("appsi_highs", "highspy", ""),
        ("gurobi_direct", "gurobipy", "_symbol_map"),
        ("cplex_direct", "cplex", "_symbol_map"),
        ("scip_persistent", "pyscipopt", "_expr_visitor _set_objective _objective"),
    ],
)
def test_pyomos_solvers(name, package, more):
    solver = pyo.SolverFactory(needs(name))
    results = solver.solve(small_model(), load_solutions=False)
    assert_has(solver, f"_solver_model {more}", "solvers.pyomo.session")
    assert {"_smap", "_smap_id"} & set(vars(results)), "solvers.pyomo.session needs a symbol map"
    assert session._native(solver)[0] == package


def test_a_solver_whose_results_lack_their_names_gets_a_message(cli, tmp_path):
    class Nameless:
        def __new__(cls, **_):
            solver = pyo.SolverFactory("appsi_highs")
            plain = solver.solve

            def solve(*arguments, **options):
                results = plain(*arguments, **options)
                for name in ("_smap", "_smap_id"):
                    vars(results).pop(name, None)
                solver._symbol_map = None
                return results

            solver.solve = solve
            return solver

    mw.generate("knapsack", size=3).write(file := tmp_path / "knapsack.mop")
    pyo.SolverFactory.register("nameless")(Nameless)
    try:
        status, _, errors = cli("solve", file, "--solver", "nameless")
    finally:
        pyo.SolverFactory.unregister("nameless")
    assert status == 2 and len(errors.strip().splitlines()) == 1
    assert "does not work here" in errors and "_smap_id" in errors


def test_a_numba_that_refuses_an_option_costs_a_warning_and_no_point(monkeypatch, tmp_path):
    problem = mw.generate("packing", size=30, integer=False)
    wanted = mw.solve(problem)
    monkeypatch.setattr(jit, "_loader", jit._Loader())
    monkeypatch.setattr(cache, "places", lambda: [tmp_path])
    monkeypatch.setattr(cache, "fill_aside", lambda place: None)
    monkeypatch.setitem(jit._OPTIONS, "_gone", False)
    with pytest.warns(RuntimeWarning, match="Numba cannot compile.*_gone") as caught:
        jit.wait()
        front = mw.solve(problem)
    assert len(caught) == 1 and front.gap == 0 and not jit.loaded()
    assert_same_points(front.points, wanted.points)


@pytest.mark.parametrize(
    "name", ["_is_container", "_child_storage_delimiter_string", "_child_storage_entry_string"]
)
def test_a_pyomo_kernel_without_an_attribute_gets_a_message(monkeypatch, name):
    model = pmo.block()
    model.x = pmo.variable_list([pmo.variable(lb=0), pmo.variable(lb=0)])
    model.goals = pmo.objective_list(pmo.objective(x) for x in model.x)
    for kind in {*type(model.x).__mro__, *type(model.goals).__mro__}:
        if name in vars(kind):
            monkeypatch.delattr(kind, name)
    with pytest.raises(mw.InputError, match=f"with pyomo .* no longer has the attribute {name}"):
        mw.solve(model)


def test_a_linopy_with_another_dimension_of_terms_gets_a_message(monkeypatch):
    model = pytest.importorskip("linopy").Model()
    x, y = (model.add_variables(lower=0, name=name) for name in "xy")
    monkeypatch.setattr("mcdm_wsm.modelling.linopy._TERMS", "_gone")
    with pytest.raises(mw.InputError, match=r"with linopy .* no longer has the dimension _gone"):
        mw.solve(model, objectives=[x, y])

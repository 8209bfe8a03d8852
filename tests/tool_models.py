"""For each modelling tool, seeded models with every construct that its adapter accepts.

Each class builds a model in its tool's own words, and answers with that tool's own solve and
values. With `integer` false the model has only what an LP may hold, so that plans can be mixed.
The first goal is the model's own objective, which is maximised. The second is minimised.
"""

import tempfile

import highspy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from other_solvers import gurobi_model
from pyomo.gdp import Disjunct, Disjunction


def dot(factors, variables):
    return sum(float(factor) * x for factor, x in zip(factors, variables, strict=True))


class Sample:
    def __init__(self, seed, integer):
        self.rng = np.random.default_rng(seed)
        # With an odd seed, the supply is too small for the least batch.
        self.supply = 1.5 if seed % 2 else 4.5
        self.build(integer)

    def state_goals(self, variables, constant=7.0):
        """Two goals that pull against each other on each variable."""
        gain = self.rng.choice([-4, -2, -1, *range(1, 10)], len(variables))
        harm = np.sign(gain) * self.rng.integers(1, 9, len(variables))
        self.goals = [dot(gain, variables) + constant, dot(harm, variables) - 3.0]
        self.over = list(variables[:2])

    def blend(self, weights):
        return float(weights[0]) * self.goals[0] - float(weights[1]) * self.goals[1]

    def size(self, low, high):
        return float(self.rng.integers(2 * low, 2 * high + 1)) / 2


class Pyomo(Sample):
    def build(self, integer):
        m = self.model = pyo.ConcreteModel()
        m.i = pyo.RangeSet(0, 3)
        m.cap = pyo.Param(initialize=self.size(7, 12), mutable=True)
        m.x = pyo.Var(m.i, bounds=(0, 6))
        m.free, m.fixed = pyo.Var(), pyo.Var()
        m.fixed.fix(2)
        m.total = pyo.Expression(expr=sum(m.x.values()))
        m.limit = pyo.Constraint(expr=m.total + 1 <= m.cap)
        m.inner = pyo.Block()
        m.inner.rows = pyo.ConstraintList()
        m.inner.rows.add(pyo.inequality(-2, m.x[0] - m.x[1], self.size(1, 3)))
        m.inner.rows.add(m.free == m.fixed * m.x[2] - 4)
        m.off = pyo.Constraint(expr=m.x[0] * m.x[1] >= 99)
        m.off.deactivate()
        m.dual = pyo.Suffix(direction=pyo.Suffix.LOCAL)
        variables = [*m.x.values(), m.free, m.fixed]
        if integer:
            m.count = pyo.Var(domain=pyo.Integers, bounds=(-2, 3))
            m.on, m.fee = pyo.Var(domain=pyo.Binary), pyo.Var()
            m.batch = pyo.Var(domain=pyo.RangeSet(2, 5, 0) | {0})
            m.shared = pyo.Constraint(expr=m.count + m.batch + 3 * m.on <= m.x[3] + 1.5)
            m.one = pyo.SOSConstraint(var=m.x, index=[0, 3], sos=1)
            m.two = pyo.SOSConstraint(var=m.x, sos=2, weights={0: 1, 1: 4, 2: 2, 3: 3})
            curve = {"pw_pts": [0, 1, 3, 6], "f_rule": [0, 4, 5, 11], "pw_constr_type": "EQ"}
            m.curve = pyo.Piecewise(m.fee, m.x[1], **curve)
            m.small, m.large = Disjunct(), Disjunct()
            m.small.limit = pyo.Constraint(expr=m.x[2] <= 1)
            m.large.limit = pyo.Constraint(expr=m.x[2] + m.count >= 4)
            m.size = Disjunction(expr=[m.small, m.large])
            m.shift = pyo.Var(bounds=(0, 2.5))
            m.hours = Disjunction(expr=[[m.shift <= 1], [m.shift >= 3]])
            m.supply = pyo.Constraint(expr=m.batch <= self.supply)
            variables += [m.count, m.on, m.fee, m.batch, m.shift]
        self.state_goals(variables)
        m.gain = pyo.Objective(expr=self.goals[0], sense=pyo.maximize)

    def optimum(self, weights):
        m = self.model
        m.gain.expr = self.blend(weights)
        if m.find_component("batch") is not None:
            # No solver of Pyomo's takes such a domain.
            m.batch.domain, m.batch.bounds = pyo.Reals, (0, 5)
            m.made = Disjunction(expr=[[m.batch == 0], [m.batch >= 2]])
            pyo.TransformationFactory("gdp.bigm").apply_to(m)
        return self.solved()

    def solved(self):
        gurobi_model()
        pyo.SolverFactory("gurobi_direct").solve(self.model, options={"MIPGap": 0})
        return pyo.value(self.model.gain)

    def value(self, goal):
        return pyo.value(goal)


class PyomoKernel(Pyomo):
    def build(self, integer):
        b = self.model = pmo.block()
        x = b.x = pmo.variable_list(pmo.variable(lb=0, ub=6) for _ in range(4))
        b.cap = pmo.parameter(self.size(7, 12))
        b.total = pmo.expression(sum(x))
        b.limit = pmo.constraint(b.total + 1 <= b.cap)
        b.inner = pmo.block()
        b.inner.near = pmo.linear_constraint(variables=x[:2], coefficients=[1, -1], lb=-2, ub=3)
        b.rows = pmo.matrix_constraint(np.array([[0, 1, 2, 0]]), ub=9, x=list(x))
        variables = list(x)
        if integer:
            b.count = pmo.variable(domain_type=pmo.IntegerSet, lb=-2, ub=3)
            b.on, b.fee = pmo.variable(domain=pmo.Binary), pmo.variable()
            b.shared = pmo.constraint(b.count + 3 * b.on <= x[3] + 1.5)
            b.one, b.two = pmo.sos1([x[0], x[3]]), pmo.sos2(list(x), weights=[1, 4, 2, 3])
            b.curve = pmo.piecewise([0, 1, 3, 6], [0, 4, 5, 11], input=x[1], output=b.fee)
            variables += [b.count, b.on, b.fee]
        self.state_goals(variables)
        b.gain = pmo.objective(self.goals[0], sense=pmo.maximize)

    def optimum(self, weights):
        self.model.gain.expr = self.blend(weights)
        return self.solved()


class Pulp(Sample):
    def build(self, integer):
        pulp = self.pulp = pytest.importorskip("pulp")
        m = self.model = pulp.LpProblem("plan", pulp.LpMaximize)
        make = getattr(m, "add_variable", pulp.LpVariable)
        x, free = [make(f"x{j}", 0, 6) for j in range(4)], make("free")
        m += pulp.lpSum(x) + 1 <= self.size(7, 12), "limit"
        m += x[0] >= x[1] - self.size(1, 3)
        m += free == 2 * x[2] - 4
        variables = [*x, free]
        if integer:
            count, on = make("count", -2, 3, "Integer"), make("on", cat="Binary")
            m += count + 3 * on <= x[3] + 1.5
            variables += [count, on]
            sets = {1: {x[0]: 1, x[3]: 2}, 2: {x[0]: 1, x[2]: 2, x[3]: 3, x[1]: 4}}
            for level, members in sets.items():
                if hasattr(m, "sos1"):
                    getattr(m, f"sos{level}")["set"] = members
                else:
                    m.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{level}"), "set", members)
        self.state_goals(variables)
        m.setObjective(self.goals[0])

    def optimum(self, weights):
        # PuLP passes its sets to a solver only in an LP file, which lacks the objective's constant.
        goal = self.blend(weights)
        self.model.setObjective(goal)
        with tempfile.TemporaryDirectory() as folder:
            self.model.writeLP(f"{folder}/plan.lp")
            solver = gurobi_model(f"{folder}/plan.lp")
        solver.optimize()
        return solver.ObjVal + goal.constant

    def value(self, goal):
        return goal.value()


class Gurobi(Sample):
    def build(self, integer):
        m = self.model = gurobi_model()
        x, free = m.addVars(4, ub=6, name="x"), m.addVar(lb=-np.inf)
        block = m.addMVar(2, lb=-1, ub=2)
        m.addConstr(x.sum() + 1 <= self.size(7, 12), "limit")
        m.addRange(x[0] - x[1], -2, self.size(1, 3))
        m.addConstr(free == 2 * x[2] - 4)
        m.addMConstr(np.array([[1.0, 2.0]]), block, ">", np.array([0.5]))
        variables = [*x.values(), free, *block.tolist()]
        if integer:
            count, on = m.addVar(-2, 3, vtype="I"), m.addVar(vtype="B")
            batch, crew = m.addVar(2, 5, vtype="S"), m.addVar(2, 4, vtype="N")
            m.addConstr(count + crew + 3 * on <= x[3] + 4.5).Lazy = 1
            m.addConstr(batch <= self.supply)
            m.addSOS(1, [x[0], x[3]])
            m.addSOS(2, list(x.values()), [1, 4, 2, 3])
            m.addGenConstrIndicator(on, False, x[2] + 1 <= 2)
            fee, most, least, size = m.addVars(4, lb=-np.inf).values()
            m.addGenConstrPWL(x[1], fee, [0, 1, 3, 6], [0, 4, 5, 11])
            m.addGenConstrMax(most, [x[0], count], 1)
            m.addGenConstrMin(least, [x[1], batch], 4)
            m.addGenConstrAbs(size, free)
            # Gurobi makes the variables of AND and OR binary, however they are declared.
            both, either, other = m.addVars(3, lb=-1, ub=3).values()
            m.addGenConstrAnd(both, [on, other])
            m.addGenConstrOr(either, [on, other])
            on.Start, on.BranchPriority, count.VarHintVal = 1, 2, 1
            variables += [count, on, batch, crew, fee, most, least, size, both, either, other]
        self.state_goals(variables)
        m.setObjective(self.goals[0], -1)

    def optimum(self, weights):
        self.model.setObjective(self.blend(weights))
        self.model.optimize()
        return self.model.ObjVal

    def value(self, goal):
        return goal.getValue()


class Highs(Sample):
    def build(self, integer):
        m = self.model = highspy.Highs()
        m.silent()
        x, free = m.addVariables(4, ub=6, name_prefix="x"), m.addVariable(lb=-m.inf)
        m.addConstr(x.sum() + 1 <= self.size(7, 12), "limit")
        m.addConstr(-2 <= x[0] - x[1] <= self.size(1, 3))
        m.addConstr(free == 2 * x[2] - 4)
        variables = [*x, free]
        if integer:
            count, on = m.addIntegral(-2, 3), m.addBinary()
            batch = m.addVariable(2, 5, type=highspy.HighsVarType.kSemiContinuous)
            crew = m.addVariable(2, 4, type=highspy.HighsVarType.kSemiInteger)
            m.addConstr(count + crew + 3 * on <= x[3] + 1.5)
            m.addConstr(batch <= self.supply)
            m.ensureColwise()
            variables += [count, on, batch, crew]
        self.state_goals(variables)
        m.setObjective(self.goals[0], highspy.ObjSense.kMaximize)

    def optimum(self, weights):
        self.model.setOptionValue("mip_rel_gap", 0.0)
        self.model.maximize(self.blend(weights))
        return self.model.getObjectiveValue()

    def value(self, goal):
        return self.model.val(goal)


class OrTools(Sample):
    def build(self, integer):
        builder = pytest.importorskip("ortools.linear_solver.python.model_builder")
        pywraplp = pytest.importorskip("ortools.linear_solver.pywraplp")
        m = builder.Model()
        x = [m.new_num_var(0, 6, f"x{j}") for j in range(4)]
        free = m.new_num_var(-np.inf, np.inf, "free")
        m.add(sum(x) + 1 <= self.size(7, 12), "limit")
        m.add_linear_constraint(x[0] - x[1], -2, self.size(1, 3))
        m.add(free == 2 * x[2] - 4)
        if integer:
            count, on = m.new_int_var(-2, 3, "count"), m.new_bool_var("on")
            m.add(count + 3 * on <= x[3] + 1.5)
            m.add_enforced(x[2] + 1 <= 2, on, False)
            m.add_enforced(x[0] + count == 2, on, True)
        solver = self.model = pywraplp.Solver.CreateSolver("SCIP")
        assert not solver.LoadModelFromProtoKeepNames(m.export_to_proto())
        variables = solver.variables()
        solver.constraint(0).set_is_lazy(True)
        solver.SetHint(variables[:1], [1.0])
        variables[-1].SetBranchingPriority(2)
        self.state_goals(variables)
        solver.Maximize(self.goals[0])

    def optimum(self, weights):
        self.model.Maximize(self.blend(weights))
        assert self.model.Solve() == self.model.OPTIMAL
        return self.model.Objective().Value()

    def value(self, goal):
        return goal.solution_value()


class Linopy(Sample):
    def build(self, integer):
        linopy = pytest.importorskip("linopy")
        m = self.model = linopy.Model()
        sites = pd.RangeIndex(5, name="site")
        x = m.add_variables(0, 6, [sites], name="x", mask=pd.Series(sites < 4, sites))
        at = [x.sel(site=j, drop=True) for j in range(4)]
        free, fixed = m.add_variables(name="free", scaling=10), m.add_variables(0, 9, name="fixed")
        fixed.fix(2)
        m.add_constraints(x.sum() <= self.size(6, 11), name="limit", scaling=0.5)
        m.add_constraints(at[0] - at[1] >= -self.size(1, 3), freeze=True)
        m.add_constraints(free - 2 * at[2] + fixed == -2)
        variables = [*at, free, fixed]
        if integer:
            count = m.add_variables(-2, 3, name="count", integer=True)
            on = m.add_variables(name="on", binary=True)
            batch = m.add_variables(2, 5, name="batch", semi_continuous=True)
            fee = m.add_variables(name="fee")
            pair = m.add_variables(0, 2, [pd.RangeIndex(2, name="way")], name="pair")
            ways = [pair.sel(way=k, drop=True) for k in (0, 1)]
            m.add_constraints(count + batch + 3 * on - at[3] <= 1.5)
            m.add_constraints(batch <= self.supply)
            m.add_sos_constraints(x, 2, "site")
            m.add_sos_constraints(pair, 1, "way")
            m.add_indicator_constraints(on, 0, 1 * at[2], "<=", 1)
            m.add_piecewise_formulation((at[1], [0, 1, 3, 6]), (fee, [0, 4, 5, 11]))
            variables += [count, on, batch, fee, *ways]
        self.state_goals(variables)
        # The objective of linopy can have no constant.
        m.add_objective(self.goals[0] - 7.0, sense="max")

    def optimum(self, weights):
        gurobi_model()
        goal = self.blend(weights)
        constant = float(goal.const)
        self.model.add_objective(goal - constant, overwrite=True, sense="max")
        self.model.solve("gurobi", io_api="direct", OutputFlag=0, MIPGap=0)
        return self.model.objective.value + constant

    def value(self, goal):
        return float(goal.solution)


class Cvxpy(Sample):
    def build(self, integer):
        cp = self.cp = pytest.importorskip("cvxpy")
        x, free = cp.Variable(4, name="x", bounds=[0, 6]), cp.Variable()
        up, down = cp.Variable(name="up", nonneg=True), cp.Variable(name="down", nonpos=True)
        pairs, own = cp.Variable((2, 2), symmetric=True), cp.Variable((2, 2), diag=True)
        constraints = [
            cp.sum(x) + 1 <= cp.Parameter(value=self.size(7, 12)),
            cp.abs(x[0] - x[1]) <= self.size(1, 3),
            free == 2 * x[2] - 4,
            cp.NonNeg(3 - up + down),
            cp.Zero(pairs[0, 1] - x[3]),
            cp.abs(own) <= 1,
            cp.diag(pairs) == 0,
        ]
        variables = [*x, free, up, down, pairs[1, 0], cp.sum(own)]
        if integer:
            count, on = cp.Variable(integer=True), cp.Variable(name="on", boolean=True)
            constraints += [
                count + 3 * on <= x[3] + 1.5,
                count >= -2,
                cp.FiniteSet(up, [0, 0.5, 2]),
            ]
            variables += [count, on]
        self.state_goals(variables)
        convex = cp.norm1(x - 2) + cp.max(x) + cp.sum_largest(x, 2) + cp.pos(free) + cp.tv(x)
        self.goals[1] += 0.25 * (convex + cp.cvar(x, 0.5) - cp.min(cp.cumsum(x)))
        self.model = cp.Problem(cp.Maximize(self.goals[0]), constraints)

    def optimum(self, weights):
        problem = self.cp.Problem(self.cp.Maximize(self.blend(weights)), self.model.constraints)
        return problem.solve(self.cp.SCIPY, scipy_options={"mip_rel_gap": 0})

    def value(self, goal):
        return float(goal.value)


TOOLS = [Pyomo, PyomoKernel, Pulp, Gurobi, Highs, OrTools, Linopy, Cvxpy]

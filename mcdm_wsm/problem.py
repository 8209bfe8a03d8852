"""The public `Problem`, and the ways to get one."""

from __future__ import annotations

import os
from collections.abc import Sequence
from math import inf
from numbers import Real
from typing import Any

from mcdm_wsm import formats, generators, modelling, quadratic
from mcdm_wsm.decision import words
from mcdm_wsm.errors import InputError
from mcdm_wsm.formats import FilePath
from mcdm_wsm.modelling import pyomo
from mcdm_wsm.modelling.objectives import choices, counted, select
from mcdm_wsm.program import Program, build, check_objectives

# A repr lists this many objectives at most, to stay on one line.
_SHOWN = 6


class Problem:
    """A linear, mixed-integer or convex quadratic program with its objectives.

    Get one from `load`, `generate`, `from_model` or `from_arrays`. It never changes.
    """

    def __init__(self, program: Program) -> None:
        self.program = program

    @classmethod
    def from_model(cls, model: Any, objectives: Any = None) -> Problem:
        """Compile a model of any tool that `solve` takes, as it is now.

        Args:
            model: A model of Pyomo, linopy, gurobipy, highspy, PuLP, OR-Tools or CVXPY.
            objectives: As for `solve`. One objective is enough for `alternatives`.

        Raises:
            InputError: The model holds something that cannot be written in linear terms.
        """
        return cls(modelling.compile_model(model, objectives, any_count=True))

    @classmethod
    def from_pyomo(cls, model: Any, objectives: Any = None) -> Problem:
        """Compile a Pyomo model as it is now, and leave it as it was.

        Args:
            model: A ``ConcreteModel``, or a block of ``pyomo.kernel``.
            objectives: By default every ``Objective``, active or not, in declaration order. A list
                picks objectives, variables and expressions, as components or by name; variables
                and expressions are minimised, unless the model maximises the same terms. A dict
                gives names: each value is a component, an expression, ``"min"`` or ``"max"`` for
                the model's objective of that name, or a pair of an expression and one of those
                words. The name of a constraint stands for its terms with variables.

        Raises:
            InputError: The model holds something that cannot be written in linear terms.
        """
        return cls(modelling.compile_model(model, objectives))

    @classmethod
    def from_arrays(
        cls,
        C: Any,
        A: Any,
        *,
        Q: Sequence[Any] | None = None,
        row_lower: Any = -inf,
        row_upper: Any = inf,
        lower: Any = 0,
        upper: Any = inf,
        integer: Any = False,
        sense: str | Sequence[str] = "min",
        offset: Any = 0,
        objective_names: Sequence[str] | None = None,
        variable_names: Sequence[str] | None = None,
    ) -> Problem:
        """Optimise ``C x + offset`` with ``A x`` and ``x`` between their bounds.

        `C` and `A` are dense or SciPy sparse, and scalars broadcast. `sense` is ``"min"`` or
        ``"max"``, once or per objective. Names default to f1, f2, ... and x1, x2, ... A plain
        vector as `C` is a single objective, which only `alternatives` takes.

        `Q` has a matrix or None for each objective, and adds ``x @ Q[k] @ x`` to it, with no factor
        of ½. That must be convex if it is minimised, and concave if it is maximised.
        """
        single = _is_vector(C)
        program = build(
            [C] if single else C,
            A,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            integer=integer,
            sense=sense,
            offset=offset,
            objective_names=objective_names,
            variable_names=variable_names,
            checked=not single,
        )
        if single:
            check_objectives(program.objective_names, program.C, program.variable_names)
        if Q is None:
            return cls(program)
        if not isinstance(Q, list | tuple) or len(Q) != program.p:
            raise InputError(
                f"Q must be a list with a matrix or None for each of the {program.p} objectives, "
                "as in Q=[covariance, None]"
            )
        return cls(quadratic.attach(program, Q))

    @property
    def objective_names(self) -> tuple[str, ...]:
        """The objectives' names, in the order that weights and points use."""
        return self.program.objective_names

    @property
    def variable_names(self) -> tuple[str, ...]:
        """The variables' names, in the order that solutions use."""
        return self.program.variable_names[: self.program.shown]

    @property
    def senses(self) -> tuple[str, ...]:
        """``"min"`` or ``"max"`` for each objective."""
        return self.program.senses

    def to_pyomo(self) -> Any:
        """A new ``ConcreteModel`` with ``x[variable]``, ``f[objective]`` and ``c[constraint]``."""
        return pyomo.to_model(self.program)

    def write(self, path: FilePath, format: str | None = None) -> None:
        """Write the problem to a file. A failure leaves an existing file as it was.

        Args:
            path: Ends in ``.lp`` or ``.mps`` for Gurobi and CPLEX, or in ``.mop``, ``.vlp`` or
                ``.mof.json``. The file is gzipped if ``.gz`` follows.
            format: The format's name, if the extension does not give it.

        Raises:
            InputError: The format cannot hold the problem, or the file cannot be written.
        """
        formats.write(self.program, path, format)

    def __repr__(self) -> str:
        program = self.program
        goals = [f"{s} {name}" for s, name in zip(self.senses, self.objective_names, strict=True)]
        if len(goals) > _SHOWN:
            goals[_SHOWN - 1 :] = [f"and {len(goals) - _SHOWN + 1} more"]
        count, whole = program.shown, program.integer[: program.shown].sum()
        integers = f" ({whole:,} integer)" if whole else ""
        return (
            f"<Problem: {', '.join(goals)}; {words.counted(count, 'variable')}"
            f"{integers}, {words.counted(program.m, 'constraint')}>"
        )


def load(path: FilePath, format: str | None = None, *, objectives: Any = None) -> Problem:
    """Read an instance file, or run ``file.py`` or ``file.py:name`` for its model.

    Args:
        path: The file, which may be gzipped.
        format: The format's name. By default it is known from the extension and the content.
        objectives: As for `Problem.from_pyomo`, with names in place of components.

    Raises:
        InputError: The file cannot be used. The message gives the line and the cause.
    """
    return Problem(modelling.identify(path, format, objectives)[1])


def generate(
    family: str,
    *,
    objectives: int = 2,
    size: int = 20,
    rows: int | None = None,
    density: float | None = None,
    integer: bool | None = None,
    seed: int = 0,
    hours: int | None = None,
    customers: int | None = None,
    sourcing: str | None = None,
) -> Problem:
    """A random instance, the same for the same arguments on every machine.

    Every instance is feasible. The realistic models have named variables, and minimise the first
    of the objectives listed here. Their data are of realistic sizes, but describe no real place.

    - ``capacity`` is an LP that builds five kinds of plant and two stores, and runs them for up to
      8,760 hours, which stand for a year: ``cost``, ``co2``, ``land`` and ``gas``.
    - ``commitment`` schedules thermal units with ramps, least running and resting times and a
      reserve of 10%: ``cost``, ``co2``, ``nox`` and ``water``.
    - ``facility`` opens depots of limited capacity in a square of 400 km: ``cost``, the mean
      ``distance``, ``co2``, and the ``late`` deliveries over more than 80 km.

    The textbook problems have independent whole costs from 1 to 100. ``knapsack`` and ``packing``
    are maximised.

    Args:
        family: A realistic model (``capacity``, ``commitment`` or ``facility``) or a textbook
            problem (``knapsack``, ``assignment``, ``covering``, ``transport`` or ``packing``).
        objectives: How many objectives. A realistic model has up to four.
        size: The number of hours, units or sites in the realistic models, and of items, agents,
            sets, customers or activities in the textbook problems.
        rows: The capacities of ``knapsack`` (1), the elements of ``covering`` (size / 5), the
            sources of ``transport`` (size / 3) or the resources of ``packing`` (size / 2).
        density: The share of nonzeros in ``covering`` (0.1) or ``packing`` (0.3).
        integer: Whether the decisions are whole numbers. By default they are in ``commitment``,
            ``facility``, ``knapsack`` and ``covering``. ``capacity`` is always an LP.
        seed: Another seed gives other data.
        hours: The length of the schedule in ``commitment`` (24).
        customers: The number of customers in ``facility`` (four for each site).
        sourcing: In ``facility``, ``"single"`` (the default) gives each customer one depot, and
            ``"split"`` lets depots share a customer.

    Raises:
        InputError: If the family is unknown, or does not take one of the arguments.
    """
    options = {"rows": rows, "density": density, "integer": integer}
    more = {"hours": hours, "customers": customers, "sourcing": sourcing}
    return Problem(generators.generate(family, objectives, size, seed, **options, **more))


def as_program(source: Any, objectives: Any = None) -> Program:
    """The compiled form of a `Problem`, a model or a path, with the `objectives` if given."""
    if isinstance(source, Problem):
        program = source.program
        return counted(program if objectives is None else select(program, choices(objectives)))
    if isinstance(source, str | os.PathLike):
        return modelling.identify(source, None, objectives)[1]
    if not modelling.is_model(source):
        raise modelling.not_a_model(source, f"a Problem, a file's path, {modelling.MODELS}")
    return modelling.compile_model(source, objectives)


def _is_vector(C: Any) -> bool:
    if isinstance(C, list | tuple):
        return bool(C) and all(isinstance(cost, Real) for cost in C)
    return getattr(C, "ndim", None) == 1

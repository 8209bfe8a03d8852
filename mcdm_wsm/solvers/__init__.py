"""One small interface, and one file for each solver behind it."""

from __future__ import annotations

import difflib
from contextlib import suppress
from dataclasses import replace

from mcdm_wsm import quadratic
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Program
from mcdm_wsm.solvers.answer import (
    EXACT,
    INFEASIBLE,
    NODE_LIMIT,
    Answer,
    Root,
    Status,
    Stopping,
    optimum,
)
from mcdm_wsm.solvers.common import Unavailable
from mcdm_wsm.solvers.gurobi import Gurobi
from mcdm_wsm.solvers.gurobi_options import HARMLESS
from mcdm_wsm.solvers.highs import Highs
from mcdm_wsm.solvers.interface import (
    Adapter,
    Backend,
    Budget,
    Capability,
    Options,
    Solver,
    Wrapper,
)
from mcdm_wsm.solvers.piqp import Piqp
from mcdm_wsm.solvers.pyomo import adapter_for

__all__ = [
    "EXACT",
    "INFEASIBLE",
    "NODE_LIMIT",
    "Adapter",
    "Answer",
    "Backend",
    "Budget",
    "Capability",
    "Options",
    "Root",
    "Solver",
    "Status",
    "Stopping",
    "Wrapper",
    "available",
    "backend",
    "for_program",
    "for_saved",
    "optimum",
]

_OWN_ADAPTERS: dict[str, type[Adapter]] = {"highs": Highs, "gurobi": Gurobi, "piqp": Piqp}

# The solvers that a message on a missing one looks for.
_CANDIDATES = ("highs", "gurobi", "cplex", "xpress", "mosek", "scip", "cbc", "glpk")


def backend(
    options: Options | None = None, name: str | None = None, *, tee: bool = False
) -> Backend:
    """The solver of a run, with the user's options checked."""
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError(f"solver is {name!r}; expected a name such as 'highs', 'gurobi' or 'cbc'")
    try:
        return _checked(options or {}, name, tee)
    except Unavailable as error:
        others = available()
        near = difflib.get_close_matches(str(name), set(others) - {name}, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise InputError(f"{error}.{hint} The solvers available are {', '.join(others)}") from None


def available() -> list[str]:
    """Those of the usual solvers that are installed and licensed here."""
    names = []
    for name in _CANDIDATES:
        with suppress(InputError):
            names.append(_checked({}, name, tee=False).name)
    return names


def for_program(program: Program, chosen: Backend) -> Backend:
    """The solver as chosen, or PIQP by default for a quadratic program."""
    if not program.squares:
        if chosen.kind is Piqp:
            raise InputError("the solver 'piqp' is for quadratic objectives; leave solver= out")
        return chosen
    if not chosen.named:
        return replace(_checked(chosen.options, "piqp", chosen.tee), named=False)
    if chosen.kind not in (Piqp, Gurobi):
        instead = "leave solver= out for PIQP, or pass solver='gurobi'"
        quadratic.refuse(program, f"the solver {chosen.name!r}", instead)
    return chosen


def for_saved(program: Program, saved: Options, named: str | None = None) -> Backend:
    """The solver for exact solves on a saved front, whose run had the options `saved`.

    A saved front may come from anyone, so it chooses no program to run and no file to write. Unless
    the caller has `named` a solver, it gets Gurobi if its run had that and Gurobi can solve it
    here, and otherwise HiGHS. A quadratic program gets the default.
    """
    if named is not None:
        return backend(name=named)
    name, options = saved.get("solver"), saved.get("solver_options", {})
    if program.squares:
        return backend()
    if _spelt(str(name)) == "gurobi" and Gurobi.takes(program):
        return backend({k: v for k, v in options.items() if k in HARMLESS}, "gurobi")
    given = backend(options if name is None or _spelt(str(name)) == "highs" else {})
    loosened = given.kind.loosening(given, integer=True)
    safe = {k: v for k, v in given.options.items() if k not in loosened and "file" not in k}
    return replace(given, options=safe)


def _checked(options: Options, name: str | None, tee: bool) -> Backend:
    spelt = "highs" if name is None else _spelt(name)
    kind = _OWN_ADAPTERS.get(spelt) or adapter_for(spelt)
    chosen = Backend(kind, options, spelt, named=name is not None, tee=tee)
    return replace(chosen, options=kind.checked(chosen))


def _spelt(name: str) -> str:
    """The usual solvers may be named in any case, as their makers write them."""
    name = name.strip()
    return name.lower() if name.lower() in (*_CANDIDATES, *_OWN_ADAPTERS) else name

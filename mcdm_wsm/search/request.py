"""The options of a run, checked once against the problem."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mcdm_wsm import options, solvers
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.search.search import Search
from mcdm_wsm.weightspace import WeightSet

# More threads than this are a slip of the finger on any machine.
_MOST_JOBS = 1024


@dataclass(frozen=True)
class Request:
    """The options of `solve` that shape a run."""

    seed: int = 0
    normalize: bool = False
    time_limit: float | None = None
    max_solves: int | None = None
    jobs: int = 1
    weight_bounds: Mapping[str, Any] = field(default_factory=dict)
    caps: Mapping[str, float] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    gap: float | None = None
    solver: str | None = None
    solver_options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        seconds, solves = self.time_limit, self.max_solves
        clean = {
            "seed": options.whole("seed", self.seed, 0),
            "normalize": options.flag("normalize", self.normalize),
            "weight_bounds": self._each("weight_bounds", _interval),
            "caps": self._each("caps", lambda k, cap: options.finite(f"the cap on {k!r} is", cap)),
            "time_limit": None
            if seconds in (None, math.inf)
            else options.number("time_limit", seconds, 0),
            "max_solves": None if solves is None else options.whole("max_solves", solves, 0),
            "units": self._each("units", _unit),
            "gap": None if self.gap is None else _gap(self.gap),
            "jobs": options.whole("jobs", self.jobs, 1, _MOST_JOBS),
            "solver_options": solvers.backend(self._each("solver_options"), self.solver).options,
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    @property
    def threads(self) -> int:
        """`jobs`, as far as this machine has cores for them. Two are always allowed."""
        return min(self.jobs, max(os.cpu_count() or 1, 2))

    def labelled(self, program: Program) -> Program:
        """The program with these units in place of its own."""
        if not self.units:
            return program
        units = list(program.units or [""] * program.p)
        for name, unit in self.units.items():
            units[_position(program, name, "units")] = unit
        return replace(program, units=tuple(units))

    def search(
        self, program: Program, *, tee: bool = False, scheduler: str | None = None
    ) -> Search:
        """A new search of the program under these options."""
        caps = np.full(program.p, np.inf) * program.signs
        for name, cap in self.caps.items():
            caps[_position(program, name, "caps")] = cap
        return Search(
            program,
            solvers.backend(self.solver_options, self.solver, tee=options.flag("tee", tee)),
            Limits(self.time_limit, self.max_solves),
            caps=program.from_user(caps),
            weights=WeightSet.box(self.weight_box(program)),
            gap=self.gap,
            scheduler=scheduler,
            seed=self.seed,
            jobs=self.threads,
        )

    def weight_box(self, program: Program) -> Floats:
        """Shape (p, 2): the least and the greatest weight of each objective."""
        bounds = np.tile([0.0, 1.0], (program.p, 1))
        for name, interval in self.weight_bounds.items():
            bounds[_position(program, name, "weight_bounds")] = interval
        low, high = math.fsum(bounds[:, 0]), math.fsum(bounds[:, 1])
        if round(low, 12) > 1 or round(high, 12) < 1:
            raise InputError(
                "weight_bounds admits no weight: weights sum to 1, but within these bounds "
                f"they sum to between {low:g} and {high:g}"
            )
        return bounds

    def _each(self, option: str, check: Callable[[str, Any], Any] = lambda _, x: x) -> Any:
        given = getattr(self, option)
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"{option} is {given!r}; expected a dict by name")
        return {str(name): check(str(name), value) for name, value in (given or {}).items()}


def _gap(given: Any) -> float:
    try:
        return options.number("gap", given, 0, 1)
    except InputError as error:
        raise InputError(f"{error}, as a part of the ranges: 0.02 is 2%") from None


def _unit(name: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"the unit of {name!r} is {given!r}; expected a text such as 'kt'")
    return given


def _interval(name: str, given: Any) -> list[float]:
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise InputError(f"weight_bounds[{name!r}] is {given!r}; expected (least, greatest)")
    least, greatest = given
    low = options.number(f"the least weight of {name!r}", least, 0, 1)
    return [low, options.number(f"the greatest weight of {name!r}", greatest, low, 1)]


def _position(program: Program, name: str, option: str) -> int:
    if name not in program.objective_names:
        raise InputError(
            f"{option} names {name!r}, but the objectives are {', '.join(program.objective_names)}"
        )
    return program.objective_names.index(name)

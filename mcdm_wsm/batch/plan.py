"""What a batch has to do, and the key under which each run's result is kept."""

from __future__ import annotations

import hashlib
import inspect
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle

from mcdm_wsm import formats, options, samplers
from mcdm_wsm.errors import Error, InputError
from mcdm_wsm.methods import resolve
from mcdm_wsm.problem import as_program
from mcdm_wsm.program import Program
from mcdm_wsm.search.request import Request

_EXTENSION = re.compile(r"(\.mof\.json|\.[^.]*?)(\.gz)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Settings:
    """The options that every run of a batch shares, and that its result depends on."""

    time_limit: float | None = None
    max_solves: int | None = None
    budget: int | None = None
    normalize: bool = False
    certify: bool = False
    gap: float | None = None
    solver: str | None = None

    @property
    def identity(self) -> dict[str, Any]:
        """What a run's key depends on. Unused later options are left out, so older keys hold."""
        later = ("gap", "solver")
        return {k: v for k, v in vars(self).items() if v is not None or k not in later}

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", options.number("time_limit", self.time_limit, 0))
        object.__setattr__(self, "gap", Request(gap=self.gap, solver=self.solver).gap)
        for name in ("max_solves", "budget"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, options.whole(name, getattr(self, name), 1))
        for name in ("normalize", "certify"):
            object.__setattr__(self, name, options.flag(name, getattr(self, name)))


@dataclass(frozen=True, eq=False)
class Method:
    """A method of the batch."""

    label: str
    """Its name in the table: the string as the user wrote it."""
    given: Any
    identity: str
    """Text that changes whenever the method does."""

    def fitted(self, program: Program, budget: int | None) -> Any:
        """The method as one instance gets it. It needs none of this machine's files."""
        method = self.given
        if isinstance(method, samplers.FixedWeights) and method.file is not None:
            return samplers.FixedWeights(method.for_objectives(program.objective_names))
        if budget is not None and hasattr(method, "within"):
            return method.within(budget, program.p)
        return method


@dataclass(frozen=True, eq=False)
class Instance:
    """An instance file."""

    path: Path
    name: str
    """Its path inside the batch's folder."""

    @cached_property
    def identity(self) -> str:
        """Text that changes whenever the problem does."""
        if self.path.name.lower().endswith((".py", ".py.gz")):
            # A script's model may come from other files.
            with suppress(Error):
                program = as_program(self.path)
                return digest(program.fingerprint, program.objective_names, program.variable_names)
        return file_digest(self.path)

    @cached_property
    def reference(self) -> Path | None:
        """The reference front beside it, if any."""
        stem = _EXTENSION.sub("", self.path.name)
        endings = (".ref.csv", ".ref.csv.gz", ".ref.CSV", ".REF.CSV")
        beside = (self.path.with_name(stem + ending) for ending in endings)
        return next((path for path in beside if path.is_file()), None)


@dataclass(frozen=True, eq=False)
class Run:
    """One instance, method and seed."""

    instance: Instance
    method: Method
    seed: int
    key: str

    @property
    def front(self) -> str:
        """The folder of its saved front, inside the batch's output."""
        method = re.sub(r"[^A-Za-z0-9.=]+", "_", self.method.label)[:40].strip("._")
        return f"fronts/{self.instance.name}/{method}-seed{self.seed}-{self.key[:10]}"


def plan(
    folder: Any, methods: Any, seeds: Any, settings: Settings, python: bool
) -> dict[Instance, list[Run]]:
    """The runs of each instance, in the table's order."""
    chosen, seeds = _methods(methods), _seeds(seeds)
    result: dict[Instance, list[Run]] = {}
    for instance in _instances(folder, python):
        runs = result[instance] = []
        for method in chosen:
            used = settings if hasattr(method.given, "within") else replace(settings, budget=None)
            shared = (
                instance.name,
                instance.identity,
                method.label,
                method.identity,
                used.identity,
            )
            for seed in seeds if getattr(method.given, "random", True) else [0]:
                runs.append(Run(instance, method, seed, digest(*shared, seed)))
    return result


def digest(*parts: Any) -> str:
    """A short digest of plain values."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def file_digest(path: Path) -> str:
    """A digest of a file. Whoever reads an unreadable one next says what is wrong with it."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def _instances(folder: Any, python: bool) -> list[Instance]:
    if not isinstance(folder, str | os.PathLike) or not os.path.isdir(folder):
        raise InputError(f"{folder} is not a folder; expected a folder of instances")
    root = Path(folder)
    paths = [path for path in _files(root, set()) if formats.is_instance(path, python)]
    if not paths:
        hint = "" if python else " (Python files count only with --python or python=True)"
        raise InputError(f"found no instance in {folder} or below it{hint}")
    found = [Instance(path, path.relative_to(root).as_posix()) for path in paths]
    return sorted(found, key=lambda instance: instance.name)


def _files(folder: Path, above: set[Path]) -> Iterator[Path]:
    """The files below a folder. Links are followed unless they lead back to a folder above."""
    real = folder.resolve()
    try:
        paths = [] if real in above else list(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot list {folder}: {error.strerror}") from None
    for path in paths:
        if not path.is_dir():
            yield path
        elif not path.name.startswith((".", "__")):
            yield from _files(path, above | {real})


def _seeds(seeds: Any) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return list(range(options.whole("seeds", seeds, 1, 1_000_000)))
    listed = list(dict.fromkeys(options.whole("a seed", seed, 0) for seed in seeds))
    if not listed:
        raise InputError("seeds is empty; expected a count, or a list of seeds")
    return listed


def _methods(methods: Any) -> list[Method]:
    several = isinstance(methods, Iterable) and not isinstance(methods, str)
    result: list[Method] = []
    names: list[str] = []
    for given in methods if several else [methods]:
        method = resolve(given)
        name = given.strip() if isinstance(given, str) else options.describe(method)
        identity = _identity(method)
        if (name, identity) not in zip(names, (each.identity for each in result), strict=True):
            names.append(name)
            label = name if names.count(name) == 1 else f"{name} #{names.count(name)}"
            result.append(Method(label, method, identity))
    if not result:
        raise InputError("found no method; expected one or more, such as 'uniform:d=20'")
    return result


def _identity(method: Any) -> str:
    description = options.describe(method)
    if isinstance(method, samplers.FixedWeights):
        if method.file is None:
            return digest(description, method.titles)
        if not os.path.isfile(method.file):
            raise InputError(f"{method.file}: there is no such file of weights")
        return digest(description, file_digest(Path(method.file)))
    if type(method).__module__.partition(".")[0] == "mcdm_wsm":
        return description
    try:
        cloudpickle.dumps(method)
        state = cloudpickle.dumps(method.__getstate__())
    except Exception as error:
        raise InputError(f"{description} cannot be sent to a worker process: {error}") from None
    try:
        code = inspect.getsource(type(method))
    except (OSError, TypeError):
        # A class from a notebook has no file, but its methods have their compiled code.
        bodies = [each.__code__ for each in vars(type(method)).values() if inspect.isfunction(each)]
        code = digest(*map(_compiled, bodies))
    return digest(description, code, state)


def _compiled(body: Any) -> Any:
    if not inspect.iscode(body):
        return body
    return body.co_code, body.co_names, [_compiled(each) for each in body.co_consts]

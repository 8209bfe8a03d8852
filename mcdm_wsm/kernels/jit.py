"""Kernels are plain functions, which run as they are until their compiled forms are at hand.

A kernel allocates nothing, so that Numba need not count references. Its caller makes the arrays,
and the annotations give their types. Numba is imported only when there is enough work for it.
Both forms round alike, so a result does not depend on which of them ran.
"""

from __future__ import annotations

import importlib
import math
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_type_hints

import numpy as np

from mcdm_wsm.kernels import cache

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

Vector = Annotated[np.ndarray, "float64", 1]
Matrix = Annotated[np.ndarray, "float64", 2]
Numbers = Annotated[np.ndarray, "int32", 1]
Table = Annotated[np.ndarray, "int32", 2]
Longs = Annotated[np.ndarray, "int64", 1]
Flags = Annotated[np.ndarray, "bool", 1]
# An unsigned index spares the compiled code its test for counting from the end.
Indices = Annotated[np.ndarray, "uint32", 1]

# Why a kernel returned: it has finished, done its share of work, run out of room, given up on an
# LP, or found that rounding broke the polytope.
DONE, PAUSED, FULL, FAILED, BROKEN = range(5)

# Kernels run uncompiled for about a fifth of the time that loading the compiled ones takes.
_UNCOMPILED_SECONDS = 0.1

# A run with less time left than this does not load the kernels.
_LOADING_SECONDS = 2.0

# Compiling takes about this long. A process does it itself only if no other can, once it has
# wanted the kernels for as long, and if its run has twice that time left.
_COMPILING_SECONDS = 30.0

# Work is counted in steps of an inner loop. These many take a few hundredths of a second.
COMPILED_WORK, _UNCOMPILED_WORK = 100_000_000, 60_000

# Numba does not document these options, save for the error model.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_kernels: list[Callable[..., Any]] = []
_entries: list[Callable[..., Any]] = []


def kernel(function: F) -> F:
    """Mark a function that other kernels call."""
    _kernels.append(function)
    return function


def entry(function: F) -> F:
    """Mark a kernel that Python calls, through `run`."""
    _entries.append(kernel(function))
    return function


class _Loader:
    """Loads the compiled kernels. Another process compiles them, so no run is held up by that."""

    def __init__(self) -> None:
        self.compiled: dict[Callable[..., Any], Any] = {}
        self.uncompiled_seconds = 0.0
        self.wanted_since = math.inf
        self.place: Path | None = None
        self.lock = threading.Lock()
        self.compiler: threading.Thread | None = None
        self.alone = False
        """Whether the other process has ended and left no cache that can be loaded."""
        self.broken = False
        """Whether Numba has failed, so that the kernels stay uncompiled."""

    def load(self, patient: bool = False) -> bool:
        """What no other process could compile, this one does, but only for a `patient` caller."""
        with self.lock:
            self.wanted_since = min(self.wanted_since, time.monotonic())
            busy = self.compiler is not None and self.compiler.is_alive()
            if not (self.compiled or self.broken or busy):
                try:
                    self._load(patient)
                # Another version of Numba may lack its private options, or not suit this NumPy.
                except Exception as error:
                    self.broken = True
                    warnings.warn(_without_numba(error), RuntimeWarning, stacklevel=2)
            return bool(self.compiled)

    def _load(self, patient: bool) -> None:
        if not self.alone and not self._read_cache():
            self.alone = self.compiler is not None
            if not self.alone:
                self.compiler = threading.Thread(target=self._compile, daemon=True)
                self.compiler.start()
        if self.alone and patient:
            self.compiled = compile_all(None)

    def _read_cache(self) -> bool:
        """Load the first whole cache. If there is none, choose a place to compile into."""
        with suppress(OSError):
            places = [self.place] if self.place else cache.places()
            for place in filter(cache.is_filled, places):
                try:
                    with _no_compiling():
                        self.compiled, self.place = compile_all(place), place
                    return True
                except (OSError, EOFError, pickle.UnpicklingError, _NotCached):
                    cache.discard(place)
            self.place = self.place or cache.folder()
        return False

    def _compile(self) -> None:
        if self.place and not getattr(sys, "frozen", False):
            with suppress(OSError):
                cache.fill_aside(self.place)


_loader = _Loader()


def _without_numba(error: Exception) -> str:
    cause = str(error).strip().partition("\n")[0]
    return (
        f"Numba cannot compile the numerical kernels ({type(error).__name__}: {cause}), so runs "
        "may be much slower. Another version of Numba may mend this."
    )


class _NotCached(Exception):
    """Numba does not accept what the cache holds."""


class Locator:
    """Tells Numba where a kernel's cache is, by the interface of its own cache locators.

    Those pass over a folder that cannot be written, add a long name to its path, and may reject a
    cache once the dates of the sources change, as they do in a container's image.
    """

    def __init__(self, place: str) -> None:
        self._place = place

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Locator:
        """The locator for the folder that `compile_all` has set."""
        import numba

        return cls(numba.config.CACHE_DIR)

    def get_cache_path(self) -> str:
        """The folder of the files."""
        return self._place

    def ensure_cache_path(self) -> None:
        """Make the folder. Numba calls this only before it writes."""
        Path(self._place).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> int:
        """A constant, since the folder's name already holds a digest of the sources."""
        return 0

    def get_disambiguator(self) -> str:
        """A constant, since no two kernels of a module have one name."""
        return "0"


def _no_compiling() -> AbstractContextManager[Any]:
    """Within this, Numba raises `_NotCached` where it would compile in this thread."""
    from numba.core import event

    thread = threading.get_ident()

    class Refusal(event.Listener):
        def on_start(self, _: Any) -> None:
            if threading.get_ident() == thread:
                raise _NotCached

        def on_end(self, _: Any) -> None:
            pass

    return event.install_listener("numba:compile", Refusal())


def loaded() -> bool:
    """Whether this process has loaded the compiled kernels."""
    return bool(_loader.compiled)


def ready() -> bool:
    """Load the compiled kernels. False while another process is still compiling them."""
    return loaded() or _loader.load()


def wait() -> None:
    """Return once the kernels are compiled, or cannot be."""
    while not (loaded() or _loader.load(patient=True) or _loader.broken):
        time.sleep(0.02)


def ready_in_time(seconds: float) -> bool:
    """As `ready`, for a run with these seconds left. It never waits for another process."""
    if loaded() or seconds <= _LOADING_SECONDS:
        return loaded()
    wanted_for = time.monotonic() - _loader.wanted_since
    return _loader.load(patient=min(wanted_for, seconds / 2) > _COMPILING_SECONDS)


def work() -> int:
    """How much a kernel should do before it returns, for the sake of limits and Ctrl-C."""
    return COMPILED_WORK if _loader.compiled else _UNCOMPILED_WORK


def run(function: Callable[..., T], *arguments: Any) -> T:
    """Call a kernel: compiled, unless this process has had little work or they are not ready."""
    if _loader.compiled or (_loader.uncompiled_seconds > _UNCOMPILED_SECONDS and ready()):
        return _loader.compiled[function](*arguments)
    start = time.thread_time()
    with np.errstate(all="ignore"):
        result = function(*arguments)
    _loader.uncompiled_seconds += time.thread_time() - start
    return result


def compile_all(place: Path | None) -> dict[Callable[..., Any], Any]:
    """The compiled form of each entry, through the cache in `place` if there is one."""
    import numba
    from numba.extending import register_jitable

    for name in cache.MODULES:
        importlib.import_module(f"{__package__}.{name}")
    while _kernels:
        register_jitable(**_OPTIONS, no_cpython_wrapper=True)(_kernels.pop())
    config = numba.config
    theirs = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(place), f"{__name__}.Locator"
    try:
        compiler = numba.njit(**_OPTIONS, nogil=True, cache=place is not None)
        compiled = {function: compiler(function) for function in _entries}
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = theirs
    for function, dispatcher in compiled.items():
        if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
            dispatcher.compile(tuple(_types(function)))
            dispatcher.disable_compile()
    return compiled


def _types(annotated: Any) -> list[Any]:
    """Numba's types of a function's arguments, or of a named tuple's fields."""
    from numba import from_dtype, types

    def convert(hint: Any) -> Any:
        if get_args(hint):
            _, dtype, dimensions = get_args(hint)
            return types.Array(from_dtype(np.dtype(dtype)), dimensions, "C")
        if issubclass(hint, tuple):
            return types.BaseTuple.from_types(_types(hint), hint)
        return {int: types.int64, float: types.float64, bool: types.boolean}[hint]

    hints = get_type_hints(annotated, include_extras=True)
    return [convert(hint) for name, hint in hints.items() if name != "return"]

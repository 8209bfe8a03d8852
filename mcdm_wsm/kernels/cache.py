"""Where the compiled kernels are kept, and the process that compiles them."""

from __future__ import annotations

import atexit
import hashlib
import os
import pkgutil
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_HERE = Path(__file__).resolve().parent

# The modules that may hold kernels, or constants that kernels read.
MODULES = tuple(
    module.name
    for module in pkgutil.iter_modules([str(_HERE)])
    if module.name not in ("__main__", "cache", "jit")
)

# This file holds a digest of the others, and is written once they are all there.
_CHECKSUM = "complete"
_LOCK = "lock"

# Numba writes no longer name than this. Windows may refuse a path of 260 characters.
_LONGEST_NAME = 80

# All other settings of Numba may change the compiled code.
_IGNORED_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


def places() -> list[Path]:
    """Where the kernels of these sources and this machine may be kept, the preferred first."""
    name = f"kernels-{_sources()}-{_machine()}"
    user = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    user = user or os.path.expanduser("~/.cache")
    bases = (chosen, str(_HERE / "__pycache__"), os.path.join(user, "mcdm-wsm"))
    return [Path(base, name).absolute() for base in bases if base]


def folder() -> Path:
    """The first place that can be written, or else one that lasts as long as this process."""
    for place in places():
        # On Windows, os.access ignores a folder's permissions, and tempfile retries for hours.
        probe = place / uuid.uuid4().hex.ljust(_LONGEST_NAME, "0")
        with suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            probe.touch()
            probe.unlink()
            return place
    private = tempfile.mkdtemp(prefix="mcdm-wsm-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)


def is_filled(place: Path) -> bool:
    """Whether a folder holds all kernels, unchanged. Damaged machine code would crash a run."""
    try:
        return (place / _CHECKSUM).read_bytes() == _checksum(place)
    except OSError:
        return False


def discard(place: Path) -> None:
    """Mark a cache as unusable, so that the next `fill` makes it again."""
    with suppress(OSError):
        (place / _CHECKSUM).unlink()


def fill(place: Path, compile_all: Callable[[Path], object]) -> None:
    """Compile into a folder. Of many processes that start at once, one works and the rest wait."""
    from filelock import FileLock

    with FileLock(place / _LOCK):
        if not is_filled(place):
            # Numba would load whatever it finds here.
            discard(place)
            for file in _files(place):
                file.unlink()
            compile_all(place)
            (place / _CHECKSUM).write_bytes(_checksum(place))
    for other in (_HERE / "__pycache__").glob("kernels-*"):
        if _sources() not in other.name:
            shutil.rmtree(other, ignore_errors=True)


def fill_aside(place: Path) -> None:
    """Have another process do `fill`. It finishes even if a limit or Ctrl-C ends this one first."""
    if sys.stderr is not None and sys.stderr.isatty():
        print("Compiling the numerical kernels. This happens only once.", file=sys.stderr)
    search_path = os.pathsep.join(map(str, [_HERE.parent.parent, *sys.path]))
    subprocess.run(
        [sys.executable, "-P", "-m", __package__, place],
        env=os.environ | {"PYTHONPATH": search_path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _files(place: Path) -> list[Path]:
    """Numba's indices and compiled code."""
    return sorted(place.glob("*.nb[ic]"))


def _checksum(place: Path) -> bytes:
    digests = [(file.name, hashlib.sha256(file.read_bytes()).digest()) for file in _files(place)]
    return _digest(digests).encode()


def _sources() -> str:
    """Numba would not notice a change in a file that a kernel only calls into or reads from."""
    files = [*(_HERE / f"{name}.py" for name in (*MODULES, "jit")), _HERE.parent / "tolerances.py"]
    return _digest([(str(file), file.read_bytes()) for file in files])


def _machine() -> str:
    import llvmlite.binding as llvm
    import numba

    settings = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name not in _IGNORED_SETTINGS
    }
    processor = [llvm.get_host_cpu_name()]
    # LLVM cannot list the features of every processor.
    with suppress(RuntimeError):
        processor.append(llvm.get_host_cpu_features().flatten())
    return _digest((sys.version, numba.__version__, processor, sorted(settings.items())))


def _digest(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]

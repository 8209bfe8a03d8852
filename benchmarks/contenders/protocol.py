"""How a contender gets its task, times itself and answers.

A contender starts in a scratch folder that holds ``task.json`` and the problem, and leaves
``answer.json`` there. Its points are values of ``C x``, with every objective minimised.
"""

import gc
import json
import re
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Answer = dict[str, Any]


def serve(solve: Callable[..., Answer]) -> None:
    """Call `solve` with the task's entries, and write its answer."""
    answer = solve(**json.loads(Path("task.json").read_text()))
    text = json.dumps({"megabytes": peak_megabytes()} | answer, default=lambda a: a.tolist())
    Path("answer.json").write_text(text)


@contextmanager
def stopwatch(limit: float | None = None) -> Iterator[Answer]:
    """Time a block. SIGPROF ends the process after `limit` CPU seconds, even inside C code."""
    seconds: Answer = {}
    # Else the collection that the imports have made due would fall into some of the timed blocks.
    gc.collect()
    signal.setitimer(signal.ITIMER_PROF, limit or 0)
    wall, cpu = time.perf_counter(), _cpu_seconds()
    yield seconds
    seconds.update(wall=time.perf_counter() - wall, cpu=_cpu_seconds() - cpu)
    signal.setitimer(signal.ITIMER_PROF, 0)


def peak_megabytes() -> float:
    """The most memory that this process has held, the interpreter and its imports included."""
    if sys.platform == "linux":
        # Here getrusage would start from the peak of the process that launched this one.
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _cpu_seconds() -> float:
    # While a timer of CPU time runs, `time.process_time` moves only in ticks of some milliseconds.
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)

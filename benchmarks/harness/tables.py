"""Markdown on standard output, and the same figures as JSON in ``benchmarks/out``."""

import json
import os
import platform
import re
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

from harness.launch import OUT


def machine() -> str:
    """The hardware and the releases that the figures depend on."""
    info = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    releases = (f"{name} {version(name)}" for name in ("mcdm-wsm", "highspy", "pyomo", "numpy"))
    return (
        f"{os.cpu_count()} cores of {models[0] if models else platform.machine()}, "
        f"{platform.system()}, Python {platform.python_version()}, {', '.join(releases)}"
    )


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("|", " | ".join(cell.replace("|", r"\|") for cell in cells), "|", flush=True)


def number(value: float | None) -> str:
    """A count in full, and a measurement to about three digits."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if isinstance(value, int) or value >= 99.95 else f"{value:#.3g}"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def result_file(command: str) -> Path:
    """A new file's name, so that a partial run does not replace the figures of a full one."""
    return OUT / f"{command}-{time.strftime('%Y%m%d-%H%M%S')}.json"


def save(path: Path, rows: list[dict[str, Any]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    content = {"version": 1, "command": sys.argv, "machine": machine(), "rows": rows}
    path.write_text(json.dumps(content, indent=1))

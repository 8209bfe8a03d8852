"""What a batch ends with in a terminal."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from mcdm_wsm.batch.indicators import HYPERVOLUME_REFERENCE
from mcdm_wsm.batch.schedule import BEST_KNOWN
from mcdm_wsm.batch.table import compare
from mcdm_wsm.decision.words import counted, number, printable, text_table

if TYPE_CHECKING:
    import pandas as pd

_TITLES = {"ratio": "N/D", "extreme_recall": "extreme", "hypervolume": "HV", "igd_plus": "IGD+"}
_COUNTS = ("runs", "failed", "cut_short")
_ERRORS_SHOWN = 10


def comparison(runs: pd.DataFrame) -> str:
    """The table that compares the methods, and what its figures are measured against."""
    means = compare(runs).dropna(axis=1, how="all")
    means = means.drop(columns=[name for name in _COUNTS if not means[name].any()])
    width = max(map(len, ["method", *means.index]))
    rows = [["method".ljust(width), *(_TITLES.get(name, name) for name in means.columns)]]
    for label, values in means.iterrows():
        cells = ("-" if math.isnan(value) else number(value, 3) for value in values)
        rows.append([str(label).ljust(width), *cells])
    instances = counted(runs.dropna(subset="N")["instance"].nunique(), "instance")
    lines = [text_table(rows), "", f"Means over the seeds, then over {instances}."]
    if runs["N"].isna().any():
        lines.append(
            "Runs with no result are left out, so the means may cover different instances."
        )
    references = runs.dropna(subset="reference").drop_duplicates("instance")["reference"]
    if len(references):
        best = int((references == BEST_KNOWN).sum())
        sources = {"NAME.ref.csv": len(references) - best, "the best front of this batch": best}
        used = (f"{name} for {counted(k, 'instance')}" for name, k in sources.items() if k)
        lines += [
            f"The reference is {', and '.join(used)}.",
            "'recall' is the share of its points found, and 'extreme' that of its extreme points.",
            f"With its ranges scaled to 0..1, the hypervolume (HV) is bounded by "
            f"{HYPERVOLUME_REFERENCE} in each objective.",
        ]
    return "\n".join(lines)


def troubles(runs: pd.DataFrame) -> list[str]:
    """A line for each of the first errors, and one for an interruption."""
    errors = runs.dropna(subset="error").groupby(["instance", "error"], sort=False)["method"]
    lines = [
        printable(f"{instance} ({', '.join(methods.unique())}): {error}")
        for (instance, error), methods in errors
    ]
    if len(lines) > _ERRORS_SHOWN:
        lines[_ERRORS_SHOWN:] = [f"... and {len(lines) - _ERRORS_SHOWN:,} more in the table."]
    if runs.attrs.get("interrupted"):
        left = counted(int((runs["status"] == "interrupted").sum()), "run")
        lines.append(f"Interrupted with {left} left. The same command resumes the batch.")
    return lines

"""The report on a batch: its methods side by side."""

from __future__ import annotations

import math
from html import escape
from typing import TYPE_CHECKING, Any

from mcdm_wsm.decision import words
from mcdm_wsm.errors import InputError
from mcdm_wsm.report import marks
from mcdm_wsm.report.briefing import paragraphs
from mcdm_wsm.report.html import page

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = {
    "N": "points (N)",
    "D": "searched (D)",
    "ratio": "N/D",
    "gap": "proven gap",
    "seconds": "seconds",
}
_QUALITY = {"extreme_recall": "extreme points found", "recall": "reference points found"}
_PERCENTAGES = ("gap", *_QUALITY)

# How the best figure of a column is found. D has none, since it is mostly the user's own setting.
_BEST = {"N": max, "ratio": max, "gap": min, "seconds": min} | dict.fromkeys(_QUALITY, max)


def write_batch(
    runs: pd.DataFrame, path: page.File, title: str | None = None, notes: str | None = None
) -> None:
    """Write a page that compares the methods of a batch, from its table of runs."""
    page.check_target(path)
    for column in ("instance", "method", "seed", "status", "error", "objectives", *_MEASURES):
        if column not in runs:
            raise InputError(f"the table of runs has no column {column!r}")
    failed = (runs["status"] == "failed") | runs["N"].isna()
    titles = _MEASURES | {
        name: title for name, title in _QUALITY.items() if name in runs and runs[name].notna().any()
    }
    methods = list(dict.fromkeys(runs["method"]))
    finished = runs[~failed].astype({"objectives": int} | dict.fromkeys(titles, float))
    by_instance = (
        finished.assign(cut=finished["status"] != "done")
        .groupby(["instance", "objectives", "method"], sort=False)
        .agg(runs=("cut", "size"), cut=("cut", "sum"), **{name: (name, "mean") for name in titles})
        .reset_index()
    )
    # A seed that proved nothing must not vanish into the mean of the others.
    by_instance["gap"] = (
        finished.groupby(["instance", "objectives", "method"], sort=False)["gap"]
        .agg(lambda gaps: gaps.mean(skipna=False))
        .to_numpy()
    )
    order = {method: k for k, method in enumerate(methods)}
    by_instance = by_instance.assign(order=by_instance["method"].map(order))
    failures = (
        runs.loc[failed, ["instance", "method", "seed", "status", "error"]]
        .astype(object)
        .where(lambda table: table.notna(), "")
    )
    body = page.fill(
        "batch.html",
        solved=escape(_what_was_run(runs, len(methods))),
        proven=escape(_what_is_proven(finished, len(failures))),
        tone="sure" if len(runs) and (runs["gap"].fillna(1) == 0).all() else "unsure",
        failures=words.html_table([list(failures), *failures.astype(str).to_numpy().tolist()]),
        hidden="" if len(failures) else "hidden",
    )
    title = title or f"{words.counted(len(methods), 'method')} compared"
    tables = {
        "overall": _table(by_instance, None, titles),
        "by-objectives": _table(by_instance, "objectives", titles),
        "by-instance": _table(by_instance, "instance", titles),
    }
    data = {"tables": tables, **_charts(by_instance, methods)}
    body = page.notes(paragraphs(notes)) + body
    page.Page(title, body, ["table.js", "batch.js"], data).write(path)


def _what_was_run(runs: pd.DataFrame, methods: int) -> str:
    return (
        f"{words.counted(len(runs), 'run')} of {words.counted(methods, 'method')} on "
        f"{words.counted(runs['instance'].nunique(), 'instance')}. N counts the distinct "
        "nondominated points of a run, and D the weights or settings that it searched, so a low "
        "N/D means much repeated work. Each figure is a mean over the seeds, and then "
        "over the instances."
    )


def _what_is_proven(finished: pd.DataFrame, failures: int) -> str:
    gaps, cut = finished["gap"], int((finished["status"] != "done").sum())
    sentences = [
        f"A gap is proven for {gaps.notna().sum():,} of the "
        f"{words.counted(len(gaps), 'run')} with a result. It bounds how much better than a "
        "run's points the optimum can be under any weights, as a share of the objectives' ranges."
    ]
    if exact := int((gaps == 0).sum()):
        sentences.append(f"For {exact:,} it is 0, so no extreme supported point is missing.")
    if cut:
        sentences.append(f"A limit or an interruption cut {words.counted(cut, 'run')} short.")
    if failures:
        sentences.append(f"The figures leave out {words.counted(failures, 'run')} with no result.")
    return " ".join(sentences)


def _table(by_instance: pd.DataFrame, key: str | None, titles: dict[str, str]) -> dict[str, Any]:
    """The methods within each group of instances that agree in the column `key`, if any.

    A cell has a `text`, a `key` to sort by, and perhaps the mark `best`.
    """
    keys = [key] if key else []
    counts = ["objectives" if key == "instance" else "instances", "runs", "cut short"]
    ordered = by_instance.sort_values([*keys, "order"])
    rows: list[list[dict[str, Any]]] = []
    for labels, group in ordered.groupby(keys) if keys else [((), ordered)]:
        methods = group.groupby("method", sort=False)
        totals = methods.agg(
            objectives=("objectives", "first"),
            instances=("runs", "size"),
            runs=("runs", "sum"),
            cut=("cut", "sum"),
        ).rename(columns={"cut": "cut short"})
        columns = [
            *([{"text": str(label), "key": str(label)}] * len(totals) for label in labels),
            [{"text": str(method), "key": str(method)} for method in totals.index],
            *(_measure_cells(group, name) for name in titles),
            *([{"text": f"{n:,}", "key": n} for n in totals[name].tolist()] for name in counts),
        ]
        rows += map(list, zip(*columns, strict=True))
    return {"titles": [*keys, "method", *titles.values(), *counts], "rows": rows}


def _measure_cells(group: pd.DataFrame, name: str) -> list[dict[str, Any]]:
    """Each method's mean. Only those that cover all instances of the group can be the best."""
    instances = group["instance"].nunique()
    figures = group.groupby("method", sort=False)[name].agg(["mean", "count"])
    cells: list[dict[str, Any]] = []
    rivals = []
    for mean, known in figures.itertuples(index=False):
        if not known or math.isinf(mean):
            cells.append({"text": "not proven" if name == "gap" else "–", "key": None})
        elif known < instances:
            cells.append(
                {"text": f"{_figure(name, mean)} (on {known} of {instances})", "key": mean}
            )
        else:
            cells.append({"text": _figure(name, mean), "key": mean})
            rivals.append(cells[-1])
    if name in _BEST and rivals:
        # Figures that read the same share the mark, and a tie of all gets none.
        best = _BEST[name](rivals, key=lambda cell: cell["key"])["text"]
        winners = [cell for cell in rivals if cell["text"] == best]
        for cell in winners if len(winners) < len(cells) else ():
            cell["best"] = True
    return cells


def _figure(name: str, value: float) -> str:
    if name == "gap" and not words.is_telling(value):
        return "over 100%"
    return words.percent(value) if name in _PERCENTAGES else words.number(value, 3)


def _charts(by_instance: pd.DataFrame, methods: list[str]) -> dict[str, Any]:
    means = by_instance.groupby(["method", "objectives"])[list(_MEASURES)].mean()
    objectives = sorted(set(by_instance["objectives"].tolist()))

    def series(name: str) -> list[list[float | None]]:
        known = {key: value for key, value in means[name].items() if math.isfinite(value)}
        return [[known.get((method, p)) for p in objectives] for method in methods]

    return {
        "methods": methods,
        "colours": marks.PALETTE,
        "objectives": objectives,
        "charts": [
            {"title": title, "percent": name in _PERCENTAGES, "series": series(name)}
            for name, title in _MEASURES.items()
            if name != "D"
        ],
    }

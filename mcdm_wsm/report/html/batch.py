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

_MEASURES = {"N": "points (N)", "ratio": "N/D", "gap": "proven gap", "seconds": "seconds"}
_QUALITY = {"extreme_recall": "extreme points found", "recall": "reference points found"}
_PERCENTAGES = ("gap", *_QUALITY)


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
        overall=_table(by_instance, ["method"], titles),
        by_objectives=_table(by_instance, ["objectives", "method"], titles),
        by_instance=_table(by_instance, ["instance", "objectives", "method"], titles),
        failures=words.html_table([list(failures), *failures.astype(str).to_numpy().tolist()]),
        hidden="" if len(failures) else "hidden",
    )
    title = title or f"{words.counted(len(methods), 'method')} compared"
    page.write(
        path,
        title,
        page.notes(paragraphs(notes)) + body,
        ["batch.js"],
        _charts(by_instance, methods),
    )


def _what_was_run(runs: pd.DataFrame, methods: int) -> str:
    return (
        f"{words.counted(len(runs), 'run')} of {words.counted(methods, 'method')} on "
        f"{words.counted(runs['instance'].nunique(), 'instance')}. N counts the distinct "
        "nondominated points of a run, and D the weights or settings that it searched, so a low "
        "N/D means much repeated work. Each figure is a mean over the seeds, and then "
        "over the instances."
    )


def _what_is_proven(finished: pd.DataFrame, failures: int) -> str:
    gaps = finished["gap"]
    return (
        f"Finished runs with a proven gap: {gaps.notna().sum():,} of {len(gaps):,}. With a gap of "
        f"0, so that no extreme supported point is missing: {(gaps == 0).sum():,}. Cut short: "
        f"{(finished['status'] != 'done').sum():,}. With no result, and left out of the figures: "
        f"{failures:,}. The gap bounds how much better than a run's points the optimum can be, "
        "under any weights, as a share of the objectives' ranges."
    )


def _table(by_instance: pd.DataFrame, keys: list[str], titles: dict[str, str]) -> str:
    groups = by_instance.sort_values([*keys[:-1], "order"]).groupby(keys, sort=False)
    means, known = groups[list(titles)].mean(), groups[list(titles)].count()
    totals = groups.agg(instances=("runs", "size"), runs=("runs", "sum"), cut=("cut", "sum"))
    labels = totals.index.to_frame().astype(str).to_numpy().tolist()
    rows = [[*keys, *titles.values(), "instances", "runs", "cut short"]]
    for label, values, counts, total in zip(
        labels, means.to_numpy(), known.to_numpy(), totals.to_numpy(), strict=True
    ):
        cells = [
            _cell(name, value, count, total[0])
            for name, value, count in zip(titles, values, counts, strict=True)
        ]
        rows.append([*label, *cells, *(f"{count:,}" for count in total)])
    if "instance" in keys:
        rows = [row[:-3] + row[-2:] for row in rows]
    return words.html_table(rows)


def _cell(name: str, value: float, known: int, instances: int) -> str:
    if not known:
        return "not proven" if name == "gap" else "–"
    text = words.percent(value) if name in _PERCENTAGES else words.number(value, 3)
    return text if known == instances else f"{text} (on {known} of {instances})"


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
        ],
    }

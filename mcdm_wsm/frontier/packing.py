"""A record as JSON values and plain arrays, and back, without loss.

The saved form is flat: the names of the record, its weights and its evidence stand side by side.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import sparse

from mcdm_wsm.frontier.evidence import Evidence, Incumbents, Segments
from mcdm_wsm.frontier.record import UNCHECKED_NOTE, Record, Samples, Stats
from mcdm_wsm.program import Program, Square
from mcdm_wsm.weightspace import WeightSet

_PROGRAM_ARRAYS = ("C", "offset", "signs", "row_lower", "row_upper", "lower", "upper", "integer")
_SAMPLE_ARRAYS = ("weights", "point", "status", "solved")
_EVIDENCE_ARRAYS = ("points", "rays", "proofs")
_RECORD_VALUES = ("method", "options", "status")
_SPARSE_PARTS = ("data", "indices", "indptr")
_PROGRAM_TEXTS = ("objective_names", "variable_names", "row_names", "notes", "units")
# Format version 1 has none of these.
_LATER_VALUES = ("solver", "route", "sample_gap")
_OPTIONAL_ARRAYS = ("kinds", "bounded_proofs")
_GROUPS: dict[str, Any] = {
    "incumbents": Incumbents,
    "segments": Segments,
    "pool_segments": Segments,
}


def pack(record: Record) -> tuple[dict[str, Any], dict[str, Any]]:
    """All of a record but its solutions: the JSON values, and the arrays by name."""
    program, samples, evidence = record.program, record.samples, record.evidence
    if len(record.weights.cuts):
        raise ValueError("this format holds only a box of weights")
    values = {
        **{name: getattr(record, name) for name in (*_RECORD_VALUES, *_LATER_VALUES)},
        "gap": evidence.gap,
        "exact": evidence.exact,
        "complete": record.complete,
        "coverage": evidence.coverage,
        "pool_coverage": evidence.pool_coverage,
        "unchecked": record.unchecked,
        "stats": asdict(record.stats),
        "inherited": record.inherited,
        "notes": record.notes,
        "settings": list(samples.settings),
        "problem": {
            "fingerprint": program.fingerprint,
            "senses": program.senses,
            "auxiliary": program.auxiliary,
            "labels": program.labels,
            **{name: getattr(program, name) for name in _PROGRAM_TEXTS},
        },
    }
    arrays = {
        **{name: getattr(evidence, name) for name in (*_EVIDENCE_ARRAYS, *_OPTIONAL_ARRAYS)},
        "unproven": ~evidence.proven if evidence.exact and not evidence.proven.all() else None,
        "divisors": record.weights.divisors,
        "weight_bounds": record.weights.bounds,
        "caps": record.caps,
        "history": record.history,
        "interim": record.interim,
        **{f"problem_{name}": getattr(program, name) for name in _PROGRAM_ARRAYS},
        **{f"problem_A_{name}": getattr(program.A, name) for name in _SPARSE_PARTS},
        **{f"samples_{name}": getattr(samples, name) for name in _SAMPLE_ARRAYS},
        **{f"settings_{k}": column for k, column in enumerate(samples.settings.values())},
    }
    arrays["problem_priorities"] = program.priorities
    for k, square in enumerate(program.squares):
        arrays |= {f"problem_Q{k}_{i}": part for i, part in enumerate(square.arrays)}
    # It may be infinite, which JSON cannot say.
    arrays["others_bound"] = evidence.others_bound
    for name in _GROUPS:
        if (group := getattr(evidence, name)) is not None:
            parts = dict(vars(group))
            solutions = parts.pop("solutions")
            parts |= {part: getattr(solutions, part) for part in _SPARSE_PARTS}
            arrays |= {f"{name}_{part}": array for part, array in parts.items()}
    return values, {name: array for name, array in arrays.items() if array is not None}


def unpack(values: dict[str, Any], arrays: Mapping[str, Any], solutions: Any) -> Record:
    """The inverse of `pack`. Parts that do not fit raise KeyError, TypeError or ValueError."""
    problem = values["problem"]
    parts = {name: arrays[f"problem_{name}"] for name in _PROGRAM_ARRAYS}
    texts: dict[str, Any] = {
        name: None if problem.get(name) is None else tuple(problem[name]) for name in _PROGRAM_TEXTS
    }
    texts["notes"] = texts["notes"] or ()
    matrix = sparse.csc_array(
        tuple(arrays[f"problem_A_{name}"] for name in _SPARSE_PARTS),
        shape=(len(parts["row_lower"]), len(parts["lower"])),
    )
    record = Record(
        program=Program(
            A=matrix,
            auxiliary=problem.get("auxiliary", 0),
            labels={name: str(label) for name, label in dict(problem.get("labels", {})).items()},
            priorities=arrays.get("problem_priorities"),
            squares=_squares(arrays, len(parts["lower"])),
            **parts,
            **texts,
        ),
        weights=WeightSet.box(arrays["weight_bounds"], arrays["divisors"]),
        caps=arrays["caps"],
        evidence=_evidence(values, arrays, sparse.csr_array(solutions)),
        samples=Samples(
            **{name: arrays[f"samples_{name}"] for name in _SAMPLE_ARRAYS},
            settings={title: arrays[f"settings_{k}"] for k, title in enumerate(values["settings"])},
        ),
        stats=Stats(**values["stats"]),
        inherited=tuple(values["inherited"]),
        notes=tuple(values["notes"]),
        history=arrays["history"],
        interim=arrays.get("interim"),
        unchecked=_is_unchecked(values),
        **{name: values[name] for name in _LATER_VALUES if name in values},
        **{name: values[name] for name in _RECORD_VALUES},
    )
    _check(record, problem["fingerprint"])
    return record


def _squares(arrays: Mapping[str, Any], n: int) -> tuple[Square, ...]:
    """The quadratic terms, which only format version 3 has. Their variables are the last."""
    matrices: list[Any] = []
    while f"{(name := f'problem_Q{len(matrices)}')}_0" in arrays:
        if f"{name}_1" not in arrays:
            matrices.append(arrays[f"{name}_0"])
            continue
        data, indices, starts = (arrays[f"{name}_{i}"] for i in range(3))
        matrices.append(sparse.csr_array((data, indices, starts), shape=(len(starts) - 1,) * 2))
        matrices[-1].check_format()
    first = n - len(matrices)
    if any(Q.shape != (first, first) for Q in matrices):
        raise ValueError("a quadratic term does not fit the variables")
    return tuple(Square(first + k, Q) for k, Q in enumerate(matrices))


def _is_unchecked(values: dict[str, Any]) -> bool:
    """Releases before 0.3 name no route, and 0.3 saved only a note of resting on one of those."""
    by_release = not values.get("route") or UNCHECKED_NOTE in values["notes"]
    return bool(values.get("unchecked", by_release))


def _evidence(
    values: dict[str, Any], arrays: Mapping[str, Any], solutions: sparse.csr_array
) -> Evidence:
    proven = np.full(len(arrays["points"]), values["exact"], dtype=bool)
    if "unproven" in arrays:
        proven &= ~arrays["unproven"]
    return Evidence(
        solutions=solutions,
        proven=proven,
        exact=values["exact"],
        gap=values["gap"],
        coverage=0.0 if values["complete"] else values.get("coverage"),
        pool_coverage=values.get("pool_coverage"),
        others_bound=float(arrays["others_bound"]) if "others_bound" in arrays else None,
        **{name: arrays[name] for name in _EVIDENCE_ARRAYS},
        **{name: arrays[name] for name in _OPTIONAL_ARRAYS if name in arrays},
        **{name: _group(name, arrays, solutions.shape[1]) for name in _GROUPS},
    )


def _group(name: str, arrays: Mapping[str, Any], n: int) -> Any:
    parts = {key[len(name) + 1 :]: arrays[key] for key in arrays if key.startswith(f"{name}_")}
    if not parts:
        return None
    data, indices, starts = (parts.pop(part) for part in _SPARSE_PARTS)
    solutions = sparse.csr_array((data, indices, starts), shape=(len(starts) - 1, n))
    solutions.check_format()
    return _GROUPS[name](**parts, solutions=solutions)


def _check(record: Record, fingerprint: str) -> None:
    program, count = record.program, len(record.points)
    program.A.check_format()
    record.solutions.check_format()
    if program.fingerprint != fingerprint:
        raise ValueError("the problem is not the one that was solved")
    if record.solutions.shape != (count, program.n) or np.any(record.samples.point >= count):
        raise ValueError("the points, samples and solutions do not belong together")

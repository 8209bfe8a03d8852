"""What the methods that bound objectives share: two checks, and their rows of the samples."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mcdm_wsm.errors import InputError, UnboundedError
from mcdm_wsm.program import Floats, Program
from mcdm_wsm.search.search import Search
from mcdm_wsm.solvers import Status
from mcdm_wsm.weightspace import simplex

BOUND = "bound"

# Weights that differ by less than this part are the same weights, computed twice.
_SAME_WEIGHT = 1e-9


def refuse_weight_bounds(search: Search, name: str) -> None:
    """End with an error if the user bounds the weights."""
    if not search.weights.wanted.unrestricted:
        raise InputError(
            f"weight_bounds does not apply to the method {name!r}, which bounds the objectives "
            "and does not vary weights; use caps, or the method 'extreme' or a sampler"
        )


def refuse_rays(search: Search, consequence: str) -> None:
    """End with an error if the front goes on without end."""
    if len(search.weights.rays):
        names = np.array(search.program.objective_names)[(search.weights.rays > 0).any(axis=0)]
        raise UnboundedError(
            f"the front goes on without end, so {consequence}; "
            f"set caps on {', '.join(names)}, or use the method 'extreme'"
        )


def titles(program: Program, prefix: str) -> list[str]:
    """The titles of one column of the samples for each objective."""
    return [f"{prefix}_{name}" for name in program.objective_names]


def as_settings(program: Program, prefix: str, bounds: Floats) -> dict[str, float]:
    """Bounds as a row of the samples: in the user's terms, and NaN where there is none."""
    values = np.where(np.isfinite(bounds), program.to_user(bounds), np.nan)
    return dict(zip(titles(program, prefix), values.tolist(), strict=True))


def earlier_answers(
    search: Search, prefix: str, weight: Floats, constants: dict[str, float]
) -> Iterator[tuple[Floats, Floats, int | Status]]:
    """What ``start=`` has proven under this weight and these further settings.

    Gives bounds, how far saving them in the user's terms may have moved them, and the answer.
    """
    program, p = search.program, search.program.p
    rows = search.earlier([*titles(program, prefix), *constants])
    alike = np.isclose(simplex(rows.weights), simplex(weight), rtol=_SAME_WEIGHT, atol=0).all(1)
    alike &= (rows.settings[:, p:] == list(constants.values())).all(axis=1)
    usable = rows.proven & (alike | (rows.plans < 0)) & np.isfinite(rows.settings[:, :p]).any(1)
    for given, plan in zip(rows.settings[usable, :p], rows.plans[usable].tolist(), strict=True):
        bounds = np.where(np.isnan(given), np.inf, program.from_user(given))
        blur = 2 * np.spacing(np.abs(np.nan_to_num(given)) + np.abs(program.offset))
        yield bounds, blur, Status.INFEASIBLE if plan < 0 else plan

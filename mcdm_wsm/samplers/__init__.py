"""Ways to choose weights. A sampler knows nothing of problems or solvers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from mcdm_wsm import options
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers.adaptive import StructuredAdaptive
from mcdm_wsm.samplers.dirichlet import RandomWeights
from mcdm_wsm.samplers.fixed import FixedWeights
from mcdm_wsm.samplers.latin import LatinHypercube
from mcdm_wsm.samplers.protocols import AdaptiveSampler, Probe, Sampler
from mcdm_wsm.samplers.rows import MAX_WEIGHTS, checked, normalised
from mcdm_wsm.samplers.sobol import Sobol
from mcdm_wsm.samplers.structured_latin import StructuredLatinHypercube
from mcdm_wsm.samplers.uniform import UniformIncrement

__all__ = [
    "MAX_WEIGHTS",
    "SAMPLERS",
    "AdaptiveSampler",
    "FixedWeights",
    "LatinHypercube",
    "Probe",
    "RandomWeights",
    "Sampler",
    "Sobol",
    "StructuredAdaptive",
    "StructuredLatinHypercube",
    "UniformIncrement",
    "checked",
    "draw",
    "find",
    "normalised",
    "registered",
]

ENTRY_POINT_GROUP = "mcdm_wsm.samplers"

_CLASSES: tuple[Any, ...] = (
    UniformIncrement,
    RandomWeights,
    LatinHypercube,
    StructuredLatinHypercube,
    StructuredAdaptive,
    Sobol,
    FixedWeights,
)
SAMPLERS: dict[str, Any] = {kind.name: kind for kind in _CLASSES}


def registered() -> dict[str, Callable[[], Any]]:
    """For each sampler that an installed package offers, a function that imports its class."""
    from importlib.metadata import entry_points

    return {entry.name.lower(): entry.load for entry in entry_points(group=ENTRY_POINT_GROUP)}


def find(name: str) -> Any:
    """The class of the sampler of that name, ours or an installed package's, or None."""
    if name in SAMPLERS:
        return SAMPLERS[name]
    load = registered().get(name)
    try:
        return load() if load else None
    except Exception as error:
        raise InputError(f"the installed sampler {name!r} cannot be imported: {error}") from error


def draw(sampler: Any, objective_names: Sequence[str], seed: int = 0) -> Floats:
    """The sampler's weights for these objectives, checked, as rows that sum to 1."""
    p = len(objective_names)
    if not isinstance(sampler, Sampler):
        raise InputError(
            f"{options.name_of(options.describe(sampler))} has no weights of its own: "
            "it chooses them from results, so it needs a problem to solve"
        )
    if isinstance(sampler, FixedWeights):
        return sampler.for_objectives(objective_names)
    rows = sampler.weights(p, seed=seed)
    if type(sampler) in _CLASSES:
        return rows
    return normalised(checked(rows, f"the weights of {type(sampler).__name__}", p))

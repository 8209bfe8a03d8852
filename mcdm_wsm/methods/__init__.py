"""Ways of searching: one file and one line of `METHODS` each. `sampling` drives any sampler."""

from __future__ import annotations

from typing import Any

from mcdm_wsm import options, samplers
from mcdm_wsm.errors import InputError
from mcdm_wsm.methods.benson import Benson
from mcdm_wsm.methods.complete import Complete
from mcdm_wsm.methods.elastic import ElasticConstraint
from mcdm_wsm.methods.epsilon import EpsilonConstraint
from mcdm_wsm.methods.extreme import Extreme
from mcdm_wsm.methods.hybrid import Hybrid
from mcdm_wsm.methods.lexicographic import Lexicographic
from mcdm_wsm.methods.reference import ReferencePoint
from mcdm_wsm.methods.sampling import Sampling
from mcdm_wsm.methods.spread import Spread
from mcdm_wsm.search import Choosing, Method

_CLASSES: tuple[Any, ...] = (
    Extreme,
    Spread,
    Complete,
    EpsilonConstraint,
    Hybrid,
    ElasticConstraint,
    Benson,
    Lexicographic,
    ReferencePoint,
)
METHODS: dict[str, Any] = {kind.name: kind for kind in _CLASSES}


def resolve(method: Any) -> Any:
    """The method or sampler that a string names, or the object itself if it is one."""
    if isinstance(method, str):
        table, name = METHODS | samplers.SAMPLERS, options.name_of(method)
        if name not in table and (installed := samplers.find(name)):
            table[name] = installed
        method = options.parse(method, table)
    if isinstance(method, type):
        raise InputError(f"the method is a class; pass an instance, as in {method.__name__}()")
    if not is_sampler(method) and not isinstance(method, Method | Choosing):
        raise InputError(
            f"the method is of type {type(method).__name__}; expected a string such as "
            "'uniform:d=20', one of the package's methods, or an object with weights(p, seed)"
        )
    return method


def runner(method: Any) -> Method | Choosing:
    """What runs a resolved method or sampler."""
    return Sampling(method) if is_sampler(method) else method


def is_sampler(method: Any) -> bool:
    """Whether the object follows one of the samplers' protocols."""
    return isinstance(method, samplers.Sampler | samplers.AdaptiveSampler)

"""What `solve` asks of a sampler. Any object with one of the two methods will do."""

from __future__ import annotations

from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike

from mcdm_wsm.program import Floats


@runtime_checkable
class Sampler(Protocol):
    """A sampler that needs no results.

    Either kind of sampler may have three further members. With ``random = False``, a batch runs it
    once and not once for each seed. ``within(budget, p)`` gives its largest setting with at most
    so many weights. On a dataclass, ``name`` labels its results as ``name:field=value``.
    """

    def weights(self, p: int, seed: int = 0) -> Floats:
        """A (k, p) array of nonnegative rows. Each is checked, and divided by its sum."""


class Probe(Protocol):
    """The run, as a sampler that looks at results sees it."""

    searched: int
    """D so far. `evaluate` counts its weights here, until the sampler first assigns to it."""

    @property
    def p(self) -> int:
        """The number of objectives."""

    @property
    def distinct(self) -> int:
        """N so far."""

    def evaluate(self, weights: ArrayLike) -> Floats:
        """The point of each of the (k, p) weights, in the user's signs and units.

        A row is NaN where the weight is unbounded or outside the weight bounds. A limit of the
        run ends the search by an exception, which the sampler must let pass. With ``normalize``,
        points are divided by their ranges. The same point always has the same floats.
        """


@runtime_checkable
class AdaptiveSampler(Protocol):
    """A sampler that chooses weights from the results so far."""

    def search(self, probe: Probe, seed: int = 0) -> str | None:
        """Evaluate weights through `probe`, and return why the search ended."""

"""The user's own weights, from an array, a table or a CSV file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Floats
from mcdm_wsm.samplers.rows import checked, normalised, objectives


@dataclass(frozen=True, eq=False)
class FixedWeights:
    """The given rows, each divided by its sum.

    The columns of a file or DataFrame may come in any order if they are named for the objectives.
    A row with a negative or missing entry, or with only zeros, is an error that names the row.
    """

    name: ClassVar[str] = "fixed"
    random: ClassVar[bool] = False

    rows: Any = None
    file: str | os.PathLike[str] | None = None
    titles: tuple[str, ...] = field(default=(), init=False, repr=False)

    def __post_init__(self) -> None:
        if (self.rows is None) == (self.file is None):
            raise InputError("expected either rows of weights or a file, as in fixed:file=w.csv")
        if isinstance(self.rows, str | os.PathLike):
            object.__setattr__(self, "file", self.rows)
            object.__setattr__(self, "rows", None)
        elif self.rows is not None:
            titles = [
                title for title in getattr(self.rows, "columns", ()) if isinstance(title, str)
            ]
            object.__setattr__(self, "titles", tuple(titles))
            object.__setattr__(self, "rows", checked(self.rows, "the weights"))

    def weights(self, p: int, seed: int = 0) -> Floats:
        """The weights, with their columns as given. The seed has no effect."""
        return self._read(objectives(p), None)

    def for_objectives(self, names: Sequence[str]) -> Floats:
        """The weights, with named columns put in the order of `names`."""
        return self._read(len(names), names)

    def within(self, budget: int, p: int) -> Self:
        """The user's weights have no setting to choose."""
        return self

    def _read(self, p: int, names: Sequence[str] | None) -> Floats:
        if self.file is not None:
            from mcdm_wsm.formats.tables import read_weights

            table = read_weights(self.file, names)
            return normalised(checked(table, f"the weights in {self.file}", p))
        weights = normalised(checked(self.rows, "the weights", p))
        if not (names and self.titles):
            return weights
        # The prefix is that of a front's `samples`, so that its weights can be used again.
        for wanted in (list(names), [f"w_{name}" for name in names]):
            if sorted(wanted) == sorted(self.titles):
                return weights[:, [self.titles.index(title) for title in wanted]]
        raise InputError(
            f"the weights have the columns {list(self.titles)}; "
            f"expected the objectives' names, {list(names)}, or an array with no names"
        )

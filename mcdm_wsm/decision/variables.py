"""Variables and their families, by the names that a user gives."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.decision.quantities import NOISE, Family, split_name
from mcdm_wsm.errors import InputError
from mcdm_wsm.modelling import name_of
from mcdm_wsm.modelling.tools import tool_of
from mcdm_wsm.program import Floats, Ints, Program

if TYPE_CHECKING:
    import pandas as pd

INDEX_TITLE = "{family} index {position}"
"""The title of a column of `table`. It names the family, so that a file of it can be placed."""

# The nearest name is sought among so many, which takes about a tenth of a second.
_MOST_COMPARED = 5000

_COUNTER = re.compile(r"0|[1-9][0-9]{0,8}")


class Variables:
    """The user's variables of one program."""

    def __init__(self, program: Program) -> None:
        self.names = program.variable_names[: program.shown]
        self.columns = {name: j for j, name in enumerate(self.names)}

    def column(self, key: Any) -> int:
        """The column of a variable that is given by its name, or as the model's own object."""
        if (name := name_of(key)) not in self.columns:
            raise InputError(self.unknown(name))
        return self.columns[name]

    def unknown(self, name: str) -> str:
        """What to say of a name that is no variable's."""
        if (family := self.find_family(name)) is not None:
            example = self.names[family.columns[0]]
            return f"{name!r} is a family of variables; name its members, such as {example!r}"
        return f"the model has no variable {name!r}{_nearest(name, self.names)}"

    def family(self, key: Any) -> Family:
        """A family by its name, or by the model's own object. One variable is a family of one."""
        if not isinstance(key, str) and tool_of(key) is None:
            raise InputError(f"found a {type(key).__name__}; expected the name of a family")
        if (family := self.find_family(name := name_of(key))) is None:
            known = dict.fromkeys(split_name(each)[0] for each in self.names)
            if options.nearest(name, known) is None and (hint := _nearest(name, self.names)):
                raise InputError(f"the model has no variable or family {name!r}{hint}")
            raise InputError(
                f"the model has no family of variables {name!r}; {options.suggest(name, known)}"
            )
        return family

    def families(self, keys: Any) -> list[Family]:
        """One family or several."""
        several = isinstance(keys, Iterable) and not isinstance(keys, str) and not tool_of(keys)
        return [self.family(key) for key in (keys if several else [keys])]

    def find_family(self, stem: str) -> Family | None:
        """The variables such as ``stem[a,1]``, ``stem_a_1`` or ``stem1``, or that one variable."""
        if stem in self.columns:
            return Family(stem, np.array([self.columns[stem]]), [()])
        start = re.split(r"[\[(.]", stem)[0]
        members = {
            j: index
            for j, name in enumerate(self.names)
            if name.startswith(start) and (index := _index_in(name, stem)) is not None
        }
        return Family(stem, np.array(list(members)), list(members.values())) if members else None


def columns_of(families: Sequence[Family]) -> Ints:
    """The members of some families."""
    return np.unique(np.concatenate([np.empty(0, int), *(each.columns for each in families)]))


def table(family: Family, solution: Floats) -> pd.DataFrame:
    """A family's members that are not 0, with a column for each index and one for the value."""
    import pandas as pd

    values = solution[family.columns]
    used = np.flatnonzero(np.abs(values) >= NOISE).tolist()
    columns: dict[str, Any] = {}
    for at in range(max(map(len, family.indices))):
        parts = [index[at] if at < len(index) else None for index in family.indices]
        counts = all(part is not None and _COUNTER.fullmatch(part) for part in parts)
        column = pd.Series([parts[k] for k in used], dtype=object)
        title = INDEX_TITLE.format(family=family.name, position=at + 1)
        columns[title] = column.astype(int) if counts else column
    return pd.DataFrame(columns | {"value": values[used]})


def unquoted(part: str) -> str:
    """A part of an index without the quotes that Pyomo puts around some."""
    return part[1:-1] if len(part) > 1 and part[0] == part[-1] and part[0] in "'\"" else part


def _index_in(name: str, stem: str) -> tuple[str, ...] | None:
    """A variable's index in a family, if it is a member. ``a_b_c`` is in ``a`` and in ``a_b``."""
    family, index = split_name(name)
    if family == stem and index:
        return tuple(map(unquoted, index))
    if name.startswith(f"{stem}_") and "[" not in name and "(" not in name:
        return tuple(name[len(stem) + 1 :].split("_"))
    return None


def _nearest(name: str, names: Sequence[str]) -> str:
    if len(names) > _MOST_COMPARED:
        # Those that share most of its letters are the likeliest.
        letters = set(name)
        names = sorted(names, key=lambda each: len(letters ^ set(each)))[:_MOST_COMPARED]
    close = options.nearest(name, names)
    return f"; did you mean {close!r}?" if close else ""

"""A run's record as tables, in the user's names, signs and units."""

from __future__ import annotations

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from mcdm_wsm.frontier.pieces import pieces
from mcdm_wsm.frontier.record import HISTORY_COLUMNS, SAMPLE_STATUSES, Record
from mcdm_wsm.frontier.room import rooms
from mcdm_wsm.program import Floats, Program

# An index of many names takes far longer to build and to hash than the values take to copy.
_VARIABLE_INDEXES: WeakKeyDictionary[Program, pd.Index] = WeakKeyDictionary()


def solution_series(program: Program, values: Floats, name: Hashable) -> pd.Series:
    """A copy of a solution's values, by the names of the user's variables."""
    if program not in _VARIABLE_INDEXES:
        _VARIABLE_INDEXES[program] = pd.Index(list(program.variable_names[: program.shown]))
    index = _VARIABLE_INDEXES[program].view()
    return pd.Series(values[: program.shown], index=index, name=name, copy=True)


def points_table(record: Record) -> pd.DataFrame:
    """One row per point and one column per objective."""
    program = record.program
    return pd.DataFrame(program.to_user(record.points), columns=list(program.objective_names))


def room_table(record: Record) -> pd.DataFrame:
    """One row per point: the most that a plan can gain in each objective, with no loss."""
    return pd.DataFrame(rooms(record), columns=list(record.program.objective_names))


def rays_table(record: Record) -> pd.DataFrame:
    """One row per direction in which the front is unbounded."""
    program = record.program
    return pd.DataFrame(record.rays * program.signs + 0.0, columns=list(program.objective_names))


def segments_table(record: Record) -> pd.DataFrame:
    """One row per straight piece of a front with two objectives."""
    program, segments = record.program, pieces(record)
    ends = program.to_user(segments.ends)
    columns = {
        f"{name}_{side}": ends[:, at, k]
        for k, name in enumerate(program.objective_names)
        for at, side in enumerate(("start", "end"))
    }
    closed = segments.closed
    return pd.DataFrame({**columns, "start_closed": closed[:, 0], "end_closed": closed[:, 1]})


def samples_table(record: Record) -> pd.DataFrame:
    """One row per weight vector or parameter setting, in the method's order."""
    samples = record.samples
    names = record.program.objective_names
    return pd.DataFrame(
        {
            **{f"w_{name}": samples.weights[:, k] for k, name in enumerate(names)},
            **samples.settings,
            "point": pd.arrays.IntegerArray(samples.point.astype(np.int64), samples.point < 0),
            "status": pd.Categorical.from_codes(samples.status, SAMPLE_STATUSES),
            "solved": samples.solved.astype(bool, copy=False),
        }
    )


def history_table(record: Record) -> pd.DataFrame:
    """N, D, solves and seconds as the run went on."""
    table = pd.DataFrame(record.history, columns=list(HISTORY_COLUMNS), copy=True)
    return table.astype({name: np.int64 for name in HISTORY_COLUMNS if name != "seconds"})

"""The answers that solves gave, each in a file of its own as soon as it is known.

docs/reference/saved-fronts.md describes the files.
"""

from __future__ import annotations

import hashlib
import warnings
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, NonNegativeInt, model_validator

from mcdm_wsm.frontier import journal
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats
from mcdm_wsm.server.messages import Query

FOLDER = "served"


class Answer(BaseModel):
    """What a solve gave for a query. Without a plan, it has no values."""

    model_config = ConfigDict(allow_inf_nan=False, frozen=True)

    format: Literal["mcdm-wsm solved plan"] = "mcdm-wsm solved plan"
    version: Literal[1] = 1
    query: Query
    status: Literal["found", "impossible", "undecided", "unbounded"]
    conflict: tuple[str, ...] = ()
    """The names of some constraints, variables and objectives that cannot all hold."""
    values: tuple[float, ...] = ()
    gain: float | None = None
    """The most by which a plan can serve the goal better, or None if that is unknown."""
    room: tuple[float | None, ...] = ()
    frame: str = ""
    """Tells the ranges to which a best balance refers from those of another front."""
    row: int | None = None
    columns: tuple[NonNegativeInt, ...] = ()
    """The variables that are not 0."""
    amounts: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _has_all_amounts(self) -> Self:
        if len(self.columns) != len(self.amounts):
            raise ValueError("expected an amount for each column")
        return self

    @property
    def is_final(self) -> bool:
        """Whether more time could not change it."""
        return self.gain == 0 if self.status == "found" else self.status != "undecided"

    def solution(self, size: int) -> Floats:
        """All the variables."""
        solution = np.zeros(size)
        solution[list(self.columns)] = self.amounts
        return solution


def digest(*parts: object) -> str:
    """A short name for some plain data."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def own_folder(folder: Path, record: Record) -> Path:
    """Where the answers for a model go. A later run of another model there finds none of them."""
    program = record.program
    names = program.objective_names, program.variable_names
    return folder / FOLDER / digest(program.fingerprint, names, record.caps.tolist())


class Archive:
    """The answers by their queries, oldest first. One thread adds, and any may read."""

    def __init__(self, folder: Path | None, record: Record) -> None:
        self._folder = folder
        self.answers: dict[Query, Answer] = {}
        self.changes = 0
        self.problem = ""
        """Why the last answer is not in the folder, if it is not."""
        files = [] if folder is None else folder.glob("plan-*.json")
        for file in sorted(files, key=lambda file: file.stat().st_mtime_ns):
            if (answer := _read(file, record)) is not None:
                self.answers[answer.query] = answer

    def add(self, answer: Answer) -> None:
        """Keep an answer, in place of an earlier one to its query."""
        if self._folder is not None:
            name = f"plan-{digest(answer.query.model_dump())}.json"
            try:
                with journal.replacing(self._folder) as draft:
                    (draft / name).write_bytes(answer.model_dump_json().encode())
                self.problem = ""
            except OSError as error:
                self.problem = f"The last plan could not be saved: {error.strerror}."
                warnings.warn(f"a solved plan could not be saved: {error}", stacklevel=1)
        self.answers = self.answers | {answer.query: answer}
        self.changes += 1


def _read(file: Path, record: Record) -> Answer | None:
    program = record.program
    try:
        answer = Answer.model_validate_json(file.read_bytes())
        fits = len(answer.values) == program.p * (answer.status == "found")
        if fits and max(answer.columns, default=-1) < program.shown:
            return answer
    except (OSError, ValueError):
        pass
    warnings.warn(f"{file} is damaged or of a later release, and is left out", stacklevel=1)
    return None

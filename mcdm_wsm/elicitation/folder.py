"""The saved form: the answers in one small file, and beside it an ordinary saved front.

docs/reference/saved-fronts.md describes the file. It holds no claim: every regret is worked out
again from the answers and the front's proofs.
"""

from __future__ import annotations

import json
import os
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from mcdm_wsm import options
from mcdm_wsm.elicitation.answers import KINDS, RANK, Answer, Ballot, member_names, objective_order
from mcdm_wsm.elicitation.preferences import consistent
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier import journal, saved
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Program
from mcdm_wsm.runtime.lock import locked

LAYOUT = saved.Layout(name="elicitation", noun="elicitation", version=1, tables={})

FRONT = "front"
"""The folder of the plans and proofs."""

_LOCK = ".answers.lock"


def holds_elicitation(folder: saved.Folder) -> bool:
    """Whether an elicitation was saved in a folder. It may have been damaged since."""
    return journal.locate(Path(folder), LAYOUT.head).is_file()


def check_target(folder: saved.Folder) -> None:
    """Raise InputError unless the folder is new, empty or an elicitation's, and can be written."""
    if not isinstance(folder, str | os.PathLike) or not holds_elicitation(folder):
        saved.check_target(folder, LAYOUT)
    else:
        _head(Path(folder))


def save(folder: saved.Folder, ballot: Ballot, record: Record) -> None:
    """Write the answers, and then the front."""
    check_target(folder)
    _write(Path(folder), _text(ballot, record))
    saved.save(record, Path(folder, FRONT))


def read_ballot(folder: saved.Folder, program: Program) -> Ballot:
    """The saved answers, which must be about this program."""
    head = _head(path := Path(folder))
    if head.get("fingerprint") != program.fingerprint:
        raise InputError(
            f"{path} holds the answers for another problem: the objectives, constraints or bounds "
            "differ; choose a new folder"
        )
    try:
        return consistent(program, _ballot(head, program))
    except KeyError as error:
        raise _damaged(path, f"the entry {error} is missing") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise _damaged(path, str(error)) from None


def read_front(folder: saved.Folder) -> Record:
    """The saved plans and proofs."""
    _head(Path(folder))
    return saved.read(Path(folder, FRONT))


def read_option(folder: saved.Folder, name: str) -> Any:
    """The ``caps`` or the ``regret`` under which the answers were given, not yet checked."""
    return _head(Path(folder)).get(name)


def _damaged(folder: saved.Folder, cause: str) -> InputError:
    return InputError(f"the saved elicitation {folder} is damaged: {cause}")


class Autosave:
    """A folder in which each answer is saved as it is given.

    It is locked only while it is written, so that a notebook can open it again.
    """

    def __init__(self, folder: saved.Folder) -> None:
        check_target(folder)
        self.folder = Path(folder).absolute()
        self._answers = self._saved_answers()
        self._record: Record | None = None

    def save_ballot(self, ballot: Ballot, record: Record) -> None:
        """Write the answers, unless that would lose another's. A failure to write is a warning."""
        with locked(self.folder / _LOCK, f"another elicitation is saving to {self.folder}"):
            if (found := self._saved_answers()) and found != self._answers:
                raise InputError(
                    f"another elicitation has saved answers to {self.folder} since this one opened "
                    "it. Nothing was changed; open the folder again to go on from those"
                )
            try:
                _write(self.folder, _text(ballot, record))
            except OSError as error:
                warnings.warn(f"the answers could not be saved: {error}", stacklevel=4)
            self._answers = self._saved_answers()

    def save_front(self, record: Record) -> None:
        """Write the plans and proofs if they are new. A failure leaves the earlier ones."""
        if record is not self._record:
            try:
                saved.save(record, self.folder / FRONT)
                self._record = record
            except (OSError, InputError) as error:
                warnings.warn(f"the plans could not be saved: {error}", stacklevel=3)

    def _saved_answers(self) -> Any:
        return _head(self.folder).get("answers") if holds_elicitation(self.folder) else None


def _text(ballot: Ballot, record: Record) -> str:
    head = {
        "format": LAYOUT.format,
        "version": LAYOUT.version,
        "fingerprint": record.program.fingerprint,
        "objectives": record.program.objective_names,
        "caps": record.options.get("caps") or {},
        "regret": ballot.target,
        "members": ballot.members if ballot.is_group else None,
        "seed": ballot.seed,
        "ranges": ballot.ranges.tolist(),
        "weight_bounds": ballot.weight_bounds.tolist(),
    }
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
    answers = ",\n".join(
        "  " + json.dumps({key: value for key, value in asdict(answer).items() if value})
        for answer in ballot.answers
    )
    return "\n".join(filter(None, ["{", *lines, ' "answers": [', answers, " ]", "}\n"]))


def _write(folder: Path, text: str) -> None:
    with journal.replacing(folder) as draft:
        (draft / LAYOUT.head).write_bytes(text.encode())


def _head(folder: Path) -> dict[str, Any]:
    if not holds_elicitation(folder):
        cause = f"it has no {LAYOUT.head}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a saved elicitation: {cause}")
    try:
        head = json.loads(journal.locate(folder, LAYOUT.head).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the saved elicitation {folder}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise _damaged(folder, f"{LAYOUT.head} is not valid JSON ({error})") from None
    if not isinstance(head, dict) or head.get("format") != LAYOUT.format:
        raise InputError(f"{folder} is not a saved elicitation: its {LAYOUT.head} is another file")
    if (version := head.get("version")) != LAYOUT.version:
        raise InputError(
            f"{folder} holds an elicitation of the format version {version!r}, and this release "
            f"knows version {LAYOUT.version}; upgrade mcdm-wsm"
        )
    return head


def _ballot(head: dict[str, Any], program: Program) -> Ballot:
    def per_objective(name: str, given: Any) -> tuple[float, ...]:
        if not isinstance(given, list) or len(given) != program.p:
            raise InputError(f"{name} is {given!r}; expected {program.p} numbers")
        return tuple(options.finite(f"{name} has", value) for value in given)

    def answer(number: int, given: dict[str, Any]) -> Answer:
        member, kind = given.get("member"), given["kind"]
        if member not in members or kind not in KINDS:
            raise InputError(f"answer {number} has an unknown member or kind")
        if kind == RANK:
            order = tuple(renamed.get(name, name) for name in given["order"])
            return Answer(member, kind, order=objective_order(order, program))
        first, second = (per_objective(f"answer {number}", given[k]) for k in ("first", "second"))
        return Answer(member, kind, first, second, options.number("band", given.get("band", 0), 0))

    members = member_names(head["members"])
    renamed = dict(zip(head["objectives"], program.objective_names, strict=True))
    ranges = np.array(per_objective("ranges", head["ranges"]))
    bounds = np.array(head["weight_bounds"], dtype=float).reshape(program.p, 2)
    if not ((ranges > 0).all() and ((bounds >= 0) & (bounds <= 1)).all()):
        raise InputError("expected ranges above 0, and weight_bounds from 0 to 1")
    return Ballot(
        options.number("regret", head["regret"], 0, 1),
        members,
        ranges,
        bounds,
        options.whole("seed", head["seed"], 0),
        tuple(answer(number, given) for number, given in enumerate(head["answers"], 1)),
    )

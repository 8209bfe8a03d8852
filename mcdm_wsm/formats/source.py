"""A file's text however it was saved, and errors that point into it."""

from __future__ import annotations

import gzip
import math
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, compress
from pathlib import Path
from typing import Any

from mcdm_wsm.errors import InfeasibleError, InputError
from mcdm_wsm.formats.limits import LIMITS, QUICKLY_READ, size_excess
from mcdm_wsm.program import INFINITE_BOUND

# What a reader gives: the arguments of `program.build`.
Parts = dict[str, Any]

END = "the end of the file"

# For a file with no byte-order mark. Statistical detectors misread the odd accent among numbers.
_ENCODINGS = ["utf-8", "cp1252", "latin-1"]
_BLOCK = 1 << 20


class LineError(InputError):
    """An input error that knows its line, so that the likelier of two readings can be told."""

    line = 0


@dataclass
class Source:
    """The text of a file, with line feeds for line ends."""

    name: str
    text: str
    notes: list[str] = field(default_factory=list)
    """What the user should know about how the file was read."""

    @classmethod
    def open(cls, path: Path) -> Source:
        """Read, unpack and decode a file."""
        return cls(str(path), read_text(path))

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not empty, with its number. Splitting by blocks keeps memory low."""
        return chain.from_iterable(self._blocks())

    def _blocks(self) -> Iterator[Iterator[tuple[int, str]]]:
        start, first = 0, 1
        while start < len(self.text):
            stop = self.text.find("\n", start + _BLOCK) + 1 or len(self.text)
            block = self.text[start:stop]
            if not block.isspace():
                lines = block.split("\n")
                yield compress(enumerate(lines, first), lines)
            start, first = stop, first + block.count("\n")

    def note(self, text: str) -> None:
        """Add a note, once."""
        if text not in self.notes:
            self.notes.append(text)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Put the file's name before a fault of the problem as a whole."""
        try:
            yield
        except (InputError, InfeasibleError) as error:
            raise type(error)(f"{self.name}: {error}") from None

    def error(self, line: int, message: str) -> LineError:
        """An error at a line."""
        error = LineError(f"{self.name}, line {line}: {message}")
        error.line = line
        return error

    def unexpected(self, line: int, found: str, expected: str) -> LineError:
        """An error that quotes what the file holds."""
        return self.error(line, f"found {quote(found)}; expected {expected}")

    def cut_short(self, expected: str) -> LineError:
        """An error for a file that ends too soon."""
        last = self.text.rstrip().count("\n") + 1
        return self.error(last, f"found {END}; expected {expected}. Is the file cut short?")

    def number(self, line: int, word: str, what: str) -> float:
        """A finite number."""
        value = to_float(word)
        if not abs(value) < INFINITE_BOUND:
            raise self.unexpected(line, word, f"{what}: a finite number, less than 1e20 in size")
        return value

    def bound(self, line: int, word: str, side: int) -> float:
        """A lower (`side` -1) or upper (1) bound, which may be infinite on its own side."""
        value = to_float(word)
        if not value * side > -INFINITE_BOUND:
            what = (
                "a lower bound: a number or -inf" if side < 0 else "an upper bound: a number or inf"
            )
            raise self.unexpected(line, word, what)
        return value

    def whole(self, line: int, word: str, what: str, least: int = 0, most: float = math.inf) -> int:
        """A whole number within a range."""
        value = to_float(word)
        if not (value.is_integer() and least <= value <= most):
            span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            raise self.unexpected(line, word, f"{what}: a whole number {span}")
        return int(value)

    def check_size(self, line: int, rows: int, columns: int, p: int, nonzeros: int = 0) -> None:
        """Refuse a problem that is past a limit."""
        if reason := size_excess(rows, columns, p, nonzeros):
            raise self.error(line, reason)


def to_float(word: str) -> float:
    """The number that a word spells, Fortran's ``1D+2`` included, or NaN."""
    try:
        return float(word)
    except ValueError:
        try:
            return float(word.lower().replace("d", "e").replace("−", "-"))
        except ValueError:
            return math.nan


def quote(text: str) -> str:
    """A short, printable quotation of a user's text."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def read_text(path: Path, head: int | None = None) -> str:
    """The text of a file, or of its first `head` bytes."""
    from bs4 import UnicodeDammit

    try:
        data = _unpack(path, head)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip data is damaged or cut short ({error})") from None
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"{path}: cannot read the file: {reason}") from None
    text = UnicodeDammit(data, user_encodings=_ENCODINGS).unicode_markup or ""
    # DOS tools end a file with Ctrl-Z, and some editors add a second byte-order mark.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(
            f"{path}: found binary data, or UTF-16 that is cut short or has no byte-order mark; "
            "expected text, best saved as UTF-8"
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unpack(path: Path, head: int | None) -> bytes:
    limit = LIMITS["bytes, unpacked"]
    with path.open("rb") as raw:
        packed = raw.peek(2)[:2] == b"\x1f\x8b"
        file = gzip.GzipFile(fileobj=raw) if packed else raw
        if head is None and raw.seekable():
            # Seeking unpacks without keeping anything, so a file past the limit costs no memory.
            ratio = LIMITS["times its packed size"]
            most = min(limit, max(QUICKLY_READ, ratio * os.fstat(raw.fileno()).st_size))
            file.seek(most)
            if file.read(1):
                raise InputError(
                    f"{path}: found more than the limit of {limit:,} bytes, unpacked"
                    if most == limit
                    else f"{path}: unpacks to more than the limit of {ratio} times its size. "
                    "If it is sound, unpack it first"
                )
            file.seek(0)
        return file.read(-1 if head is None else head)

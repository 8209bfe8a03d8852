"""The points of a run with their solutions, in a few arrays instead of an object for each."""

from __future__ import annotations

import io
import tempfile
import weakref
from array import array
from contextlib import suppress
from typing import IO, Any

import numpy as np
from scipy import sparse

from mcdm_wsm.numerics.outcome import Outcome
from mcdm_wsm.program import Floats, Ints

# A front gets its solutions in another order. So that memory need not hold them twice, they wait
# in a temporary file once they take this many bytes.
_MOST_BYTES = 1 << 23

# They are read back in blocks of about this many nonzeros.
_BLOCK = 1 << 18


class _Tape:
    """Numbers that are only ever appended."""

    def __init__(self, dtype: Any) -> None:
        self._dtype, self._size = np.dtype(dtype), 0
        self._file: IO[bytes] = io.BytesIO()

    def extend(self, numbers: np.ndarray) -> None:
        data = np.ascontiguousarray(numbers, dtype=self._dtype).data
        if self._size <= _MOST_BYTES < self._size + data.nbytes:
            with suppress(OSError):
                self._move(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        try:
            _write(self._file, self._size, data)
        except OSError:  # The disk is full.
            self._move(io.BytesIO())
            _write(self._file, self._size, data)
        self._size += data.nbytes

    def read(self, start: int, end: int) -> np.ndarray:
        self._file.seek(start * self._dtype.itemsize)
        numbers = np.empty(end - start, dtype=self._dtype)
        self._file.readinto(numbers.data)  # type: ignore[attr-defined]
        return numbers

    def _move(self, file: IO[bytes]) -> None:
        weakref.finalize(self, file.close)
        for start in range(0, count := self._size // self._dtype.itemsize, _BLOCK):
            block = self.read(start, min(start + _BLOCK, count))
            _write(file, start * self._dtype.itemsize, block.data)
        self._file.close()
        self._file = file


def _write(file: IO[bytes], place: int, data: memoryview) -> None:
    file.seek(place)
    if file.write(data) != data.nbytes:
        raise OSError("the disk is full")


class Outcomes:
    """Points with their rounding and their sparse solutions, by number."""

    def __init__(self, p: int) -> None:
        # One row for each objective: comparisons along rows are many times quicker.
        self._points, self._noise = np.empty((p, 64)), _Tape(float)
        self._starts, self._columns, self._values = array("q", [0]), _Tape(np.int32), _Tape(float)

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, number: int) -> Outcome:
        p, part = len(self._points), (self._starts[number], self._starts[number + 1])
        point, noise = self.points[number].copy(), self._noise.read(p * number, p * (number + 1))
        return Outcome(point, noise, self._columns.read(*part), self._values.read(*part))

    @property
    def points(self) -> Floats:
        """One row for each point."""
        return self._points[:, : len(self)].T

    def extend(
        self, points: Floats, noise: Floats, ends: Ints, columns: Ints, values: Floats
    ) -> None:
        """Append points, whose solutions end at these places among the columns and values."""
        first, last = len(self), len(self) + len(points)
        if last > self._points.shape[1]:
            self._points = np.hstack([self.points.T, np.empty((len(self._points), last))])
        self._points[:, first:last] = points.T
        self._noise.extend(noise)
        self._columns.extend(columns)
        self._values.extend(values)
        self._starts.frombytes(np.add(ends, self._starts[-1], dtype=np.int64).tobytes())

    def solutions(self, numbers: Ints, n: int) -> sparse.csr_array:
        """The solutions of some points, one row each."""
        starts = np.array(self._starts)
        if starts[-1] <= _BLOCK:
            return self._block(starts, n)[numbers]
        own = np.append(0, np.cumsum(np.diff(starts)[numbers]))
        kind = np.int32 if own[-1] < 2**31 else np.int64
        columns, values = np.empty(own[-1], dtype=kind), np.empty(own[-1])
        order = np.argsort(numbers, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(starts[numbers[order]] // _BLOCK)) + 1):
            if len(wanted := numbers[rows]):
                block = self._block(starts[wanted[0] : wanted[-1] + 2], n)[wanted - wanted[0]]
                places = np.repeat(own[rows] - block.indptr[:-1], np.diff(block.indptr))
                places += np.arange(block.nnz)
                columns[places], values[places] = block.indices, block.data
        return sparse.csr_array((values, columns, own.astype(kind)), shape=(len(numbers), n))

    def _block(self, starts: Ints, n: int) -> sparse.csr_array:
        part = (starts[0], starts[-1])
        own = (starts - starts[0]).astype(np.int32)
        arrays = (self._values.read(*part), self._columns.read(*part), own)
        return sparse.csr_array(arrays, shape=(len(starts) - 1, n))

"""The polytope of weights as an object that makes room for itself. `kernels.polytope` cuts it."""

from __future__ import annotations

import math
import mmap
from collections.abc import Callable
from typing import Any

import numpy as np

from mcdm_wsm.kernels import jit
from mcdm_wsm.kernels import polytope as kernel
from mcdm_wsm.kernels.adjacency import EDGES, END, FACES, SEARCHED
from mcdm_wsm.kernels.polytope import DIMENSION, FACET, MEMBERS, NEAR, POINTS, SPARE, USED
from mcdm_wsm.program import Bools, Floats, Ints

# Room for this many vertices at first. It grows fourfold until it is large, and then twofold.
_FIRST_SIZE, _LARGE = 2048, 50_000

# Each cut leaves used lists behind. With less room than this, clearing them out takes too long.
_LEAST_LISTS = 1 << 18

# The allocator would keep freed arrays of this many bytes, a tenth of a large run's memory.
_OWN_PAGES = 1 << 21

_PER_VERTEX = ("weights", "values", "dual_bounds", "alive", "spans", "spare", "slacks", "visits")


class Polytope:
    """Starts as the whole simplex. `restrict` it first, then `add` the points.

    Vertices are numbers, which a cut frees for use by later ones. A vertex within `tie` of a cut
    lies on it. Where that gives a graph which is no polytope's, `consistent` turns false.
    """

    def __init__(self, p: int, tie: float) -> None:
        self.p, self.tie, self.consistent = p, tie, True
        self._limits = p
        sides, size = list(range(-p, 0)), p + 1
        faces = [sides] + [[*(side for side in sides if side != -1 - k), 0] for k in range(p)]
        edges = [[other for other in range(size) if other != own] for own in range(size)]
        self.arrays = kernel.Polytope(
            points=np.zeros((_FIRST_SIZE, p)),
            weights=np.eye(size, p, -1),
            values=-np.eye(1, size)[0],
            dual_bounds=np.full(size, -np.inf),
            alive=np.ones(size, dtype=bool),
            spans=(p * (2 * np.arange(size)[:, None] + np.arange(3))).astype(np.int32),
            lists=np.hstack([faces, edges], dtype=np.int32).ravel(),
            spare=np.zeros(size, dtype=np.int32),
            counts=np.zeros(kernel.COUNTS, dtype=np.int64),
            joggle=0.0,
            slacks=np.zeros(size),
            visits=np.zeros(size, dtype=np.int64),
            queues=np.zeros((kernel.QUEUES, 1), dtype=np.int32),
            labels=np.full(_FIRST_SIZE + p, -1, dtype=np.int32),
            scratch=np.zeros(1, dtype=np.int64),
            progress=np.zeros(3, dtype=np.int64),
        )
        self.arrays.counts[[USED, DIMENSION]] = 2 * p * size, p
        self._refused = 0
        self._grow(_FIRST_SIZE, _LEAST_LISTS)

    @property
    def vertices(self) -> Ints:
        """The numbers of all vertices."""
        return np.flatnonzero(self.arrays.alive)[1:]

    @property
    def size(self) -> int:
        """How many vertices it has."""
        return len(self.arrays.alive) - int(self.arrays.counts[SPARE]) - 1

    @property
    def weights(self) -> Floats:
        """The weights of all vertices."""
        return self.arrays.weights[self.vertices]

    @property
    def middle(self) -> Floats:
        """A weight well inside: the mean of the vertices."""
        return self.weights.mean(axis=0)

    @property
    def dimension(self) -> int:
        """p, less one for each equation that the limits imply."""
        return int(self.arrays.counts[DIMENSION])

    @property
    def points(self) -> Floats:
        """The points that were given a face."""
        return self.arrays.points[: self.arrays.counts[POINTS]]

    @property
    def last_facet(self) -> Ints:
        """The vertices of the point added last."""
        return self.arrays.queues[MEMBERS, : self.arrays.counts[FACET]]

    def incidence(self) -> tuple[Ints, Ints]:
        """Pairs of a face and the position in `vertices` of one that lies on it."""
        spans = self.arrays.spans[self.vertices]
        sizes = spans[:, EDGES] - spans[:, FACES]
        shifts = np.repeat(spans[:, EDGES] - np.cumsum(sizes), sizes)
        faces = self.arrays.lists[shifts + np.arange(len(shifts))]
        return faces, np.repeat(np.arange(len(spans)), sizes)

    def restrict(self, normal: Floats) -> int:
        """Keep the weights with ``normal @ w >= 0``, and give the number of this limit's face.

        No vertex is left if there is no such weight.
        """
        self._limits += 1
        self._label()
        normal = normal / np.abs(normal).max()
        slacks = self.weights @ normal
        if len(slacks) and slacks.min() < -self.tie:
            self.arrays.counts[DIMENSION] -= slacks.max() <= self.tie
            self.arrays.counts[NEAR] = self.vertices[slacks.argmin()]
            self._cut(normal[None], np.zeros(1, dtype=bool), -self._limits, lambda: None)
        return -self._limits

    def add(self, points: Floats, taken: Bools, check: Callable[[], None]) -> None:
        """Cut with points in turn while it is consistent, and mark those that got a face.

        `check` is called now and then, and may raise.
        """
        first = int(len(points) > 0 and not len(self.points))
        if first:
            arrays, vertices = self.arrays, self.vertices
            arrays.points[0], arrays.values[vertices] = points[0], self.weights @ points[0]
            arrays.queues[MEMBERS, : len(vertices)], taken[0] = vertices, True
            arrays.counts[[POINTS, FACET, NEAR]] = 1, len(vertices), vertices[0]
        self._cut(np.ascontiguousarray(points[first:]), taken[first:], 0, check)

    def joggle(self, most: float) -> None:
        """Lower each face that is added from now on by up to this much, to break all ties."""
        self.arrays = self.arrays._replace(joggle=float(most))

    def begin_at(self, vertices: list[int]) -> None:
        """Have `add` look first at one of these vertices, if there are any."""
        for vertex in vertices:
            self.arrays.counts[NEAR] = vertex

    def extreme(self) -> Bools:
        """Which of its points beat all others somewhere."""
        count = len(self.points)
        middles, found = np.zeros((count, self.p + 1)), np.zeros(count, dtype=bool)
        jit.run(kernel.find_extreme, self.arrays, self.tie, middles, found)
        return found

    def make_room(self) -> None:
        """Enlarge whatever a cut may have lacked."""
        arrays, size = self.arrays, len(self.arrays.alive)
        arrays.progress[SEARCHED] = 0
        # The same cut was refused before if no face has been added since.
        faces = len(self.points) + self._limits
        again, self._refused = self._refused == faces, faces
        if len(self.points) == len(arrays.points):
            self.arrays = arrays._replace(points=_longer(arrays.points, 4 * len(arrays.points)))
            self._label()
        elif again or arrays.counts[SPARE] < size // 8:
            self._grow(size * (4 if size < _LARGE else 2), len(arrays.lists) * (1 + again))
        else:
            self._compact(len(arrays.lists))

    def _cut(self, normals: Floats, taken: Bools, limit: int, check: Callable[[], None]) -> None:
        while len(normals) and self.consistent:
            status, done = jit.run(
                kernel.add_faces, self.arrays, normals, taken, limit, self.tie, jit.work()
            )
            normals, taken, self.consistent = normals[done:], taken[done:], status != jit.BROKEN
            if status == jit.FULL:
                self.make_room()
            elif status == jit.PAUSED:
                check()

    def _grow(self, size: int, lists: int) -> None:
        old = self.arrays
        longer: dict[str, Any] = {name: _longer(getattr(old, name), size) for name in _PER_VERTEX}
        self.arrays = new = old._replace(
            **longer,
            queues=room((kernel.QUEUES, size), np.int32),
            scratch=room((8 * self.p * size,), np.int64),
        )
        added = np.arange(size - 1, len(old.alive) - 1, -1)
        spare = np.append(added, old.spare[: old.counts[SPARE]])
        new.spare[: len(spare)], new.counts[SPARE] = spare, len(spare)
        self._compact(lists)

    def _compact(self, least: int) -> None:
        spans = self.arrays.spans[self.arrays.alive]
        lists = room((max(least, 2 * int((spans[:, END] - spans[:, FACES]).sum())),), np.int32)
        jit.run(kernel.compact, self.arrays, lists)
        self.arrays = self.arrays._replace(lists=lists)

    def _label(self) -> None:
        size = len(self.arrays.points) + self._limits
        self.arrays = self.arrays._replace(labels=np.full(size, -1, dtype=np.int32))


def room(shape: tuple[int, ...], dtype: Any, make: Callable[..., Any] = np.empty) -> np.ndarray:
    """A new array. A large one has pages of its own, all zero, that return to the system."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size < _OWN_PAGES:
        return make(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype).reshape(shape)


def _longer(array: np.ndarray, size: int) -> np.ndarray:
    result = room((size, *array.shape[1:]), array.dtype, np.zeros)
    result[: len(array)] = array
    return result

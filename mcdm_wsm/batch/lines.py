"""Points on falling segments in the plane. Segments have the shape (s, 2, 2): start and end."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mcdm_wsm.program import Floats

NONE = np.empty((0, 2, 2))

# Arrays over all pairs are made in parts of about this many entries.
_ENTRIES = 200_000


def nearest(targets: Floats, segments: Floats) -> Floats:
    """For each target, the point of the segments that is worse by the least distance."""
    along = segments[:, 1] - segments[:, 0]
    return np.vstack(
        [
            _best(points, np.linalg.norm((points - part).clip(0), axis=2))
            for part, points in _projected(targets, segments, along)
        ]
    )


def on_diagonal(targets: Floats, segments: Floats) -> Floats:
    """For each target, the point of the segments whose larger shortfall from it is least."""
    return np.vstack(
        [
            _best(points, (points - part).max(axis=2))
            for part, points in _projected(targets, segments, np.array([1.0, -1.0]))
        ]
    )


def at_positions(positions: Floats, segments: Floats) -> Floats:
    """The lowest point of the segments at each value of ``y1 - y2`` at which they have one."""
    heights = np.full(len(positions), np.inf)
    for first, second in segments.transpose(0, 2, 1):
        own = np.interp(positions, first - second, first + second, np.inf, np.inf)
        np.minimum(heights, own, out=heights)
    return np.column_stack([heights + positions, heights - positions])[heights < np.inf] / 2


def within(segments: Floats, bound: float) -> Floats:
    """The parts of the segments in which both values are at most a bound."""
    start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    shares = ((bound - start) / along)[:, ::-1].clip(0, 1)
    return (start[:, None] + shares[:, :, None] * along[:, None])[shares[:, 0] < shares[:, 1]]


def _projected(targets: Floats, segments: Floats, axis: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Some targets at a time, with each segment's point that comes nearest to each on an axis."""
    start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    for part in np.array_split(targets[:, None], len(targets) * len(segments) // _ENTRIES + 1):
        shares = ((part - start) * axis).sum(axis=2) / (along * axis).sum(axis=1)
        yield part, start + shares.clip(0, 1)[:, :, None] * along


def _best(points: Floats, distances: Floats) -> Floats:
    return points[np.arange(len(points)), distances.argmin(axis=1)]

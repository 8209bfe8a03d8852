"""What the plots and the report draw alike."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mcdm_wsm.decision import words
from mcdm_wsm.decision.candidates import assignments
from mcdm_wsm.frontier.pieces import pieces
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats

# Okabe and Ito's colours, which stay apart under each kind of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, "#CC79A7", "#56B4E9", "#000000", "#8C8C8C")

# In the order of `KINDS`. Each kind has a shape of its own as well.
KIND_COLOURS = (BLUE, GREEN, ORANGE)

# Viridis without its palest end, which white would swallow. Its lightness alone tells the value.
SCALE = ("#440154", "#3B528B", "#21918C", "#5EC962", "#B5DE2B")

# A ray is drawn this long, in ranges.
_RAY_LENGTH = 0.4


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines of a front with two objectives, in the user's signs."""

    ends: Floats
    """Shape (s, 2, 2)."""
    open_ends: Floats
    """The ends that another plan dominates."""
    proven: bool
    """Whether they are proven nondominated, and not only feasible."""


def lines(record: Record) -> Lines:
    """The segments, or else the lines between adjacent points whose integer variables agree."""
    program, segments = record.program, pieces(record)
    if len(segments.ends) or program.p != 2:
        ends = program.to_user(segments.ends)
        return Lines(ends, ends[~segments.closed], record.segments is None or record.complete)
    groups = assignments(program, record.solutions)
    starts = np.flatnonzero(groups[1:] == groups[:-1])
    ends = program.to_user(record.points[np.column_stack([starts, starts + 1])])
    return Lines(ends, np.empty((0, 2)), False)


def arrows(record: Record) -> Floats:
    """Shape (r, 2, p): each ray, from the point that lies farthest its way, in the user's signs."""
    points, rays = record.points, record.rays[record.rays.min(axis=1) < 0]
    if not len(points):
        return np.empty((0, 2, record.program.p))
    ranges = record.spans
    starts = points[(points / ranges @ (rays / ranges).T).argmax(axis=0)]
    steps = _RAY_LENGTH * rays / np.abs(rays / ranges).max(axis=1, keepdims=True)
    return record.program.to_user(np.stack([starts, starts + steps], axis=1))


def accuracy(record: Record) -> str:
    """The gap and the coverage in a few words, where they leave something open."""
    bounds = {"gap": record.gap, "coverage": record.coverage}
    return ", ".join(
        f"{name} {words.bound_percent(bound)}"
        for name, bound in bounds.items()
        if bound and words.is_telling(bound)
    )

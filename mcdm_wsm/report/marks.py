"""What the plots and the report draw alike."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Bools

# Okabe and Ito's colours, which stay apart under each kind of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, "#CC79A7", "#56B4E9", "#000000", "#8C8C8C")

# In the order of `KINDS`. Each kind has a shape of its own as well.
KIND_COLOURS = (BLUE, GREEN, ORANGE)


def joined(record: Record) -> Bools:
    """For each point but the last, whether every mix of it and the next is known to be feasible.

    It is when the two solutions agree in their integer variables.
    """
    integers = record.solutions[:, np.flatnonzero(record.program.integer)]
    if integers.shape[0] < 2:
        return np.zeros(0, dtype=bool)
    return np.asarray(abs(integers[1:] - integers[:-1]).sum(axis=1)).ravel() < 0.5


def line_is_front(record: Record) -> bool:
    """Whether the mixes of adjacent points are proven nondominated, and not only feasible."""
    low, high = record.weight_bounds.T
    unrestricted = not low.any() and (high >= 1).all()
    proven = record.exact and record.gap == 0 and not record.program.integer.any()
    return bool(proven and unrestricted)

"""Work on many weights at once: an order of neighbours, who wins each, and which are equal."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.program import Floats, Ints

_BLOCK = 256

# Weights this close in every entry are one weight, computed in two ways.
_SAME_WEIGHT = 1e-11


def neighbour_order(weights: Floats) -> Ints:
    """The positions of the rows along a Hilbert curve (Skilling, 2004)."""
    count, axes = len(weights), min(weights.shape[1] - 1, 30)
    if axes == 1 or count < 3:
        return np.argsort(weights[:, 0], kind="stable")
    bits = min(62 // axes, count.bit_length() // axes + 4)
    low, high = weights.min(axis=0), weights.max(axis=0)
    x = [
        ((weights[:, k] - low[k]) / (high[k] - low[k] or 1.0) * (2**bits - 1)).astype(np.int32)
        for k in range(axes)
    ]
    for bit in range(bits - 1, 0, -1):
        lower_bits = (1 << bit) - 1
        for k in range(axes):
            is_set = -((x[k] >> bit) & 1)
            swap = (x[0] ^ x[k]) & lower_bits & ~is_set
            x[0] ^= swap | (lower_bits & is_set)
            if k:
                x[k] ^= swap
    key, parity = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int32)
    for bit in range(bits - 1, -1, -1):
        for k in range(axes):
            parity ^= (x[k] >> bit) & 1
            key <<= 1
            key |= parity
    return np.argsort(key, kind="stable")


def winners(weights: Floats, points: Floats) -> Ints:
    """For each weight, the point with the least weighted sum. Quickest in `neighbour_order`."""
    result = np.empty(len(weights), dtype=np.intp)
    coordinates = np.ascontiguousarray((points - points.min(axis=0)).T)
    for start in range(0, len(weights), _BLOCK):
        block = weights[start : start + _BLOCK]
        low, high = block.min(axis=0), block.max(axis=0)
        centre = (low + high) / 2
        # A point that loses to the centre's winner all over the block's box is no candidate.
        lead = coordinates - coordinates[:, (centre @ coordinates).argmin(), None]
        rivals = np.flatnonzero(centre @ lead <= (high - low) @ np.abs(lead))
        result[start : start + _BLOCK] = rivals[(block @ lead[:, rivals]).argmin(axis=1)]
    return result


def matches(weights: Floats, among: Floats) -> Ints:
    """For each weight, the position of the same one among others, or -1."""
    result = np.full(len(weights), -1)
    if len(among):
        # Sorted by one projection with unrelated factors, equal weights stand side by side.
        mix = np.log(np.arange(weights.shape[1]) + np.pi)
        order = np.argsort(among @ mix)
        places = np.searchsorted((among @ mix)[order], weights @ mix)
        for shift in (-1, 0):
            near = order[np.clip(places + shift, 0, len(order) - 1)]
            result = np.where(
                np.abs(among[near] - weights).max(axis=1) <= _SAME_WEIGHT, near, result
            )
    return result

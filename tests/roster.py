"""A roster with 230 binaries whose front is the one point (7, 5)."""

import numpy as np

import mcdm_wsm as mw


def roster(workers=10, shifts=21):
    """The fewest workers, and the fewest at the weekend. Each has its shifts and two switches."""
    at, each = np.arange(shifts), np.eye(workers)
    own = [np.append(np.ones(shifts), [0, 0])]
    own += [np.append((first <= at) & (at < first + 3), [0, 0]) for first in range(shifts - 2)]
    own += [np.append(np.ones(shifts), [-shifts, 0]), np.append(at >= shifts - 6, [0, -6])]
    tops = np.tile([5, *[1] * (shifts - 2), 0, 0], workers)
    needed = np.where((at % 3 == 2) | (at >= shifts - 3), 1, 2)
    return mw.Problem.from_arrays(
        np.tile(np.eye(shifts + 2)[shifts:], workers),
        np.vstack([np.kron(each, own), np.tile(np.eye(shifts, shifts + 2), workers)]),
        row_lower=np.append(np.full(len(tops), -np.inf), needed),
        row_upper=np.append(tops, np.full(shifts, np.inf)),
        upper=1,
        integer=True,
    )

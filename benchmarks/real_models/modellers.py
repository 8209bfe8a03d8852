"""Models as modellers write them, and a real forest. None of them is part of the repository.

MCDM_WSM_MODELS names a folder with ``staffing.py``, ``paint.py``, ``forest.py`` and ``supply.py``.
Each has a function ``build``. The real forest is ``forest/stands.npz`` in the folder
that MCDM_WSM_PUBLIC names.
"""

import os
import runpy
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm.errors import InputError


class Missing(InputError):
    """A model that is not part of the repository, and that no environment variable leads to."""


def outside(variable: str, *parts: str) -> Path:
    """A file in the folder that an environment variable names."""
    if variable not in os.environ:
        raise Missing(f"{variable} is not set")
    if not (path := Path(os.environ[variable], *parts)).is_file():
        raise InputError(f"{path} is not a file")
    return path


def names_in(model: str) -> dict[str, Any]:
    """All that a model's file defines."""
    return runpy.run_path(str(outside("MCDM_WSM_MODELS", f"{model}.py")))


def problem(model: str, **arguments: Any) -> mw.Problem:
    """The problem that a file's ``build`` gives: a model, or a model and its objectives."""
    built = names_in(model)["build"](**arguments)
    return mw.Problem.from_model(*built if isinstance(built, tuple) else [built])


def real_forest(services: int, *, totals: bool = True) -> mw.Problem:
    """Split each stand among its regimes, to maximise some services in their worst periods.

    With `totals`, each service's total in each period is a free variable with an equation, as
    foresters write it.
    """
    data = np.load(outside("MCDM_WSM_PUBLIC", "forest", "stands.npz"))
    values = data["values"][:, :, :services].astype(float)
    periods, pairs, _ = values.shape
    stand = np.unique(data["stand"], return_inverse=True)[1]
    one_regime = sparse.csr_array((np.ones(pairs), (stand, np.arange(pairs))))
    yields = sparse.csr_array(values.transpose(2, 0, 1).reshape(services * periods, pairs))
    worst = sparse.kron(sparse.eye_array(services), np.ones((periods, 1)))
    stands, sums = one_regime.shape[0], yields.shape[0]
    if totals:
        total = sparse.eye_array(sums)
        A = sparse.block_array(
            [[one_regime, None, None], [yields, -total, None], [None, total, -worst]]
        )
    else:
        A = sparse.block_array([[one_regime, None], [yields, -worst]])
    m, n = A.shape
    row_upper = np.concatenate([np.ones(stands), np.zeros(m - stands)])
    row_upper[-sums:] = np.inf
    return mw.Problem.from_arrays(
        np.eye(services, n, n - services),
        A,
        row_lower=np.concatenate([np.ones(stands), np.zeros(m - stands)]),
        row_upper=row_upper,
        lower=np.concatenate([np.zeros(pairs), np.full(n - pairs, -np.inf)]),
        sense="max",
        objective_names=[str(name) for name in data["services"][:services]],
    )

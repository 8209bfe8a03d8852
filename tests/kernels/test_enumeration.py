"""The enumeration kernel, against a list of all solutions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_integer import Listed

from mcdm_wsm.accelerate.enumeration import Moves
from mcdm_wsm.kernels import jit
from mcdm_wsm.numerics.propagation import implied_bounds
from mcdm_wsm.runtime.limits import Limits


@pytest.mark.usefixtures("both_forms")
@given(st.integers(0, 10**6), st.sampled_from([-0.5, 0.5, 30]), st.sampled_from([50, 10**6]))
def test_it_finds_the_optimum_if_that_is_below_the_cutoff_with_or_without_pauses(seed, room, work):
    listed = Listed(seed, 2, 20)
    program, least = listed.problem().program, listed.points[:, 0].min()
    duals = np.random.default_rng(seed).normal(size=program.m)
    search = Moves(program, program.C[0], duals, implied_bounds(program), 1e-6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit, "work", lambda: work)
        x, proven = search.search(least + room, 1e-6, np.inf, Limits())
    assert proven and (x is None if room < 0 else program.C[0] @ x == least)

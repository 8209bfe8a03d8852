"""Questions in a row on one front: each answer is that of a list of all plans."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_integer import Listed

import mcdm_wsm as mw
from mcdm_wsm.solvers.highs import Highs


@given(st.integers(0, 10**6), st.integers(2, 3), st.booleans())
def test_earlier_questions_change_no_later_answer(seed, p, capped):
    listed, random = Listed(seed, p, 40, rows=20), np.random.default_rng(seed)
    of_run = {"f2": float(np.median(listed.points[:, 1]))} if capped else {}
    front = mw.solve(listed.problem(), mw.FixedWeights([np.ones(p)]), caps=of_run)
    origin, spans = front.record.points.min(axis=0), front.record.spans
    for turn in range(6):
        cap = float(random.choice(listed.points[:, 1])) + 0.5
        within = listed.points[listed.points[:, 1] <= cap]
        if turn == 3:
            front.certify()
        if turn % 2:
            plan = front.choose("f1", caps={"f2": cap}, solve=True)
            assert plan.values["f1"] == plan.bound == within[:, 0].min()
        else:
            plan = front.choose(caps={"f2": cap}, solve=True)
            shortfall = ((plan.values.to_numpy() - origin) / spans).max()
            assert shortfall == pytest.approx(
                ((within - origin) / spans).max(axis=1).min(), abs=1e-5
            )
        assert plan.values["f2"] <= cap and plan.proven
    assert front.verify(plans=plan).ok


@pytest.mark.parametrize("integer", [False, True])
def test_a_further_question_opens_no_new_solver(monkeypatch, integer):
    def noting(solver, *arguments, **named):
        opened.append(solver)
        create(solver, *arguments, **named)

    front = mw.solve(mw.generate("packing", size=15, integer=integer), "uniform:d=1")
    first, *later = np.linspace(*sorted(front.points["f2"]), 6)[1:-1]
    opened, create = [], Highs.__init__
    monkeypatch.setattr(Highs, "__init__", noting)
    front.choose("f1", caps={"f2": first}, solve=True)
    count = len(opened)
    plans = [front.choose("f1", caps={"f2": cap}, solve=True) for cap in later]
    assert len(opened) == count > 0 and all(plan.proven for plan in plans)

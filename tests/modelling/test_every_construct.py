"""Models with every construct that we accept mean to us what they mean to their own tool."""

import numpy as np
import pytest
from tool_models import TOOLS

import mcdm_wsm as mw

# A plan that does not fit the model makes load_into warn.
pytestmark = pytest.mark.filterwarnings("error:the plan")


def assert_loads(sample, plan, expressions):
    plan.load_into(sample.model)
    own = [sample.value(each) for each in expressions]
    assert own == pytest.approx(plan.values.tolist(), abs=1e-5)


@pytest.mark.parametrize(("seed", "integer"), [(0, False), (1, True), (2, True)])
@pytest.mark.parametrize("tool", TOOLS)
def test_optima_and_loaded_plans_are_the_tools_own(tool, seed, integer):
    sample = tool(seed, integer)
    goals = dict(zip(["gain", "harm"], sample.goals, strict=True))
    front = mw.solve(sample.model, "extreme", objectives=goals)
    assert len(front) > 1
    signed = front.points.to_numpy() * [1, -1]
    for weights in [(1, 0), (0, 1), (1, 1)]:
        best = tool(seed, integer).optimum(weights)
        assert (signed @ weights).max() == pytest.approx(best, abs=1e-5)

    for row in (0, len(front) // 2, -1):
        front.load_into(sample.model, row)
        own = [sample.value(goal) for goal in sample.goals]
        assert own == pytest.approx(front.points.iloc[row].tolist(), abs=1e-5)
    assert mw.improve(sample.model, objectives=goals).efficient

    caps = {"harm": np.sort(front.points["harm"])[:2].mean()}
    mix = front.choose("gain", caps=caps)
    assert integer or len(mix.mix) == 2
    for plan in (mix, front.choose("gain", caps=caps, solve=True)):
        assert_loads(sample, plan, sample.goals)

    caps = {"harm": front.points["harm"].mean()}
    over = dict(zip("ab", sample.over, strict=True))
    space = mw.alternatives(sample.model, over, objectives=goals, caps=caps, abs_slack=4)
    limits = {"a": (space.points["a"].mean() - 1e-6, None)}
    chosen = [space.choose(limits, solve) for solve in (False, True)]
    for plan in [*map(space.plan, range(len(space))), *chosen]:
        assert_loads(sample, plan, [goals["gain"], 1.0 * over["a"], 1.0 * over["b"]])
        assert sample.value(goals["harm"]) <= caps["harm"] + 1e-5

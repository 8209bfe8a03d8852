"""The examples, against their tools' own solves. Each skips unless its tool is installed."""

import os
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT

GUIDE = (ROOT / "docs/guides/other-tools.md").read_text("utf-8")


def run(name, capsys):
    """Run an example, and hold the guide's excerpt and output to it."""
    path = ROOT / "examples" / name
    names = runpy.run_path(str(path), run_name="__main__")
    code, shown = re.search(
        rf"examples/{name}.*?```py\n(.*?)```.*?```\w*\n(.*?)```", GUIDE, re.S
    ).groups()
    assert set(code.splitlines()) <= {line.strip() for line in path.read_text("utf-8").splitlines()}
    assert capsys.readouterr().out.split() == shown.split()
    return names


def limits(front):
    """Limits on CO2 along the whole front, and the least cost that the front gives for each."""
    co2, cost = front.points.co2.to_numpy()[::-1], front.points.cost.to_numpy()[::-1]
    assert len(co2) > 5
    tried = co2[0] + (co2[-1] - co2[0]) * np.array([1e-4, 0.1, 0.3, 0.6, 0.9, 1.1])
    return zip(tried.tolist(), np.interp(tried, co2, cost), strict=True)


def test_pypsa(capsys):
    pytest.importorskip("pypsa")
    example = run("pypsa_network.py", capsys)
    for limit, cost in limits(example["front"]):
        n = example["build_network"]()
        example["add_co2_limit"](n, limit)
        n.optimize(include_objective_constant=False, log_to_console=False)
        assert n.objective == pytest.approx(cost, rel=1e-7)
    n, plan = example["n"], example["plan"].values
    energy = n.snapshot_weightings.generators @ n.generators_t.p
    co2 = energy / n.generators.efficiency @ n.generators.carrier.map(n.carriers.co2_emissions)
    cost = n.statistics.capex().sum() + n.statistics.opex().sum()
    assert (n.objective, cost, co2) == pytest.approx((plan["cost"], plan["cost"], 200_000))


def test_oemof(capsys):
    solph = pytest.importorskip("oemof.solph")
    example = run("oemof_system.py", capsys)
    for limit, cost in limits(example["front"]):
        own = example["build_model"](example["build_system"](), limit)
        assert own.solve("highs")["objective"] == pytest.approx(cost, rel=1e-7)
    model, plan = example["model"], example["plan"]
    plan.load_into(own)
    for loaded in (model, own):
        results = solph.Results(loaded)
        flows = results["flow"]
        co2 = sum(
            2 * (flows[ends] * flow.custom_properties["co2"]).sum()
            for ends, flow in loaded.flows.items()
            if "co2" in flow.custom_properties
        )
        assert (results["objective"], co2) == pytest.approx((plan.values["cost"], 50_000))
        assert "best_feasible_objective" not in results
    assert solph.processing.results(model)


def test_an_oemof_model_is_the_same_problem_in_every_process():
    pytest.importorskip("oemof.solph")
    code = """import runpy, sys, mcdm_wsm as mw
example = runpy.run_path(sys.argv[1])
model = example["build_model"](example["build_system"](), 1e6)
print(mw.Problem.from_pyomo(model, ["objective", "integral_limit_co2"]).program.fingerprint)"""
    command = [sys.executable, "-c", code, ROOT / "examples/oemof_system.py"]
    seeds = ({**os.environ, "PYTHONHASHSEED": seed} for seed in "12")
    assert len({subprocess.check_output(command, env=seed) for seed in seeds}) == 1

"""Only the frontier makes evidence, and looking at a front does not change it."""

import ast
import copy
import pickle
from dataclasses import fields, replace

import pytest
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm.frontier.evidence import Evidence
from mcdm_wsm.frontier.record import Record

CLAIMS = {field.name for field in fields(Evidence)}


def writes_a_claim(call):
    name, first = ast.unparse(call.func), ast.unparse(call.args[0]) if call.args else ""
    return name == "Evidence" or (name == "replace" and first.endswith("evidence"))


def test_no_part_outside_the_frontier_writes_a_claim():
    writers = {
        file.parent.name
        for file in (ROOT / "mcdm_wsm").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call) and writes_a_claim(node)
    }
    assert writers == {"frontier"}
    assert not CLAIMS & {field.name for field in fields(Record)}
    with pytest.raises(TypeError):
        replace(mw.solve(mw.generate("packing", size=5)).record, gap=0.5)


def test_a_plot_and_a_report_leave_the_record_as_it_is(tmp_path):
    front = mw.solve(mw.generate("knapsack", size=10), "complete")
    record, text = front.record, repr(front)
    front.plot()
    front.report(tmp_path / "front.html")
    assert front.record is record and record.kinds is None and repr(front) == text


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_front_with_a_warm_solver_can_be_copied(duplicate):
    front = mw.solve(mw.generate("knapsack", size=10), "uniform:d=1")
    plan = front.choose(solve=True)
    assert duplicate(front).choose(solve=True).values.equals(plan.values)
    assert duplicate(plan).values.equals(plan.values)

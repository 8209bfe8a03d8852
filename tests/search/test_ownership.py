"""No method writes to a search, and what is proven is never worked out from options."""

import ast

import pytest
from support import ROOT

# What runs a method owns its search.
OWNERS = [ROOT / "mcdm_wsm/search", ROOT / "mcdm_wsm/methods/common"]
FILES = [file for file in sorted((ROOT / "mcdm_wsm").rglob("*.py")) if file.parent not in OWNERS]


def assignments_into_a_search(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            names = {
                getattr(part, "id", getattr(part, "attr", "")) for part in ast.walk(node.value)
            }
            if names & {"search", "_search", "evidence"}:
                yield ast.unparse(node)


@pytest.mark.parametrize(
    "line", ["search.accuracy = 1", "self._search.logbook.searched += 1", "evidence.points[0] = y"]
)
def test_an_assignment_is_seen(line):
    assert list(assignments_into_a_search(line))


def test_nothing_outside_assigns_into_a_search():
    outside = [f for f in FILES if f.name != "evidence.py"]
    assert [line for f in outside for line in assignments_into_a_search(f.read_text("utf-8"))] == []


def test_no_method_reads_a_records_options():
    for file in [f for f in FILES if ROOT / "mcdm_wsm/methods" in f.parents]:
        read = {getattr(node, "attr", "") for node in ast.walk(ast.parse(file.read_text("utf-8")))}
        assert not read & {"options", "method"}, file

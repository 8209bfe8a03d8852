import re

import pytest
from support import ROOT

import mcdm_wsm as mw
from mcdm_wsm import options, samplers


@pytest.mark.parametrize("page", ["samplers.md", "writing-a-sampler.md"])
def test_the_examples_run(page):
    names = {"__name__": "__main__"}
    for block in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S
    ):
        exec(block, names)
    assert names["front"].status == "done"


def test_the_stated_defaults_are_the_real_ones():
    page = (ROOT / "docs" / "samplers.md").read_text("utf-8")
    rows = re.findall(r"^\| `((?!fixed)\w+:.*?)` \| `(\w+)` \|", page, re.M)
    assert len(rows) == len(samplers.SAMPLERS) - 1
    for text, kind in rows:
        assert options.parse(text, samplers.SAMPLERS) == getattr(mw, kind)()

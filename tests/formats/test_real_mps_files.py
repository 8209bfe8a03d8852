"""What other people's MPS files hold beside the problem."""

import numpy as np
import pytest
from format_samples import MOP, assert_same

import mcdm_wsm as mw


@pytest.mark.parametrize("rest", ["IMPORTANCES\n    a   2\n    b   1\n", "\n* so\nRHS\n r cap 1"])
def test_text_after_the_end_is_left_out_with_a_note(tmp_path, rest):
    (plain := tmp_path / "plain.mps").write_text(MOP, "utf-8")
    (longer := tmp_path / "longer.mps").write_text(f"{MOP}\n{rest}", "utf-8")
    found, wanted = mw.load(longer).program, mw.load(plain).program
    assert_same(found, wanted)
    [note] = set(found.notes) - set(wanted.notes)
    assert "after ENDATA" in note and ("IMPORTANCES" in note or "RHS" in note)


def free_rows(count):
    rows = "".join(f" N r{k}\n" for k in range(count))
    entries = "".join(f" {x} r{k} {k + j}\n" for j, x in enumerate("xy") for k in range(count))
    return f"NAME\nROWS\n{rows}COLUMNS\n{entries}ENDATA\n"


def many_objectives(count):
    rows = "".join(f" r{k}:\n  {k} x + {k + 1} y\n" for k in range(count))
    return f"Minimize multi-objectives\n{rows}Subject To\nEnd\n"


@pytest.mark.parametrize(("name", "write"), [("a.mps", free_rows), ("a.lp", many_objectives)])
def test_two_objectives_are_chosen_from_three_hundred(tmp_path, name, write):
    (file := tmp_path / name).write_text(write(300))
    chosen = mw.load(file, objectives=["r299", "r7"]).program
    np.testing.assert_array_equal(chosen.C, [[299, 300], [7, 8]])
    with pytest.raises(mw.InputError, match=r"300 objectives; expected at most 255.*objectives="):
        mw.load(file)

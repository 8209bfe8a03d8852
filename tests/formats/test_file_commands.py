import json

import numpy as np
import pytest
from format_samples import LP, SAMPLES, assert_same, save

from mcdm_wsm import Problem, formats, generate


def test_info(tmp_path, cli):
    path = save(tmp_path, "plan.any", LP)
    status, out, _ = cli("info", path, "--format", "lp")
    assert status == 0
    for wanted in (
        "lp (Gurobi",
        "3 (2 continuous, 1 integer)",
        "max  gain",
        "min  grün",
        "not used",
    ):
        assert wanted in out
    facts = json.loads(cli("info", path, "--format", "lp", "--json")[1])
    assert (facts["constraints"], facts["nonzeros"], facts["senses"]) == (3, 5, ["max", "min"])


def test_info_does_not_let_a_name_steer_the_terminal(tmp_path, cli):
    problem = Problem.from_arrays(np.eye(2), None, objective_names=["\x1b[2J", "[red]b"])
    problem.write(tmp_path / "a.mof.json")
    out = cli("info", tmp_path / "a.mof.json")[1]
    assert "\x1b" not in out
    assert "[red]b" in out


def test_convert(tmp_path, cli):
    status, out, errors = cli("convert", save(tmp_path, "a.lp", LP), tmp_path / "b.mop.gz")
    assert (status, out) == (0, "")
    assert "not used" in errors
    assert_same(formats.read(tmp_path / "b.mop.gz"), SAMPLES["sample.lp"][1])


def test_info_and_convert_take_objectives_and_count_added_variables_apart(tmp_path, cli):
    text = "min\n f: x\nSubject To:\n c[1,2]: x + y <= 4\nSOS\n S1 :: x:1 y:2\nEnd"
    path, flag = save(tmp_path, "a.lp", text), "--objectives=f,c[1,2]:max"
    facts = json.loads(cli("info", path, flag, "--json")[1])
    assert [facts[key] for key in ("variables", "binary", "auxiliary")] == [2, 0, 2]
    assert "2 more" in cli("info", path, flag)[1]
    assert cli("convert", path, tmp_path / "b.mps", flag)[0] == 0
    again = formats.read(tmp_path / "b.mps")
    assert (again.objective_names, again.senses) == (("f", "c[1,2]"), ("min", "max"))


def test_generate(tmp_path, cli):
    options = {"objectives": 3, "size": 9, "rows": 4, "density": 0.6, "seed": 5}
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert cli("generate", "packing", *flags, "--integer", "--out", tmp_path / "a.lp")[0] == 0
    assert_same(
        formats.read(tmp_path / "a.lp"), generate("packing", integer=True, **options).program
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info none.vlp", "none.vlp: cannot read"),
        ("convert a.lp b.vlp", "'a' is integer"),
        ("convert a.lp a.lp/b.mop", "cannot write the file"),
        ("generate tsp --out b.lp", "unknown family 'tsp'"),
        ("generate suite --size 3 --out b", "only --seed and --out"),
    ],
)
def test_bad_input_is_one_message_and_status_2(tmp_path, monkeypatch, cli, command, message):
    monkeypatch.chdir(tmp_path)
    path = save(tmp_path, "a.lp", LP)
    status, out, errors = cli(*command.split())
    assert (status, out, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert list(tmp_path.iterdir()) == [path]


def test_info_lists_the_rows_of_a_file_with_one_objective(tmp_path, cli):
    many = "".join(f" need{i}: x >= {i}\n" for i in range(40))
    path = save(tmp_path, "a.lp", f"min\n cost: x\nSubject To\n{many} co2: x + y <= 99\nEnd")
    status, out, _ = cli("info", path)
    assert status == 0 and out.index("co2") < out.index("need0 and 39 like it")
    assert "min  cost" in out and "--objectives cost,NAME" in out
    facts = json.loads(cli("info", path, "--json")[1])
    assert facts["objectives"] == ["cost"] and len(facts["row_names"]) == 41
    assert "To solve" not in cli("info", path, "--objectives", "cost,co2")[1]
    assert "with --objectives," in cli("convert", path, tmp_path / "b.mop")[2]


@pytest.mark.parametrize("objective", ["model.cost = Objective(expr=model.x)", ""])
def test_info_describes_a_model_with_too_few_objectives(tmp_path, cli, objective):
    lines = ["from pyomo.environ import *", "model = ConcreteModel()", "model.x = Var()"]
    lines += ["model.need = Constraint(expr=model.x >= 1)", objective]
    path = save(tmp_path, "a.py", "\n".join(lines))
    status, out, _ = cli("info", path)
    assert status == 0 and "need" in out and "a variable or an expression" in out
    assert "expected at least two" in cli("solve", path)[2]

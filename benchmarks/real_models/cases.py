"""The models of the benchmark, by the names that ``real.py`` explains."""

import re
import runpy
import subprocess
from dataclasses import replace
from functools import cache
from hashlib import sha256
from pathlib import Path

import highspy
import numpy as np
from harness import environments
from harness.launch import BENCHMARKS, OUT, require_success
from scipy import sparse

import mcdm_wsm as mw
from mcdm_wsm import generators
from mcdm_wsm.errors import InputError
from mcdm_wsm.program import Program, build
from real_models.modellers import outside

FAMILIES = {
    "capacity": ("capacity", {}),
    "commitment": ("commitment", {}),
    "facility": ("facility", {}),
    "split": ("facility", {"sourcing": "split"}),
}
OEMOF_HOURS = {"week": 168, "half": 4380, "year": 8760}
EXTREME_POINTS = {"inner/21-22-87-b": 23, "inner/22-22-88-a": 29, "roster": 1}


@cache
def program(case: str) -> Program:
    family, _, rest = case.partition("-")
    if found := re.fullmatch(r"((?:netlib|miplib)/.+)-(\d+)", case):
        return _with_second_objective(outside("MCDM_WSM_PUBLIC", f"{found[1]}.mps.gz"), found[2])
    if found := re.fullmatch(r"(pypsa|inner)/.+", case):
        suffix = {"pypsa": "mop.gz", "inner": "vlp"}[found[1]]
        return mw.load(outside("MCDM_WSM_PUBLIC", f"{case}.{suffix}")).program
    if case == "supply":
        return mw.load(outside("MCDM_WSM_MODELS", "supply.py"), objectives=["cost", "co2"]).program
    if case == "roster":
        return runpy.run_path(str(BENCHMARKS.parent / "tests" / "roster.py"))["roster"]().program
    if family == "oemof" and rest in OEMOF_HOURS:
        return _oemof(OEMOF_HOURS[rest])
    found = re.fullmatch(r"(\d+)(?:x(\d+))?(?:-(\d+))?", rest)
    if family not in FAMILIES or not found:
        raise InputError(f"unknown case {case!r}; --help lists their forms")
    (name, options), hours = FAMILIES[family], found[2] and int(found[2])
    return generators.generate(name, 2, int(found[1]), int(found[3] or 0), hours=hours, **options)


def _with_second_objective(path: Path, seed: str) -> Program:
    """A model as HiGHS reads it, with further costs of 1 to 100."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    lp = highs.getLp()
    A, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    return build(
        np.vstack([lp.col_cost_, np.random.default_rng(int(seed)).integers(1, 101, (1, shape[1]))]),
        sparse.csc_array((A.value_, A.index_, A.start_), shape),
        integer=[kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or False,
        lower=lp.col_lower_,
        row_lower=lp.row_lower_,
        upper=lp.col_upper_,
        row_upper=lp.row_upper_,
    )


def _oemof(hours: int) -> Program:
    """The model is built once for each version of its script, in oemof's own environment."""
    script = Path(__file__).with_name("oemof_model.py")
    kept = OUT / "models" / f"oemof-{hours}-{sha256(script.read_bytes()).hexdigest()[:8]}.npz"
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        draft = kept.with_suffix(".draft.npz")
        command = [environments.interpreter("oemof"), str(script), str(hours), str(draft)]
        require_success("oemof", subprocess.run(command, capture_output=True, text=True))
        draft.replace(kept)
    return read(kept)


def read(path: Path) -> Program:
    """The program in a file that ``oemof_model.py`` wrote."""
    data = dict(np.load(path))
    rows = tuple(data.pop(part) for part in ("values", "indices", "indptr"))
    A = sparse.csr_array(rows, shape=(len(data["row_lower"]), len(data["lower"])))
    return replace(build(A=A, objective_names=("cost", "co2"), **data), units=("€", "t"))

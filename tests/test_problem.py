import subprocess
import sys

import numpy as np
import pytest
from format_samples import SAMPLES, assert_same, save
from scipy import sparse

from mcdm_wsm import InputError, Problem, generate
from mcdm_wsm.problem import as_program


def test_arrays_may_be_dense_or_sparse_and_are_copied():
    C, A = np.array([[1.0, 2], [3, 4]]), np.array([[1.0, 0]])
    options = {"row_lower": 1, "upper": [2, 3], "sense": ["min", "max"], "offset": 5}
    dense = Problem.from_arrays(C, A, **options)
    packed = Problem.from_arrays(sparse.coo_matrix(C), sparse.csr_array(A), **options)
    C[:], A[:] = 0, 0
    assert_same(dense.program, packed.program)
    assert dense.program.to_user(dense.program.C @ [1, 1]).tolist() == [8, 12]
    assert (dense.objective_names, dense.variable_names) == (("f1", "f2"), ("x1", "x2"))
    assert repr(dense) == "<Problem: min f1, max f2; 2 variables, 1 constraint>"


@pytest.mark.parametrize(
    ("C", "options", "message"),
    [
        ([[1, 2]], {}, "found 1 objective"),
        ([[1, 2], [3, np.inf]], {}, "'f2' has the cost inf on 'x2'"),
        (np.eye(3), {}, "expected 3 columns"),
        (np.eye(2), {"upper": [1, 2, 3]}, "upper has the shape"),
        (np.eye(2), {"sense": "up"}, "sense is 'up'"),
        (np.eye(2), {"variable_names": ["a", "a"]}, "'a' is used more than once"),
    ],
)
def test_arrays_that_do_not_fit_are_named(C, options, message):
    with pytest.raises(InputError, match=message):
        Problem.from_arrays(C, [[1, 1]], **options)


def test_the_repr_of_many_objectives_stays_short():
    assert "max f5, and 35 more; 20 variables (20 integer)" in repr(
        generate("knapsack", objectives=40)
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_a_problem_its_model_and_its_path_are_one_source(tmp_path, name):
    text, wanted = SAMPLES[name]
    path = save(tmp_path, name, text)
    for source in (path, str(path), Problem(wanted), Problem(as_program(path)).to_pyomo()):
        assert_same(as_program(source), wanted)


def test_anything_else_is_no_source():
    with pytest.raises(InputError, match="found a list; expected a Problem"):
        as_program([1, 2])


def test_reading_a_file_imports_neither_pyomo_nor_pandas(tmp_path):
    path = save(tmp_path, "a.vlp", SAMPLES["sample.vlp"][0])
    code = "import sys, mcdm_wsm; mcdm_wsm.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, path], text=True).split()
    assert {"scipy", "pyomo", "pandas"} & set(modules) == {"scipy"}


def test_too_many_objectives_are_refused_before_the_run():
    with pytest.raises(InputError, match="256 objectives; expected at most 255"):
        Problem.from_arrays(np.eye(256), None)

"""A part of the net that is quick enough for pytest."""

import pytest

from net import cases, runs

# Each of these once had a false claim or a failed solve.
HARD_TINY = [14, 21, 46, 3028, 3055, 3076, 3089, 3104, 3111]
HARD_TINY += [6013, 6026, 6129, 6134, 9136, 9154, 9253, 12255, 12284]
HARD_TINY += [18037, 18109, 18116, 21383, 21419, 24011, 60018, 60048, 90239]
HARD_TINY += [60023, 60177, 120192, 120202, 150044, 180343, 180397, 180531, 2000959, 2001262]
HARD_PUBLIC = [
    ("netlib/share1b", 0, False, "extreme", None),
    ("netlib/grow7", 2004, True, "slhs:d=4", None),
    ("netlib/agg", 0, False, "hybrid:d=2", None),
    ("netlib/scsd6", 0, False, "hybrid:d=2", "highs"),
    ("netlib/share1b", 101, True, "hybrid:d=2", None),
    ("netlib/share1b", 806, True, "spread:n=5", None),
    ("netlib/modszk1", 101, False, "benson:n=4", None),
    ("netlib/modszk1", 501, True, "adaptive:d=2", None),
    ("netlib/modszk1", 504, True, "elastic:d=3", None),
    ("netlib/pilotnov", 101, True, "reference", None),
    ("netlib/perold", 2009, False, "benson:n=4", None),
    ("netlib/sierra", 0, True, "uniform:d=4", "highs"),
]


@pytest.mark.parametrize("other_units", [False, True])
@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in HARD_TINY)]
)
def test_tiny_models_against_their_vertices(seed, other_units):
    for method in runs.METHODS:
        for solver in runs.SOLVERS:
            runs.run_tiny(seed, other_units, method, solver)


@pytest.mark.slow
@pytest.mark.parametrize(
    "run",
    [
        *HARD_PUBLIC,
        ("netlib/afiro", 2, True, "spread:n=5", None),
        ("netlib/adlittle", 1, True, "gap", "highs"),
        ("miplib/lseu", 0, False, "complete", None),
        ("miplib/flugpl", 1, True, "gap", None),
    ],
    ids=str,
)
def test_public_models_against_plain_solves(run):
    if run[0] not in cases.public_names("netlib", "miplib"):
        pytest.skip(f"{cases.PUBLIC} does not name the folder of the public models")
    runs.run_public(*run, seconds=3)


def test_a_continuum_that_is_thin_beside_a_fixed_cost_is_not_called_complete():
    front = runs.solve(cases.tiny(30012), "spread:n=5", None)
    assert front.coverage > 0 and front.verify().ok

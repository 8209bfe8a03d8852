"""Each bet gives the plain way's answer, whether it wins, runs out of work or is switched off."""

import numpy as np
import pytest
from named_solvers import needs
from oracles import plain_optimum

import mcdm_wsm as mw
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.scalariser import cores, integer, sifting
from mcdm_wsm.solvers import OUT_OF_NODES, Status, Stopping, backend
from mcdm_wsm.solvers.bets import Bet


@pytest.fixture
def verdicts(monkeypatch):
    """The least budget of each bet that has ended, and whether it won."""
    seen, ended = set(), Bet.ended
    monkeypatch.setattr(
        Bet,
        "ended",
        lambda bet, won, *more, **named: (
            seen.add((bet._least, won)) or ended(bet, won, *more, **named)
        ),
    )
    return seen


def knapsack(size=40):
    return mw.generate("knapsack", size=size, rows=5, seed=3)


def assert_optimal(problem, front, gap=0.0):
    points = problem.program.from_user(front.points.to_numpy())
    for share in np.linspace(0, 1, 4):
        weight = 1e3 * np.array([share, 1 - share]) / np.ptp(points, axis=0)
        lag = (points @ weight).min() - plain_optimum(problem, weight)
        assert -1e-4 <= lag <= 1e3 * gap + 1e-4


def test_forgiven_losses_bring_no_pause():
    bet, tried = Bet(least=10, forgiven=2), []
    for _ in range(9):
        tried.append(bet.is_due())
        if tried[-1]:
            bet.ended(False)
    assert np.flatnonzero(tried).tolist() == [0, 1, 2, 4, 7]


def test_a_loss_that_is_not_forgivable_brings_a_pause_at_once():
    bet = Bet(least=10, forgiven=2)
    bet.ended(False, forgivable=False)
    assert [bet.is_due(), bet.is_due()] == [False, True]


def test_the_first_allowance_is_used_up_until_the_plain_way_has_been_tried():
    bet, allowances = Bet(least=10, first=100), []
    for work in (30, 65):
        bet.ended(True, work)
        allowances.append(bet.allowance)
    bet.plain_took(50)
    bet.ended(True, 30)
    assert [*allowances, bet.allowance] == [70, 10, 50]


@pytest.mark.parametrize("name", ["highs", "gurobi"])
def test_a_search_ends_with_its_nodes_and_the_next_is_whole(name):
    needs(name)
    problem = knapsack(100)
    solver = backend({}, name).open(problem.program, Limits(), integer=True)
    solver.set_costs(problem.program.C[0])
    brief, whole = solver.solve(until=Stopping(nodes=1)), solver.solve()
    assert (brief.status, brief.limit) == (Status.LIMIT, OUT_OF_NODES)
    assert brief.bound <= whole.value + 1e-6 and whole.value <= brief.value + 1e-6
    assert whole.value == pytest.approx(plain_optimum(problem, np.array([1.0, 0.0])))


@pytest.mark.parametrize(
    ("budget", "price", "gap"),
    [
        ("_LEAST_ENUMERATION", "_ENUMERATION_PRICE", None),
        ("_LEAST_TREE", "_TREE_PRICE", None),
        ("_LEAST_TREE", "_TREE_PRICE", 0.02),
        ("_ROUNDING_NODES", "_ROUNDING_PRICE", 0.02),
        ("_CORE_NODES", "_CORE_PRICE", None),
    ],
)
def test_the_solver_takes_over_from_a_bet_that_has_no_work_left(
    monkeypatch, verdicts, budget, price, gap
):
    home = cores if budget == "_CORE_NODES" else integer
    monkeypatch.setattr(home, budget, 1)
    monkeypatch.setattr(home, price, np.inf)
    monkeypatch.setattr(integer, "_FEW_ROWS", 40 if budget == "_LEAST_ENUMERATION" else -1)
    monkeypatch.setattr(integer, "_TREE_ROWS", 400 if budget == "_LEAST_TREE" else -1)
    monkeypatch.setattr(integer, "_FIRST_TREE", 1)
    monkeypatch.setattr(cores, "_CORE_WIDTH", 0)
    monkeypatch.setattr(cores, "_LEAST_CORE", 9)
    front = mw.solve(problem := knapsack(), gap=gap)
    assert (1, False) in verdicts and front.status == "done" and front.gap <= (gap or 0)
    assert_optimal(problem, front, front.gap)


def test_all_columns_enter_once_sifting_drags_on(monkeypatch, verdicts):
    monkeypatch.setattr(sifting, "_MOST_ROUNDS", 1)
    problem = mw.generate("assignment", size=30, integer=False)
    assert_optimal(problem, mw.solve(problem, solver="highs"))
    assert (1, False) in verdicts


@pytest.mark.parametrize("gap", [None, 0.02])
def test_without_bets_none_is_made(monkeypatch, verdicts, gap):
    monkeypatch.setattr(Bet, "allowed", False)
    front = mw.solve(problem := knapsack(20), gap=gap)
    assert not verdicts
    assert_optimal(problem, front, front.gap)


def test_a_run_with_bets_repeats_exactly():
    problem = mw.generate("commitment", size=6, hours=12)
    first, second = (mw.solve(problem, gap=0.01) for _ in range(2))
    assert first.points.equals(second.points) and first.samples.equals(second.samples)
    assert_optimal(problem, first, first.gap)

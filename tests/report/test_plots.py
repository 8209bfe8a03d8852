import sys

import numpy as np
import pytest
from records import record_of

import mcdm_wsm as mw
from mcdm_wsm.report.plots import plot

pyplot = pytest.importorskip("matplotlib.pyplot")

POINTS = [[0, 4], [1, 1], [4, 0]]


@pytest.fixture(autouse=True)
def without_a_screen():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize("p", [2, 3, 6])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_every_view_draws_and_names_the_objectives(p, count):
    names = [r"$\no{$", *"bcdef"[: p - 1]]
    settings = dict(pyplot.rcParams)
    figure = plot(record_of(-np.eye(count, p), names=names))
    figure.draw_without_rendering()
    texts = " ".join(text.get_text() for text in figure.findobj(pyplot.Text))
    assert all(f"{name} (min)" in texts.replace("\n", " ") for name in [r"\$\no{\$", *names[1:]])
    assert (figure.axes[0].name == "3d") == (p == 3)
    assert dict(pyplot.rcParams) == settings


def test_a_line_joins_only_points_whose_mixes_are_feasible():
    def drawn(**facts):
        found = lines(plot(record_of(POINTS, **facts), view="front").axes[0])
        return {name: xy[~np.isnan(xy[:, 0])].tolist() for name, xy in found.items()}

    both = [[0, 4], [1, 1], [1, 1], [4, 0]]
    assert drawn() == {"front": both}
    assert drawn(gap=None) == {"feasible mixes": both}
    assert drawn(integer=True) == {}
    assert drawn(integer=[False, False, True]) == {"feasible mixes": both[:2]}


def test_kinds_and_rays_show_in_the_users_signs():
    record = record_of(
        [[4, 4], [3, 3.5], [0, 0]],
        sense=["max", "min"],
        integer=True,
        kinds=np.array([0, 2, 0]),
        rays=np.array([[-1.0, 2]]),
    )
    ax = plot(record, view="front").axes[0]
    assert {dots.get_label(): dots.get_offsets().tolist() for dots in ax.collections} == {
        "extreme (2)": [[4, 4], [0, 0]],
        "unsupported (1)": [[3, 3.5]],
    }
    np.testing.assert_allclose(lines(ax)["goes on without end"], [[4, 4], [4.8, 5.6]])


def test_given_axes_get_the_regions_the_samples_and_the_history():
    problem = mw.Problem.from_arrays(np.array(POINTS).T, [[1, 1, 1]], row_lower=1)
    front = mw.solve(problem, "uniform:d=5")
    figure, axes = pyplot.subplots(1, 3)
    assert front.plot(axes) is figure
    assert pyplot.get_fignums() == [figure.number]
    edges = [path.vertices[:2, 0] for path in axes[1].collections[0].get_paths()]
    np.testing.assert_allclose(edges, [[0.75, 1], [0.25, 0.75], [0, 0.25]], atol=1e-12)
    np.testing.assert_allclose(lines(axes[1])["sampled weights (6)"][:, 0], np.arange(6) / 5)
    assert lines(axes[2])["N (left)"][-1].tolist() == [6, 3]
    assert lines(figure.axes[-1])["N/D (right)"][-1].tolist() == [6, 0.5]


def test_units_far_apart_do_not_hide_the_regions():
    costs = np.array(POINTS).T * [[1e6], [1]]
    problem = mw.Problem.from_arrays(costs, [[1, 1, 1]], row_lower=1)
    ax = mw.solve(problem, mw.FixedWeights([[1, 0], [1, 1e6], [0, 1]])).plot(view="weights").axes[0]
    edges = [path.vertices[:2, 0] for path in ax.collections[0].get_paths()]
    np.testing.assert_allclose(edges, [[0.75, 1], [0.25, 0.75], [0, 0.25]], atol=1e-9)
    np.testing.assert_allclose(lines(ax)["sampled weights (3)"][:, 0], [1, 0.5, 0])
    assert ax.get_xlabel() == "weight of (f1 ÷ its range)"


def test_a_grid_of_bounds_is_not_drawn_as_sampled_weights():
    problem = mw.Problem.from_arrays(np.array(POINTS).T, [[1, 1, 1]], row_lower=1)
    assert lines(mw.solve(problem, "epsilon:d=4").plot(view="weights").axes[0]) == {}


def test_three_objectives_on_flat_axes_are_parallel_coordinates():
    _, ax = pyplot.subplots()
    plot(record_of([[0, 5, 7], [2, 9, 7]], sense=["min", "max", "min"]), ax)
    heights = [segment[:, 1].tolist() for segment in ax.collections[0].get_segments()]
    assert heights == [[1, 0, 1], [0, 1, 1]]


@pytest.mark.parametrize("arguments", [{"view": "pie"}, {"ax": "left"}, {"ax": []}])
def test_bad_arguments(arguments):
    with pytest.raises(mw.InputError, match="expected"):
        plot(record_of(POINTS), **arguments)


def test_without_matplotlib_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(mw.Error, match=r"mcdm-wsm\[plot\]"):
        plot(record_of(POINTS))

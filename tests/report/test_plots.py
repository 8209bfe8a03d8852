import sys

import numpy as np
import pytest
from records import record_of, stepped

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
    assert all(f"minimise {name}" in texts.replace("\n", " ") for name in [r"\$\no{\$", *names[1:]])
    assert figure.axes[0].name != "3d"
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


def test_segments_end_openly_where_they_are_dominated():
    found = lines(plot(stepped(), view="front").axes[0])
    drawn = found["front"][~np.isnan(found["front"][:, 0])]
    assert drawn.tolist() == [[0, 10], [4, 6], [4, 3], [8, 1]]
    assert found["open end"].tolist() == [[4, 6]]


def test_unproven_points_are_hollow_and_have_whiskers():
    facts = {"unproven": np.array([True, False, False]), "proofs": np.array([[1.0, 1, 2]])}
    ax = plot(record_of(POINTS, gap=0.25, coverage=0.5, **facts), view="front").axes[0]
    hollow, full = ax.collections
    assert (hollow.get_label(), hollow.get_offsets().tolist()) == ("not proven (1)", [[0, 4]])
    assert (hollow.get_facecolor() == 1).all() and not (full.get_facecolor() == 1).all()
    # The gap leaves no plan with f1 below -1, and the proof none with f1 + f2 below 2.
    whiskers = lines(ax)["room for a better plan"][[0, 1, 3, 4]]
    np.testing.assert_allclose(whiskers, [[0, 4], [-1, 4], [0, 4], [0, 2]], atol=1e-6)
    assert ax.get_title("left") == "3 feasible points\ngap 25%, coverage 50%"


def test_chosen_axes_colours_and_highlights():
    front = mw.solve(mw.generate("capacity", objectives=3, size=6))
    plan = front.choose()
    ax, bar = front.plot(x="land", y="capacity[wind]", highlight=[plan, 3]).axes
    wind = front.solutions["capacity[wind]"]
    np.testing.assert_allclose(
        ax.collections[0].get_offsets().T, [front.points.land, wind], atol=1e-9
    )
    marked = [[plan.values.land, plan.solution["capacity[wind]"]], [front.points.land[3], wind[3]]]
    np.testing.assert_allclose(lines(ax)["highlighted"], marked)
    assert (ax.get_xlabel(), bar.get_ylabel()) == ("minimise land (km²)", "minimise cost (M€/yr)")
    assert {text.get_text() for text in ax.texts} == {
        "plan",
        "3",
        *map(str, front.shortlist().index),
    }


def test_the_curves_of_three_objectives_are_the_best_plans_under_their_caps():
    front = mw.solve(mw.generate("packing", objectives=3, size=12))
    ax = front.plot(view="front").axes[0]
    curves = [line.get_xydata() for line in ax.lines if line.get_label() != "shortlist"]
    assert len(curves) >= 3
    for curve, text in zip(curves, ax.texts, strict=False):
        for f1, f2 in curve:
            plan = front.choose("f2", caps={"f1": f1, "f3": float(text.get_text().lstrip("≥"))})
            assert plan.values.f2 == pytest.approx(f2)


@pytest.mark.parametrize(("family", "size"), [("capacity", 6), ("packing", 6), ("packing", 12)])
def test_the_label_of_a_curve_is_no_points_number_and_covers_no_other_label(family, size):
    figure = mw.solve(mw.generate(family, objectives=3, size=size)).plot(view="front")
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    caps = [text for text in texts if not text.get_text().isdigit()]
    assert caps and all(text.get_text()[0] in "≤≥" for text in caps)
    for cap in caps:
        others = [text.get_window_extent() for text in texts if text is not cap]
        assert cap.get_window_extent().count_overlaps(others) == 0


def test_a_search_in_passes_is_drawn_against_its_solves():
    history = np.array([[1, 1, 2, 0.1], [2, 5, 7, 0.2], [2, 2, 9, 0.3], [3, 3, 12, 0.4]])
    (ax,) = plot(record_of(POINTS, history=history), view="progress").axes
    assert ax.get_xlabel() == "solves"
    assert ax.lines[0].get_xydata().tolist() == [[2, 1], [7, 2], [9, 2], [12, 3]]


def test_given_3d_axes_still_draw():
    ax = pyplot.figure().add_subplot(projection="3d")
    plot(record_of(-np.eye(3)), ax, highlight=[1]).draw_without_rendering()
    assert ax.get_zlabel() == "minimise f3"


def test_the_ticks_of_the_shares_say_where_they_are():
    figure = plot(record_of(-np.eye(11)), view="weights")
    figure.draw_without_rendering()
    ax = figure.axes[0]
    ticks = [float(label.get_text().rstrip("%")) / 100 for label in ax.get_xticklabels()]
    assert 0.025 in ticks
    assert ticks == pytest.approx(ax.get_xticks())


@pytest.mark.parametrize(
    "arguments",
    [
        {"view": "pie"},
        {"ax": "left"},
        {"ax": []},
        {"x": "f9"},
        {"color": 3},
        {"x": "f1", "view": "weights"},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(mw.InputError, match="expected"):
        plot(record_of(POINTS), **arguments)


def test_without_matplotlib_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(mw.Error, match=r"mcdm-wsm\[plot\]"):
        plot(record_of(POINTS))

import html
import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from open_results import KINDS, NAME, open_result, pymoo_result

import moeabip
from moeabip import plot

from support import planted

OF_RESULT = (plot.front, plot.front_3d, plot.convergence)
OF_PARTITION = (plot.matrix, plot.network, plot.roles)


def blank(projection=None):
    return Figure().add_subplot(projection=projection)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("draw", OF_RESULT + OF_PARTITION)
def test_plots_use_the_given_axes_and_leave_settings_alone(draw, result):
    before = dict(dict.items(matplotlib.rcParams))
    for each in (result, moeabip.detect(moeabip.BipartiteGraph([[1, 0]]), "3d")):
        ax = blank("3d" if draw is plot.front_3d else None)
        assert draw(each if draw in OF_RESULT else each.select(), ax) is ax
        ax.figure.savefig(io.BytesIO(), format="png")
        assert ax.has_data()
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_front_shows_every_member_and_the_picks(result):
    points, best, highest, shortest = (
        each.get_offsets().tolist() for each in plot.front(result, blank()).collections
    )
    assert points == [[member.n_communities, member.modularity] for member in result.front]
    for mark, pick in ((best, result.best), (highest, result.select()), (shortest, result.select("mdl"))):
        assert mark == [[pick.n_communities, pick.modularity]]


def test_matrix_cells_are_the_edges_of_the_named_vertices(result, women):
    ax = plot.matrix(result.select(), blank())
    rows = [women.row_names.index(text.get_text()) for text in ax.get_yticklabels()]
    cols = [women.col_names.index(text.get_text()) for text in ax.get_xticklabels()]
    assert np.array_equal(ax.images[0].get_array()[..., 3] > 0, women.to_numpy()[rows][:, cols] > 0)
    assert np.count_nonzero(np.diff(result.select().row_labels[rows])) == result.select().n_communities - 1


def test_large_graphs_are_binned():
    partition = moeabip.Partition(*planted(50_000, 60_000, 10))
    assert max(plot.matrix(partition, blank()).images[0].get_array().shape) < 500
    assert len(plot.network(partition, blank()).collections[0].get_segments()) == 4000


@pytest.mark.parametrize("draw", OF_PARTITION)
@pytest.mark.parametrize("name", ["$x_1$", r"$\bad{$"])
def test_names_stay_text(draw, name):
    names = [name, f"{name} 2"]
    partition = moeabip.Partition(moeabip.BipartiteGraph([[5, 5], [0, 2]], names, names), [0, 1, 0, 1])
    svg = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw(partition, blank()).figure.savefig(svg, format="svg")
    assert f">{name}</text>" in svg.getvalue()


def test_wrong_arguments_name_the_cure(result):
    with pytest.raises(moeabip.InputError, match=r"result\.best"):
        plot.matrix(result.graph)
    with pytest.raises(moeabip.InputError, match=r"moeabip\.detect"):
        plot.front(result.select())
    with pytest.raises(moeabip.InputError, match="3d Axes"):
        plot.front_3d(result, blank())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("draw", OF_RESULT)
def test_any_result_is_drawn_with_its_names_as_text(draw, kind):
    result, svg = open_result(kind), io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw(result, blank("3d" if draw is plot.front_3d else None)).figure.savefig(svg, format="svg")
    assert (html.escape(NAME) in svg.getvalue()) == (NAME in result.objectives)
    assert ("Algorithm: NSGA2" in svg.getvalue()) == ("algorithm" in result.settings)
    assert ("MaxSize(12), Together(0, col 'E1')" in svg.getvalue()) == (kind == "constrained")


@pytest.mark.parametrize(
    ("kind", "axes", "headings"),
    [
        ("two", {}, ["barber_q", NAME]),
        ("two", {"y": "barber"}, [NAME, "barber_q"]),
        ("three", {}, ["k", "barber_q"]),
        ("three", {"x": NAME, "y": "murata_q"}, [NAME, "murata_q"]),
        ("one", {"y": "description_length"}, ["k", "description_length"]),
        ("clash", {}, ["rows", "cols_q"]),
    ],
)
def test_front_draws_the_chosen_scores(kind, axes, headings):
    result = open_result(kind)
    points = plot.front(result, blank(), **axes).collections[0].get_offsets()
    assert np.allclose(points, result.to_pandas()[headings], atol=1e-14)


def test_an_unknown_score_lists_the_known(result):
    with pytest.raises(moeabip.InputError, match=r"y is 'size'.*'murata_q'.*'barber'"):
        plot.front(result, y="size")


@pytest.mark.parametrize("draw", [*OF_RESULT, *OF_PARTITION, lambda res: plot.write_report(res, "unwritten")])
def test_pymoo_s_own_result_is_sent_to_from_pymoo(draw):
    with pytest.raises(moeabip.InputError, match=r"Result\.from_pymoo"):
        draw(pymoo_result())

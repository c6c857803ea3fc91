import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from moeabip import BipartiteGraph, InputError, Partition, detect, read
from moeabip.analysis import RoleThresholds, curveball, role_thresholds, roles
from moeabip.analysis.effort import graph_and_effort
from moeabip.analysis.parallel.tasks import task_seeds
from moeabip.cli import main

from support import SOUTHERN_WOMEN, dense_adjacency, dense_barber, labelled_graphs, shared


@given(labelled_graphs())
def test_roles_match_the_formulas(case):
    graph, labels = case
    table, A = roles(Partition(graph, labels)), dense_adjacency(graph)
    inside = (A * (labels[:, None] == labels)).sum(1)
    is_row = np.arange(len(A)) < graph.n_rows
    for vertex, line in table.iterrows():
        if not A[vertex].any():
            assert (line.c, line.z, line.contribution, line.role) == (0, 0, 0, "peripheral")
            continue
        peers = inside[(labels == labels[vertex]) & (is_row == is_row[vertex]) & A.any(1)]
        z = (inside[vertex] - peers.mean()) / peers.std() if peers.std() > 1e-9 else 0
        c = 1 - ((np.bincount(labels, A[vertex]) / A[vertex].sum()) ** 2).sum()
        assert (line.c, line.z) == pytest.approx((c, z), abs=1e-9)
    halves = [table.contribution[side].sum() for side in (is_row, ~is_row)]
    assert halves == pytest.approx([dense_barber(graph, labels) / 2] * 2, abs=1e-12)


def test_all_four_roles():
    matrix = np.zeros((30, 8))
    matrix[:, 0] = 1
    matrix[:2, :6] = 1
    matrix[0, 6:], matrix[2, 6:] = 6, 1
    table = roles(Partition(BipartiteGraph(matrix), [0] * 36 + [1, 2]))
    assert table.role[:4].tolist() == ["network hub", "module hub", "connector", "peripheral"]


def test_rounding_is_not_spread():
    graph = BipartiteGraph([[0.1, 0.2], [0.3, 0], [0.3, 0]])
    assert roles(Partition(graph, [0] * 5)).z[:3].tolist() == [0, 0, 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("light", "heavy"), [(1e-300, 1e300), (1e-170, 1e150), (5e-324, 1.0)])
def test_dependence_survives_weights_whose_quotient_rounds_to_zero(light, heavy):
    graph = BipartiteGraph(np.outer([light, heavy], np.ones(8)))
    table = roles(Partition(graph, [0, 1] + [0] * 4 + [1] * 4), by="dependence")
    assert table["c"][:2].tolist() == [0.5, 0.5] and np.isfinite(table["z"]).all()


def test_needs_a_partition(women):
    with pytest.raises(InputError, match="Partition"):
        roles(women)


@pytest.mark.parametrize("by", ["degree", "dependence"])
def test_c_and_z_are_those_of_czvalues(by):
    expected, graph = pd.read_csv(shared("memmott1999.roles.csv")), read(shared("webs/memmott1999.csv"))
    table = roles(Partition(graph, expected.community), by=by)
    assert table.name.tolist() == expected.name.tolist()
    for score in "cz":
        np.testing.assert_allclose(table[score], expected[f"{score}_{by}"].fillna(0), rtol=0, atol=1e-9)


@given(labelled_graphs())
def test_degree_and_dependence_match_the_formulas(case):
    graph, labels = case
    A, is_row = dense_adjacency(graph), np.arange(graph.n_vertices) < graph.n_rows
    for by, count in (("degree", np.sign), ("dependence", lambda W: W / np.maximum(W.sum(0), 1e-300))):
        table = roles(Partition(graph, labels), by)
        links, inside = count(A), count(A * (labels[:, None] == labels)).sum(1)
        assert table.contribution.sum() == pytest.approx(dense_barber(graph, labels), abs=1e-12)
        for vertex in np.flatnonzero(A.any(1)):
            peers = inside[(labels == labels[vertex]) & (is_row == is_row[vertex]) & A.any(1)]
            z = (inside[vertex] - peers.mean()) / peers.std(ddof=1) if peers.std() > 1e-9 else 0
            c = 1 - ((np.bincount(labels, links[vertex]) / links[vertex].sum()) ** 2).sum()
            assert (table.c[vertex], table.z[vertex]) == pytest.approx((c, z), abs=1e-9)


def test_each_layer_has_its_thresholds():
    partition = Partition(BipartiteGraph([[1, 1], [0, 1], [0, 0]]), [0, 1, 2, 0, 1])
    table = roles(partition, thresholds=RoleThresholds(rows=(0.4, -1), cols=(0.6, 1)))
    assert table.role.tolist() == ["network hub", "module hub", *["peripheral"] * 3]


@pytest.mark.parametrize(
    "options",
    [
        {"by": "links"},
        {"thresholds": 0.6},
        {"thresholds": (1, np.nan)},
        {"thresholds": RoleThresholds((0, 0), (0, 0), "degree")},
    ],
)
def test_bad_options_are_refused(options, women):
    with pytest.raises(InputError, match=r"by|thresholds"):
        roles(Partition(women, [0] * 32), **options)


@pytest.mark.parametrize("select", ["modularity", 2])
def test_thresholds_are_quantiles_of_the_nulls(select, women):
    effort, tables = graph_and_effort(women, "fast")[1], []
    for generator in map(np.random.default_rng, task_seeds(3, 4)):
        pick = effort.pick(curveball(women, seed=generator), generator, select)
        assert pick.k == 2 if select == 2 else pick.modularity > 0.2
        tables.append(roles(pick, "degree"))
    expected = pd.concat(tables).groupby("layer")[["c", "z"]].quantile(0.9)
    found = role_thresholds(women, 4, by="degree", quantile=0.9, select=select, preset="fast", seed=3)
    np.testing.assert_allclose([found.cols, found.rows], expected)


def test_the_command_applies_measure_and_thresholds(women, tmp_path, capsys):
    flags = ["--preset", "fast", "--roles-by", "dependence", "--role-nulls", "3", "--null-model", "vaznull"]
    assert main(["detect", str(SOUTHERN_WOMEN), *flags, "--json", "--out", str(tmp_path / "out.csv")]) == 0
    result = detect(women, preset="fast")
    limits = role_thresholds(result, 3, by="dependence", null_model="vaznull")
    assert RoleThresholds(**json.loads(capsys.readouterr().out)["role_thresholds"]) == limits
    written, expected = (
        pd.read_csv(tmp_path / "out.csv"),
        roles(result.select(), "dependence", thresholds=limits),
    )
    assert written.role.tolist() == expected.role.tolist()
    np.testing.assert_allclose(written.c, expected.c)

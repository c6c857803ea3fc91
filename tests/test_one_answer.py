"""Whatever takes a Result takes `result.best`, and counts no vertices without edges as groups."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from open_results import nested_result

import moeabip
from moeabip import analysis, plot
from moeabip.analysis import effort
from moeabip.cli import main
from moeabip.graph.idle import n_groups


@pytest.fixture(scope="module")
def sparse():
    """Three sparse blocks, which the highest Q splits further, and five empty cols."""
    rng, group = np.random.default_rng(2), np.arange(150) % 3
    table = rng.random((150, 90)) < np.where(group[:, None] == group[:90], 0.11, 0.005)
    result = moeabip.detect(np.pad(table, ((0, 0), (0, 5))), "auto", "fast")
    assert n_groups(result.best) < n_groups(result.select("modularity"))
    return result


@pytest.fixture
def show(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(result, flags=""):
        monkeypatch.setattr(moeabip, "load", lambda _: result)
        assert main(["show", "saved", "--force", *flags.split()]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in flags else printed

    return command


def labels_in(record):
    return [*record["rows"].values(), *record["cols"].values()]


def test_the_command_and_the_library_take_the_same_partition(sparse, show, tmp_path):
    best = sparse.best
    assert labels_in(show(sparse, "--json --out out.csv --graphml command.xml")["selected"]) == [*best.labels]
    assert pd.read_csv("out.csv")["community"].tolist() == best.labels.tolist()
    moeabip.io.write_graphml(sparse, "library.xml")
    assert (tmp_path / "library.xml").read_bytes() == (tmp_path / "command.xml").read_bytes()
    for function in (analysis.roles, analysis.markers, analysis.name_variants):
        pd.testing.assert_frame_equal(function(sparse), function(best))
    assert analysis.overlap(sparse).to_pandas().equals(analysis.overlap(best).to_pandas())
    assert analysis.submodules(sparse, preset="fast", n_jobs=1).parent is best
    for function in (plot.matrix, plot.network, plot.roles):
        title = function(sparse, Figure().add_subplot()).get_title("left")
        assert title.startswith(f"{n_groups(best)} communities") and f"{best.modularity:.3f}" in title


def test_a_repeated_search_is_picked_by_the_same_rule(sparse):
    graph, how = effort.graph_and_effort(sparse, None)
    assert how.pick(graph, sparse.seed, "auto") == sparse.best
    found = analysis.stability(sparse, 1, n_jobs=1)
    assert found.partition is sparse.best and found.k[0] < sparse.select("modularity").k


def test_the_nulls_of_a_plain_search_need_no_front(women, monkeypatch):
    result = moeabip.detect(women, preset="fast")
    monkeypatch.setattr(effort, "answer", pytest.fail)
    limits = analysis.role_thresholds(result, 2, n_jobs=1)
    assert limits == analysis.role_thresholds(result, 2, select="modularity", n_jobs=1)


def test_compare_scores_best(sparse):
    table = moeabip.compare(sparse.graph, "auto", 1, n_jobs=1)
    assert table["k"].tolist() == [moeabip.detect(sparse.graph, "auto", seed=0).best.k]


def test_the_answer_leads_and_empty_cols_are_no_groups(show):
    printed = show(nested_result(), "--submodules sub.csv --overlap cover.csv --jobs 1")
    assert printed.startswith("Recommended: 4 communities")
    places = [printed.index(text) for text in ("r0, r1, r2", "Scales:", "Verdict", "the front")]
    assert places == sorted(places)
    assert printed.count("100 cols") == 1 and "104 communities" not in printed
    assert "Submodules: 8 in all" in printed
    for name, column in (("sub.csv", "submodule"), ("cover.csv", "community")):
        assert pd.read_csv(name)[column][-100:].nunique() == 1


def test_select_reaches_each_scale_by_its_listed_number(show):
    result = nested_result()
    listed = show(result).partition("sizes (rows and cols)\n")[2].partition("\n\n")[0].splitlines()
    records = show(result, "--json")["scales"]
    for line, record, scale in zip(listed, records, result.scales, strict=True):
        number = int(line.split()[0])
        assert number == record["groups"] == n_groups(scale) == record["k"] - 1
        assert ("recommended" in line) == record["is_best"] == (scale is result.best)
        selected = show(result, f"--select {number} --json")["selected"]
        assert labels_in(selected) == labels_in(record) == scale.labels.tolist()
    assert labels_in(show(result, "--select 104 --json")["selected"]) == result.select(k=104).labels.tolist()


def test_the_stability_of_a_scale_is_that_of_its_groups(show):
    assert show(nested_result(), "--select 2 --stability 1 --jobs 1 --json")["stability"]["mean_ari"] == 1

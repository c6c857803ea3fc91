"""The recipes run, and each experiment's quick mode checks its own result, with or without the data."""

import ast
import importlib
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import moeabip
from moeabip import analysis
from moeabip.generators import block_model

from support import ROOT, shared

RECIPES = sorted([*ROOT.glob("problems/*.py"), *ROOT.glob("operators/*.py")])
EXPERIMENTS = sorted(path.stem for path in ROOT.glob("experiments/*.py") if "__main__" in path.read_text())
# These compare with reference values, which only the real graphs have.
COMPARING = ["baselines", "groups", "paper_rsim", "records"]
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


@pytest.fixture
def inputs(monkeypatch, tmp_path):
    """The experiments' module of graphs, with no stand-ins yet, in an empty current folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "experiments")
    module = importlib.import_module("inputs")
    module.stand_ins.clear()
    return module


@pytest.fixture
def no_data(inputs, monkeypatch):
    for name in ("MOEABIP_DATA", "MOEABIP_WEBS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(inputs, "_installed_webs", inputs.TemporaryDirectory)


class CountAssertions(ast.NodeTransformer):
    def visit_Assert(self, node):
        return [node, ast.copy_location(ast.parse(f"passed.append({node.lineno})").body[0], node)]


def run_quickly(name, monkeypatch):
    """Run an experiment's quick mode, and return the lines of the assertions that it passed."""
    path, passed = ROOT / "experiments" / f"{name}.py", []
    monkeypatch.setattr(sys, "argv", [str(path), "--quick"])
    code = compile(CountAssertions().visit(ast.parse(path.read_text("utf-8"))), path, "exec")
    exec(code, {"__name__": "__main__", "__file__": str(path), "passed": passed})
    return passed


@pytest.mark.parametrize("script", RECIPES, ids=lambda path: path.name)
def test_recipes_print_partitions(script, capsys, monkeypatch):
    def smaller(rows, cols, n_edges, *more, **options):
        # A tenth of the communities, each as large and as dense as in the recipe.
        return block_model(rows[::10], cols[::10], n_edges // 10, *more, **options)

    if script.name == "coarse_to_fine.py":
        monkeypatch.setattr(moeabip.generators, "block_model", smaller)
    runpy.run_path(str(script), run_name="__main__")
    assert "k=" in capsys.readouterr().out.replace(" ", "")


@pytest.mark.parametrize("name", ["equal_time", "fronts"])
def test_comparisons_end_in_a_table_and_a_figure(name, monkeypatch, tmp_path, capsys):
    def hurried(function, **budget):
        return lambda graphs, methods, seeds, time_limit: function(graphs, methods, 2, **budget)

    monkeypatch.setattr(moeabip, "compare", hurried(moeabip.compare, time_limit=0.005))
    monkeypatch.setattr(analysis, "compare_fronts", hurried(analysis.compare_fronts, max_evaluations=100))
    monkeypatch.chdir(tmp_path)
    script = ROOT / "comparisons" / f"{name}.py"
    table = runpy.run_path(str(script), run_name="__main__")["table"]
    pyplot.close("all")
    assert len(script.read_text("utf-8").splitlines()) < 30
    assert set(table["error"]) == {""} and "p_holm" in capsys.readouterr().out
    assert set(pd.read_csv(f"{name}.csv")["method"]) == set(table["method"])
    assert pyplot.imread(f"{name}.png").std() > 0


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_quick_mode_checks_its_result_without_data(name, inputs, no_data, monkeypatch, capsys):
    assert run_quickly(name, monkeypatch), "The quick mode asserts nothing about its result"
    assert ("generated graphs stand in" in capsys.readouterr().out) == bool(inputs.stand_ins)


@pytest.mark.parametrize("name", COMPARING)
def test_quick_mode_meets_the_reference_values(name, inputs, monkeypatch):
    shared("")
    assert run_quickly(name, monkeypatch)
    assert not inputs.stand_ins


@pytest.mark.parametrize("name", ["records", "selection"])
def test_quick_mode_notices_a_wrong_search(name, no_data, monkeypatch):
    detect = moeabip.detect

    def on_blurred_graph(graph, *args, **kwargs):
        cells = np.random.default_rng(0).permuted(graph.biadjacency.toarray(), axis=0)
        return detect(np.ones_like(cells) + cells, preset="fast")

    monkeypatch.setattr(moeabip, "detect", on_blurred_graph)
    with pytest.raises(AssertionError, match="misses"):
        run_quickly(name, monkeypatch)


def test_reference_values_state_their_origin(inputs):
    best, peers, scores = map(inputs.reference, ("best_q", "peer_q", "peer_ami"))
    for table in (best, peers, scores):
        assert table.origin.str.fullmatch("proven optimal|own trial|published by .+").all()
    assert set(best.index) == {*inputs.WEBS, *inputs.NETWORKS, "southern_women"}
    assert set(scores.index) == set(inputs.LABELLED)
    both = peers.merge(best[best.k.isna()], on=["graph", "weights"], suffixes=("", "_best"))
    assert len(both) == len(peers)
    assert (both.q <= both.q_best + 1e-6).all()
    page = (ROOT / "docs" / "reference_data.md").read_text("utf-8")
    assert [name for name in inputs.GRAPHS.index if name not in page] == []


def test_a_stand_in_has_the_size_but_not_the_values_of_its_graph(inputs, no_data):
    graph, classes = inputs.labelled("mites")
    assert (graph.shape, graph.n_edges, graph.total_weight) == ((70, 35), 1058, 9800)
    assert classes.nunique() == 2
    assert inputs.stand_ins == {"mites"}
    assert pd.concat([inputs.known_ami("mites"), inputs.known("small1976")]).isna().all()
    assert inputs.known_front("small1976").empty


def test_another_graph_under_a_reference_name_is_refused(inputs, no_data, monkeypatch, tmp_path):
    (tmp_path / "networks").mkdir()
    (tmp_path / "networks" / "crime.csv").write_text("row,col,weight\na,x,1\nb,x,1\nb,y,1\n")
    monkeypatch.setenv("MOEABIP_DATA", str(tmp_path))
    with pytest.raises(SystemExit, match="rows is 2, not 754"):
        inputs.network("crime")


def test_webs_from_r_equal_their_csv_copies(inputs, monkeypatch):
    monkeypatch.setenv("MOEABIP_WEBS", str(shared("webs_rda")))
    graph, copy = inputs.web("kato1990"), moeabip.read(shared("webs/kato1990.csv"))
    assert inputs.source("kato1990").suffix == ".rda"
    assert (graph.biadjacency != copy.biadjacency).nnz == 0


@needs_r
def test_webs_are_found_in_the_package_as_source_and_as_installed(inputs, monkeypatch, tmp_path):
    package, library = tmp_path / "bipartite", tmp_path / "library"
    (package / "data").mkdir(parents=True)
    library.mkdir()
    (package / "DESCRIPTION").write_text("Package: bipartite\nVersion: 0.1\nLazyData: TRUE\n")
    (package / "NAMESPACE").touch()
    save = 'vazarr <- matrix(1:6, 2); save(vazarr, file = "bipartite/data/vazarr.rda")'
    subprocess.run(["Rscript", "-e", save], check=True)
    monkeypatch.delenv("MOEABIP_WEBS", raising=False)
    monkeypatch.setenv("MOEABIP_DATA", str(tmp_path))
    assert inputs.source("vazarr") == package / "data" / "vazarr.rda"

    subprocess.run(["R", "CMD", "INSTALL", "--no-test-load", "-l", library, package], check=True)
    monkeypatch.delenv("MOEABIP_DATA")
    monkeypatch.setenv("R_LIBS", str(library))
    folder = inputs._installed_webs.__wrapped__()
    monkeypatch.setattr(inputs, "_installed_webs", lambda: folder)
    assert moeabip.read(inputs.source("vazarr")).total_weight == 21

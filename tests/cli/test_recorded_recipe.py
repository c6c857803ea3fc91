"""A result records the options with which its graph was read."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import moeabip
from moeabip.analysis import detect_many, merge_fronts
from moeabip.cli import main
from moeabip.graph.base import recipe_of, record_recipe
from moeabip.problems import CommunityProblem

MATRIX = [[1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 1, 1]]
PLAIN = {"skip_columns": ["note", 4], "header_lines": 2, "values": {"yes": 1.0}, "totals": False}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def graph():
    graph = moeabip.BipartiteGraph(MATRIX)
    record_recipe(graph, PLAIN | {"skip_columns": ("note", np.int64(4)), "header_lines": np.int32(2)})
    return graph


def test_the_recipe_is_plain_and_is_saved(graph):
    result = moeabip.detect(graph, preset="fast")
    assert json.dumps(result.settings["recipe"]) == json.dumps(PLAIN)
    result.save("saved")
    assert moeabip.load("saved").settings == result.settings
    assert detect_many(graph, 2, preset="fast", n_jobs=1).settings["recipe"] == PLAIN


def test_a_pymoo_run_has_the_recipe(graph):
    problem = CommunityProblem(graph, "2d")
    start = np.array([problem.xl])
    run = minimize(problem, NSGA2(pop_size=1, sampling=start), ("n_gen", 1))
    assert moeabip.Result.from_pymoo(run).settings["recipe"] == PLAIN


@pytest.mark.parametrize("more", [[], ["--weighting", "log"]], ids=str)
def test_the_command_shows_the_recipe(more, capsys):
    Path("web.csv").write_text(",bee,fly,moth\nrose,2,0,1\niris,1,1,0\nsage,0,3,1\n")
    words = ["detect", "web.csv", "--preset", "fast", "--skip-columns", "moth", *more]
    assert main([*words, "--json", "--report", "page.html"]) == 0
    recipe = json.loads(capsys.readouterr().out)["settings"]["recipe"]
    assert recipe == recipe_of(moeabip.read("web.csv", skip_columns=["moth"]))
    assert "--skip-columns moth" in Path("page.html").read_text("utf-8")


def test_resuming_and_merging_ignore_the_recipe(graph, monkeypatch):
    first = moeabip.detect(graph, preset="fast", checkpoint="state")
    monkeypatch.setattr("moeabip.search.driver.run_round", pytest.fail)
    again = moeabip.detect(MATRIX, preset="fast", checkpoint="state")
    assert again.front == first.front and again.settings["recipe"] == {}
    settings = merge_fronts([first, again]).settings
    assert not settings["mixed"] and settings["recipe"] == PLAIN


@pytest.mark.parametrize(
    "recipe",
    [[], {"values": "a=1"}, {"values": {"a": float("nan")}}, {"split": 3}, {"sheet": [[1]]}],
    ids=str,
)
def test_a_damaged_recipe_is_refused(recipe):
    result = moeabip.detect(MATRIX, preset="fast")
    replace(result, settings={**result.settings, "recipe": recipe}).save("saved")
    with pytest.raises(moeabip.InputError, match="setting 'recipe'"):
        moeabip.load("saved")

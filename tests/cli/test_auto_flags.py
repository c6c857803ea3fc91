import json

import numpy as np
import pandas as pd
import pytest
from open_results import grouped_table

import moeabip
from moeabip.analysis import markers
from moeabip.cli import main

from support import SOUTHERN_WOMEN

PLOTS = ("scales", "front", "front_3d", "convergence", "matrix", "network", "roles")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, density in (("dense", 0.9), ("sparse", 0.2)):
        pd.DataFrame(grouped_table(density)).rename(index="r{}".format, columns="c{}".format).to_csv(
            f"{name}.csv"
        )

    def command(line, status=0):
        words = [str(SOUTHERN_WOMEN) if word == "women" else word for word in line.split()]
        assert main([*words, *(["--preset", "fast"] if words[0] == "detect" else [])]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return command


@pytest.mark.parametrize(
    "search",
    [
        "dense.csv --objectives auto",
        "dense.csv --objectives auto --layer cols --restarts 2 --jobs 1",
        "sparse.csv --objectives auto --checkpoint state",
        "sparse.csv --objectives auto --layer cols --k 3",
        "sparse.csv --k 2 --weighting tfidf --checkpoint state",
    ],
)
def test_every_output_works_and_the_default_is_best(run, search):
    plots = " ".join(f"--plot {kind} {kind}.svg" for kind in PLOTS) if "cols" in search else ""
    files = "--save saved --out o.csv --markers m.csv --front f.csv --graphml g.xml --report r.html"
    printed, result = run(f"detect {search} {files} {plots}"), moeabip.load("saved")
    pick, layer = result.best, result.settings.get("layer", "rows")
    assert printed.startswith("Recommended") and result.explanation in printed
    assert ("marked by" in printed) == ("auto" in search)
    assert ("reweighted (tfidf)" in printed) == ("tfidf" in search)
    assert printed.count("Without edges, and not counted") == 1
    assert pd.read_csv("o.csv")["community"].tolist() == pick.labels.tolist()
    assert pd.read_csv("m.csv")["name"].tolist() == markers(pick, layer, None)["name"].tolist()
    assert run("show saved") == printed
    again = json.loads(run(f"detect {search} --json"))
    assert again["explanation"] == result.explanation and again["selected"]["by"] == "auto"
    assert (
        again["selected"]["position"] == again["picks"]["auto"] == result.front.index(result.select("auto"))
    )


@pytest.mark.parametrize("objectives", ["2d", "3d"])
def test_a_layer_or_a_weighting_keeps_the_highest_q_as_the_pick(run, objectives):
    printed = run(f"detect women --objectives {objectives} --layer cols --weighting tfidf --save saved")
    assert printed.startswith("Recommended") and "share of its cols" in printed
    wanted = moeabip.read(SOUTHERN_WOMEN).reweighted("tfidf", "cols")
    assert np.allclose(moeabip.load("saved").graph.to_numpy(), wanted.to_numpy())
    assert run("show saved --select auto") == printed
    found = json.loads(run("show saved --json"))
    assert found["selected"]["position"] == found["picks"]["modularity"]
    assert "leave out --nulls" in run("show saved --nulls 3", 2)


def test_the_recommended_pick_can_be_tested(run):
    assert "Other seeds agree" in run("detect dense.csv --objectives auto --stability 2 --nulls 2 --jobs 1")


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        ("--objectives auto --weighting log", "leave out --weighting"),
        ("--objectives auto --resolution 2", "leave out --resolution"),
        ("--objectives auto --attributes dense.csv", "leave out --attributes"),
        ("--objectives auto --select cohesion", "--select is 'cohesion'"),
        ("--weighting log --nulls 3", "leave out --nulls"),
        ("--k 3 --select 4", "leave out --select"),
        ("--k 2 --max-size 5", "raise one"),
        ("--markers dense.csv", "--force"),
    ],
)
def test_flags_that_do_not_go_together(run, flags, cure):
    assert cure in run(f"detect women {flags}", 2)


def test_a_weighting_makes_no_structure_of_noise(run):
    rng = np.random.default_rng(0)
    counts = rng.poisson(3 * np.outer(rng.lognormal(0, 1, 40), rng.lognormal(0, 1, 50)))
    pd.DataFrame(counts).rename(index="r{}".format, columns="c{}".format).to_csv("noise.csv")
    # Such uneven totals make a table nested.
    assert "no clear evidence of communities" in run("detect noise.csv --weighting log --save saved")
    assert "no clear evidence of communities" in run("show saved")
    assert "has communities" in run("detect dense.csv --weighting log")

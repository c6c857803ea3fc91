import csv
import json

import networkx as nx
import pytest

import moeabip
from moeabip.cli import main

from support import SOUTHERN_WOMEN

WOMEN = str(SOUTHERN_WOMEN)
NAMES = ["<script>", "=SUM(A1)", "$x_1$", 'Müller, "J."', "-2+3", "a\x1b[2Jb"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lines_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_show_selects_and_exports_without_a_search(capsys, monkeypatch):
    assert main(["detect", WOMEN, "--save", "saved"]) == 0
    table = capsys.readouterr().out
    assert "<- recommended, highest Q" in table
    assert "Verdict: the network has communities." in table
    monkeypatch.setattr("moeabip.search.driver.run_round", pytest.fail)
    assert main(["show", "saved"]) == 0
    assert capsys.readouterr().out == table
    for pick, k in (("mdl", 2), ("3", 3), ("modularity", 4)):
        assert (
            main(["show", "saved", "--select", pick, "--out", "out.csv", "--front", "front.csv", "--force"])
            == 0
        )
        assert len({line["community"] for line in lines_of("out.csv")}) == k
    assert [line["k"] for line in lines_of("front.csv")] == ["1", "2", "3", "4"]


def test_json_is_all_of_standard_output(capsys):
    assert (
        main(
            [
                "detect",
                WOMEN,
                "--json",
                "--preset",
                "fast",
                "--nulls",
                "4",
                "--stability",
                "2",
                "--out",
                "out.csv",
            ]
        )
        == 0
    )
    captured = capsys.readouterr()
    answer = json.loads(captured.out)
    assert answer["front"][answer["picks"]["mdl"]]["k"] == 2
    assert len(answer["selected"]["rows"]) == 18
    assert answer["significance"]["p"] >= 1 / 5
    assert "stability" in lines_of("out.csv")[0]
    assert "18 rows" in captured.err


def test_names_stay_text_in_every_output(tmp_path, capsys):
    with open("web.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [["", "p", "q"], *([name, 1 + i % 2, i % 3] for i, name in enumerate(NAMES))]
        )
    assert (
        main(
            [
                "detect",
                "web.csv",
                "--out",
                "out.csv",
                "--graphml",
                "out.graphml",
                "--report",
                "out.html",
                "--plot",
                "matrix",
                "m.svg",
            ]
        )
        == 0
    )
    assert main(["info", "web.csv"]) == 0
    assert "\x1b" not in capsys.readouterr().out
    assert [line["name"] for line in lines_of("out.csv")][:5] == [
        "<script>",
        "'=SUM(A1)",
        *NAMES[2:4],
        "'-2+3",
    ]
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    network = nx.read_graphml("out.graphml")
    assert [data["label"] for _, data in network.nodes(data=True)][:5] == NAMES[:5]
    assert (moeabip.read("out.graphml").biadjacency != moeabip.read("web.csv").biadjacency).nnz == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "old.csv"], "--force"),
        (["--report", "absent/page.html"], "folder does not exist"),
        (["--save", ".", "--force"], "directory"),
        (["--out", "same", "--front", "same"], "its own path"),
        (["--out", WOMEN, "--force"], "already the input"),
        (["--plot", "pie", "a.png"], "kind of plot"),
        (["--plot", "front", "a.doc"], "ending"),
    ],
)
def test_bad_targets_are_found_before_the_search(options, message, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("moeabip.search.driver.run_round", pytest.fail)
    (tmp_path / "old.csv").write_text("kept")
    assert main(["detect", WOMEN, *options]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_a_k_off_the_front_costs_neither_the_table_nor_the_saved_result(capsys):
    assert main(["detect", WOMEN, "--select", "9", "--save", "saved"]) == 2
    assert "0.345537" in capsys.readouterr().out
    assert len(moeabip.load("saved").front) == 4


def test_overlap_is_written_from_the_result_or_from_the_pick(capsys):
    planted = moeabip.generators.bnoc((60, 80), 4, overlap=3, dispersion=0.9, noise=0.1)
    moeabip.detect(planted.graph, preset="fast").save("saved")
    assert main(["show", "saved", "--overlap", "cover.csv"]) == 0
    assert "4 communities; 3 rows and 3 cols are in more than one" in capsys.readouterr().out
    assert len(lines_of("cover.csv")) == 146
    assert main(["show", "saved", "--overlap", "two.csv", "--select", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["overlap"]["k"] == 2

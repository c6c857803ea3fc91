import csv

from moeabip.cli import main

from support import SOUTHERN_WOMEN


def test_detect_prints_the_front_and_writes_the_membership(tmp_path, capsys):
    assert main(["detect", str(SOUTHERN_WOMEN), "--out", str(tmp_path / "out.csv")]) == 0
    printed = capsys.readouterr().out
    assert "0.321172" in printed
    assert "4 communities, Q = 0.345537" in printed
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        members = list(csv.DictReader(file))
    assert len(members) == 32
    assert (members[0]["name"], members[0]["layer"], members[0]["community"]) == (
        "Evelyn Jefferson",
        "row",
        "0",
    )


def test_bad_input_is_one_line_and_status_2(tmp_path, capsys):
    assert main(["detect", str(tmp_path / "absent.csv")]) == 2
    assert capsys.readouterr().err.count("\n") == 1

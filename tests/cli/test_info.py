import gzip
import io

from moeabip.cli import main

from support import SOUTHERN_WOMEN


def test_info_shows_sizes_and_names(capsys):
    assert main(["info", str(SOUTHERN_WOMEN)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for part in ("CSV, matrix", "Rows: 18 ('Evelyn Jefferson'", "Cols: 14", "Edges: 89", "Components: 1"):
        assert part in printed


def test_standard_input_options_and_notes(capsys, monkeypatch):
    data = gzip.compress(b"a|x|1084585996\na|x|1084585997\nb|\x1b[2Jy|1084585998\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert main(["info", "-", "--separator", "|", "--no-header"]) == 0
    printed = capsys.readouterr().out
    assert "--weight-column" in printed
    assert "1 repeated pair" in printed
    assert "\x1b" not in printed


def test_limits_are_one_line_and_status_2(capsys):
    assert main(["info", str(SOUTHERN_WOMEN), "--max-edges", "88"]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_detect_says_how_it_read_the_file(capsys):
    assert main(["detect", str(SOUTHERN_WOMEN), "--preset", "fast"]) == 0
    assert "Read CSV, matrix: 18 rows x 14 cols, 89 edges" in capsys.readouterr().err

import runpy
import sys

import pytest

from support import ROOT, shared

RECIPES = sorted([*ROOT.glob("problems/*.py"), *ROOT.glob("operators/*.py")])
EXPERIMENTS = sorted(path for path in ROOT.glob("experiments/*.py") if "__main__" in path.read_text())


@pytest.mark.parametrize("script", RECIPES, ids=lambda path: path.name)
def test_recipes_print_partitions(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert "k=" in capsys.readouterr().out.replace(" ", "")


@pytest.mark.parametrize("script", EXPERIMENTS, ids=lambda path: path.name)
def test_experiments_print_tables_in_quick_mode(script, capsys, monkeypatch, tmp_path):
    shared("")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(script.parent)
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out.count("\n") >= 3

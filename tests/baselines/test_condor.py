import os
import venv

import pandas as pd
import pytest

from moeabip import InputError, read
from moeabip.baselines import condor

from support import shared


@pytest.fixture
def bare_python(tmp_path):
    venv.create(tmp_path, symlinks=True)
    return tmp_path / "bin" / "python"


@pytest.mark.skipif(not os.environ.get("MOEABIP_CONDOR_PYTHON"), reason="MOEABIP_CONDOR_PYTHON is not set")
def test_real_condor_gives_its_recorded_modularity():
    record = pd.read_csv(shared("records.csv")).query("weighted == 1 and web == 'small1976'").iloc[0]
    assert condor(read(shared("webs/small1976.csv"))).modularity == pytest.approx(
        record.condor_median, abs=1e-6
    )


def test_no_interpreter(women, monkeypatch):
    monkeypatch.delenv("MOEABIP_CONDOR_PYTHON", raising=False)
    with pytest.raises(InputError, match="make condor"):
        condor(women)


def test_missing_interpreter(women, monkeypatch, tmp_path):
    monkeypatch.setenv("MOEABIP_CONDOR_PYTHON", str(tmp_path / "nothing"))
    with pytest.raises(InputError, match="cannot be started"):
        condor(women)


def test_interpreter_without_netzoopy(women, bare_python):
    with pytest.raises(InputError, match="netZooPy is not installed"):
        condor(women, python=bare_python)


@pytest.mark.parametrize(
    ("version", "error", "message"),
    [("3.0.0", InputError, "pandas 3"), ("2.1.4", RuntimeError, "MemoryError")],
)
def test_failures_give_their_reason(women, bare_python, tmp_path, version, error, message):
    packages = next(tmp_path.glob("lib/*/site-packages"))
    (packages / "pandas.py").write_text(f"__version__ = {version!r}\nDataFrame = dict")
    (packages / "netZooPy").mkdir()
    (packages / "netZooPy" / "condor.py").write_text("def condor_object(**options): raise MemoryError")
    with pytest.raises(error, match=message):
        condor(women, python=bare_python)

"""A stream or a file that fails costs nothing else, and never passes for success."""

import errno
import io
import os
import subprocess
import sys
import zipfile
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import moeabip
from moeabip.cli import main
from moeabip.search.checkpoints import Checkpoint

from support import SOUTHERN_WOMEN

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and /proc")

WOMEN = str(SOUTHERN_WOMEN)
DETECT = ["detect", WOMEN, "--preset", "fast"]
COMPARE = ["compare", WOMEN, "--methods", "brim", "--seeds", "2"]
COARSEN = ["coarsen", WOMEN, "--out", "."]
GENERATE = ["generate", "bnoc", "--out", "out.csv"]
COMMANDS = {
    "detect": ([*DETECT, "--out", "out.csv"], "out.csv"),
    "show": (["show", "saved", "--json", "--out", "out.csv"], "out.csv"),
    "compare": ([*COMPARE, "--out", "out.csv"], "out.csv"),
    "coarsen": (COARSEN, "vertices.csv"),
    "generate": (GENERATE, "out.labels.csv"),
    "info": (["info", WOMEN], "saved"),
}


@pytest.fixture(scope="module")
def result(women):
    return moeabip.detect(women, preset="fast")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, result):
    monkeypatch.chdir(tmp_path)
    result.save("saved")


@contextmanager
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w", buffering=1) as pipe:
        yield pipe


def fill_disk(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("name", COMMANDS)
def test_closed_streams_fall_silent(name):
    words, file = COMMANDS[name]
    with closed_pipe() as out, closed_pipe() as err, redirect_stdout(out), redirect_stderr(err):
        assert main(words) == 0
    assert contents()[file]


@pytest.mark.parametrize("name", COMMANDS)
def test_an_answer_on_a_full_disk_is_a_failure(name, capsys):
    words, file = COMMANDS[name]
    with open("/dev/full", "w") as full, redirect_stdout(full):
        assert main(words) == 2
    assert "standard output: No space" in capsys.readouterr().err
    assert contents()[file]


def test_a_process_without_standard_streams_writes_its_files():
    words = ["sh", "-c", '"$@" >&- 2>&-', "sh", sys.executable, "-m", "moeabip", *GENERATE]
    assert subprocess.run(words).returncode == 0
    assert contents()["out.csv"].startswith(b"row,col,weight")


def test_each_failed_output_is_named_and_stops_no_other(capsys):
    flags = ["--save", "--out", "--overlap", "--markers", "--name-variants", "--graphml", "--report"]
    os.symlink("/dev/fd/" + str(number := os.open("/dev/full", os.O_WRONLY)), "full.svg")
    words = [word for flag in flags for word in (flag, "full.svg")]
    plots = ["--plot", "convergence", "full.svg", "--plot", "convergence", "good.svg"]
    assert main(["show", "saved", *words, *plots, "--front", "front.csv"]) == 2
    os.close(number)
    out, err = capsys.readouterr()
    assert all(f"{flag}: Cannot write full.svg: No space" in err for flag in (*flags, "--plot convergence"))
    assert "Verdict" in out and contents().keys() == {"saved", "front.csv", "good.svg"}


def test_a_bug_in_one_output_stops_no_other(capsys, monkeypatch):
    monkeypatch.setattr("moeabip.analysis.roles", lambda *_, **__: 1 / 0)
    assert main(["show", "saved", "--out", "out.csv", "--front", "front.csv"]) == 2
    assert "ZeroDivisionError" in capsys.readouterr().err and contents()["front.csv"]


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "info"])
def test_a_failed_write_leaves_the_old_file_and_the_answer(name, capsys, monkeypatch):
    words, file = COMMANDS[name]
    Path(file).write_text("old")
    before = contents()
    fill_disk(monkeypatch)
    assert main([*words, "--force"]) == 2
    out, err = capsys.readouterr()
    assert contents() == before and "No space" in err
    assert "Wrote" not in out and (out or name == "generate")


def test_files_that_belong_together_stay_together():
    os.symlink("/dev/full", "out.csv")
    Path("out.labels.csv").write_text("old")
    assert main([*GENERATE, "--force"]) == 2
    assert contents()["out.labels.csv"] == b"old"


@pytest.mark.parametrize("mode", ["ab", "wb"])
@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd"])
def test_a_descriptor_is_added_to(folder, mode):
    with open("log", mode, buffering=0) as log:
        log.write(b"before\n")
        path = f"{folder}/{log.fileno()}"
        assert main(["show", "saved", "--save", path, "--out", path]) == 0
        log.write(b"after\n")
    archive, table = contents()["log"].rsplit(b"\xef\xbb\xbfname,layer", 1)
    assert archive.startswith(b"before\n") and table.endswith(b"\nafter\n")
    assert zipfile.ZipFile(io.BytesIO(archive)).testzip() is None


def test_the_standard_streams_keep_what_they_hold(capfd):
    os.write(1, b"before\n")
    assert main([*DETECT, "--out", "/dev/stdout", "--front", "/dev/stderr"]) == 0
    out, err = capfd.readouterr()
    assert out.startswith("before\n\ufeffname,layer") and "Verdict" in out
    assert "18 rows" in err.partition("\ufeffk,")[0] and "\ufeffk," in err


def test_a_named_pipe_is_written_and_stays():
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        assert main(["show", "saved", "--out", "pipe"]) == 0
        assert b"name,layer" in reader.read() and Path("pipe").is_fifo()


def test_an_output_whose_reader_left_is_a_failure(capsys):
    with closed_pipe() as pipe:
        assert main(["show", "saved", "--out", f"/dev/fd/{pipe.fileno()}"]) == 2
    out, err = capsys.readouterr()
    assert "Verdict" in out and "reader stopped" in err


@pytest.mark.parametrize("name", ["show", "coarsen", "generate"])
def test_a_link_is_written_through(name):
    words, file = COMMANDS[name]
    Path("behind").write_text("old")
    os.symlink("behind", file)
    assert main([*words, "--force"]) == 0
    assert Path(file).is_symlink() and b"name,layer" in contents()["behind"]


def test_streams_that_cannot_serve_are_refused_before_the_search(capsys, monkeypatch):
    monkeypatch.setattr("moeabip.search.driver.run_round", pytest.fail)
    before = contents()
    with open("saved", "rb") as file:
        assert main([*DETECT, "--out", f"/dev/fd/{file.fileno()}", "--force"]) == 2
    assert "not open for writing" in capsys.readouterr().err and contents() == before
    for words in (DETECT, COMPARE):
        assert main([*words, "--checkpoint", "/dev/stdout"]) == 2
        assert "is a stream" in capsys.readouterr().err


def test_the_file_that_takes_the_answer_is_not_replaced(capsys):
    kept = os.dup(1)
    try:
        with open("log", "w") as log:
            os.dup2(log.fileno(), 1)
        status = main([*DETECT, "--out", "log", "--force"])
    finally:
        os.dup2(kept, 1)
        os.close(kept)
    assert status == 2 and "Standard output already goes to log" in capsys.readouterr().err


@pytest.mark.parametrize("words", [DETECT, COMPARE], ids=["detect", "compare"])
def test_a_failed_checkpoint_is_reported_once_and_ends_nothing(words, capsys):
    assert main([*words, "--checkpoint", "/dev/full", "--out", "out.csv"]) == 2
    out, err = capsys.readouterr()
    assert out and err.count("The checkpoint failed") == 1 and contents()["out.csv"]


def test_a_search_outlives_its_checkpoint(women, result, monkeypatch):
    def fill(state):
        if os.path.exists("state"):
            fill_disk(monkeypatch)

    monkeypatch.setattr(Checkpoint, "is_due", True)
    with pytest.warns(UserWarning, match="checkpoint failed.*No space"):
        found = moeabip.detect(women, preset="fast", checkpoint="state", progress=fill)
    assert found.front == result.front and moeabip.load("state").stop_reason == "interrupted"

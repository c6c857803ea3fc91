import dataclasses
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from pymoo.algorithms.moo.sms import SMSEMOA

import moeabip
from moeabip import InputError, detect
from moeabip.operators import CommunityCrossover, CommunityMutation
from moeabip.problems import MaxSize, Together
from moeabip.search import checkpoints

from support import graphs, largest, planted, without_addresses

FORMAT_1 = Path(__file__).with_name("fixtures") / "format1.moeabip"
GRAPH = planted(80, 300, 4, mixing=0.5)[0]
# The default preset runs the same stages on this, and a search that crashes often repeats much of its work.
SMALL = planted(32, 100, 4, mixing=0.5)[0]


def assert_same_search(first, second):
    assert first.front == second.front
    assert np.array_equal(first.F, second.F)
    assert (first.n_evaluations, first.stop_reason, first.seed) == (
        second.n_evaluations,
        second.stop_reason,
        second.seed,
    )
    assert [state.best for state in first.history] == [state.best for state in second.history]


@pytest.mark.parametrize("objectives", ["2d", "3d", ["newman", max]])
@settings(max_examples=8)
@given(graph=graphs())
def test_save_then_load_is_lossless(graph, objectives, tmp_path_factory):
    path, result = tmp_path_factory.mktemp("saved") / "result", detect(graph, objectives, "fast")
    result.save(path)
    loaded = moeabip.load(path)
    for field in dataclasses.fields(result):
        assert np.all(getattr(loaded, field.name) == getattr(result, field.name)), field.name
    assert [member.modularity for member in loaded.front] == [member.modularity for member in result.front]
    assert list(path.parent.iterdir()) == [path]


def test_format_1_opens():
    result = moeabip.load(FORMAT_1)
    assert result.graph.row_names[:6] == ("<script>", "=SUM(A1)", "$x_1$", 'Müller, "J."', "007", "NA")
    assert (result.graph.total_weight, result.seed, result.settings["preset"]) == (18.5, 7, "default")
    assert [member.n_communities for member in result.front] == [4, 5, 6]
    assert result.select().labels.tolist() == [0, 0, 1, 1, 2, 2, 3, 4, 0, 0, 1, 1, 2, 2, 3, 5]
    assert result.select().modularity == pytest.approx(
        moeabip.metrics.barber_modularity(result.graph, result.select())
    )
    assert result.versions["moeabip"] == "0.1.0"


def test_damaged_files_get_a_clear_error(tmp_path):
    data, path = FORMAT_1.read_bytes(), tmp_path / "damaged"
    for damaged in [
        *(data[:size] for size in range(0, len(data), 211)),
        data[:80] + bytes(9) + data[89:],
        b"a,b",
    ]:
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="cut short, damaged or not"):
            moeabip.load(path)
    with pytest.raises(InputError, match="Cannot open"):
        moeabip.load(tmp_path / "absent")


def test_a_newer_file_asks_for_an_upgrade(tmp_path):
    with zipfile.ZipFile(tmp_path / "new", "w") as archive:
        archive.writestr("result.json", json.dumps({"format": "moeabip result", "version": 99}))
    with pytest.raises(InputError, match="Upgrade"):
        moeabip.load(tmp_path / "new")


def test_a_failed_save_keeps_the_old_file(tmp_path):
    path = tmp_path / "result"
    path.write_bytes(b"old")
    with pytest.raises(TypeError):
        dataclasses.replace(moeabip.load(FORMAT_1), settings={"bad": object()}).save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


class Crash(Exception):
    pass


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"objectives": "3d", "preset": "fast"},
        {"graph": SMALL, "coarsening": "cores"},
        {"coarsening": "gmb", "preset": "fast"},
        {"graph": SMALL, "constraints": [MaxSize(12), Together([0, 1])]},
        {"objectives": [largest, "barber"], "preset": "fast"},
        {
            "algorithm": SMSEMOA(8, crossover=CommunityCrossover(), mutation=CommunityMutation()),
            "preset": "fast",
        },
        {"preset": "paper"},
        {"preset": "paper", "coarsening": "clpb"},
    ],
    ids=without_addresses,
)
def test_a_search_resumes_from_any_generation_to_the_same_result(options, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints.Checkpoint, "is_due", True)
    monkeypatch.setattr("moeabip.search.paper.PAPER_GENERATIONS", 12)
    options = {"graph": GRAPH} | options
    expected, crashed_at = detect(**options), set()
    stride = 3 if len(expected.history) > 9 else 1

    def crash(state):
        if (state.generation - 1) % stride == 0 and state.generation not in crashed_at:
            crashed_at.add(state.generation)
            raise Crash

    while True:
        try:
            result = detect(**options, checkpoint=tmp_path / "state", progress=crash)
            break
        except Crash:
            continue
    assert len(crashed_at) > 2
    assert_same_search(result, expected)
    assert_same_search(detect(**options, checkpoint=tmp_path / "state", progress=pytest.fail), expected)


def test_a_search_resumes_on_the_same_cores_after_its_front_has_moved(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints.Checkpoint, "is_due", True)
    graph = moeabip.generators.block_model([200] * 8, [250] * 8, 9000, 0.55).graph
    expected = detect(graph, "3d", coarsening="cores")
    ends = np.cumsum([level.generations for level in expected.levels])
    end = ends[[level.name for level in expected.levels].index("front on cores")]

    def crash(state):
        if state.generation == end - 1:
            raise Crash

    with pytest.raises(Crash):
        detect(graph, "3d", coarsening="cores", checkpoint=tmp_path / "state", progress=crash)
    assert_same_search(detect(graph, "3d", coarsening="cores", checkpoint=tmp_path / "state"), expected)


def test_a_killed_process_resumes(tmp_path):
    source, state = tmp_path / "graph", tmp_path / "state"
    expected = detect(GRAPH, seed=3)
    expected.save(source)
    script = (
        "import os, sys, moeabip; graph = moeabip.load(sys.argv[1]).graph; "
        "moeabip.detect(graph, seed=3, checkpoint=sys.argv[2], "
        "progress=lambda state: state.generation == 6 and os.kill(os.getpid(), 9))"
    )
    assert subprocess.run([sys.executable, "-c", script, source, state], check=False).returncode != 0
    assert moeabip.load(state).stop_reason == "interrupted"
    seen = []
    assert_same_search(detect(GRAPH, seed=None, checkpoint=state, progress=seen.append), expected)
    assert seen[0].generation > 1


def test_another_releases_checkpoint_keeps_its_front(tmp_path, monkeypatch):
    def crash(state):
        if (tmp_path / "state").exists():
            raise Crash

    with pytest.raises(Crash):
        detect(GRAPH, checkpoint=tmp_path / "state", progress=crash)
    before = moeabip.load(tmp_path / "state").select().modularity
    monkeypatch.setattr("moeabip.search.checkpoints.__version__", "9.0")
    with pytest.warns(UserWarning, match="another release"):
        assert detect(GRAPH, checkpoint=tmp_path / "state").select().modularity >= before


def test_a_checkpoint_serves_one_search(women, tmp_path):
    detect(women, checkpoint=tmp_path / "state").save(tmp_path / "result")
    for name, options in (("graph", {"graph": GRAPH}), ("seed", {"graph": women, "seed": 1})):
        with pytest.raises(InputError, match=f"different {name}"):
            detect(**options, checkpoint=tmp_path / "state")
    with pytest.raises(InputError, match="not a checkpoint"):
        detect(women, checkpoint=tmp_path / "result")
    with pytest.raises(InputError, match="folder does not exist"):
        detect(women, checkpoint=tmp_path / "absent" / "state")

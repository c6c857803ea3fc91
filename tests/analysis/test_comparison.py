import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from moeabip import InputError, Partition, baselines, compare, detect, load
from moeabip.analysis import detect_many, effort, merge_fronts, rank_methods, significance
from moeabip.generators import block_model

from support import SOUTHERN_WOMEN, dense_barber

FIXTURE = Path(__file__).parent / "fixtures" / "comparison_v1.jsonl"


@pytest.fixture(scope="module")
def planted():
    return block_model([15] * 3, [15] * 3, n_edges=160, mixing=0.3)


def test_the_three_picks(planted):
    result = detect(planted.graph, preset="fast", seed=3)
    methods = ["moeabip_fast", lambda graph: result, lambda graph, s: list(result.front[::-1])]
    agreement = [adjusted_rand_score(planted.labels, member.labels) for member in result.front]
    for row in compare(planted, methods, [3]).itertuples():
        assert row.q == pytest.approx(dense_barber(planted.graph, result.select().labels))
        assert row.ari == pytest.approx(adjusted_rand_score(planted.labels, result.select().labels))
        assert row.mdl_k == result.select("mdl").n_communities
        assert row.label_pick_ari == pytest.approx(max(agreement))


def test_every_baseline_runs_and_hierarchies_offer_cuts(women):
    names = [name for name in baselines.METHODS if name != "condor"]
    table = compare([SOUTHERN_WOMEN, [[1, 0], [0, 1]]], names, 1).set_index(["graph", "method"])
    assert set(table["error"]) == {""}
    assert table.loc[("southern_women", "walktrap"), "n_partitions"] > 10
    assert table["ari"].isna().all()


def test_row_labels_and_failures(women):
    labels = np.arange(32) % 2
    methods = [
        lambda graph: labels,
        lambda graph: Partition(graph, labels),
        lambda graph: 1 / 0,
        lambda graph: [1],
    ]
    table = compare(women, methods, 1, labels=labels[:18])
    assert table["method"].tolist() == ["lambda", "lambda_2", "lambda_3", "lambda_4"]
    assert table["ari"][:2].tolist() == [1, 1]
    assert [error.split(":")[0] for error in table["error"]] == ["", "", "ZeroDivisionError", "InputError"]


@pytest.mark.parametrize(
    "bad",
    [
        {"methods": "x"},
        {"methods": []},
        {"seeds": 0},
        {"seeds": [1, 1]},
        {"labels": [1]},
        {"labels": {"x": [1]}},
        {"graphs": []},
        {"scheduler": 5},
    ],
)
def test_bad_arguments(women, bad):
    with pytest.raises(InputError):
        compare(**{"graphs": women, "methods": "brim", "seeds": 1, **bad})


def test_resuming_runs_only_what_is_missing_or_changed(women, planted, tmp_path):
    calls, path = [], tmp_path / "rows"

    def method(graph, seed, k=2):
        calls.append(seed)
        if calls == [0, 1, 2]:
            raise KeyboardInterrupt
        return np.arange(graph.n_vertices) % k

    with pytest.raises(KeyboardInterrupt):
        compare(women, method, 4, path=path)
    path.write_bytes(path.read_bytes()[:-9])
    table = compare(women, method, 4, path=path)
    pd.testing.assert_frame_equal(compare(women, method, 4, path=path), table)
    assert calls == [0, 1, 2, 1, 2, 3]
    compare(planted.graph, method, 1, path=path)
    compare(women, method, 1, path=path, labels=np.arange(18))
    compare(women, partial(method, k=3), 1, path=path)
    assert calls[6:] == [0, 0, 0]


def test_version_1_files_resume(tmp_path):
    path = shutil.copy(FIXTURE, tmp_path)
    table = compare({"pair": [[1, 0], [0, 1]]}, "moeabip_fast", 1, labels=[0, 1], path=path)
    assert table["seconds"][0] == json.loads(FIXTURE.read_text().splitlines()[1])["row"]["seconds"]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2",
        "mine",
        '{"format": "moeabip comparison", "version": 2}\n',
        '{"format": "moeabip comparison", "version": 1}\n[]\nx',
    ],
)
def test_other_files_are_left_alone(women, tmp_path, text):
    (path := tmp_path / "rows").write_text(text)
    with pytest.raises(InputError, match="rows"):
        compare(women, "brim", 1, path=path)
    assert path.read_text() == text


@pytest.mark.parametrize("objectives", ["2d", "3d"])
def test_a_merged_front_covers_its_runs_and_saves(planted, objectives, tmp_path):
    merged = detect_many(planted.graph, 3, objectives=objectives, preset="fast", seed=5, n_jobs=1)
    runs = [detect(planted.graph, objectives, "fast", seed) for seed in merged.settings["seeds"]]
    F = np.concatenate([run.F for run in runs])
    assert runs[0].seed == merged.seed == 5
    assert merged.n_evaluations == sum(run.n_evaluations for run in runs)
    assert merged.F.min(axis=0) == pytest.approx(F.min(axis=0))
    if objectives == "2d":
        assert all((row + 1e-9 >= merged.F).all(axis=1).any() for row in F)
    assert not any((row < merged.F - 1e-9).all(axis=1).any() for row in F)
    merged.save(tmp_path / "merged")
    loaded = load(tmp_path / "merged")
    assert (loaded.front, loaded.settings, loaded.select("mdl")) == (
        merged.front,
        merged.settings,
        merged.select("mdl"),
    )


def test_merged_effort_is_repeated_or_refused(women, planted, monkeypatch):
    merged, calls = detect_many(women, 3, preset="fast"), []
    monkeypatch.setattr(effort, "detect", lambda *args, **kw: calls.append(1) or detect(*args, **kw))
    significance(merged, 2, n_jobs=1)
    assert len(calls) == 6
    with pytest.raises(InputError, match="different settings"):
        significance(merge_fronts([merged, detect(women)]))
    for others in ([detect(planted.graph, preset="fast")], [detect(women, "3d", "fast")], [1]):
        with pytest.raises(InputError):
            merge_fronts([merged, *others])


def test_ranks_against_the_formulas():
    scores = np.random.default_rng(0).random((14, 4)) + np.arange(4) / 4
    table = pd.DataFrame(
        [(g, "abcd"[m], q) for (g, m), q in np.ndenumerate(scores)], columns=["graph", "method", "q"]
    )
    ranking, ranks = rank_methods(table), stats.rankdata(-scores, axis=1).mean(axis=0)
    assert ranking.mean_ranks.sort_index().tolist() == pytest.approx(ranks)
    assert ranking.statistic == pytest.approx(12 * 14 / 20 * ((ranks**2).sum() - 25))
    assert ranking.critical_difference == pytest.approx(2.569 * (20 / 84) ** 0.5, abs=1e-3)
    gaps = np.abs(np.subtract.outer(*[ranking.mean_ranks.to_numpy()] * 2))
    assert np.array_equal(ranking.pairwise_p < 0.05, gaps > ranking.critical_difference)
    assert rank_methods(table.assign(q=1.0)).p == 1
    assert rank_methods(table.assign(q=table["q"].where(table["method"] != "d"))).mean_ranks["d"] == 4
    with pytest.raises(InputError, match="at least 3"):
        rank_methods(table[:4])

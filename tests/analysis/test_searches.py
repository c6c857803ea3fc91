import math
from dataclasses import replace

import joblib
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from moeabip import InputError, detect, load
from moeabip.analysis import Significance, effort, significance, stability
from moeabip.generators import block_model
from moeabip.multilevel import GMb
from moeabip.problems.objectives import BarberModularity


@pytest.fixture
def searches(monkeypatch):
    results = []

    def recording(*args, **options):
        results.append(detect(*args, **options))
        return results[-1]

    monkeypatch.setattr(effort, "detect", recording)
    return results


def test_p_and_z():
    test = Significance(0.3, np.array([0.1, 0.2, 0.3 - 1e-14]), "curveball")
    assert (test.p, test.z) == pytest.approx((0.5, 1))
    rigid = significance(np.eye(3), 4, preset="fast")
    assert rigid.p == 1 and math.isnan(rigid.z)


@pytest.mark.parametrize(("weight", "name"), [(1, "curveball"), (3, "patefield")])
def test_planted_communities_beat_every_null(weight, name):
    matrix = weight * block_model([15, 15], [15, 15], 200, 0.1).graph.biadjacency
    test = significance(matrix, 9, preset="fast")
    assert (test.p, test.null_model) == (0.1, name) and test.z > 3
    assert test.q == detect(matrix, preset="fast").select().modularity


def test_nulls_get_the_settings_of_a_saved_result(women, searches, tmp_path):
    result = detect(women, [BarberModularity(1.5), "rows", "k"], "fast", coarsening="gmb", time_limit=600)
    result.save(tmp_path / "result")
    test = significance(load(tmp_path / "result"), 2)
    assert [search.settings for search in searches] == [result.settings] * 2
    assert test.null_q.tolist() == [search.select().modularity for search in searches]


def test_workers_change_nothing(women):
    alone = significance(women, 4, preset="fast").null_q
    assert np.array_equal(alone, significance(women, 4, preset="fast", n_jobs=2).null_q)
    with joblib.parallel_config("threading", n_jobs=2):
        assert np.array_equal(alone, significance(women, 4, preset="fast", n_jobs=None).null_q)
    assert not np.array_equal(alone, significance(women, 4, preset="fast", seed=1).null_q)


@pytest.mark.parametrize("select", ["modularity", "mdl", 8])
def test_stability_matches_slow_references(select, searches):
    matrix = np.pad(block_model([60], [60], 300, 0).graph.to_numpy(), (0, 3))
    result = detect(matrix, preset="fast")
    found, has_edges = stability(result, 3, select=select), result.graph.degrees > 0
    reference, *picks = (r.select(k=8) if select == 8 else r.select(select) for r in (result, *searches))
    assert found.partition is reference
    ari = [adjusted_rand_score(reference.labels[has_edges], pick.labels[has_edges]) for pick in picks]
    assert found.ari == pytest.approx(ari) and found.mean_ari == pytest.approx(np.mean(ari))
    assert list(zip(found.k, found.q, strict=True)) == [(p.n_communities, p.modularity) for p in picks]
    first, *others = (pick.labels[:, None] == pick.labels for pick in (reference, *picks))
    jaccard = [(first & other).sum(1) / (first | other).sum(1) for other in others]
    assert found.vertices == pytest.approx(np.mean(jaccard, axis=0))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("analysis", [significance, stability])
def test_ctrl_c_ends_the_batch(analysis, women, monkeypatch):
    def interrupt(progress):
        raise KeyboardInterrupt

    monkeypatch.setattr(effort, "detect", lambda *args, **kw: detect(*args, **kw, progress=interrupt))
    with pytest.raises(KeyboardInterrupt):
        analysis(detect(women, preset="fast"), 3)


@pytest.mark.parametrize("analysis", [significance, stability])
def test_what_cannot_be_repeated_is_refused(analysis, women):
    result = detect(women, preset="fast")
    for source, message in [
        (replace(result, stop_reason="interrupted"), "interrupted"),
        (detect(women, preset="fast", start=result.select()), "start="),
        (detect(women, preset="fast", coarsening=GMb()), "matcher"),
        (detect([[1, 1]], ["barber", lambda labels: labels.max()], "fast"), "your own"),
    ]:
        with pytest.raises(InputError, match=message):
            analysis(source)
    for name, value in [("preset", "thorough"), ("n_jobs", 0), ("seed", -1)]:
        with pytest.raises(InputError, match=name):
            analysis(result, **{name: value})


@pytest.mark.parametrize(
    ("weight", "null_model", "message"),
    [(0.5, "auto", "not a count"), (2, "curveball", "weights of 1"), (1e12, "auto", "add up"), (1, "x", "x")],
)
def test_unsuitable_weights_are_refused_before_any_search(weight, null_model, message, searches):
    with pytest.raises(InputError, match=message):
        significance([[weight, 1], [0, 1]], null_model=null_model)
    assert not searches

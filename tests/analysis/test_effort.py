from dataclasses import replace

import numpy as np
import pytest

from moeabip import BipartiteGraph, InputError, detect
from moeabip.analysis import effort, significance, stability
from moeabip.multilevel import CLPb, GMb
from moeabip.operators import Coarsening
from moeabip.search.detect import answer

from support import planted


class Mine(GMb):
    pass


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("analysis", [significance, stability])
def test_ctrl_c_ends_the_batch(analysis, women, monkeypatch):
    def interrupt(progress):
        raise KeyboardInterrupt

    monkeypatch.setattr(effort, "answer", lambda *args: answer(*args, progress=interrupt))
    with pytest.raises(KeyboardInterrupt):
        analysis(detect(women, preset="fast", coarsening="cores"), 3)


@pytest.mark.parametrize("analysis", [significance, stability])
def test_what_cannot_be_repeated_is_refused(analysis, women):
    result = detect(women, preset="fast")
    for source, message in [
        (replace(result, stop_reason="interrupted"), "interrupted"),
        (detect(women, preset="fast", start=result.select()), "start="),
        (detect(women, preset="fast", coarsening=Mine()), "matcher"),
        (detect([[1, 1]], ["barber", lambda labels: labels.max()], "fast"), "your own"),
    ]:
        with pytest.raises(InputError, match=message):
            analysis(source)
    for name, value in [("preset", "thorough"), ("n_jobs", 0), ("seed", -1)]:
        with pytest.raises(InputError, match=name):
            analysis(result, **{name: value})


@pytest.mark.parametrize("k", [None, 3])
def test_what_auto_chose_is_repeated_on_a_denser_graph(women, k):
    result = detect(women, "auto", "fast", k=k, layer="cols")
    dense = BipartiteGraph(np.random.default_rng(0).random((30, 30)) < 0.6)
    again = effort.graph_and_effort(result, None)[1].search(dense, 0)
    assert again.objectives == result.objectives == ("barber", "k")
    assert again.settings["layer"] == "cols"
    assert stability(result, 1, select="auto").k.tolist() == [result.select("auto").k]


def test_a_set_k_does_not_hide_the_communities():
    graph = planted(60, 500, 2)[0]
    test = significance(detect(graph, preset="fast", k=15), 3)
    assert test.q == significance(graph, 3, preset="fast").q


def test_the_layer_that_follows_does_not_make_the_groups_unstable():
    rng = np.random.default_rng(0)
    matrix = np.hstack([np.kron(np.eye(3), np.ones((10, 15))), rng.random((30, 300)) < 0.1])
    assert stability(detect(matrix, "auto", "fast", k=3), 2).mean_resampled_ari == 1


@pytest.mark.parametrize(
    "coarsening",
    [
        GMb(similarity="weighted", hub_limit=None),
        Coarsening(),
        Coarsening((CLPb(upper_bound=0.5), None), levels=(2, 0), reduction=0.3, min_vertices=(4, None)),
    ],
    ids=repr,
)
def test_the_librarys_matchers_are_repeated(women, coarsening):
    result = detect(women, preset="fast", seed=3, coarsening=coarsening)
    again = effort.graph_and_effort(result, None)[1].search(women, 3)
    assert (again.settings, again.n_evaluations) == (result.settings, result.n_evaluations)
    assert np.array_equal(again.F, result.F)


@pytest.mark.parametrize(
    "text",
    ["Coarsening", "Coarsening(", "GMb()", "print(1)", "Coarsening(levels=-1)", "Coarsening(matcher=CLPb())"],
)
def test_a_record_that_is_no_whole_coarsening_is_refused(women, text):
    result = detect(women, preset="fast")
    with pytest.raises(InputError, match="matcher"):
        significance(replace(result, settings={**result.settings, "coarsening": text}))

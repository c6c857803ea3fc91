"""Known networks, written in many layouts among distracting columns."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from moeabip import InputError
from moeabip.io import inspect
from moeabip.io.spelling import as_flags

from advice import cures, pasted
from support import seeds

SIDES = [
    ("plant", "pollinator"),
    ("site", "species"),
    ("Wirt", "Gast"),
    ("shop", "wares"),
    ("user_id", "item_id"),
]
ANSWERS = [("yes", "no"), ("Y", "N"), ("x", ""), ("Yea", "Nay"), ("present", "absent")]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def some(rng, columns):
    return {name: columns[name] for name in rng.permutation(list(columns))[: rng.integers(4)].tolist()}


def known(rng):
    n_rows, n_cols = rng.integers(9, 30), rng.integers(6, 16)
    weights = rng.geometric(0.3, (n_rows, n_cols)) * (rng.random((n_rows, n_cols)) < rng.uniform(0.25, 0.5))
    weights[np.arange(n_rows), rng.integers(n_cols, size=n_rows)] += 1
    weights[rng.integers(n_rows, size=n_cols), np.arange(n_cols)] += 1
    words = ["".join(rng.choice(list("aeioubdgklmrs"), 7)).capitalize() for _ in range(n_rows + n_cols)]
    rows = pick(rng, [words[:n_rows], [f"R{n}" for n in range(n_rows)], 1000 + 7 * rng.permutation(n_rows)])
    return weights, np.array(rows), np.array(pick(rng, [words[n_rows:], [f"sp {n}" for n in range(n_cols)]]))


def as_matrix(rng):
    (weights, rows, cols), corner = known(rng), pick(rng, ["", "Site", "sample_id", "Art"])
    n, cells = len(rows), pd.DataFrame(weights, columns=cols)
    if rng.random() < 0.3:
        cells, weights = (
            pd.DataFrame(np.where(weights > 0, *pick(rng, ANSWERS)), columns=cols),
            np.sign(weights),
        )
    elif rng.random() < 0.3:
        cells["Total"] = weights.sum(axis=1)
    distracting = {
        "Latitude": (50 + rng.random(n)).round(4),
        "Elevation": rng.integers(100, 2000, n),
        "Number of traps": rng.integers(2, 40, n),
        "date": [f"2021-06-{day:02}" for day in rng.integers(1, 30, n)],
        "Year": rng.integers(2018, 2022, n),
        "habitat": rng.choice(["forest", "meadow", "bog"], n),
    }
    before, after = pd.DataFrame({corner: rows} | some(rng, distracting)), pd.DataFrame(index=range(n))
    if rng.random() < 0.3:
        after["notes"] = rng.choice(["", "windy day", "trap was damaged"], n)
    frame = pd.concat([before, cells, after], axis=1)
    if "Total" in frame and rows.dtype.kind == "U" and rng.random() < 0.5:
        frame.loc[n] = {corner: "Total", **cells.sum()}
    return frame, weights


def as_edges(rng):
    (weights, rows, cols), sides, style = known(rng), pick(rng, SIDES), rng.integers(4)
    at, to = np.nonzero(weights >= 0 if style == 0 else weights)
    if style == 1:
        at, to = (np.repeat(each, weights[at, to]) for each in (at, to))
    order = rng.permutation(len(at)) if rng.random() < 0.5 else np.arange(len(at))
    at, to, n = at[order], to[order], len(at)
    own = {sides[0]: rows[at], sides[1]: cols[to]}
    if style == 0:
        own["reply"], weights = (
            np.where(weights[at, to] > 0, *pick(rng, ANSWERS[:2] + ANSWERS[3:])),
            np.sign(weights),
        )
    elif style > 1:
        own[pick(rng, ["count", "abundance", "Menge"])] = weights[at, to]
    distracting = {
        "record": np.arange(n) + 1,
        "date": [f"2021-06-{day:02}" for day in rng.integers(1, 30, n)],
        "year": rng.integers(2018, 2022, n),
        "family": [f"F{each % 3}idae" for each in to],
        "region": [f"zone {each % 4}" for each in at],
        "lat": (50 + rng.random(len(rows))).round(4)[at],
        "dataset": ["survey 7"] * n,
        "observer": rng.choice(["Ann", "Bo", "Cy"], n),
    }
    others = some(rng, distracting)
    first = [name for name in others if rng.random() < 0.4]
    return pd.DataFrame({name: others[name] for name in first} | own | others), weights


def as_lists(rng):
    weights, rows, cols = known(rng)
    lists = ["; ".join(rng.permutation(cols[line > 0])) for line in weights]
    return pd.DataFrame(
        {"paper": rows, "keywords": lists, "year": rng.integers(1990, 2020, len(rows))}
    ), np.sign(weights)


def written(seed):
    rng = np.random.default_rng(seed)
    frame, weights = pick(rng, [as_matrix, as_matrix, as_edges, as_edges, as_edges, as_lists])(rng)
    text = frame.to_csv(index=False, sep=pick(rng, ",;\t"))
    return frame, text, sorted(map(sorted, (weights.sum(axis=0), weights.sum(axis=1))))


def strengths(graph):
    return sorted(sorted(side[side > 0]) for side in np.split(graph.strengths, [graph.n_rows]))


def outcome(source, **options):
    """The reading, or None for a refusal; and what the user is told."""
    try:
        reading = inspect(io.StringIO(source) if isinstance(source, str) else source, **options)
    except InputError as error:
        return None, str(error)
    return reading, "\n".join(reading.doubts)


@settings(max_examples=120)
@given(seeds)
def test_the_graph_is_right_or_a_cure_gives_it(seed):
    _, text, truth = written(seed)
    reading, message = outcome(text)
    if not (reading and strengths(reading.graph) == truth):
        assert truth in [strengths(outcome(text, **options)[0].graph) for options, _ in cures(message)], (
            message
        )


@settings(max_examples=60)
@given(seeds)
@pytest.mark.parametrize("is_frame", [False, True])
def test_each_cure_gives_what_its_preview_said(is_frame, seed):
    source = written(seed)[not is_frame]
    for options, (*sizes, weight) in cures(outcome(source)[1]):
        graph = outcome(source, **options)[0].graph
        assert ([*graph.shape, graph.n_edges], graph.total_weight) == (sizes, pytest.approx(weight))


@settings(max_examples=80)
@given(seeds)
def test_a_frame_and_its_csv_agree_whatever_the_dtypes(seed):
    frame, text, _ = written(seed)
    expected, message = outcome(text)
    for each in (frame, frame.astype(object), frame.convert_dtypes(), frame.astype("category")):
        reading, own = outcome(each)
        assert [sizes for _, sizes in cures(own)] == [sizes for _, sizes in cures(message)]
        assert (reading and strengths(reading.graph)) == (expected and strengths(expected.graph))
    assert not expected or outcome(frame)[0].graph == expected.graph


@settings(max_examples=80)
@given(seeds)
def test_the_recipe_gives_the_same_graph_without_a_guess(seed):
    frame, text, _ = written(seed)
    for source, as_given in ((frame, dict), (text, lambda recipe: pasted(as_flags(recipe)))):
        if reading := outcome(source)[0]:
            again, message = outcome(source, **as_given(reading.recipe))
            assert (again and again.graph, message) == (reading.graph, "")

"""A known graph among columns that only relabel, class or number its lines."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from moeabip import InputError
from moeabip.io import inspect

from advice import cures
from support import seeds


def labelled(rng, codes, prefix):
    """The same values under other names, as text or as numbers."""
    new = rng.choice(rng.choice([2, 900]) * (codes.max() + 2), codes.max() + 1, replace=False)[codes]
    return [f"{prefix}{code}" for code in new] if rng.random() < 0.6 else new + rng.choice([0, 1, 5000])


def hidden(seed):
    """The table's text, and the sorted strengths of the rows and of the cols."""
    rng = np.random.default_rng(seed)
    matrix = rng.random(rng.integers(6, 16, 2)) < rng.uniform(0.3, 0.7)
    matrix[:2, :3] = matrix[2:5, 3:5] = True
    rows, cols = rng.permutation(np.argwhere(matrix)).T if rng.random() < 0.5 else np.nonzero(matrix)
    n, weights = len(rows), rng.integers(1, 10, len(rows)) / rng.choice([1, 4])
    ends = [labelled(rng, rows, "r"), labelled(rng, cols, "c")]
    if rng.random() < 0.5:
        ends.append([f"{weight:g}" for weight in weights])
    else:
        weights = np.ones(n)
    decoys = [
        labelled(rng, rows, "name"),
        labelled(rng, cols, "label"),
        labelled(rng, rows % 3, "family"),
        labelled(rng, cols % 2, "guild"),
        rng.permutation(n) + rng.choice([0, 1, 70000]),
        labelled(rng, np.arange(n), "record"),
        [f"2024-{month:02}-{day:02}" for month, day in rng.integers(1, 13, (n, 2))],
        rng.integers(2019, 2024, n),
        [rng.choice(["meadow", "7"])] * n,
    ]
    columns = ends + [decoys[at] for at in rng.permutation(len(decoys))[: rng.integers(1, 6)]]
    style = rng.choice(["h{}", "V{}", "letters"])
    names = [
        "".join(rng.choice(list("bfghkmqxz"), 4)) + chr(97 + at)
        if style == "letters"
        else style.format(at + 1)
        for at in range(len(columns))
    ]
    table = pd.DataFrame(dict(zip(names, (columns[at] for at in rng.permutation(len(columns))), strict=True)))
    return table.to_csv(index=False), sorted(
        sorted(filter(None, np.bincount(side, weights))) for side in (rows, cols)
    )


def outcomes(text, **options):
    try:
        graph = inspect(io.StringIO(text), **options).graph
    except InputError as error:
        for more, _ in cures(str(error)):
            yield from outcomes(text, **more)
    else:
        yield sorted(sorted(side) for side in np.split(graph.strengths, [graph.n_rows]))


@settings(max_examples=200)
@given(seeds)
def test_the_outcome_is_that_graph_or_options_that_give_it(seed):
    text, strengths = hidden(seed)
    assert strengths in outcomes(text)


def test_a_refusal_lists_each_pair_with_its_sizes_and_options():
    text = "where,green thing,bug\n" + "".join(f"s{n % 2},p{n % 3},b{n % 5}\n" for n in range(60))
    with pytest.raises(InputError) as caught:
        inspect(io.StringIO(text))
    assert sorted(str(caught.value).splitlines()[1::2]) == [
        "  2 x 3, 6 edges: --row-column where --col-column 'green thing'",
        "  2 x 5, 10 edges: --row-column where --col-column bug",
        "  3 x 5, 15 edges: --row-column 'green thing' --col-column bug",
    ]


@pytest.mark.parametrize("padding", [0, 200], ids=["by line", "in bulk"])
def test_a_sorted_file_is_judged_beyond_its_first_lines(padding):
    lines = (f"a{n // 2500},{'x' * padding}{n // 2500},b{n % 2500}\n" for n in range(7500))
    assert inspect(io.StringIO("h1,h2,h3\n" + "".join(lines))).graph.shape == (3, 2500)

import csv
import io
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moeabip import BipartiteGraph, InputError
from moeabip.io import inspect
from moeabip.io.tables import body, bulk

from support import graphs, seeds

NAMES = [
    "NA",
    "007",
    "7",
    "1e5",
    "Apis mellifera",
    "a,b",
    "x;y",
    'say "hi"',
    "é",
    "蜂",
    "O'Neil",
    "=A1",
    "#tag",
]
separators = st.sampled_from(",;\t ")


@st.composite
def named_graphs(draw):
    graph, rng = draw(graphs()), np.random.default_rng(draw(seeds))
    return BipartiteGraph(graph.biadjacency, *(rng.permutation(NAMES)[:size] for size in graph.shape))


def written(graph, layout, separator, quoting=csv.QUOTE_MINIMAL):
    weights = graph.biadjacency.toarray().tolist()
    if layout == "matrix":
        lines = [
            ["", *graph.col_names],
            *([name, *row] for name, row in zip(graph.row_names, weights, strict=True)),
        ]
    else:
        lines = [["row", "col", "weight"]]
        lines += [[graph.row_names[i], graph.col_names[j], weights[i][j]] for i, j in np.ndindex(graph.shape)]
    text = io.StringIO()
    quoting = csv.QUOTE_NONNUMERIC if separator == " " else quoting
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(lines)
    return text.getvalue()


@settings(max_examples=300)
@given(
    named_graphs(),
    st.sampled_from(["matrix", "edges"]),
    separators,
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_written_graphs_read_back_equal(graph, layout, separator, quoting, encoding):
    data = written(graph, layout, separator, quoting).encode(encoding)
    assert inspect(io.BytesIO(data), totals=False).graph == graph


def outcome(data, **options):
    try:
        return inspect(io.BytesIO(data), **options).graph
    except InputError:
        return None


def mutated(text, seed):
    rng, data = np.random.default_rng(seed), bytearray(text.encode())
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(len(data) + 1)
        data[at : at + rng.integers(3)] = rng.choice(
            list(b'\n\n,;\t "#%-+.0019eaN\xff'), rng.integers(3)
        ).tolist()
    return bytes(data[: rng.integers(len(data) + 1)] if rng.random() < 0.3 else data)


OPTIONS = [{}, {}, {"layout": "matrix"}, {"layout": "edges"}, {"header": False}, {"cell_range": "B2:D5"}]


@settings(max_examples=400)
@given(named_graphs(), st.sampled_from(["matrix", "edges"]), separators, seeds, st.sampled_from(OPTIONS))
def test_damaged_files_give_a_graph_or_an_input_error(graph, layout, separator, seed, options):
    result = outcome(mutated(written(graph, layout, separator), seed), **options)
    assert result is None or result.n_edges > 0


@settings(max_examples=200)
@given(seeds, separators, st.sampled_from(["", "v", "1000000"]))
def test_the_fast_path_agrees_with_the_line_reader(seed, separator, prefix):
    lines = np.random.default_rng(seed).integers(0, 12, (12, 3))
    text = "row,col,weight\n" + "".join(f"{prefix}{a},{prefix}{b},{w}\n" for a, b, w in lines)
    data = mutated(text.replace(",", separator), seed)
    with patch.object(bulk, "BULK_SIZE", 0), patch.object(bulk, "_BLOCK_LINES", 5):
        fast = outcome(data)
    assert fast == outcome(data)


@given(named_graphs(), separators, st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
def test_the_fast_path_reads_quoted_names_and_real_weights(graph, separator, quoting):
    with (
        patch.object(bulk, "BULK_SIZE", 0),
        patch.object(body, "TextGrid", side_effect=AssertionError),
    ):
        found = outcome(written(graph, "edges", separator, quoting).encode())
    assert (found.row_names, found.col_names) == (graph.row_names, graph.col_names)
    np.testing.assert_allclose(found.biadjacency.toarray(), graph.biadjacency.toarray(), rtol=1e-13)


def test_the_fast_path_refuses_a_quote_inside_a_weight():
    with patch.object(bulk, "BULK_SIZE", 0):
        assert outcome(b'row,col,weight\na,x,2\na,y,1"9\nb,x,3\n') is None


@pytest.mark.parametrize(("last", "names"), [("8", ("7", "8")), ("007", ("7", "007")), ("7.0", ("7", "7.0"))])
def test_long_lists_take_the_fast_path_and_keep_late_names(last, names):
    text = "row,col\n" + "7,12345\n" * (bulk.BULK_SIZE // 8) + f"{last},1\n"
    with patch.object(body, "TextGrid", side_effect=AssertionError):
        assert inspect(io.StringIO(text)).graph.row_names == names

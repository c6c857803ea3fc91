"""Answers and codes, cells that are no part of the network, and DataFrames of every dtype."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import moeabip
from moeabip import BipartiteGraph, InputError
from moeabip.cli import main
from moeabip.io import ReadingWarning, inspect

from advice import cures, pasted

RNG = np.random.default_rng(0)
COUNTS = (
    RNG.geometric(0.25, (12, 6)) * (RNG.random((12, 6)) < 0.45)
    + np.eye(12, 6, dtype=int)
    + np.eye(12, 6, -6, int)
)
SHEET = pd.DataFrame(
    COUNTS, [f"pond {n}" for n in range(12)], ["newt", "toad", "frog", "eel", "pike", "carp"]
)
WEB, PRESENCE = BipartiteGraph.from_biadjacency(SHEET), BipartiteGraph.from_biadjacency(SHEET > 0)
LONG = SHEET.rename_axis(index="member", columns="motion").stack().rename("cell").reset_index()


def look(source, **options):
    return inspect(io.StringIO(source) if isinstance(source, str) else source, **options)


def said(source, **options):
    try:
        return "\n".join(look(source, **options).doubts)
    except InputError as error:
        return str(error)


def offered(source, **options):
    return [look(source, **each).graph for each, _ in cures(said(source, **options))]


def votes(yes, no, heading="vote", **options):
    table = LONG.assign(cell=np.where(LONG.cell > 0, yes, np.resize(no, len(LONG))))
    return table.rename(columns={"cell": heading}).to_csv(index=False, **options)


@pytest.mark.parametrize(
    "options", [{}, {"row_column": "member", "col_column": "motion"}, {"unweighted": True}]
)
def test_votes_in_words_tell_voters_apart(options):
    reading = look(votes("Yea", ["Nay", "Not Voting"]), **options)
    assert reading.graph == PRESENCE and "'Not Voting'" in reading.doubts[0]


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("cast_code", 1, [6, 9]),
        ("stance", "backs", ["fights"]),
        ("h3", "backs", ["fights"]),
        ("value", 1, [6, 9]),
        ("h3", 2, [1, 3]),
    ],
)
def test_codes_and_unknown_answers_are_never_dropped_or_summed_silently(heading, yes, no):
    assert PRESENCE in offered(votes(yes, no, heading))


def test_codes_without_a_header_are_doubted():
    assert PRESENCE in offered(votes(1, [6, 9], header=False))


def test_a_matrix_of_1_and_2_may_be_yes_and_no():
    assert PRESENCE in offered((2 - (SHEET > 0)).to_csv())


@pytest.mark.parametrize("values", [{1: 1, 6: 0, 9: 0}, {"1": 1, "6.0": 0, 9: 0}, "1=1,6=0,9=0"], ids=str)
def test_values_map_codes_in_files_and_frames(values):
    text = votes(1, [6, 9], "cast_code")
    for source in (text, pd.read_csv(io.StringIO(text))):
        reading = look(source, weight_column="cast_code", values=values)
        assert (reading.graph, reading.doubts) == (PRESENCE, ())


def test_what_the_values_do_not_name_is_no_edge_and_is_said():
    reading = look(votes(1, [6, 9], "cast_code"), values={1: 1})
    assert reading.graph == PRESENCE and "'6', '9'" in reading.doubts[0]
    assert look(SHEET.replace(0, 999).to_csv(), values={999: 0}).graph == WEB


def test_the_flag_takes_texts_with_commas_and_dashes(tmp_path, capsys):
    (path := tmp_path / "votes.csv").write_text(votes("Yes, surely", ["-9"]))
    assert main(["info", str(path), "--values=-9=0,Yes, surely=2.5"]) == 0
    printed = capsys.readouterr().out
    assert f"Total weight: {2.5 * PRESENCE.n_edges:g}" in printed
    flags = next(line[14:] for line in printed.splitlines() if line.startswith("Options:"))
    assert inspect(path, **pasted(flags)).graph.total_weight == 2.5 * PRESENCE.n_edges


@pytest.mark.parametrize("values", [{"a": float("inf")}, {"a": "b"}, {"a": np.nan}, "a", ["a"]], ids=str)
def test_bad_values(values):
    with pytest.raises(InputError, match="values"):
        look(SHEET, values=values)


def test_cover_classes():
    text = SHEET.map(lambda count: [".", "r", "+", "1", "2", "3", "5"][min(count, 6)]).to_csv()
    ordinal = SHEET.map(lambda count: [0, 1, 2, 3, 5, 7, 9][min(count, 6)])
    assert offered(text)[:2] == [BipartiteGraph.from_biadjacency(ordinal), PRESENCE]
    own = look(text, values={"r": 0.1, "+": 0.5}).graph.to_numpy()
    assert np.array_equal(own, np.array([0, 0.1, 0.5, 1, 2, 3, 5])[COUNTS.clip(max=6)])


def test_ticked_boxes_and_unsure_answers():
    ticks = SHEET.apply(lambda counts: np.where(counts > 0, counts.name.upper(), ""))
    assert look(ticks.to_csv(index_label="id")).graph == PRESENCE
    answers = SHEET.map(lambda count: "y" if count else "n")
    answers.iloc[0, COUNTS[0] == 0] = "?"
    reading = look(answers.rename_axis("member").reset_index())
    assert reading.graph == PRESENCE and "'?'" in reading.doubts[0]


def test_a_second_column_of_amounts_is_not_dropped_silently():
    edges = LONG[LONG.cell > 0].rename(columns={"cell": "count"})
    reading = look(edges.assign(biomass=RNG.random(len(edges))))
    assert reading.graph.total_weight == WEB.total_weight and "weight_column='biomass'" in reading.doubts[0]


ASIDES = {
    "Number of nets": RNG.integers(5, 60, 12),
    "Sampling effort (h)": RNG.random(12).round(1) + 2,
    "Latitude": 50 + RNG.random(12),
    "Depth (m)": RNG.integers(20, 90, 12),
    "Total": COUNTS.sum(axis=1),
    "Mean": COUNTS.mean(axis=1),
}


@pytest.mark.parametrize("name", ASIDES)
@pytest.mark.parametrize("place", [0, 6])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_line_at_the_rim_that_is_no_vertex_is_left_out(name, place, is_turned):
    table = SHEET.copy()
    table.insert(place, name, ASIDES[name])
    text, whole = (each.T if is_turned else each for each in (table, SHEET))
    reading = look(text.to_csv())
    assert reading.graph == BipartiteGraph.from_biadjacency(whole) and f"'{name}'" in reading.doubts[0]
    assert offered(text.to_csv())[0].n_vertices == WEB.n_vertices + 1


@pytest.mark.parametrize("word", ["long", "year", "time", "depth", "mean", "sum", "number of legs"])
def test_a_word_is_a_col_where_it_is_as_sparse_as_the_others(word):
    reading = look(
        SHEET.rename(columns={"toad": word})[[word, "newt", "frog", "eel", "pike", "carp"]].to_csv()
    )
    assert (reading.graph.total_weight, reading.doubts) == (WEB.total_weight, ())


def test_subtotals_are_left_out():
    parts = [
        SHEET[:5],
        SHEET[:5].sum().to_frame("Subtotal north").T,
        SHEET[5:],
        SHEET[5:].sum().to_frame("Subtotal south").T,
    ]
    assert look(pd.concat(parts).to_csv()).graph == WEB


def test_nested_ranks_count_once():
    leaves = SHEET.set_axis([f"Fam{n // 6};Gen{n // 3};sp{n}" for n in range(12)])
    parents = [
        leaves.groupby(lambda name, depth=depth: ";".join(name.split(";")[:depth])).sum() for depth in (1, 2)
    ]
    table = pd.concat([*parents, leaves])
    assert look(table.to_csv()).graph == BipartiteGraph.from_biadjacency(leaves)
    edges = table.rename_axis(index="taxon", columns="sample").stack().rename("count").reset_index()
    assert look(edges.to_csv(index=False)).graph == BipartiteGraph.from_biadjacency(leaves)
    ranked = (
        table.set_axis(range(len(table)))
        .rename("t{}".format)
        .assign(rank=["family"] * 2 + ["genus"] * 4 + ["species"] * 12)
    )
    assert WEB.total_weight in [graph.total_weight for graph in offered(ranked.to_csv())]


def test_a_word_called_total_stays_in_an_edge_list():
    assert "total" in look(LONG.replace("toad", "total").rename(columns={"cell": "count"})).graph.col_names


def test_a_crowded_sheet_offers_its_blocks():
    gap = pd.DataFrame({"": [""] * 12}, SHEET.index)
    shares = (SHEET / 7).round(2).set_axis([""] * 6, axis=1)
    assert offered(pd.concat([SHEET, gap, shares], axis=1).to_csv())[0] == WEB


def test_a_shortened_menu_says_how_many_more_there_are():
    table = pd.DataFrame(
        {f"h{n}": [f"{'abcdefg'[n]}{each}" for each in RNG.integers(10 + n, size=400)] for n in range(7)}
    )
    assert len(cures(message := said(table))) == 12 and "9 more" in message


def test_the_classic_table_of_two_samples():
    text = "# From biom\n#OTU ID\tgut\tskin\n901\t5.0\t1.0\n17\t3.0\t4.0\n352\t2.0\t2.0\n"
    assert look(text).graph == BipartiteGraph([[5, 1], [3, 4], [2, 2]], [901, 17, 352], ["gut", "skin"])


def test_gmt_has_no_quotes_and_its_sets_no_repeats():
    graph = look('A\t"early\tg1\tg2\tg1\nB\tthe "late" one\tg2\n', layout="gmt").graph
    assert graph == BipartiteGraph([[1, 1], [0, 1]], "AB", ["g1", "g2"])
    assert look("a pd x\na pp x\nb pd x\n", layout="sif").graph.total_weight == 2


@pytest.mark.parametrize(
    "frame",
    [
        SHEET,
        SHEET.reset_index(names="pond"),
        SHEET.astype("float32"),
        SHEET.astype(str),
        SHEET.astype("Int64").mask(SHEET == 0),
        SHEET.mask(SHEET == 0),
        SHEET.astype(pd.SparseDtype(int, 0)),
        SHEET.set_axis(pd.MultiIndex.from_tuples([tuple(name.split()) for name in SHEET.index])).rename_axis(
            ["kind", "no"]
        ),
        LONG.rename(columns={"cell": "count"}).set_index(["member", "motion"]),
        LONG.rename(columns={"cell": "count"}).set_axis(np.arange(len(LONG)) * 3),
    ],
)
def test_frames_of_many_forms(frame):
    assert np.array_equal(look(frame).graph.to_numpy(), COUNTS)


@pytest.mark.parametrize("n_cols", [2, 4])
def test_an_index_of_plot_numbers_names_the_rows(n_cols):
    frame = SHEET.iloc[:, :n_cols].set_axis(101 + 17 * np.arange(12))
    assert look(frame).graph == look(frame.to_csv()).graph == BipartiteGraph.from_biadjacency(frame)


def test_from_pandas_takes_labels_that_are_numbers_and_warns_as_read_does():
    edges = pd.DataFrame([["a", "x", 2, 5], ["b", "x", 3, 6]])
    assert BipartiteGraph.from_pandas(
        edges, row_column=1, col_column=0, weight_column=3
    ).to_numpy().tolist() == [[5, 6]]
    with pytest.warns(ReadingWarning, match="totals=False"):
        assert moeabip.detect(SHEET.assign(Total=COUNTS.sum(axis=1)), preset="fast").graph == WEB
    with pytest.warns(ReadingWarning, match="name is missing"):
        assert BipartiteGraph.from_pandas(pd.DataFrame({"row": ["x", None], "col": ["y", "z"]})).n_edges == 1


def test_a_sparse_frame_stays_sparse():
    matrix = sparse.random_array((300_000, 40), density=1e-3, rng=0)
    frame = pd.DataFrame.sparse.from_spmatrix(matrix).astype(pd.SparseDtype(float, 0))
    assert look(frame.fillna(0), layout="matrix").graph.n_edges == matrix.nnz


def test_another_library_s_frame_is_converted_or_named():
    assert look(type("DataFrame", (), {"to_pandas": lambda _: SHEET})()).graph == WEB
    with pytest.raises(InputError, match=r"polars DataFrame.*pandas"):
        moeabip.detect(type("DataFrame", (), {"__module__": "polars.frame"})())

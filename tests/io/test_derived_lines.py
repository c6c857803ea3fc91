"""Lines that repeat others' weight or describe them, names that only seem to, and a DataFrame's index."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from moeabip import BipartiteGraph, InputError
from moeabip.io import inspect
from moeabip.io.spelling import as_flags

from advice import cures, pasted

RNG = np.random.default_rng(4)
COUNTS = RNG.geometric(0.2, (12, 5)) * (RNG.random((12, 5)) < 0.6) + np.tile(np.eye(4, 5, dtype=int), (3, 1))
SHEET = pd.DataFrame(COUNTS, [f"bee {n}" for n in range(12)], ["wood", "pond", "heath", "lea", "pit"])
WEB = BipartiteGraph.from_biadjacency(SHEET)
PAIRS = pd.DataFrame({"source": list("ppqr"), "target": list("xyxy")})


def look(source, **options):
    return inspect(io.StringIO(source) if isinstance(source, str) else source, **options)


def outline(sheet, cuts, is_above):
    """With a sum above or below each group, for each level of `cuts`."""
    if not cuts:
        return sheet
    parts = []
    for start in range(0, len(sheet), cuts[0]):
        group = sheet.iloc[start : start + cuts[0]]
        head = group.sum().to_frame(f"rank {len(cuts)} from {group.index[0]}").T
        parts += [head, outline(group, cuts[1:], is_above)][:: 1 if is_above else -1]
    return pd.concat(parts)


@pytest.mark.parametrize("is_above", [True, False])
@pytest.mark.parametrize("cuts", [[5], [11], [6, 2]])
def test_the_group_sums_of_a_pivot_table_are_left_out(cuts, is_above):
    table = pd.concat([outline(SHEET, cuts, is_above), SHEET.sum().to_frame("Grand Total").T])
    reading = look(table.to_csv())
    assert reading.graph == WEB and reading.doubts
    assert look(table.T.to_csv()).graph == BipartiteGraph.from_biadjacency(SHEET.T)


def test_rows_that_come_in_equal_pairs_are_no_groups():
    twins = SHEET.iloc[np.repeat(np.arange(6), 2)].set_axis(SHEET.index)
    assert look(twins.to_csv()).graph == BipartiteGraph.from_biadjacency(twins)


def test_a_share_beside_each_count_is_left_out():
    shares = (SHEET / SHEET.sum()).round(4).add_suffix(" part")
    table = pd.concat([SHEET, shares], axis=1).iloc[:, np.arange(10).reshape(2, 5).T.ravel()]
    reading = look(table.to_csv())
    assert reading.graph == WEB and "as shares" in reading.doubts[0]


def test_a_line_of_richness_is_left_out_under_any_name():
    reading = look(pd.concat([SHEET, (SHEET > 0).sum().to_frame("Artenzahl").T]).to_csv())
    assert reading.graph == WEB and "Artenzahl" in reading.doubts[0]


def test_numbers_beyond_a_column_of_text_are_doubted():
    table = SHEET.assign(guild=["ground", "stem"] * 6, visit=[0, 8, 12] * 4)
    offers = [options for doubt in look(table.to_csv()).doubts for options, _ in cures(doubt)]
    assert any(look(table.to_csv(), **options).graph == WEB for options in offers)


def test_the_first_cure_for_a_table_of_plots_has_its_cover_classes_and_not_its_header():
    cover = SHEET.clip(upper=7).map(lambda count: ".r+12345"[count])
    above = pd.DataFrame(
        [[420, 455, 610, 380, 720], ["N", "NE", "S", "SW", "W"], [5, 10, 25, 0, 30]],
        ["Altitude (m)", "Aspect", "Slope"],
        SHEET.columns,
    )
    text = pd.concat([above, cover]).to_csv()
    with pytest.raises(InputError) as refusal:
        look(text)
    graph = look(text, **cures(str(refusal.value))[0][0]).graph
    assert graph.unweighted() == WEB.unweighted() and graph.total_weight > graph.n_edges


@pytest.mark.parametrize("name", ["Long", "ID", "year"])
def test_a_name_alone_drops_no_vertex(name):
    reading = look(f",e1,e2,e3\nAdams,1,0,4\nKim,2,1,0\n{name},3,1,2\n")
    assert reading.graph.row_names[-1] == name and name in reading.doubts[0]


def test_a_number_with_a_remark_is_offered_as_that_number():
    text = ",a,b,c\nx,12*,0,1\ny,2,3,0\nz,0,1,5\n"
    with pytest.raises(InputError) as refusal:
        look(text)
    assert look(text, **cures(str(refusal.value))[0][0]).graph.total_weight == 24


def test_flags_tell_a_position_from_a_heading_that_is_a_number():
    text = ",1,2,3\na,1,2,3\nb,0,0,1\nc,0,2,1\n"
    reading = look(text)
    assert look(text, **pasted(as_flags(reading.recipe))).graph == reading.graph
    assert reading.graph.total_weight == 10


@pytest.mark.parametrize("text", ["0 0\n0 1\n1 1\n2 1\n", "1 1\n1 2\n2 2\n"])
def test_plain_lists_without_a_header_raise_no_doubt(text):
    reading = look(text)
    assert reading.layout == "edges" and not reading.doubts


def test_durations_and_an_empty_side_are_not_passed_over():
    assert "'time'" in look("from,to,time\na,x,3\na,y,5\nb,x,2\nc,y,7\n").doubts[0]
    text = "plant,pollinator,visits,date\n,bee,12,2023-05-14\n,fly,3,2023-05-15\n,bee,2,2023-05-15\n"
    assert any("'plant' is empty" in doubt for doubt in look(text).doubts)


def test_a_wide_header_alone_is_no_edge():
    with pytest.raises(InputError, match="a header and no data"):
        look("plant,Apis mellifera,Bombus terrestris,Osmia bicornis,Pieris rapae\n")


@pytest.mark.parametrize(
    "index", [[0, 1, 0, 1], pd.Index([7, 3, 7, 12], name="batch"), pd.Index(list("kkmm"), name="group")]
)
def test_an_index_is_neither_weight_nor_side_of_a_list_with_its_own(index):
    reading = look(PAIRS.set_axis(index))
    assert reading.graph == look(PAIRS).graph and not reading.doubts
    assert look(PAIRS.set_axis(index), **reading.recipe).graph == reading.graph


@pytest.mark.parametrize("names", [["site", "plot"], ["farm", "rep"], None])
def test_the_levels_of_a_pivot_table_name_its_rows_together(names):
    index = pd.MultiIndex.from_product([list("stu"), [1, 2, 3, 4]], names=names)
    graph = BipartiteGraph.from_pandas(SHEET.set_axis(index))
    assert graph.row_names[:2] == ("s 1", "s 2") and (graph.biadjacency != WEB.biadjacency).nnz == 0


def test_the_recipe_of_a_range_of_a_frame_replays():
    frame = pd.DataFrame({"plant": list("ppq"), "bee": list("xyx"), "visits": [1, 2, 3]}, [7, 3, 5])
    reading = look(frame, cell_range="B1:D4")
    assert look(frame, **reading.recipe).graph == reading.graph == look(frame).graph


def test_a_column_of_many_names_is_not_weighed_as_answers_one_by_one():
    pairs = np.random.default_rng(0).integers(0, 2000, (6000, 2)).tolist()
    text = "h1,h2,h3,h4\n" + "".join(
        f"C{one},compound {one},P{other},protein {other}\n" for one, other in pairs
    )
    tracemalloc.start()
    try:
        n_edges, peak = look(text).graph.n_edges, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert n_edges == len(set(map(tuple, pairs))) and peak < 200 * len(text)

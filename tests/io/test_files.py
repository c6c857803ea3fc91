"""Encodings, archives, workbooks, limits and the reference files."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest

from moeabip import BipartiteGraph, InputError, read
from moeabip.io import Limits, inspect

from support import shared

TABLE = pd.DataFrame([[2, 0, 1.5], [0, 3, 0]], ["Érica", "007"], ["Müller's bee", "NA", "moth"])
WEB = BipartiteGraph(TABLE.to_numpy(), TABLE.index, TABLE.columns)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, pack):
    reading = inspect(io.BytesIO(pack(TABLE.to_csv().encode(encoding))))
    assert reading.graph == WEB
    assert bool(reading.doubts) == (encoding == "cp1252")


def test_other_code_pages_are_guessed_or_given():
    data = "row,col\nшиповник майский,пчела медоносная\nклевер луговой,шмель полевой\n".encode("cp1251")  # noqa: RUF001
    assert read(io.BytesIO(data), encoding="cp1251").row_names[0] == "шиповник майский"
    assert "--encoding" in inspect(io.BytesIO(data)).doubts[0]
    with pytest.raises(InputError, match="line 4"):
        read(io.BytesIO(TABLE.to_csv().encode() + b"ros\xe9,1,1,1\n"))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks(tmp_path, suffix):
    path = tmp_path / f"web.{suffix}"
    TABLE.to_excel(path, startrow=2, startcol=1)
    assert read(path) == WEB
    with pd.ExcelWriter(path) as book:
        TABLE.to_excel(book, sheet_name="May")
        (-TABLE).to_excel(book, sheet_name="June")
    assert read(path, sheet="may") == read(path, sheet=1) == WEB
    for options, message in (({}, "--sheet"), ({"sheet": "June"}, "cell B2"), ({"sheet": 3}, "no sheet")):
        with pytest.raises(InputError, match=message):
            read(path, **options)
    with pytest.raises(InputError, match="--max-bytes"):
        read(path, limits=Limits(max_bytes=path.stat().st_size))
    with pytest.raises(InputError, match="workbook"):
        read(io.BytesIO(path.read_bytes()[:-100]))


def test_a_far_cell_is_refused_before_the_sheet_is_built(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="--max-bytes"):
        read(tmp_path / "far.xlsx")


@pytest.mark.parametrize("limit", [{"max_bytes": 1000}, {"max_edges": 2}, {"max_vertices": 3}])
def test_limits(limit):
    data = gzip.compress(TABLE.to_csv().encode() + b"\n" * 5000)
    with pytest.raises(InputError, match=next(iter(limit))):
        read(io.BytesIO(data), limits=Limits(**limit))


@pytest.mark.parametrize(
    ("name", "options", "sizes", "weight"),
    [
        ("M_PL_006.csv", {}, (17, 61, 146), 3150),
        ("sdw02_adj_fru.csv", {}, (16, 17, 121), 3404.4),
        ("ino_matr_f.txt", {}, (91, 42, 281), 1459),
        ("inouye_1988.xls", {"cell_range": "E4:AT94"}, (91, 42, 281), 1459),
        ("toynetwork.csv", {}, (34, 13, 141), 992),
        ("edges.csv", {}, (19, 24, 118), 766),
        ("out.unicodelang", {}, (254, 614, 1106), 302.6762),
        ("forum_posts.edges", {}, (131, 49, 271), 400),
        ("bipartite.graphml", {}, (67, 261, 1388), 2610),
    ],
)
def test_users_files_with_and_without_their_names(name, options, sizes, weight):
    path = shared(f"userfiles/{name}")
    for source in (path, io.BytesIO(path.read_bytes())):
        reading = inspect(source, **options)
        assert (*reading.graph.shape, reading.graph.n_edges) == sizes
        assert reading.graph.total_weight == pytest.approx(weight)
        assert bool(reading.doubts) == name.startswith(("forum", "inouye"))


@pytest.mark.parametrize("sheet", [None, 1])
def test_a_crowded_workbook_asks_for_the_range(sheet):
    with pytest.raises(InputError, match="--cell-range"):
        read(shared("userfiles/inouye_1988.xls"), sheet=sheet)


@pytest.mark.filterwarnings("error")
def test_reference_webs_and_networks():
    for path in shared("webs").glob("*.csv"):
        assert np.array_equal(read(path).biadjacency.toarray(), pd.read_csv(path, index_col=0))
    for facts in csv.DictReader(shared("networks.csv").read_text().splitlines()):
        graph = read(shared(f"networks/{facts['network']}.csv"))
        assert [*graph.shape, graph.n_edges] == [int(facts[key]) for key in ("rows", "cols", "edges")]

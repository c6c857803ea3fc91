"""R, MATLAB, Parquet, 10x, other binary files, and small files that stand for much."""

import bz2
import gzip
import io
import lzma
import pickle
import struct
import sys
import zipfile
import zlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

from moeabip import BipartiteGraph, InputError
from moeabip.cli.targets import check_paths
from moeabip.io import Limits, inspect
from moeabip.io.limits import allowance
from moeabip.io.packing import Budget, unpack

from support import shared

VALUES = np.array([[1.0, 0, 2], [0, 3.125, 0]])
ROWS, COLS = ["rose", "íris"], ["bee", "fly", "ant"]
WEB = BipartiteGraph(VALUES, ROWS, COLS)
EDGES = pd.DataFrame({"plant": ["rose", "íris", "rose"], "visitor": COLS, "weight": [1, 3.125, 2]})
NULL, NA = struct.pack(">i", 254), -(2**31)


def reading(data, **options):
    return inspect(io.BytesIO(data), **options)


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def r_text(text):
    return ints(0x8009, len(text.encode())) + text.encode()


def r_pairs(pairs):
    return b"".join(ints(0x402, 1) + r_text(name) + value for name, value in pairs.items()) + NULL


def r(values, **attributes):
    """An R vector in its serialized form. None makes an S4 object, and serialized items a list."""
    if values is None:
        kind, body = 25, b""
    elif isinstance(values[0], bytes | str):
        kind = 19 if isinstance(values[0], bytes) else 16
        body = ints(len(values)) + b"".join(values if kind == 19 else map(r_text, values))
    else:
        kind = 14 if isinstance(values[0], float) else 13
        body = ints(len(values)) + np.array(values, ">f8" if kind == 14 else ">i4").tobytes()
    named = {name.strip("_").replace("_", "."): value for name, value in attributes.items()}
    return ints(kind | 0x200 * bool(named)) + body + (r_pairs(named) if named else b"")


def rds(body):
    pytest.importorskip("rdata")
    return b"X\n" + ints(2, 0x40000, 0x20300) + body


def r_frame(columns, rows):
    return r(list(columns.values()), names=r(list(columns)), class_=r(["data.frame"]), row_names=r(rows))


def r_s4(kind, shape=(2, 3), names=None, **slots):
    slots = {name: r(values) for name, values in slots.items()}
    return r(None, Dim=r(shape), Dimnames=names or NAMES, class_=r([kind]), **slots)


NAMES = r([r(ROWS), r(COLS)])
MATRIX = r(VALUES.ravel("F"), dim=r([2, 3]), dimnames=NAMES)
FACTOR = r([2, 1, 2], levels=r(ROWS[::-1]), class_=r(["factor"]))
R_FORMS = {
    "matrix": MATRIX,
    "in a list": r([r(["a remark"]), MATRIX], names=r(["about", "web"])),
    "array": r(VALUES.ravel("F"), dim=r([2, 3, 1]), dimnames=r([r(ROWS), r(COLS), NULL])),
    "margins": r(
        [1.0, 0, 1, 0, 3.125, 3.125, 2, 0, 2], dim=r([3, 3]), dimnames=r([r([*ROWS, "Sum"]), r(COLS)])
    ),
    "edges": r_frame({"plant": FACTOR, "visitor": r(COLS), "weight": r([1.0, 3.125, 2])}, [NA, -3]),
    "filtered": r_frame({"plant": FACTOR, "visitor": r(COLS), "weight": r([1.0, 3.125, 2])}, [2, 5, 9]),
    "resampled": r_frame({"a": FACTOR, "b": r(COLS), "weight": r([1.0, 3.125, 2])}, ["2", "2.1", "9"]),
    "wide": r_frame(dict(zip(COLS, map(r, VALUES.T), strict=True)), ROWS),
    "dgC": r_s4("dgCMatrix", i=[0, 1, 0], p=[0, 1, 2, 3], x=[1.0, 3.125, 2]),
    "dgR": r_s4("dgRMatrix", j=[0, 2, 1], p=[0, 2, 3], x=[1.0, 2, 3.125]),
    "dgT": r_s4("dgTMatrix", i=[0, 1, 0], j=[0, 1, 2], x=[1.0, 3.125, 2]),
    "dge": r_s4("dgeMatrix", x=VALUES.ravel("F")),
}


@pytest.mark.parametrize("form", R_FORMS)
def test_r_objects(form):
    assert reading(rds(R_FORMS[form])).graph == WEB


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_workspace_needs_a_choice(pack):
    data = pack(b"RDX2\n" + rds(r_pairs({"n": r([1]), "a": r([1, 2], dim=r([1, 2])), "web": MATRIX})))
    with pytest.raises(InputError, match=r"--sheet.*1 'a' \(matrix, 1 x 2\), 2 'web' \(matrix, 2 x 3\)"):
        reading(data)
    assert reading(data, sheet="web").graph == reading(data, sheet=2).graph == WEB


def test_half_stored_r_matrices():
    half = {"i": [0], "p": [0, 0, 1], "uplo": ["U"], "shape": (2, 2), "names": r([NULL, NULL])}
    assert reading(rds(r_s4("nsCMatrix", **half))).graph.to_numpy().tolist() == [[0, 1], [1, 0]]
    assert reading(rds(r_s4("ntCMatrix", diag=["U"], **half))).graph.to_numpy().tolist() == [[1, 1], [0, 1]]


def test_missing_values_negative_weights_and_repeated_names():
    data = rds(r([1, NA, 2, 3], dim=r([2, 2]), dimnames=r([r(["a", "a"]), r(["x", "y"])])))
    added = reading(data)
    assert added.graph.to_numpy().tolist() == [[1, 5]]
    assert "missing" in added.doubts[0] and "--keep-apart" in added.doubts[1]
    assert reading(data, keep_apart=True).graph.row_names == ("a (1)", "a (2)")
    with pytest.raises(InputError, match="--unweighted"):
        reading(signed := rds(r([1, -2], dim=r([1, 2]))))
    assert reading(signed, unweighted=True).graph.total_weight == 2


def test_the_webs_equal_their_csv_copies():
    pytest.importorskip("rdata")
    paths = sorted(shared("webs_rda").iterdir())
    assert paths
    for path in paths:
        graph, copy = inspect(path).graph, inspect(shared("webs") / f"{path.stem}.csv").graph
        assert (graph, graph.row_names, graph.col_names) == (copy, copy.row_names, copy.col_names)


@pytest.mark.parametrize(("name", "sizes"), [("matlab.mat", (4, 3, 6, 12)), ("table.parquet", (3, 3, 5, 15))])
def test_reference_files(name, sizes):
    pytest.importorskip("pyarrow")
    graph = inspect(shared("trouble") / name).graph
    assert (*graph.shape, graph.n_edges, graph.total_weight) == sizes


def mat(packed=True, **variables):
    savemat(file := io.BytesIO(), variables, do_compression=packed)
    return file.getvalue()


@pytest.mark.parametrize("values", [VALUES, sparse.csc_array(VALUES)])
@pytest.mark.parametrize("packed", [True, False])
def test_matlab_names_come_from_lengths(values, packed):
    fields = {"A": values, "plants": np.array(ROWS, object), "visitors": np.array(COLS), "n": 3}
    for data in (mat(packed, **fields), mat(packed, web=fields)):
        found = reading(data)
        assert found.graph == WEB and any("plants" in note for note in found.notes)


def test_matlab_choices():
    square = reading(mat(A=np.eye(2, dtype=bool), a=np.array(ROWS, object), b=np.array(COLS[:2], object)))
    assert square.graph.row_names == ("0", "1") and "row_names" in square.doubts[0]
    data = mat(A=VALUES, s={"E": np.array([[1, 7, 2], [1, 8, 3], [2, 7, 4], [3, 8, 1]])})
    assert "--layout edges" in reading(data, sheet="s.E").doubts[0]
    graph = reading(data, sheet="E", layout="edges").graph
    assert (graph.shape, graph.total_weight) == ((3, 2), 10)
    with pytest.raises(InputError, match="-v7"):
        reading(b"MATLAB 7.0 MAT-file".ljust(512) + b"\x89HDF\r\n")


def parquet(frame, **options):
    pytest.importorskip("pyarrow")
    return frame.to_parquet(**options)


@pytest.mark.parametrize(
    "frame",
    [
        EDGES,
        EDGES.set_axis([3, 8, 9]),
        EDGES.set_index(["plant", "visitor"]),
        EDGES.astype({"plant": "category", "weight": "float32"}),
        pd.DataFrame(VALUES, ROWS, COLS),
        pd.DataFrame(VALUES, ROWS, COLS).rename_axis("plant"),
        pd.DataFrame(VALUES, ROWS, COLS).reset_index(names="plant"),
    ],
)
def test_parquet_frames(frame):
    assert reading(parquet(frame, row_group_size=2)).graph == WEB


def test_parquet_lists_are_split_and_nulls_skipped():
    frame = pd.DataFrame({"plant": [*ROWS, None], "visitor": [["bee", "ant"], ["fly"], ["bee"]]})
    found = reading(parquet(frame), split=";")
    assert found.graph == BipartiteGraph([[1, 1, 0], [0, 0, 1]], ROWS, ["bee", "ant", "fly"])
    assert "missing" in found.doubts[0]


def test_long_parquet_equals_its_csv():
    rng = np.random.default_rng(0)
    names = np.array(['a "quoted" name', *(f"a rather long name of user {n}" for n in range(99))])
    frame = pd.DataFrame(
        {"user": rng.choice(names, 30_000), "item": rng.integers(1, 50, 30_000), "weight": 2}
    )
    assert reading(parquet(frame)).graph == reading(frame.to_csv(index=False).encode()).graph


@pytest.mark.parametrize(
    ("library", "module", "extra", "data"),
    [
        ("pyarrow", "parquet", "parquet", b"PAR1\x15\0PAR1"),
        ("rdata.parser", "r_data", "r", b"X\n\0\0\0\3"),
        ("h5py", "hdf5", "hdf5", b"\x89HDF\r\n"),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, library, module, extra, data):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"moeabip.io.objects.{module}", raising=False)
    monkeypatch.delitem(sys.modules, "moeabip.io.objects.hdf5_store", raising=False)
    with pytest.raises(InputError, match=rf"pip install '\.\[{extra}\]'"):
        reading(data)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 3), st.integers(0, 10**6), st.integers(0, 255))
def test_a_damaged_byte_gives_a_graph_or_an_input_error(which, at, byte):
    fields = {"A": sparse.csc_array(VALUES), "plants": np.array(ROWS, object)}
    forms = [rds(R_FORMS["edges"]), rds(R_FORMS["dgC"]), mat(False, web=fields), parquet(EDGES)]
    data = bytearray(forms[which])
    data[at % len(data)] = byte
    try:
        assert reading(bytes(data)).graph.n_edges > 0
    except InputError as error:
        assert str(error).endswith(".")


def sample(folder, prefix="", features="features.tsv.gz"):
    files = {
        "matrix.mtx.gz": "%%MatrixMarket matrix coordinate integer general\n3 2 3\n1 1 4\n2 2 1\n3 2 2\n",
        features: "E1\tTP53\nE2\tMYC\nE3\tTP53\n",
        "barcodes.tsv": "AAAC-1\nAAAG-1\n",
    }
    for name, text in files.items():
        (folder / f"{prefix}{name}").write_bytes((gzip.compress if ".gz" in name else bytes)(text.encode()))
    return [folder / f"{prefix}{name}" for name in files]


@pytest.mark.parametrize("naming", [("", "features.tsv.gz"), ("GSM1_", "genes.tsv")])
def test_a_10x_sample(tmp_path, naming):
    files = sample(tmp_path, *naming)
    expected = BipartiteGraph(
        [[4, 0], [0, 1], [0, 2]], ["TP53 (E1)", "MYC", "TP53 (E3)"], ["AAAC-1", "AAAG-1"]
    )
    for source in (tmp_path, files[0]):
        assert inspect(source).graph == expected
        for file in files:
            with pytest.raises(InputError, match="already the input"):
                check_paths([file], force=True, in_use=[source])


def test_listed_barcodes_bear_out_an_unfiltered_matrix(tmp_path):
    matrix, _, barcodes = sample(tmp_path)
    matrix.write_text("%%MatrixMarket matrix coordinate integer general\n3 90 1\n1 1 4\n")
    barcodes.write_text("".join(f"cell{at}\n" for at in range(90)))
    assert inspect(tmp_path, limits=Limits(max_unlisted=1)).graph.shape == (3, 90)


def test_10x_names_saved_with_commas_are_refused(tmp_path):
    sample(tmp_path)[1].write_text("E1,TP53\nE2,MYC\nE3,TP53\n")
    with pytest.raises(InputError, match="save it with tabs"):
        inspect(tmp_path)


def test_folders_that_are_not_one_whole_sample(tmp_path):
    with pytest.raises(InputError, match="without a 10x matrix"):
        inspect(tmp_path)
    matrix, _, barcodes = sample(tmp_path, "a_")
    sample(tmp_path, "b_")
    with pytest.raises(InputError, match=r"--sheet.*'a', 'b'"):
        inspect(tmp_path)
    barcodes.write_text("AAAC-1\n")
    with pytest.raises(InputError, match="name 3 x 1 vertices"):
        inspect(tmp_path, sheet="a")
    assert "without names" in inspect(matrix).doubts[0]
    assert inspect(tmp_path, sheet=2).graph.col_names == ("AAAC-1", "AAAG-1")


def zipped(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, "a,b\n")
    return file.getvalue()


BINARY = {
    "SQLite": b"SQLite format 3\0" + bytes(99),
    "PDF": b"%PDF-1.4\n1 0 obj\n2 0 obj\n",
    "pickle": pickle.dumps([1]),
    "Word": zipped("word/document.xml"),
    "zip": zipped("edges.csv"),
    "no known kind": np.random.default_rng(0).bytes(500),
    "damaged": np.arange(200, dtype="<i2").tobytes(),
}


@pytest.mark.parametrize("kind", BINARY)
def test_binary_files_are_called_that(kind):
    with pytest.raises(InputError, match=f"binary.*{kind}") as caught:
        reading(BINARY[kind])
    assert "encoding" not in str(caught.value)


def test_a_stray_zero_is_not_blamed_on_the_encoding():
    with pytest.raises(InputError, match="binary data at line 2"):
        reading(b"plant,visitor\nrose,be\0\niris,fly\n")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_text_is_not_binary(encoding):
    assert reading(EDGES.to_csv(index=False).encode(encoding)).graph == WEB


@pytest.mark.parametrize("line", [b"\n", b"\0\0", b"a,b,1\n", b"0," * 500 + b"1\n"], ids=len)
@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_packed_repeats_are_refused(line, pack):
    with pytest.raises(InputError, match="--max-expansion"):
        reading(pack(line * (2**18 // len(line))) * 100, limits=Limits(max_expansion=20))


def test_raising_max_expansion_lets_a_file_in():
    data = gzip.compress(b"source,target\n" + (b"a" * 99 + b",b\n") * 3000)
    with pytest.raises(InputError, match="--max-expansion"):
        reading(data, limits=Limits(max_expansion=4))
    assert reading(data, limits=Limits(max_expansion=6)).graph.total_weight == 3000


def test_a_well_packed_matrix_of_zeros_is_let_in():
    text = b"".join(b"r%d,1" % row + b",0" * 5000 + b"\n" for row in range(4000))
    for content in (text, np.eye(2200).tobytes()):
        data = gzip.compress(content, 6)
        assert len(content) > allowance(len(data), Limits())
        assert unpack(data, Budget(len(data), Limits())) == content


def test_packing_twice_earns_no_second_allowance(monkeypatch):
    monkeypatch.setattr("moeabip.io.networks.npz._FREE_BYTES", 0)
    np.savez(file := io.BytesIO(), np.ones((1000, 1000), bool))
    with pytest.raises(InputError, match="--max-expansion"):
        reading(gzip.compress(file.getvalue()))


def test_claimed_sizes():
    sequence = ints(238, 2, 1) + r_text("compact_intseq") + NULL + r([2e9, 1, 1]) + NULL
    tall = r_s4("dgCMatrix", (49_000_000, 1), r([NULL, NULL]), i=[0], p=[0, 1], x=[1.0])
    for data in (rds(tall), mat(A=sparse.csc_array(([1.0], ([0], [0])), shape=(49_000_000, 2)))):
        with pytest.raises(InputError, match="--max-unlisted"):
            reading(data)
    cells = mat(False, c=np.array(COLS, object))
    with pytest.raises(InputError, match="damaged"):
        reading(cells.replace(struct.pack("<4i", 5, 8, 1, 3), struct.pack("<4i", 5, 8, 30000, 30000), 1))
    packed = zlib.compress(bytes(2**21))
    for data in (
        rds(sequence),
        rds(ints(16, 10**8) + r_text("")),
        gzip.compress(rds(r([NULL] * 10_000))),
        cells[:128] + (struct.pack("<2i", 15, len(packed)) + packed) * 2,
        parquet(pd.DataFrame(np.ones((100_000, 2), bool), columns=["a", "b"])),
    ):
        with pytest.raises(InputError, match="--max-expansion"):
            reading(data, limits=Limits(max_expansion=5))


def r_web():
    return r(VALUES.ravel("F").tolist(), dim=r([2, 3]), dimnames=r([r(ROWS), r(COLS)]))


def test_an_ftable_keeps_its_names():
    rows, cols = r([r(["wet", "dry"]), r(["may", "june"])]), r([r(["bee", "fly"])])
    graph = reading(rds(r([*range(1, 9)], dim=r([4, 2]), row_vars=rows, col_vars=cols))).graph
    assert graph.row_names == ("wet_may", "wet_june", "dry_may", "dry_june")
    assert graph.to_pandas().loc["dry_may", "fly"] == 7


@pytest.mark.parametrize(
    ("kind", "values", "weight"),
    [("ngTMatrix", None, 1), ("lgTMatrix", [NA, 1, 1], 1), ("dgTMatrix", [2.0, 1.0, 1.0], 3)],
)
def test_repeats_in_a_logical_triplet_matrix_count_once(kind, values, weight):
    slots = {"i": [0, 0, 1], "j": [0, 0, 2]} | ({"x": values} if values else {})
    assert reading(rds(r_s4(kind, **slots))).graph.to_numpy().tolist() == [[weight, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize(("zone", "day"), [("Asia/Tokyo", "1970-01-02"), ("", "1970-01-01")])
def test_r_times_are_in_their_own_zone(zone, day):
    times = r([72000.0, 972000.0], class_=r(["POSIXct", "POSIXt"]), tzone=r([zone]))
    data = rds(r_frame({"bird": r(["tit", "jay"]), "day": times}, [NA, -2]))
    assert reading(data, row_column="bird", col_column="day").graph.col_names[0][:10] == day


@pytest.mark.parametrize(
    "other",
    [
        ints(24, 3) + b"abc",
        ints(24 | 0x200, 1) + b"a" + r_pairs({"note": r(["x"])}),
        ints(252),
        ints(250),
        ints(23),
        ints(248, 0, 1) + r_text("package:stats"),
        r([r_web()], names=r(["R"]), class_=r(["glm", "lm"])),
    ],
    ids=["raw", "raw with attributes", "unbound", "base namespace", "weak reference", "package", "model"],
)
def test_any_other_r_object_is_passed_over(other):
    assert reading(b"RDX2\n" + rds(r_pairs({"other": other, "web": r_web()}))).graph == WEB


@pytest.mark.parametrize(
    "labels",
    [pd.period_range("2024-05", periods=3, freq="M"), pd.interval_range(0, 3)],
    ids=["period", "bin"],
)
def test_periods_and_intervals_are_named_as_pandas_shows_them(labels):
    names = tuple(map(str, labels))
    edges = parquet(EDGES.assign(visitor=labels))
    assert reading(edges, row_column="plant", col_column="visitor").graph.col_names == names
    assert reading(parquet(pd.DataFrame(VALUES.T, labels, ROWS))).graph.row_names == names


@pytest.mark.parametrize(
    ("options", "weights", "cols"),
    [
        ({"values": {2: 7, 1: 5, 3.125: 1}}, [[5, 0, 7], [0, 1, 0]], COLS),
        ({"values": {1: 0}}, [[0, 0, 2], [0, 3.125, 0]], COLS),
        ({"skip_columns": ["bee"]}, [[0, 2], [3.125, 0]], COLS[1:]),
    ],
)
def test_a_stored_matrix_takes_the_options_of_a_table(options, weights, cols):
    first = reading(rds(r_web()), **options)
    assert first.graph == BipartiteGraph(weights, ROWS, cols) == reading(rds(r_web()), **first.recipe).graph

"""BIOM, h5ad and Cell Ranger's h5."""

import gzip
import io
import json

import numpy as np
import pytest
from scipy import sparse

from moeabip import BipartiteGraph, InputError
from moeabip.io import Limits, inspect

VALUES = np.array([[5, 0], [1, 3], [0, 2]])
ROWS, COLS = ["a", "b", "ç"], ["gut", "skin"]
WEB = BipartiteGraph(VALUES, ROWS, COLS)
ENTRIES = [[0, 0, 5], [1, 0, 1], [1, 1, 3], [2, 1, 2]]


def reading(data, **options):
    return inspect(io.BytesIO(data), **options)


def biom(data=ENTRIES, kind="sparse", **changes):
    rows, cols = ([{"id": name, "metadata": None} for name in side] for side in (ROWS, COLS))
    table = {"data": data, "rows": rows, "columns": cols, "shape": [3, 2], "matrix_type": kind}
    return json.dumps(table | changes).encode()


def hdf5(*writers):
    with pytest.importorskip("h5py").File(stream := io.BytesIO(), "w") as file:
        for write in writers:
            write(file)
    return stream.getvalue()


def put(path, values, **attributes):
    def write(file):
        file.pop(path, None)
        if sparse.issparse(values):
            for name in ("data", "indices", "indptr"):
                file[f"{path}/{name}"] = getattr(values, name)
            file[path].attrs.update({"encoding-type": f"{values.format}_matrix", "shape": values.shape})
        else:
            file[path] = values
        file[path].parent.attrs.update(attributes)

    return write


def h5ad(matrix, *more):
    return hdf5(put("X", matrix), put("obs/id", ROWS, _index="id"), put("var/id", COLS, _index="id"), *more)


def test_biom_in_each_form():
    ids = put("observation/ids", ROWS), put("sample/ids", COLS)
    binary = hdf5(*ids, put("observation/matrix", sparse.csr_array(VALUES)))
    for data in (biom(), biom(VALUES.tolist(), "dense"), biom().decode().encode("utf-16"), binary):
        found = reading(gzip.compress(data))
        assert (found.graph, found.format, found.doubts) == (WEB, "BIOM", ())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (biom([[3, 0, 1]]), "damaged"),
        (biom([[0.5, 0, 1]]), "damaged"),
        (biom(shape=[10**12, 2]), "shape"),
        (biom([[1, 2]], "dense"), "do not fit"),
        (biom()[:-3], "damaged"),
        (b'{"matrix_type": ' + b"[" * 100_000, "nested too deeply"),
        (gzip.compress(b'{"matrix_type": [' + b"[]," * 10**6), "max-expansion"),
    ],
    ids=range(7),
)
def test_faulty_biom_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        reading(data)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.csc_array])
def test_h5ad_in_each_form(form):
    found = reading(h5ad(form(VALUES)))
    assert (found.graph, found.format, found.doubts) == (WEB, "h5ad", ())


def test_h5ad_offers_its_other_matrices():
    others = put("layers/counts", 2 * VALUES), put("raw/X", VALUES[:, :1])
    others += (put("raw/var/id", ["gut"], _index="id"),)
    found = reading(data := h5ad(VALUES, *others))
    assert found.graph == WEB and "--sheet counts" in found.doubts[0]
    assert reading(data, **found.recipe).doubts == ()
    assert reading(data, sheet="raw").graph.col_names == ("gut",)
    with pytest.raises(InputError, match=r"(?s)scaled.*--sheet raw.*--sheet counts.*weight 22") as error:
        reading(h5ad(VALUES - 1.5, *others))
    assert "unweighted" not in str(error.value)


@pytest.mark.parametrize(
    ("group", "ids", "symbols"), [("matrix", "features/id", "features/name"), ("mm10", "genes", "gene_names")]
)
def test_cell_ranger_keeps_genes_of_one_symbol_apart(group, ids, symbols):
    fields = {"shape": [3, 2], "barcodes": COLS, ids: ["E1", "E2", "E3"], symbols: np.array([*"ABA"], "S")}
    parts = (put(f"{group}/{name}", values) for name, values in fields.items())
    graph = reading(hdf5(put(group, sparse.csc_array(VALUES)), *parts)).graph
    assert graph == BipartiteGraph(VALUES, ["A (E1)", "B", "A (E3)"], COLS)


def test_hdf5_never_reads_another_file(tmp_path):
    h5py = pytest.importorskip("h5py")
    (other := tmp_path / "other.h5").write_bytes(h5ad(VALUES))
    (plain := tmp_path / "plain").write_bytes(VALUES.tobytes())
    layout = h5py.VirtualLayout((3, 2), VALUES.dtype)
    layout[:] = h5py.VirtualSource(str(other), "X", (3, 2))
    for write in (
        lambda file: file.update(raw=h5py.ExternalLink(str(other), "/")),
        lambda file: file.create_dataset("layers/a", (3, 2), VALUES.dtype, external=str(plain)),
        lambda file: file.create_virtual_dataset("layers/a", layout),
    ):
        with pytest.raises(InputError, match="not followed"):
            reading(h5ad(VALUES, write))


@pytest.mark.parametrize(
    "claim",
    [
        {"shape": (10**6, 10**6), "chunks": (10, 10)},
        {"shape": (10**4, 10**4), "chunks": (10, 10)},
        {"shape": (3, 2), "maxshape": (None, None), "chunks": (10**4, 10**4)},
    ],
)
def test_hdf5_claims_are_checked_before_loading(claim):
    data = h5ad(VALUES, lambda file: file.create_dataset("layers/a", dtype="f8", **claim))
    with pytest.raises(InputError, match="--max-"):
        reading(data, sheet="a")


def test_faulty_or_foreign_hdf5_is_refused():
    loom = hdf5(put("matrix", VALUES), put("row_attrs/Gene", ROWS), put("col_attrs/CellID", COLS))
    stray = h5ad(sparse.csr_array(VALUES), put("X/indices", [0, 0, 1, 99]))
    for data, cause in (
        (loom, "loom.*h5ad"),
        (hdf5(), "holds no BIOM"),
        (stray, "damaged"),
        (stray[:900], "damaged"),
    ):
        with pytest.raises(InputError, match=cause):
            reading(data)
    with pytest.raises(InputError, match="max-edges"):
        reading(h5ad(VALUES), limits=Limits(max_edges=3))

"""The matrices in HDF5 files: BIOM 2, AnnData's h5ad and Cell Ranger's h5.

anndata and biom-format follow links to other files and allocate what a file claims, so h5py alone is used.
"""

from functools import partial

from moeabip._utils.errors import InputError
from moeabip.io.networks.named_matrix import Matrix
from moeabip.io.networks.tenx import gene_names
from moeabip.io.notes import Notes, Unclear, quoted
from moeabip.io.objects.choice import Candidate
from moeabip.io.objects.hdf5_store import Store, as_text
from moeabip.io.options import Options
from moeabip.io.packing import OBJECT_BYTES, Budget


def candidates(data: bytes, budget: Budget, options: Options, notes: Notes) -> list[Candidate]:
    store = Store(data, budget)
    budget.spend((len(store.members("")) + len(store.members("layers"))) * OBJECT_BYTES)
    if store.has("observation/ids", "sample/ids"):
        shape = len(store.get("observation/ids")), len(store.get("sample/ids"))
        return [Candidate("", "table", shape, partial(_biom, store), "BIOM")]
    if store.has("obs", "var") and (layers := _layers(store, options)):
        return layers
    if store.has("matrix", "row_attrs", "col_attrs"):
        raise InputError(
            "The file is loom, which is not read. In Python, convert it with "
            "anndata.io.read_loom('FILE').write_h5ad('cells.h5ad')."
        )
    # Cell Ranger 2 writes a group for each genome, and later versions one called "matrix".
    if groups := [name for name in store.members("") if store.has(f"{name}/barcodes", f"{name}/indptr")]:
        return [_cell_ranger(store, name, notes) for name in groups]
    raise InputError(
        "The file is HDF5, but holds no BIOM table, AnnData matrix or Cell Ranger matrix; export the matrix "
        "as h5ad, MatrixMarket or CSV."
    )


def _biom(store: Store) -> Matrix:
    rows, cols = store.texts("observation/ids"), store.texts("sample/ids")
    return Matrix(store.compressed("observation/matrix", (len(rows), len(cols)), by_rows=True), rows, cols)


def _cell_ranger(store: Store, group: str, notes: Notes) -> Candidate:
    n_genes, n_cells = store.numbers(f"{group}/shape").tolist()

    def load() -> Matrix:
        is_old = not store.has(f"{group}/features")
        fields = ("genes", "gene_names") if is_old else ("features/id", "features/name")
        ids, symbols = (store.texts(f"{group}/{field}") for field in fields)
        kinds = store.texts(path) if store.has(path := f"{group}/features/feature_type") else []
        genes, cells = gene_names(ids, symbols, kinds, notes), store.texts(f"{group}/barcodes")
        return Matrix(store.compressed(group, (n_genes, n_cells), by_rows=False), genes, cells)

    return Candidate(group, "matrix", (n_genes, n_cells), load, "10x")


def _layers(store: Store, options: Options) -> list[Candidate]:
    """Each matrix of cells by genes. `raw` has genes of its own, and before anndata 0.7 a dotted path."""
    paths = {"X": ("X", "var"), "raw": ("raw/X", "raw/var") if store.has("raw") else ("raw.X", "raw.var")}
    for name in store.members("layers"):
        paths[f"layers/{name}" if name in paths else name] = f"layers/{name}", "var"
    paths = {name: pair for name, pair in paths.items() if store.has(*pair)}

    def load(name: str) -> Matrix:
        path, genes = paths[name]
        if store.is_group(path):
            facts = store.get(path).attrs
            form = as_text(facts.get("encoding-type", facts.get("h5sparse_format")))
            values = store.compressed(path, _shape(store, path), by_rows=form.startswith("csr"))
        else:
            values = store.dense(path)
        if (values.data < 0).any() and not (options.unweighted or options.values):
            raise Unclear(
                f"{quoted(name)} holds negative values, as scaled data do, and those are no weights; use the "
                "counts.",
                ({"sheet": other} for other in paths if other != name),
            )
        return Matrix(values, _index(store, "obs"), _index(store, genes))

    return [
        Candidate(name, "matrix", _shape(store, path), partial(load, name), "h5ad", is_default=name == "X")
        for name, (path, _) in paths.items()
    ]


def _shape(store: Store, path: str) -> tuple[int, int]:
    node = store.get(path)
    sizes = node.attrs.get("shape", node.attrs.get("h5sparse_shape")) if store.is_group(path) else node.shape
    n_rows, n_cols = map(int, sizes)
    return n_rows, n_cols


def _index(store: Store, frame: str) -> list[str]:
    """The names in `obs` or `var`, which is a group of columns, or before anndata 0.7 a list of records."""
    if not store.is_group(frame):
        return store.texts(frame)
    path = f"{frame}/{as_text(store.get(frame).attrs['_index'])}"
    if store.has(f"{path}/categories"):
        names = [*store.texts(f"{path}/categories"), ""]  # The code -1 is a missing name.
        return [names[code] for code in store.numbers(f"{path}/codes").tolist()]
    return store.texts(f"{path}/values" if store.is_group(path) else path)

"""The experiments' graphs and reference values. docs/reference_data.md gives their sources.

A graph whose file is missing is replaced by a generated stand-in of about its size. A stand-in has no
reference values, so nothing measured on it is ever compared with a figure of the real graph.
"""

import os
import shutil
import subprocess
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import igraph
import numpy as np
import pandas as pd
from scipy import sparse

import moeabip
from moeabip.generators import block_model

ROOT = Path(__file__).parents[1]
MIXING = 0.2
# The names of the graphs that have been replaced so far.
stand_ins: set[str] = set()


def reference(table: str) -> pd.DataFrame:
    """One of the tables in experiments/reference, indexed by the graph's name."""
    return pd.read_csv(ROOT / "experiments" / "reference" / f"{table}.csv", index_col="graph")


GRAPHS = reference("graphs")
WEBS, NETWORKS = (GRAPHS.index[GRAPHS.folder == folder].tolist() for folder in ("webs", "networks"))
LARGE = GRAPHS.index[(GRAPHS.edges > 40_000) & GRAPHS.folder.isin(["networks", "labelled"])].tolist()
SMALL = [name for name in NETWORKS if name not in LARGE]
LABELLED = GRAPHS.index[GRAPHS.classes.notna()].tolist()
# The labelled graphs that chose none of the constants.
HELD_OUT = GRAPHS.index[GRAPHS.folder == "groups"].tolist()


def data(name: str) -> Path | None:
    """The file or folder `name` in MOEABIP_DATA, or None if it is not there."""
    folder = os.environ.get("MOEABIP_DATA")
    return Path(folder, name) if folder and Path(folder, name).exists() else None


def source(name: str) -> Path | None:
    """The file of a reference graph, or None if it is not at hand."""
    if name == "southern_women":
        return ROOT / "problems" / "southern_women.csv"
    copy = data(path := f"{GRAPHS.folder[name]}/{name}.csv") or data(f"{path}.gz")
    if name not in WEBS or not find_spec("rdata"):
        return copy
    folders = [os.environ.get("MOEABIP_WEBS"), data("bipartite/data"), data("webs_rda")]
    return _r_file(name, *folders) or copy or _r_file(name, _installed_webs().name)


def _r_file(name: str, *folders: str | Path | None) -> Path | None:
    paths = (Path(folder, f"{name}.rda") for folder in folders if folder)
    return next((path for path in paths if path.exists()), None)


@cache
def _installed_webs() -> TemporaryDirectory:
    """R packs an installed package's data into one database, so R itself must write out the .rda files."""
    folder = TemporaryDirectory()
    export = """
        given <- commandArgs(TRUE)
        if (nzchar(system.file(package = "bipartite"))) for (name in given[-1]) {
            data(list = name, package = "bipartite")
            if (exists(name)) save(list = name, file = file.path(given[1], paste0(name, ".rda")))
        }"""
    if shutil.which("Rscript"):
        command = ["Rscript", "-", folder.name, *WEBS]
        subprocess.run(command, input=export + "\n", text=True, check=True)
    return folder


def network(name: str) -> moeabip.BipartiteGraph:
    """A bipartite reference graph, or its stand-in."""
    if not (path := source(name)):
        return _stand_in(name)[0]
    graph = moeabip.read(path)
    if name in GRAPHS.index:
        found = [graph.n_rows, graph.n_cols, graph.n_edges, graph.total_weight]
        _check_size(name, path, dict(zip(("rows", "cols", "edges", "weight"), found, strict=True)))
    return graph


def web(name: str, weighted: bool = True) -> moeabip.BipartiteGraph:
    """A pollination web or Southern Women, with or without its weights."""
    return network(name) if weighted else network(name).unweighted()


def labelled(name: str) -> tuple[moeabip.BipartiteGraph, pd.Series]:
    """A graph and the class of each of its rows, which is missing for a row that has none."""
    if not (path := source(name)):
        return _stand_in(name)
    graph, classes = network(name), pd.read_csv(path.with_name(f"{name}.labels.csv"), dtype={"row": str})
    return graph, classes.set_index("row").label.reindex(graph.row_names)


def unipartite(name: str) -> moeabip.Graph:
    """A network of the RSim paper, or its stand-in. igraph has the karate club built in."""
    n_vertices, n_edges = GRAPHS.loc[name, ["rows", "edges"]].astype(int)
    if path := source(name):
        edges = pd.read_csv(path).to_numpy()
        _check_size(name, path, {"edges": len(edges)})
    elif name == "karate":
        edges = np.array(igraph.Graph.Famous("Zachary").get_edgelist())
    else:
        _announce(name)
        rng, k = np.random.default_rng(0), _planted_count(name)
        edges = rng.integers(n_vertices // k, size=(n_edges, 2)) * k + rng.integers(k, size=(n_edges, 1))
        leaving = rng.random(n_edges) < MIXING
        edges[leaving, 1] = rng.integers(n_vertices, size=leaving.sum())
        edges = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)
    half = sparse.csr_array((np.ones(len(edges)), tuple(edges.T)), shape=(edges.max() + 1,) * 2)
    return moeabip.Graph(half + half.T)


def known(name: str, weighted: bool = True) -> pd.Series:
    """A graph's `best_known` Q and its peers' Q, by method. All are NaN for a stand-in."""
    best, peers = (_lines(table, name, weighted) for table in ("best_q", "peer_q"))
    values = pd.Series(
        {"best_known": best.q[best.k.isna()].max(), **dict(zip(peers.method, peers.q, strict=True))}
    )
    return values if source(name) else values * np.nan


def known_front(name: str) -> pd.Series:
    """The best known Q of a graph without its weights, by k. It is empty for a stand-in."""
    values = _lines("best_q", name, False).dropna().astype({"k": int}).set_index("k").q
    return values if source(name) else values[:0]


def known_ami(name: str) -> pd.Series:
    """The peers' AMI with the classes of a labelled graph, by method. All are NaN for a stand-in."""
    values = reference("peer_ami").drop(columns="origin").loc[name]
    return values if source(name) else values * np.nan


def _lines(table: str, name: str, weighted: bool) -> pd.DataFrame:
    lines = reference(table)
    return lines[(lines.index == name) & (lines.weights == ("kept" if weighted else "dropped"))]


def _check_size(name: str, path: Path, found: dict[str, float]) -> None:
    for what, value in found.items():
        if not np.isclose(value, expected := GRAPHS.loc[name, what], rtol=1e-9):
            raise SystemExit(
                f"{path} is not the reference graph {name}: {what} is {value:,.0f}, not {expected:,.0f}. "
                "Prepare it as docs/reference_data.md says, or remove it to run on a stand-in."
            )


def _announce(name: str) -> None:
    if not stand_ins:
        print("Some data is missing, so generated graphs stand in for it. See docs/reference_data.md.")
    stand_ins.add(name)


def _planted_count(name: str) -> int:
    size = GRAPHS.loc[name]
    return int(size.classes) if name in LABELLED else max(3, round(np.sqrt(size.rows) / 2))


def _stand_in(name: str) -> tuple[moeabip.BipartiteGraph, pd.Series]:
    """A block model with the real graph's edges and total weight, and its rows' planted classes."""
    _announce(name)
    n_rows, n_cols, n_edges, weight = GRAPHS.loc[name, ["rows", "cols", "edges", "weight"]].astype(int)
    sizes = (np.bincount(np.arange(n) % _planted_count(name)) for n in (n_rows, n_cols))
    truth = block_model(*sizes, n_edges, MIXING, largest_component=False)
    matrix, rng = truth.graph.biadjacency.copy(), np.random.default_rng(0)
    matrix.data = 1.0 + rng.multinomial(weight - n_edges, rng.dirichlet(np.ones(n_edges)))
    rows, cols = np.split(truth.graph.degrees > 0, [n_rows])
    graph = moeabip.BipartiteGraph(matrix[rows][:, cols])
    return graph, pd.Series(truth.labels[:n_rows][rows], graph.row_names)

"""Tiny runs whose only use is to compile kernels.

A kernel is compiled for the types of its arguments, so those must be the same as in a real run.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import moeabip
from moeabip import problems
from moeabip.graph import BipartiteGraph, Graph, Partition


def _graph(is_weighted: bool = False) -> BipartiteGraph:
    """Three noisy blocks, with too many partitions for the search to list them all."""
    chance, rng = 0.1 + 0.6 * np.kron(np.eye(3), np.ones((6, 5))), np.random.default_rng(0)
    return BipartiteGraph(
        (rng.random(chance.shape) < chance) * rng.integers(1, 2 + 4 * is_weighted, chance.shape)
    )


def _scattered() -> BipartiteGraph:
    """A sparse graph with leaves, several components and vertices without edges."""
    return BipartiteGraph(np.random.default_rng(0).random((60, 60)) < 0.03)


def _partition() -> Partition:
    return Partition(_graph(), np.r_[np.arange(18) // 6, np.arange(15) // 5])


def _limits() -> list[Any]:
    return [problems.MaxSize(14), problems.MinSize(3), problems.Together([0, 1]), problems.Apart([0, 17])]


def _search() -> None:
    from moeabip.graph.adjacency import aggregate_in_pieces
    from moeabip.graph.base import adjacency_of

    graph = _graph()
    moeabip.analysis.verdict(moeabip.detect(graph))
    moeabip.detect(_scattered()).to_pandas()
    moeabip.detect([[1, 1, 0], [0, 1, 1]])
    moeabip.detect(graph, preset="paper", time_limit=1e-9)
    for coarsening in ("cores", "gmb", "clpb"):
        moeabip.detect(graph, preset="fast", coarsening=coarsening)
    aggregate_in_pieces(adjacency_of(graph), np.zeros(graph.n_vertices, np.int32), 1, 2)


def _objectives() -> None:
    graph = _graph()
    alike = 1 - np.eye(graph.n_rows)
    own: list[Any] = [
        problems.Homogeneity(np.arange(graph.n_rows) % 2),
        problems.Closeness(_partition()),
        problems.MatrixModularity(alike, layer="rows"),
        problems.NewmanModularity(),
        problems.CommunityScore(2),
        problems.Cohesion(),
        problems.Contrast(),
    ]
    for objectives in ("3d", "mocd", "modpso", "moga"):
        moeabip.detect(graph, objectives, "fast")
    for objective in own:
        moeabip.detect(graph, [objective, "k"], "fast")


def _constraints() -> None:
    graph = _graph()
    for objectives in ("2d", "3d", ["cohesion", "contrast", "k"]):
        for options in ({}, {"k": 3}, {"genome": "labels"}):
            moeabip.detect(graph, objectives, "fast", constraints=_limits(), **options)


def _groups() -> None:
    # "auto" chooses its objectives by how many edges a row has.
    for graph in (_graph(), BipartiteGraph(np.tile(_graph().to_numpy(), 4))):
        for k in (None, 3):
            moeabip.analysis.verdict(moeabip.detect(graph, "auto", "fast", k=k))
    moeabip.detect(np.repeat([[9, 1], [1, 1]], 20, axis=0), "auto", "fast")
    for options in ({"k": 3}, {"layer": "cols"}, {"genome": "labels"}):
        moeabip.detect(_graph(), preset="fast", **options)


def _plugins() -> None:
    from moeabip.algorithms._rehearsal import rehearse_plugins

    rehearse_plugins(_graph(), _partition(), _limits())


def _analysis() -> None:
    from moeabip import analysis

    for graph in (_graph(), _graph(is_weighted=True)):
        result = moeabip.detect(graph, preset="fast")
        tests = analysis.significance(result, 2, n_jobs=1), analysis.stability(result, 1, n_jobs=1)
        analysis.verdict(result, *tests)
        analysis.overlap(result)
        analysis.bound(result)
        analysis.merge_fronts([result, result]).to_pandas()
        analysis.submodules(result.select(), preset="fast", n_jobs=1)
        for by in ("weight", "degree", "dependence"):
            analysis.roles(result.select(), by)


def _metrics() -> None:
    from moeabip import metrics

    graph, labels = _graph(), _partition().labels
    metrics.latapy_clustering(graph)
    metrics.nodf(graph)
    metrics.projection_modularity(graph, labels, "rows")
    for metric in (
        metrics.barber_modularity,
        metrics.description_length,
        metrics.murata_modularity,
        metrics.newman_modularity,
        metrics.normalized_modularity,
    ):
        metric(graph, labels)


def _coarsening() -> None:
    from moeabip import multilevel, refinement

    graph = _graph()
    for matcher in (multilevel.CLPb, multilevel.GMb, multilevel.RGMb, multilevel.MLPb, multilevel.OPM):
        multilevel.coarsen(graph, matcher())
    multilevel.coarsen(Graph(1 - np.eye(8)), multilevel.HEM())
    for refiner in (refinement.RSim, refinement.KK, refinement.RFG):
        refiner().refine(graph, np.arange(graph.n_vertices) % 3)
    refinement.RSim().scores(graph, _partition().labels, 0)


def _baselines() -> None:
    from moeabip import baselines, refinement

    for name, method in baselines.METHODS.items():
        if name != "condor":
            method(_graph())
    baselines.link_clustering(_graph())
    for hold_k in (False, True):
        refinement.LeidenRefiner(hold_k=hold_k).refine(_graph(), _partition().labels)


def _files() -> None:
    from moeabip.io import inspect, write_csv
    from moeabip.io.tables.bulk import BULK_SIZE

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for line in ("r{},c{},2\n", "{},{},2\n", "r{},c{},2.5\n"):
            edges = (line.format(*divmod(edge, 400)) for edge in range(BULK_SIZE // 8))
            path.write_text("row,col,weight\n" + "".join(edges), encoding="utf-8")
            write_csv(inspect(path).graph.to_pandas("edges"), path)


# Those that need no search come while it is being compiled, so that no two processes compile the same.
REHEARSALS: dict[str, Callable[[], None]] = {
    "the search": _search,
    "files": _files,
    "coarsening": _coarsening,
    "metrics": _metrics,
    "baselines": _baselines,
    "objectives": _objectives,
    "analysis": _analysis,
    "groups": _groups,
    "constraints": _constraints,
    "plugins": _plugins,
}

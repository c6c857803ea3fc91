"""The search from public parts: a user's similarity graph beside Leiden, and the recipe on cores."""

import random
import runpy

import igraph
import numpy as np
import pandas as pd
from groups import ami
from scipy import sparse
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.neighbors import kneighbors_graph

import moeabip
from moeabip.problems import MatrixModularity

from common import ROOT, arguments, network, planted, show, timed
from inputs import HELD_OUT, LABELLED, labelled


def nearest_rows(graph: moeabip.BipartiteGraph) -> sparse.csr_matrix:
    """Each row is linked to its 10 nearest, by the cosine of TF-IDF vectors."""
    nearest = kneighbors_graph(TfidfTransformer().fit_transform(graph.biadjacency), 10, metric="cosine")
    return (nearest + nearest.T).sign()


def as_objective(name: str) -> dict[str, float]:
    """The AMI with the known classes, told k, with and without the neighbours' modularity."""
    graph, classes = labelled(name)
    near = MatrixModularity(nearest_rows(graph), layer="rows")
    ways = {
        "alone": [near],
        "beside cohesion": [near, "cohesion"],
        "beside cohesion and contrast": [near, "cohesion", "contrast"],
        "auto, without it": "auto",
    }
    return {
        way: ami(moeabip.detect(graph, objectives, "fast", k=classes.nunique(), layer="rows").best, classes)
        for way, objectives in ways.items()
    }


def against_leiden(name: str, graph: moeabip.BipartiteGraph, n_seeds: int) -> dict[str, object]:
    links = nearest_rows(graph)
    peer = igraph.Graph(graph.n_rows, np.column_stack(sparse.triu(links).nonzero()))
    random.seed(0)
    leiden = max(peer.community_leiden("modularity", n_iterations=-1).modularity for _ in range(5))
    objectives = [MatrixModularity(links, layer="rows"), "k"]
    runs = [timed(moeabip.detect, graph, objectives, seed=seed) for seed in range(n_seeds)]
    ours = [peer.modularity(result.front[-1].labels[: graph.n_rows].tolist()) for result, _ in runs]
    seconds = np.median([seconds for _, seconds in runs])
    return {"network": name, "lowest Q": min(ours), "best of five Leiden runs": leiden, "s": seconds}


def recipe(name: str, graph: moeabip.BipartiteGraph, n_seeds: int) -> dict[str, object]:
    search = runpy.run_path(str(ROOT / "operators" / "cores.py"))["search"]
    ours = np.mean([search(graph, seed).modularity for seed in range(n_seeds)])
    default = np.mean([-moeabip.detect(graph, seed=seed).F[:, 0].min() for seed in range(n_seeds)])
    return {"network": name, "the recipe's Q": ours, "the default's": default}


def main() -> None:
    if arguments(__doc__).quick:
        graph = planted(200, 1500, 4).graph
        similar, cycled = [against_leiden("planted", graph, 1)], [recipe("planted", graph, 1)]
        assert similar[0]["lowest Q"] >= similar[0]["best of five Leiden runs"] - 1e-3
        assert cycled[0]["the recipe's Q"] >= cycled[0]["the default's"] - 1e-3
    else:
        similar = [against_leiden(name, network(name), 3) for name in ("oh0", "re0", "cora_words")]
        cycled = [recipe("condmat", network("condmat"), 3)]
        scores = pd.DataFrame(as_objective(name) for name in LABELLED if name not in HELD_OUT)
        show("That modularity as an objective: mean AMI, told k", [scores.mean().to_dict()], 3)
    show("MatrixModularity on the rows' nearest-neighbour graph", similar)
    show("operators/cores.py: means over seeds", cycled)


if __name__ == "__main__":
    main()

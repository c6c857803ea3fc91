"""Other libraries' community detection, each returning a Partition and its seconds without conversions."""

import random

import igraph
import numpy as np
from scipy import sparse

from moeabip import BipartiteGraph, Partition

from common import timed


def sknetwork_louvain(graph: BipartiteGraph, seed: int = 0) -> tuple[Partition, float]:
    from sknetwork.clustering import Louvain

    # Without the extras that it computes by default, so that the peer is timed at its fastest.
    louvain = Louvain(
        modularity="dugue",
        shuffle_nodes=seed > 0,
        random_state=seed,
        return_probs=False,
        return_aggregate=False,
    )
    _, seconds = timed(louvain.fit, sparse.csr_matrix(graph.biadjacency.copy()), force_bipartite=True)
    return Partition(graph, np.concatenate([louvain.labels_row_, louvain.labels_col_])), seconds


def leidenalg_barber(graph: BipartiteGraph, seed: int = 0) -> tuple[Partition, float]:
    """Barber's Q as three CPM layers, for two iterations."""
    import leidenalg

    network, strengths = graph.to_igraph(), graph.strengths.round().astype(int)
    is_row, zeros = np.arange(graph.n_vertices) < graph.n_rows, [0] * graph.n_edges
    layers = [
        leidenalg.CPMVertexPartition(
            network, weights=weights, node_sizes=sizes.tolist(), resolution_parameter=1 / graph.total_weight
        )
        for weights, sizes in (
            ("weight", strengths),
            (zeros, strengths * is_row),
            (zeros, strengths * ~is_row),
        )
    ]
    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(seed)
    _, seconds = timed(
        optimiser.optimise_partition_multiplex, layers, layer_weights=[1, -1, -1], n_iterations=2
    )
    return Partition(graph, layers[0].membership), seconds


def igraph_leiden(graph: BipartiteGraph, seed: int = 0, budget: float = 0.0) -> tuple[Partition, float]:
    """The best of as many runs to convergence as start within `budget` seconds, and at least one."""
    network, found, spent = graph.to_igraph(), [], 0.0
    igraph.set_random_number_generator(random.Random(seed))
    try:
        while not found or spent < budget:
            clustering, seconds = timed(network.community_leiden, "modularity", "weight", n_iterations=-1)
            found = [max([*found, Partition(graph, clustering.membership)], key=lambda p: p.modularity)]
            spent += seconds
    finally:
        igraph.set_random_number_generator(random)
    return found[0], spent


def hp_mocd(graph: BipartiteGraph, seed: int = 0) -> tuple[Partition, float]:
    """pymocd's HP-MOCD at its published defaults. It takes no seed, and ignores weights and layers."""
    import networkx
    import pymocd

    communities, seconds = timed(pymocd.hpmocd, networkx.convert_node_labels_to_integers(graph.to_networkx()))
    return Partition(graph, [communities[vertex] for vertex in range(graph.n_vertices)]), seconds

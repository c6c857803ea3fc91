"""Mutation that changes whole communities."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from moeabip._compiled import Array, kernel, run_batch
from moeabip._errors import check_share
from moeabip._random import below, new_streams, uniform
from moeabip.graph.adjacency import Adjacency
from moeabip.graph.labels import renumber
from moeabip.operators.base import check_problem, guiding_modularity
from moeabip.problems import CommunityProblem
from moeabip.refinement.leiden import leiden_pass

_RESOLUTION_SPREAD = 1.6


@kernel
def dissolve(labels: Array, community: int) -> None:
    """Leave every node of the community on its own."""
    for node in range(len(labels)):
        if labels[node] == community:
            labels[node] = len(labels) + node
    renumber(labels)


@kernel
def merge_with_neighbor(graph: Adjacency, labels: Array, community: int, stream: Array) -> None:
    """Join the community to an adjacent one, drawn by the weight between them."""
    partner, weight_so_far = community, 0.0
    for node in range(len(labels)):
        if labels[node] == community:
            for edge in range(graph.indptr[node], graph.indptr[node + 1]):
                other = labels[graph.indices[edge]]
                if other != community:
                    weight_so_far += graph.weights[edge]
                    if uniform(stream) * weight_so_far < graph.weights[edge]:
                        partner = other
    for node in range(len(labels)):
        if labels[node] == partner:
            labels[node] = community


@kernel
def _mutate_all(graph: Adjacency, scale: float, all_labels: Array, streams: Array) -> None:
    for item in range(len(all_labels)):
        labels, stream = all_labels[item], streams[item]
        community = np.int64(labels[below(stream, len(labels))])
        if uniform(stream) < 0.5:
            dissolve(labels, community)
        else:
            merge_with_neighbor(graph, labels, community, stream)
            resolution = _RESOLUTION_SPREAD ** (2 * uniform(stream) - 1)
            leiden_pass(graph, scale * resolution, labels, len(labels), stream)


class CommunityMutation(Mutation):
    """Dissolves one community, or merges two and re-optimises at a perturbed resolution.

    Both leave the optimum on purpose, so pair it with LocalSearchRepair.
    """

    def __init__(self, prob: float = 0.5) -> None:
        super().__init__(prob=check_share("prob", prob))

    def _do(
        self, problem: CommunityProblem, X: Array, *, random_state: np.random.Generator, **_: Any
    ) -> Array:
        locus = check_problem(problem)._locus
        labels, streams = locus.decode(X), new_streams(random_state, len(X))
        run_batch(_mutate_all, guiding_modularity(problem), labels, streams, work=5 * locus.adjacency.size)
        return locus.encode(labels)

"""RSim's kernels: how alike a vertex is to its partners in each adjacent community.

A vertex's partners are its neighbours, or in a bipartite graph its two-hop neighbours.
"""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip.graph.adjacency import Adjacency, gather_links

MEASURES = ("cn", "sal", "jac", "sor", "hp", "hd", "lhn", "aa", "ra", "wic")
_SAL, _JAC, _SOR, _HP, _HD, _LHN, _WIC = map(MEASURES.index, ("sal", "jac", "sor", "hp", "hd", "lhn", "wic"))

# A neighbour's list is searched instead of read once it is this many times longer than the vertex's own.
_SEARCH_ABOVE = 8
# Scores that differ by a smaller share are tied.
_TIE = 1e-12


class Similarity(NamedTuple):
    """A measure on one graph. `credit` is what each vertex adds as a common neighbour."""

    measure: np.int64
    two_hop: bool
    hub_degree: np.int64
    strength: Array
    credit: Array


class Scratch(NamedTuple):
    """Sums per partner (`common`, `within`) and per community, all zero between two vertices."""

    partners: Array
    is_partner: Array
    common: Array
    within: Array
    communities: Array
    link: Array
    total: Array
    tally: Array
    scores: Array

    @classmethod
    def of(cls, n: int) -> "Scratch":
        partners, communities = np.empty(n, np.uint32), np.empty(n + 1, np.uint32)
        common, within, link, total, tally, scores = np.zeros((6, n))
        return cls(partners, np.zeros(n, np.bool_), common, within, communities, link, total, tally, scores)


@kernel
def _degree(graph: Adjacency, node: int) -> np.int64:
    return np.int64(graph.indptr[node + 1]) - np.int64(graph.indptr[node])


@kernel
def _are_adjacent(graph: Adjacency, node: int, other: int) -> bool:
    low, high = np.int64(graph.indptr[node]), np.int64(graph.indptr[node + 1])
    while low < high:
        middle = (low + high) // 2
        if graph.indices[middle] == other:
            return True
        if graph.indices[middle] < other:
            low = middle + 1
        else:
            high = middle
    return False


@kernel
def _count_triangles(graph: Adjacency, credit: Array, labels: Array, node: int, work: Scratch) -> int:
    """List the neighbours as partners, with their common neighbours. Returns how many there are."""
    partners, is_partner, common, within = work.partners, work.is_partner, work.common, work.within
    n_partners = 0
    for edge in range(graph.indptr[node], graph.indptr[node + 1]):
        partners[n_partners], is_partner[graph.indices[edge]] = graph.indices[edge], True
        n_partners += 1
    for slot in range(n_partners):
        shared = np.int64(partners[slot])
        search = _degree(graph, shared) > _SEARCH_ABOVE * n_partners
        walked = np.int64(node) if search else shared
        for edge in range(graph.indptr[walked], graph.indptr[walked + 1]):
            other = np.int64(graph.indices[edge])
            if is_partner[other] and (not search or _are_adjacent(graph, shared, other)):
                common[other] += 1
                within[other] += credit[shared] * (labels[other] == labels[shared])
    return n_partners


@kernel
def _count_paths(graph: Adjacency, rule: Similarity, labels: Array, node: int, work: Scratch) -> int:
    """List the two-hop neighbours as partners, with their common neighbours. Returns how many there are."""
    partners, common, within = work.partners, work.common, work.within
    n_partners = 0
    for first in range(graph.indptr[node], graph.indptr[node + 1]):
        shared = np.int64(graph.indices[first])
        if _degree(graph, shared) > rule.hub_degree:
            continue
        label, credit = labels[shared], rule.credit[shared]
        for second in range(graph.indptr[shared], graph.indptr[shared + 1]):
            other = graph.indices[second]
            if other != node:
                partners[n_partners] = other
                n_partners += common[other] == 0
                common[other] += 1
                within[other] += credit * (labels[other] == label)
    return n_partners


@kernel
def _pair_score(measure: int, within: float, common: float, union: float, own: float, other: float) -> float:
    if measure == _SAL:
        return within / (np.sqrt(own) * np.sqrt(other))
    if measure == _JAC:
        return within / union
    if measure == _SOR:
        return 2 * within / (own + other)
    if measure == _HP:
        return within / min(own, other)
    if measure == _HD:
        return within / max(own, other)
    if measure == _LHN:
        return within / own / other
    if measure == _WIC:
        return within / max(common - within, 1.0)
    return within


@kernel
def score_communities(graph: Adjacency, rule: Similarity, labels: Array, node: int, work: Scratch) -> int:
    """Put the adjacent communities and their scores at the start of `work`'s lists. Returns how many."""
    partners, common, within, total, tally = work.partners, work.common, work.within, work.total, work.tally
    n_adjacent = gather_links(graph, node, labels, work.link, work.communities, np.int64(0))
    if rule.two_hop:
        n_partners = _count_paths(graph, rule, labels, node, work)
    else:
        n_partners = _count_triangles(graph, rule.credit, labels, node, work)
    degree, strength = _degree(graph, node), rule.strength[node]
    for slot in range(n_partners):
        other = np.int64(partners[slot])
        if work.link[labels[other]] > 0:
            union = degree + _degree(graph, other) - common[other]
            total[labels[other]] += _pair_score(
                rule.measure, within[other], common[other], union, strength, rule.strength[other]
            )
            tally[labels[other]] += 1
        common[other] = within[other] = 0
        work.is_partner[other] = False
    for slot in range(n_adjacent):
        label = work.communities[slot]
        # Nearly every two-hop neighbour shares one vertex, so a mean would rate all communities alike.
        work.scores[slot] = total[label] if rule.two_hop else total[label] / tally[label]
        work.link[label] = total[label] = tally[label] = 0
    return n_adjacent


@kernel
def similarity_pass(graph: Adjacency, rule: Similarity, labels: Array, order: Array, work: Scratch) -> None:
    """Move each boundary vertex in turn to the community with the highest score. It stays on a tie."""
    for visited in order:
        node, own = np.int64(visited), labels[visited]
        on_boundary = False
        for edge in range(graph.indptr[node], graph.indptr[node + 1]):
            on_boundary |= labels[graph.indices[edge]] != own
        if not on_boundary:
            continue
        n_adjacent = score_communities(graph, rule, labels, node, work)
        best_score = 0.0
        for slot in range(n_adjacent):
            if work.communities[slot] == own:
                best_score = work.scores[slot]
        for slot in range(n_adjacent):
            if work.scores[slot] > best_score * (1 + _TIE):
                labels[node], best_score = work.communities[slot], work.scores[slot]

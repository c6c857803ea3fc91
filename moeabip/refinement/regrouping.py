"""Bringing communities that need not be connected to a set number of real groups."""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip._utils.random import permutation, uniform
from moeabip.graph.adjacency import Adjacency
from moeabip.graph.numbering import renumber
from moeabip.refinement.ledger import Extras, community_marks
from moeabip.refinement.terms import MEMBERS, SIZE


class Members(NamedTuple):
    """What makes a community a real group.

    Attributes
    ----------
    least : how many members, or vertices with a gene, a community needs.
    by_edges : whether edges count, as opposed to profiles alone.
    """

    least: float
    by_edges: bool


@kernel
def _held(extras: Extras, labels: Array, k: int) -> Array:
    held = np.zeros(k)
    for node in range(len(labels)):
        held[labels[node]] += extras.terms.values[node, MEMBERS]
    return held


@kernel
def keep_largest(extras: Extras, members: Members, labels: Array, target: int) -> int:
    """Keep the largest real groups, up to `target`. Each other community joins the smallest with room."""
    k = renumber(labels)
    held, sizes, marks = _held(extras, labels, k), np.zeros((k, 1)), community_marks(extras.marks, labels, k)
    for node in range(len(labels)):
        sizes[labels[node], SIZE] += extras.terms.values[node, SIZE]
    order, n_kept = np.argsort(-held, kind="mergesort"), 1
    while n_kept < min(k, target) and held[order[n_kept]] >= members.least:
        n_kept += 1
    home = np.empty(k, np.int32)
    for place, community in enumerate(order):
        best, best_load = community, np.inf
        for host in order[: n_kept if place >= n_kept else 0]:
            fits = sizes[host, SIZE] + sizes[community, SIZE] <= extras.largest
            for word in range(marks.shape[1]):
                fits &= marks[host, word] & marks[community, word] == 0
            load = sizes[host, SIZE] + (0 if fits else 1e18)
            if load < best_load:
                best, best_load = host, load
        home[community] = best
        if best != community:
            sizes[best, SIZE] += sizes[community, SIZE]
            for word in range(marks.shape[1]):
                marks[best, word] |= marks[community, word]
    for node in range(len(labels)):
        labels[node] = home[labels[node]]
    return renumber(labels)


@kernel
def split_up_to(
    graph: Adjacency, extras: Extras, members: Members, labels: Array, k: int, target: int, stream: Array
) -> int:
    """Halve random communities, large ones more often, until there are `target`. Returns k.

    A half grows along edges if those count. Otherwise it is random, and the moves that follow sort it out.
    """
    held, queue = _held(extras, labels, max(k, target)), np.empty(len(labels), np.int32)
    counts = extras.terms.values[:, MEMBERS]
    for _ in range(4 * target):
        chosen, weight_so_far = -1, 0.0
        for community in range(k if k < target else 0):
            if held[community] >= 2 * members.least:
                weight_so_far += held[community] ** 2
                chosen = community if uniform(stream) * weight_so_far < held[community] ** 2 else chosen
        if chosen < 0:
            break
        # Halves that are multiples of the least size leave no vertex short when k is near its limit.
        room = members.least * (held[chosen] // (2 * members.least))
        for root in permutation(stream, len(labels)):
            queue[0], head, tail = root, 0, np.int64(labels[root] == chosen)
            while head < tail and held[k] < room:
                node = queue[head]
                head += 1
                if labels[node] != chosen or held[chosen] - counts[node] < members.least:
                    continue
                labels[node] = k
                held[k] += counts[node]
                held[chosen] -= counts[node]
                for edge in range(graph.indptr[node], graph.indptr[node + members.by_edges]):
                    if labels[graph.indices[edge]] == chosen and tail < len(queue):
                        queue[tail] = graph.indices[edge]
                        tail += 1
        if held[k] > 0:
            k += 1
        else:
            for node in range(len(labels)):
                labels[node] = chosen if labels[node] == k else labels[node]
    return _gather_spare(counts, held, members.least, labels, k, target) if k < target else k


@kernel
def _gather_spare(counts: Array, held: Array, least: float, labels: Array, k: int, target: int) -> int:
    """Where no community is large enough to halve, make new ones of what several can spare. Returns k."""
    homes = labels.copy()
    for node in range(len(labels)):
        home = homes[node]
        if k < target and counts[node] > 0 and held[home] - counts[node] >= least:
            labels[node] = k
            held[home] -= counts[node]
            held[k] += counts[node]
            k += held[k] >= least
    for node in range(len(labels)):
        labels[node] = homes[node] if labels[node] == k else labels[node]
    return k

"""Weighted graphs on the search's nodes, each with a null model, whose modularities local search adds up.

One relation leads: it is the graph that the kernels walk. This module holds any number of others. A *strand*
is a node's part in one of them, so together they are one graph of strands, which contracts as any graph does.
Their weights are positive, and signs are in the coefficients, which differ from child to child.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, inner_kernel, kernel
from moeabip._utils.random import scramble
from moeabip.graph.adjacency import Adjacency, aggregate
from moeabip.graph.numbering import group_members
from moeabip.refinement.gain import join_gain


class Relation(NamedTuple):
    """It adds `coefficient` times the modularity of `graph` at `resolution`; at 0 it has no null model.

    With `tags` it is one such relation for each tag, and no edge joins two tags. A contracted node may have
    several tags, so `graph` is then on strands, whose nodes `node_of` gives.
    """

    graph: Adjacency
    coefficient: float = 1.0
    resolution: float = 1.0
    tags: Array | None = None
    node_of: Array | None = None

    @property
    def n_kinds(self) -> int:
        return 1 if self.tags is None else int(self.tags.max()) + 1


class Relations(NamedTuple):
    """The graph of strands, each strand's node and relation, and each relation's resolution over m."""

    strands: Adjacency
    node_of: Array
    kinds: Array
    scales: Array


class Book(NamedTuple):
    """Where the strands are while nodes move.

    Attributes
    ----------
    first, following : each node's strands, as a chain that ends in -1.
    homes : each strand's community.
    keys, masses : a hash table of the two masses by (community, relation), since most such pairs are empty.
    n_keys : how many keys it holds, in an array so that kernels can change it.
    gains, pending : what `price_relations` gives for each community, and its scratch for each relation.
    """

    first: Array
    following: Array
    homes: Array
    keys: Array
    masses: Array
    n_keys: Array
    gains: Array
    pending: Array


def joined_relations(parts: Sequence[Relation], total: float) -> Relations:
    """Relations on the same nodes as one object. Each has the total weight `total`."""
    graphs = [part.graph for part in parts]
    nodes = [np.flatnonzero(graph.row_mass + graph.col_mass).astype(np.int32) for graph in graphs]
    blocks = [graph.to_matrix()[kept][:, kept] for graph, kept in zip(graphs, nodes, strict=True)]
    rows, cols = (
        np.concatenate(
            [np.zeros(0), *(graph[field][kept] for graph, kept in zip(graphs, nodes, strict=True))]
        )
        for field in (-2, -1)
    )
    links = sparse.csr_array(sparse.block_diag(blocks) if blocks else (0, 0))
    node_of, kinds, scales = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)], list[float]()
    for part, kept in zip(parts, nodes, strict=True):
        node_of.append(kept if part.node_of is None else part.node_of[kept])
        kinds.append(len(scales) + (np.zeros_like(kept) if part.tags is None else part.tags[kept]))
        scales += [part.resolution / total] * part.n_kinds
    strands = Adjacency.from_matrix(links, rows, cols)
    return Relations(strands, np.concatenate(node_of), np.concatenate(kinds), np.array(scales, np.float64))


@kernel
def contract_relations(relations: Relations, groups: Array, n_groups: int) -> Relations:
    """The same relations, with the groups 0..n_groups-1 as nodes."""
    n = len(relations.kinds)
    if n == 0:
        return relations
    merged, node_of, kinds = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    for strand in range(n):
        merged[strand] = groups[relations.node_of[strand]]
    newest, count = np.full(len(relations.scales), -1), 0
    for strand in group_members(merged, n_groups)[1]:
        group, kind = merged[strand], relations.kinds[strand]
        if newest[kind] < 0 or node_of[newest[kind]] != group:
            newest[kind], node_of[count], kinds[count] = count, group, kind
            count += 1
        merged[strand] = newest[kind]
    strands = aggregate(relations.strands, merged, np.int64(count))
    return Relations(strands, node_of[:count], kinds[:count], relations.scales)


@inner_kernel
def _slot(book: Book, community: int, kind: int) -> tuple[int, int]:
    """Where the masses of the pair are or would be, and its key. An empty slot has masses of 0."""
    key, mask = np.int64(community) * len(book.pending) + kind, len(book.keys) - 1
    slot = np.int64(scramble(np.uint64(key)) >> np.uint64(1)) & mask
    while book.keys[slot] != key and book.keys[slot] >= 0:
        slot = (slot + 1) & mask
    return slot, key  # type: ignore[return-value]


@inner_kernel
def _add_masses(relations: Relations, book: Book, strand: int, sign: float) -> None:
    slot, key = _slot(book, book.homes[strand], relations.kinds[strand])
    book.n_keys[0] += book.keys[slot] < 0
    book.keys[slot] = key
    book.masses[slot, 0] += sign * relations.strands.row_mass[strand]
    book.masses[slot, 1] += sign * relations.strands.col_mass[strand]


@inner_kernel
def _recount(relations: Relations, book: Book) -> None:
    for slot in range(len(book.keys)):
        book.keys[slot], book.masses[slot, 0], book.masses[slot, 1] = -1, 0.0, 0.0
    book.n_keys[0] = 0
    for strand in range(len(book.homes)):
        _add_masses(relations, book, np.int64(strand), np.float64(1))


@kernel
def open_book(relations: Relations, labels: Array) -> Book:
    n_strands, size = len(relations.kinds), 4
    n_nodes = len(labels) if len(relations.scales) else 0
    while size < 4 * n_strands:
        size *= 2
    first, following, homes = (
        np.full(n_nodes, -1),
        np.empty(n_strands, np.int64),
        np.empty(n_strands, np.int32),
    )
    for strand in range(n_strands):
        node = relations.node_of[strand]
        following[strand], first[node], homes[strand] = first[node], strand, labels[node]
    table = np.empty(size, np.int64), np.empty((size, 2)), np.zeros(1, np.int64)
    book = Book(first, following, homes, *table, np.zeros(n_nodes), np.zeros((len(relations.scales), 2)))
    _recount(relations, book)
    return book


@inner_kernel
def price_relations(
    relations: Relations, coefficients: Array, book: Book, node: int, choices: Array, n_choices: int
) -> None:
    """Set `book.gains` of each of the choices to the node's gain from being in that community, not alone."""
    strands = relations.strands
    for place in range(n_choices):
        book.gains[choices[place]] = 0
    strand = book.first[node]
    while strand >= 0:
        kind = relations.kinds[strand]
        for edge in range(strands.indptr[strand], strands.indptr[strand + 1]):
            book.gains[book.homes[strands.indices[edge]]] += coefficients[kind] * strands.weights[edge]
        # A node that merges have made may have several strands of one relation.
        book.pending[kind, 0] += strands.row_mass[strand]
        book.pending[kind, 1] += strands.col_mass[strand]
        strand = book.following[strand]
    strand = book.first[node]
    while strand >= 0:
        kind = relations.kinds[strand]
        row_mass, col_mass, scale = book.pending[kind, 0], book.pending[kind, 1], relations.scales[kind]
        book.pending[kind, 0] = book.pending[kind, 1] = 0
        for place in range(n_choices if scale * (row_mass + col_mass) > 0 else 0):
            slot, is_home = (
                _slot(book, np.int32(choices[place]), kind)[0],
                choices[place] == book.homes[strand],
            )
            rows, cols = book.masses[slot, 0] - is_home * row_mass, book.masses[slot, 1] - is_home * col_mass
            gain = join_gain(np.float64(0), scale, row_mass, col_mass, rows, cols)
            book.gains[choices[place]] += coefficients[kind] * gain
        strand = book.following[strand]


@inner_kernel
def move_strands(relations: Relations, book: Book, node: int, target: int) -> None:
    strand = book.first[node]
    while strand >= 0:
        # Keys are never deleted, so the table is built again before those that are left behind can fill it.
        if 2 * book.n_keys[0] >= len(book.keys):
            _recount(relations, book)
        _add_masses(relations, book, strand, np.float64(-1))
        book.homes[strand] = target
        _add_masses(relations, book, strand, np.float64(1))
        strand = book.following[strand]


@inner_kernel
def merge_strands(relations: Relations, book: Book, leader: int, partner: int) -> None:
    """Make the node `partner` a part of the node `leader`, whose community has its own number."""
    move_strands(relations, book, partner, leader)
    last = book.first[partner]
    if last >= 0:
        while book.following[last] >= 0:
            last = book.following[last]
        book.following[last], book.first[leader] = book.first[leader], book.first[partner]

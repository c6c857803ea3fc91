"""Single-node moves that raise a weighted sum of the two projection modularities."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, kernel
from moeabip._random import visiting_order
from moeabip.graph.adjacency import Adjacency, gather_links
from moeabip.metrics.projection import Projection

_LEAST_GAIN = 1e-13
_MAX_SWEEPS = 3
# A witness with at least k / 4 nodes gets a table of k sums. The tables then hold at most 4 per edge.
_TABLE_FILL = 4


class Witnesses(NamedTuple):
    """Both projections' witness lists, those of the row projection first, and the lists turned around."""

    indptr: Array
    nodes: Array
    weights: Array
    node_indptr: Array
    node_witnesses: Array
    node_weights: Array
    row_strength: Array
    col_strength: Array
    n_for_rows: int

    @classmethod
    def of(cls, rows: Projection, cols: Projection) -> "Witnesses":
        indptr = np.concatenate([rows.indptr, cols.indptr[1:] + rows.indptr[-1]])
        nodes, weights = (
            np.concatenate([rows.nodes, cols.nodes]),
            np.concatenate([rows.weights, cols.weights]),
        )
        shape = (len(indptr) - 1, len(rows.strength))
        turned = sparse.csr_array((weights, nodes.view(np.int32), indptr.view(np.int32)), shape=shape).tocsc()
        by_node = (turned.indptr.astype(np.uint32), turned.indices.astype(np.uint32), turned.data)
        return cls(indptr, nodes, weights, *by_node, rows.strength, cols.strength, len(rows.indptr) - 1)


class _Sums(NamedTuple):
    """Per community: each large witness's weight (from `table_start`, or -1), and the two strengths."""

    table_start: Array
    table: Array
    rows: Array
    cols: Array


@kernel
def _add_node(witnesses: Witnesses, sums: _Sums, node: int, label: int, sign: float) -> None:
    sums.rows[label] += sign * witnesses.row_strength[node]
    sums.cols[label] += sign * witnesses.col_strength[node]
    for entry in range(witnesses.node_indptr[node], witnesses.node_indptr[node + 1]):
        start = sums.table_start[witnesses.node_witnesses[entry]]
        if start >= 0:
            sums.table[start + label] += sign * witnesses.node_weights[entry]


@kernel
def _relabel(witnesses: Witnesses, sums: _Sums, labels: Array, node: int, label: int) -> None:
    _add_node(witnesses, sums, node, np.int64(labels[node]), -1.0)
    _add_node(witnesses, sums, node, label, 1.0)
    labels[node] = label


@kernel
def _new_sums(witnesses: Witnesses, labels: Array, k: int) -> _Sums:
    table_start = np.empty(len(witnesses.indptr) - 1, np.int64)
    size = 0
    for witness in range(len(table_start)):
        has_table = _TABLE_FILL * (witnesses.indptr[witness + 1] - witnesses.indptr[witness]) >= k
        table_start[witness] = size if has_table else -1
        size += k * has_table
    sums = _Sums(table_start, np.zeros(size), np.zeros(k), np.zeros(k))
    for node in range(len(labels)):
        _add_node(witnesses, sums, node, np.int64(labels[node]), 1.0)
    return sums


@kernel
def _best_choice(
    witnesses: Witnesses,
    sums: _Sums,
    row_share: float,
    labels: Array,
    node: int,
    choices: Array,
    value: Array,
) -> tuple[np.int64, float]:
    """The best of `choices[1:]` for the node, and its gain over `choices[0]`, the node's own community."""
    own = choices[0]
    row_pull = row_share * witnesses.row_strength[node]
    col_pull = (1 - row_share) * witnesses.col_strength[node]
    for label in choices:
        value[label] = -row_pull * sums.rows[label] - col_pull * sums.cols[label]
    value[own] += row_pull * witnesses.row_strength[node] + col_pull * witnesses.col_strength[node]
    for entry in range(witnesses.node_indptr[node], witnesses.node_indptr[node + 1]):
        witness, weight = witnesses.node_witnesses[entry], witnesses.node_weights[entry]
        pull = weight * (row_share if witness < witnesses.n_for_rows else 1 - row_share)
        value[own] -= pull * weight
        start = sums.table_start[witness]
        if start >= 0:
            for slot in range(len(choices)):
                value[choices[slot]] += pull * sums.table[start + choices[slot]]
        else:
            for place in range(witnesses.indptr[witness], witnesses.indptr[witness + 1]):
                value[labels[witnesses.nodes[place]]] += pull * witnesses.weights[place]
    best = choices[1]
    for slot in range(2, len(choices)):
        if value[choices[slot]] > value[best]:
            best = choices[slot]
    return np.int64(best), 2 * (value[best] - value[own])


@kernel
def _is_stranded(graph: Adjacency, labels: Array, node: int) -> bool:
    for edge in range(graph.indptr[node], graph.indptr[node + 1]):
        if labels[graph.indices[edge]] == labels[node]:
            return False
    return True


@kernel
def move_for_projections(
    graph: Adjacency, witnesses: Witnesses, row_share: float, labels: Array, k: int, stream: Array
) -> float:
    """Raise `row_share * Q_rows + (1 - row_share) * Q_cols` in place, and return the gain.

    Labels are below k. A genome holds only connected communities, so a node moves only next to a
    neighbour, and takes along the neighbours that it would strand.
    """
    n = len(labels)
    sums = _new_sums(witnesses, labels, k)
    link, value, choices, pair = np.zeros(k), np.zeros(k), np.empty(k + 1, np.uint32), np.empty(2, np.uint32)
    moved = np.empty(n, np.int64)
    total_gain = 0.0
    for _ in range(_MAX_SWEEPS):
        gain_before = total_gain
        for visited in visiting_order(stream, n):
            node, own = np.int64(visited), np.int64(labels[visited])
            choices[0], link[own] = own, 1.0
            n_choices = gather_links(graph, node, labels, link, choices, np.int64(1))
            for slot in range(n_choices):
                link[choices[slot]] = 0
            if n_choices == 1:
                continue
            target, gain = _best_choice(witnesses, sums, row_share, labels, node, choices[:n_choices], value)
            if gain <= _LEAST_GAIN:
                continue
            _relabel(witnesses, sums, labels, node, target)
            moved[0], n_moved, pair[0], pair[1] = node, 1, own, target
            for edge in range(graph.indptr[node], graph.indptr[node + 1]):
                other = np.int64(graph.indices[edge])
                if labels[other] == own and _is_stranded(graph, labels, other):
                    gain += _best_choice(witnesses, sums, row_share, labels, other, pair, value)[1]
                    _relabel(witnesses, sums, labels, other, target)
                    moved[n_moved] = other
                    n_moved += 1
            if gain > _LEAST_GAIN:
                total_gain += gain
            else:
                for slot in range(n_moved):
                    _relabel(witnesses, sums, labels, moved[slot], own)
        if total_gain == gain_before:
            break
    return total_gain

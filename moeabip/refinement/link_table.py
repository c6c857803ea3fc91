"""Each node's weight towards each of a few communities, kept up to date while nodes move.

A visit then prices eight communities at a time, and only a move walks the node's edges. The choice is the
one that the sweep makes from the edges, except where rounding decides it.
"""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, inner_kernel, kernel, zeros
from moeabip._compiled.lanes import (
    N_LANES,
    Lanes,
    bits_above,
    higher,
    highest,
    lanes_at,
    lowest_bit,
    only_where,
    repeated,
    without,
)
from moeabip.graph.adjacency import Adjacency
from moeabip.refinement.gain import join_gain
from moeabip.refinement.noise import GUMBEL, NOISE_SIZE, TOLERANCE

# Each community needs a bit of an int64, and a larger table does not fit the cache.
_WIDEST, MOST_CELLS = 56, 1 << 21
_NOISE = np.resize(GUMBEL, NOISE_SIZE + _WIDEST)


class LinkTable(NamedTuple):
    """`links` has a row of `width` cells for each node. `rows` and `cols` are the communities' masses."""

    links: Array
    rows: Array
    cols: Array
    width: int


@kernel
def open_table(graph: Adjacency, labels: Array, most_cells: int) -> LinkTable:
    """The table for these labels.

    Its width is 0 if it would be too large, or if an edge could pass for the rounding noise in its cells.
    """
    n, k = len(labels), 0
    for label in labels:
        k = max(k, label + 1)
    width = -(-k // N_LANES) * N_LANES
    if width > _WIDEST or n * width > most_cells:
        width = 0
    cells = zeros((n + 2) * width + N_LANES, np.float64)
    # Each vector then lies within one cache line.
    cells = cells[-np.int64(cells.ctypes.data // 8) % N_LANES :]
    rows, cols, links = cells[:width], cells[width : 2 * width], cells[2 * width :]
    lightest, heaviest = np.inf, 0.0
    for node in range(n if width else 0):
        own, heaviest = np.uint32(labels[node]), max(heaviest, graph.row_mass[node] + graph.col_mass[node])
        rows[own] += graph.row_mass[node]
        cols[own] += graph.col_mass[node]
        for edge in range(graph.indptr[node], graph.indptr[node + 1]):
            links[graph.indices[edge] * np.uint64(width) + own] += graph.weights[edge]
            lightest = min(lightest, graph.weights[edge])
    return LinkTable(links, rows, cols, width if lightest > 2 * TOLERANCE * heaviest else 0)


@inner_kernel
def move_link(table: LinkTable, node: int, weight: float, left: int, joined: int) -> None:
    """Enter that a neighbour of the node has moved."""
    table.links[np.uint64(node * table.width + left)] -= weight
    table.links[np.uint64(node * table.width + joined)] += weight


@inner_kernel
def _gains(table: LinkTable, scale: float, node: int, row_mass: float, col_mass: float, first: int) -> Lanes:
    """The node's gain in the communities from `first` on, or minus infinity where it has no neighbour."""
    links = lanes_at(table.links, node * table.width + first)
    gains = join_gain(
        links, scale, row_mass, col_mass, lanes_at(table.rows, first), lanes_at(table.cols, first)
    )
    return only_where(gains, links, TOLERANCE * (row_mass + col_mass))


@inner_kernel
def choose_from_table(
    table: LinkTable,
    scale: float,
    node: int,
    row_mass: float,
    col_mass: float,
    own: int,
    heat: float,
    draw: int,
) -> tuple[int, float, float, float]:
    """The winning community, the gain in the node's own and in that one, and the highest gain in any other.

    The community is -1 after a tie, which the order of the node's edges has to break.
    """
    links, rows, cols, width = table
    at = np.uint64(own)
    stay = join_gain(
        links[np.uint64(node * width + own)],
        scale,
        row_mass,
        col_mass,
        rows[at] - row_mass,
        cols[at] - col_mass,
    )
    best_draw = stay + TOLERANCE * (row_mass + col_mass) + heat * _NOISE[np.uint64(draw + own)]
    rivals, better = repeated(-np.inf), 0
    for first in range(0, width, N_LANES):
        gains = without(_gains(table, scale, node, row_mass, col_mass, first), own - first)
        rivals = higher(rivals, gains)
        better |= bits_above(gains + heat * lanes_at(_NOISE, draw + first), best_draw) << first
    if better == 0:
        return own, stay, stay, highest(rivals)
    best, gain, is_tied = own, stay, False
    while better:
        other, better = lowest_bit(better), better & (better - 1)
        at = np.uint64(other)
        value = join_gain(
            links[np.uint64(node * width + other)], scale, row_mass, col_mass, rows[at], cols[at]
        )
        drawn = value + heat * _NOISE[np.uint64(draw + other)]
        is_tied |= drawn == best_draw
        best, gain = (other, value) if drawn > best_draw else (best, gain)
        best_draw = max(drawn, best_draw)
    rivals = repeated(stay)
    for first in range(0, width, N_LANES):
        gains = without(_gains(table, scale, node, row_mass, col_mass, first), own - first)
        rivals = higher(rivals, without(gains, best - first))
    return -1 if is_tied else best, stay, gain, highest(rivals)

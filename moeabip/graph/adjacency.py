"""The arrays that every kernel walks, and the basic kernels on them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array, empty, inner_kernel, kernel, prefetch, run_pieces, zeros
from moeabip.graph.numbering import group_members, label_counts

# With more nodes than this, a value per node no longer fits the cache, and kernels fetch ahead.
CACHED_NODES = 150_000
# A large graph is contracted on all threads, in at most so many pieces of at least this size.
_MOST_PIECES, _LEAST_PIECE = 16, 100_000


class Adjacency(NamedTuple):
    """A symmetric CSR matrix without loops, and each node's strength in the two layers.

    With m the total edge weight, modularity is `inside / m - resolution * sum_c rows_c * cols_c / m**2`,
    where `rows_c` and `cols_c` add up the masses in community c. A row has all its strength in `row_mass`
    and a col in `col_mass`, which gives Barber's Q. Half in each gives Newman's. A node that stands for
    several vertices has the sums, so the formula survives any contraction.

    The index arrays are unsigned, which spares kernels a test for negative indices on every read.
    """

    indptr: Array
    indices: Array
    weights: Array
    row_mass: Array
    col_mass: Array

    @classmethod
    def from_matrix(cls, matrix: sparse.csr_array, row_mass: Array, col_mass: Array) -> "Adjacency":
        indptr, indices = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return cls(indptr, indices, np.require(matrix.data, np.float64, ("C", "W")), row_mass, col_mass)

    @property
    def n_nodes(self) -> int:
        return len(self.row_mass)

    @property
    def size(self) -> int:
        """The cost of one pass, in nodes and edge ends."""
        return len(self.row_mass) + len(self.indices)

    @property
    def degrees(self) -> Array:
        return np.diff(self.indptr).view(np.int32)

    def to_matrix(self) -> sparse.csr_array:
        """A SciPy array over the same memory."""
        arrays = (self.weights, self.indices.view(np.int32), self.indptr.view(np.int32))
        return sparse.csr_array(arrays, shape=(self.n_nodes, self.n_nodes))

    def one_mode(self) -> "Adjacency":
        """The same graph with the masses of Newman's null model."""
        half = (self.row_mass + self.col_mass) / 2
        return self._replace(row_mass=half, col_mass=half)


@kernel
def community_masses(graph: Adjacency, labels: Array, k: int) -> tuple[Array, Array]:
    rows, cols = zeros(k, np.float64), zeros(k, np.float64)
    for node in range(len(labels)):
        rows[labels[node]] += graph.row_mass[node]
        cols[labels[node]] += graph.col_mass[node]
    return rows, cols


@kernel
def modularity(graph: Adjacency, total: float, resolution: float, labels: Array) -> float:
    """Q of labels below n. Weight that `graph` lacks of `total` counts as inside communities."""
    cut = 0.0
    for node in range(len(labels)):
        own = labels[node]
        for edge in range(graph.indptr[node], graph.indptr[node + 1]):
            cut += graph.weights[edge] * (labels[graph.indices[edge]] != own)
    rows, cols = community_masses(graph, labels, len(labels))
    expected = 0.0
    for community in range(len(labels)):
        expected += (rows[community] / total) * (cols[community] / total)
    return 1 - cut / total / 2 - resolution * expected


@inner_kernel
def fetch_edges(graph: Adjacency, node: int) -> None:
    """Start loading the first edges of a node that is due soon."""
    start = graph.indptr[np.uint32(node)]
    prefetch(graph.indices, start)
    prefetch(graph.indices, start + 16)
    for line in range(3):
        prefetch(graph.weights, start + 8 * line)


@inner_kernel
def fetch_neighbors(graph: Adjacency, node: int, values: Array) -> None:
    """Start loading the values of the neighbours of a node that is due soon."""
    for edge in range(graph.indptr[node], graph.indptr[node + 1]):
        prefetch(values, graph.indices[edge])


@inner_kernel
def fetch_labelled(graph: Adjacency, node: int, labels: Array, values: Array) -> None:
    """The same for the values of the neighbours' labels, which have been fetched before."""
    for edge in range(graph.indptr[node], graph.indptr[node + 1]):
        prefetch(values, labels[graph.indices[edge]])


@inner_kernel
def fetch_ahead(graph: Adjacency, queue: Array, head: int, tail: int, values: Array) -> None:
    """Start the three dependent loads of nodes that wait in `queue[head:tail]`, each one in time."""
    if head + 12 < tail:
        prefetch(graph.indptr, queue[head + 12])
        fetch_edges(graph, np.int64(queue[head + 7]))
        fetch_neighbors(graph, np.int64(queue[head + 3]), values)


@kernel
def gather_links(graph: Adjacency, node: int, labels: Array, link: Array, seen: Array, n_seen: int) -> int:
    """Add the node's weight towards each label to `link`, list new labels in `seen`, and return its length.

    `seen` needs one spare slot. The caller sets `link` back to zero.
    """
    for edge in range(graph.indptr[node], graph.indptr[node + 1]):
        label = np.uint32(labels[graph.indices[edge]])
        # Always written, because a branch on whether the label is new would often be guessed wrong.
        seen[np.uint32(n_seen)], before = label, link[label]
        n_seen += before == 0
        link[label] = before + graph.weights[edge]
    return n_seen


@kernel
def _link_communities(
    graph: Adjacency, labels: Array, k: int, starts: Array, members: Array, first: int, out: Adjacency
) -> None:
    """Fill the lists of `out` with those of the communities from `first` on."""
    link, seen = zeros(k, np.float64), empty(k + 1, np.uint32)
    filled = np.uint64(0)
    for community in range(first, first + len(out.indptr) - 1):
        n_seen = np.int64(0)
        for member in range(starts[community], starts[community + 1]):
            if len(labels) > CACHED_NODES:
                fetch_ahead(graph, members, np.int64(member), len(members), labels)
            if k > CACHED_NODES and member + 1 < len(members):
                fetch_labelled(graph, np.int64(members[member + 1]), labels, link)
            n_seen = gather_links(graph, np.int64(members[member]), labels, link, seen, n_seen)
        for slot in range(n_seen):
            other = seen[slot]
            if other != community:
                out.indices[filled], out.weights[filled] = other, link[other]
                filled += np.uint64(1)
            link[other] = 0
        out.indptr[community - first + 1] = filled


@kernel
def aggregate(graph: Adjacency, labels: Array, k: int) -> Adjacency:
    """The graph of the communities 0..k-1. Neighbours come in no particular order."""
    starts, members = group_members(labels, k)
    room = min(len(graph.indices), k * k)
    indptr, indices, weights = zeros(k + 1, np.uint32), empty(room, np.uint32), empty(room, np.float64)
    rows, cols = community_masses(graph, labels, k)
    out = Adjacency(indptr, indices, weights, rows, cols)
    _link_communities(graph, labels, k, starts, members, np.int64(0), out)
    return Adjacency(indptr, indices[: indptr[k]], weights[: indptr[k]], rows, cols)


def aggregate_on_threads(graph: Adjacency, labels: Array, k: int) -> Adjacency:
    """The same as `aggregate`, and sooner for a large graph. A task on a thread must not call it."""
    n_pieces = min(_MOST_PIECES, graph.size // _LEAST_PIECE)
    return aggregate_in_pieces(graph, labels, k, n_pieces) if n_pieces > 2 else aggregate(graph, labels, k)


def aggregate_in_pieces(graph: Adjacency, labels: Array, k: int, n_pieces: int) -> Adjacency:
    (starts, members), masses = group_members(labels, k), community_masses(graph, labels, k)
    firsts = np.append(np.searchsorted(starts[:-1], np.arange(n_pieces) * len(labels) // n_pieces), k)
    # Each piece gets room for its longest possible lists, and the gaps are closed afterwards.
    places = np.append(0, np.minimum(np.bincount(labels, graph.degrees, k), k).cumsum())[firsts].astype(int)
    indices, weights = np.empty(places[-1], np.uint32), np.empty(places[-1])
    pieces = [
        Adjacency(np.zeros(count + 1, np.uint32), indices[place:], weights[place:], *masses)
        for count, place in zip(np.diff(firsts), places, strict=False)
    ]

    def link(numbers: Array) -> None:
        for number in numbers:
            _link_communities(graph, labels, k, starts, members, firsts[number], pieces[number])

    run_pieces(link, np.arange(n_pieces), work=graph.size // n_pieces, least=1)
    indptr = np.append(0, np.concatenate([piece.degrees for piece in pieces]).cumsum()).astype(np.uint32)
    for piece, start, stop in zip(pieces, indptr[firsts[:-1]], indptr[firsts[1:]], strict=True):
        indices[start:stop], weights[start:stop] = (
            piece.indices[: stop - start],
            piece.weights[: stop - start],
        )
    return Adjacency(indptr, indices[: indptr[k]], weights[: indptr[k]], *masses)


def sorted_lists(graph: Adjacency) -> Adjacency:
    """A copy with each node's neighbours in the rising order that genes refer to."""
    result = graph._replace(indices=np.empty_like(graph.indices), weights=np.empty_like(graph.weights))
    _transpose(graph, graph.indptr.copy(), result.indices, result.weights)
    return result


@kernel
def _transpose(graph: Adjacency, ends: Array, indices: Array, weights: Array) -> None:
    for node in range(len(graph.row_mass)):
        for edge in range(graph.indptr[node], graph.indptr[node + 1]):
            other = graph.indices[edge]
            indices[ends[other]], weights[ends[other]] = node, graph.weights[edge]
            ends[other] += 1


@kernel
def split_disconnected(graph: Adjacency, labels: Array) -> int:
    """Give each connected piece of a community its own label, in place, and return the new k."""
    n = len(labels)
    queue, unseen = empty(n + 1, np.uint32), label_counts(labels)
    k = 0
    for root in range(n):
        own = labels[root]
        if own < 0:
            continue
        # Finished nodes hold negative labels, so one comparison asks "same community and not yet seen".
        k += 1
        labels[root], queue[0] = -k, root
        head, tail = 0, 1
        # Once the whole community is found, the edges of those in the queue can add nothing.
        while head < tail < unseen[own]:
            if n > CACHED_NODES:
                fetch_ahead(graph, queue, np.int64(head), np.int64(tail), labels)
            node = queue[head]
            head += 1
            for edge in range(graph.indptr[node], graph.indptr[node + 1]):
                other = graph.indices[edge]
                if labels[other] == own:
                    labels[other], queue[tail] = -k, other
                    tail += 1
        unseen[own] -= tail
    for node in range(n):
        labels[node] = -labels[node] - 1
    return k


def components(graph: Adjacency) -> Array:
    """The connected component of each node."""
    labels = np.zeros(graph.n_nodes, np.int32)
    split_disconnected(graph, labels)
    return labels


def edge_ends(adjacency: Adjacency) -> tuple[Array, Array]:
    """The node that each CSR entry leaves, and the node that it reaches."""
    tails = np.repeat(np.arange(adjacency.n_nodes, dtype=np.int32), adjacency.degrees)
    return tails, adjacency.indices.view(np.int32)

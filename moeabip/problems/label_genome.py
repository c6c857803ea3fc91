"""The genome of labels, whose communities need not be connected.

Each node with edges has a gene, and nodes with equal genes share a community. With a `layer`, only that
layer has genes, and a vertex of the other goes where it is most over-represented. Vertices without edges
join the largest community, and with a `layer` so do components that are tiny beside the largest. A vertex
with only negative edges goes where it is least opposed.
"""

import numpy as np
from numpy.typing import ArrayLike

from moeabip._compiled import Array, kernel
from moeabip.graph.base import Immutable
from moeabip.graph.followers import layer_slices, place_others_in
from moeabip.graph.numbering import renumber
from moeabip.graph.quotient import Quotient
from moeabip.graph.signed import least_opposed, only_against
from moeabip.problems.locus import checked_genes


class LabelGenome(Immutable):
    """Turns populations of genomes into labels of a quotient's nodes, and back.

    `counts` holds each node's vertices that have edges and belong to the layer, and `upper` each gene's
    bound.
    """

    counts: Array
    upper: Array
    _quotient: Quotient
    _layer: str | None
    _nodes: Array
    _against: Array

    def __init__(self, quotient: Quotient, has_gene: Array, placed_from: str | None) -> None:
        """The other layer is placed from the layer `placed_from`, if that is given."""
        counts = np.bincount(quotient.node_of, has_gene, quotient.n_nodes)
        nodes = np.flatnonzero(counts)
        upper = np.full(len(nodes), len(nodes) - 1, np.int32)
        vars(self).update(counts=counts, upper=upper, _quotient=quotient, _layer=placed_from, _nodes=nodes)
        against = only_against(quotient.graph)
        vars(self)["_against"] = against[quotient.sizes[quotient.node_of[against]] == 1]

    def checked(self, genomes: ArrayLike) -> Array:
        return checked_genes(genomes, self.upper)

    def decode(self, genomes: ArrayLike) -> Array:
        """A row of labels per genome, numbered without gaps."""
        genes = self.checked(genomes)
        labels = np.empty((len(genes), self._quotient.n_nodes), np.int32)
        _spread(genes, self._nodes, self.counts, labels)
        if self._layer is not None:
            graph, node_of = self._quotient.graph, self._quotient.node_of
            followers, of_vertices = layer_slices(graph, self._layer)[1], labels.take(node_of, axis=1)
            place_others_in(graph, self._layer, of_vertices)
            labels[:, node_of[followers]] = of_vertices[:, followers]
        for row in labels if len(self._against) else ():
            node_of = self._quotient.node_of
            row[node_of[self._against]] = least_opposed(self._quotient.graph, self._against, row[node_of])
            renumber(row)
        return labels

    def encode(self, labels: Array) -> Array:
        genomes = np.ascontiguousarray(labels[:, self._nodes])
        for genome in genomes:
            renumber(genome)
        return genomes


@kernel
def _spread(genomes: Array, nodes: Array, counts: Array, all_labels: Array) -> None:
    """Give each node with a gene its label, and every other node that of the largest community."""
    for item in range(len(genomes)):
        genes = genomes[item].copy()
        sizes, largest = np.zeros(renumber(genes)), 0
        for gene in range(len(genes)):
            sizes[genes[gene]] += counts[nodes[gene]]
        for community in range(len(sizes)):
            largest = community if sizes[community] > sizes[largest] else largest
        for node in range(all_labels.shape[1]):
            all_labels[item, node] = largest
        for gene in range(len(genes)):
            all_labels[item, nodes[gene]] = genes[gene]

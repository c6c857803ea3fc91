"""What a generator returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph, Graph


def _sets(labels: Array, memberships: sparse.csr_array | None) -> list[set[int]]:
    if memberships is None:
        memberships = sparse.csr_array((np.ones(len(labels), bool), (np.arange(len(labels)), labels)))
    members = memberships.tocsc()
    return [set(part.tolist()) for part in np.split(members.indices, members.indptr[1:-1])]


@dataclass(frozen=True, eq=False)
class Planted:
    """A `graph`, and the `labels` of the communities planted in it, rows first and then cols.

    A vertex in several communities has the label of the first that it was given.
    """

    graph: BipartiteGraph
    labels: Array
    _memberships: sparse.csr_array | None = field(default=None, repr=False)

    @cached_property
    def communities(self) -> list[set[int]]:
        """The vertex numbers in each community, overlaps included."""
        return _sets(self.labels, self._memberships)


@dataclass(frozen=True, eq=False)
class PlantedLayers:
    """A `graph` of several layers, numbered layer after layer, with each vertex's `labels` and `layers`.

    `relations[i]` joins the two layers `schema[i]`. If they are one layer, its matrix is symmetric.
    """

    graph: Graph
    labels: Array
    layers: Array
    schema: tuple[tuple[int, int], ...]
    relations: tuple[Planted, ...] = field(repr=False)
    _memberships: sparse.csr_array = field(repr=False)

    @cached_property
    def communities(self) -> list[set[int]]:
        """The vertex numbers in each community, overlaps included."""
        return _sets(self.labels, self._memberships)

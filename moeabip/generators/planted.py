"""What a generator returns."""

from dataclasses import dataclass

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph


@dataclass(frozen=True, eq=False)
class Planted:
    """A `graph`, and the `labels` of the communities planted in it, rows first and then cols."""

    graph: BipartiteGraph
    labels: Array

"""Scores of a partition. Each takes time in proportion to the edges."""

from moeabip.metrics.description import description_length
from moeabip.metrics.modularity import barber_modularity, newman_modularity
from moeabip.metrics.murata import murata_modularity
from moeabip.metrics.normalized import normalized_modularity
from moeabip.metrics.projection import projection_modularity

__all__ = [
    "barber_modularity",
    "description_length",
    "murata_modularity",
    "newman_modularity",
    "normalized_modularity",
    "projection_modularity",
]

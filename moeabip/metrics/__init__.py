"""Scores of a partition. Each takes time in proportion to the edges."""

from moeabip.metrics.modularity import barber_modularity, newman_modularity
from moeabip.metrics.projection import projection_modularity

__all__ = ["barber_modularity", "newman_modularity", "projection_modularity"]

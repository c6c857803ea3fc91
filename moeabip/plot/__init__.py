"""matplotlib plots of fronts and partitions, and an offline HTML report."""

from moeabip.plot.partitions import matrix, network, roles
from moeabip.plot.rankings import critical_difference
from moeabip.plot.report import write_report
from moeabip.plot.results import convergence, front, front_3d

__all__ = [
    "convergence",
    "critical_difference",
    "front",
    "front_3d",
    "matrix",
    "network",
    "roles",
    "write_report",
]

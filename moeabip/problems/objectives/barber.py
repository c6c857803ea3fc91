"""Barber's modularity."""

from dataclasses import dataclass

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph, Slices
from moeabip.metrics import barber_modularity
from moeabip.problems.objectives.base import Reductions
from moeabip.problems.objectives.gains import Gains, ModularityGains
from moeabip.problems.objectives.modularity import Modularity, modularity_reductions
from moeabip.problems.objectives.persistence import fit_gains


@dataclass(frozen=True)
class BarberModularity(Modularity):
    """Barber's Q, which is maximised.

    `Q = sum_c (W_c / m - resolution * R_c * C_c / m**2)`, where `W_c` is the weight inside community c, `R_c`
    and `C_c` are the strengths of its rows and cols, and m is the total weight. Barber (2007), Physical
    Review E 76, 066102. On Slices it is the mean of their own Q.

    Parameters
    ----------
    resolution
        The weight of the null model, above 0. Values above 1 favour smaller communities.

    Examples
    --------
    >>> from moeabip import BipartiteGraph
    >>> BarberModularity().value(BipartiteGraph([[1, 0], [0, 1]]), [0, 1, 0, 1])
    0.5
    """

    name = "barber"

    def value(self, graph: BipartiteGraph, labels: Array) -> float:
        return barber_modularity(graph, labels, self.resolution)

    def gains(self, graph: BipartiteGraph) -> Gains:
        if isinstance(graph, Slices):
            return fit_gains(graph, self.resolution)
        return ModularityGains(edges=1.0, barber=self.resolution)

    def reductions(self, graph: BipartiteGraph) -> Reductions:
        return Reductions() if isinstance(graph, Slices) else modularity_reductions(graph, self.resolution)

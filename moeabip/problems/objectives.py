"""What a search can optimise. Each objective gives one column of F, which pymoo minimises."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from moeabip._compiled import Array, kernel, run_batch
from moeabip._errors import InputError, check_choice, check_positive
from moeabip.graph.adjacency import Adjacency, modularity
from moeabip.graph.quotient import Quotient
from moeabip.metrics.projection import LAYERS, Projection, project, projected_q

Scorer: TypeAlias = Callable[[Array], Array]


class Objective(ABC):
    """A score of partitions that stays exact when vertices are grouped into nodes."""

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def _scorer(self, quotient: Quotient) -> Scorer:
        """A picklable function from rows of node labels to the values to minimise."""


@dataclass(frozen=True)
class NullModelModularity(Objective):
    """Minus a modularity whose null model is set by the nodes' masses."""

    resolution: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "resolution", check_positive("resolution", self.resolution))

    @abstractmethod
    def _with_masses(self, adjacency: Adjacency) -> Adjacency: ...

    def _scorer(self, quotient: Quotient) -> Scorer:
        total = quotient.graph.total_weight
        masses = {"row_mass": quotient.settled_rows / total, "col_mass": quotient.settled_cols / total}
        settled = self._with_masses(quotient.adjacency._replace(**masses))
        offset = self.resolution * float((settled.row_mass * settled.col_mass).sum())
        return partial(
            _score_modularity, self._with_masses(quotient.adjacency), total, self.resolution, offset
        )


@dataclass(frozen=True)
class BarberModularity(NullModelModularity):
    """Minus Barber's Q. A `resolution` above 1 favours smaller communities."""

    name = "barber"

    def _with_masses(self, adjacency: Adjacency) -> Adjacency:
        return adjacency


@dataclass(frozen=True)
class NewmanModularity(NullModelModularity):
    """Minus Newman's Q of the bipartite graph, taken as an ordinary graph."""

    name = "newman"

    def _with_masses(self, adjacency: Adjacency) -> Adjacency:
        return adjacency.one_mode()


@dataclass(frozen=True)
class ProjectionModularity(Objective):
    """Minus Newman's Q of the projection on `layer`, "rows" or "cols"."""

    layer: str

    def __post_init__(self) -> None:
        check_choice("layer", self.layer, LAYERS)

    @property
    def name(self) -> str:
        return self.layer

    def _scorer(self, quotient: Quotient) -> Scorer:
        return partial(_score_projection, project(quotient, self.layer))


@dataclass(frozen=True)
class CommunityCount(Objective):
    """The number of communities, k."""

    name = "k"

    def _scorer(self, quotient: Quotient) -> Scorer:
        return partial(_count_communities, quotient.n_settled)


@dataclass(frozen=True)
class LabelFunction(Objective):
    """Your own function from a label vector of the original graph to a number, which is minimised.

    A plain function in a list of objectives means `LabelFunction(function)`. With `maximize=True`, F holds
    minus its value.
    """

    function: Callable[[Array], float]
    maximize: bool = False

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def _scorer(self, quotient: Quotient) -> Scorer:
        return partial(self._score, quotient)

    def _score(self, quotient: Quotient, labels: Array) -> Array:
        values = np.empty(len(labels))
        for item, node_labels in enumerate(labels):
            value = self.function(quotient.pack(node_labels).unpack())
            if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf" or not np.isfinite(value):
                raise InputError(f"The objective {self.name} returned {value!r}; return one finite number.")
            values[item] = value
        return -values if self.maximize else values


Objectives: TypeAlias = str | Sequence[Objective | str | Callable[[Array], float]]

_NAMED: dict[str, Objective] = {
    "barber": BarberModularity(),
    "newman": NewmanModularity(),
    "rows": ProjectionModularity("rows"),
    "cols": ProjectionModularity("cols"),
    "k": CommunityCount(),
}
_SETS = {"2d": ("barber", "k"), "3d": ("rows", "cols", "k")}


def as_objectives(objectives: Objectives) -> tuple[Objective, ...]:
    if isinstance(objectives, str):
        objectives = _SETS[check_choice("objectives", objectives, _SETS)]
    if not isinstance(objectives, Sequence) or not objectives:
        raise InputError(
            f"objectives is {objectives!r}; give '2d', '3d' or a list of one or more objectives."
        )
    return tuple(map(_as_objective, objectives))


def _as_objective(objective: object) -> Objective:
    if isinstance(objective, Objective):
        return objective
    if isinstance(objective, type) and issubclass(objective, Objective):
        raise InputError(f"The objective {objective.__name__} is a class; give an instance of it.")
    if callable(objective):
        return LabelFunction(objective)
    return _NAMED[check_choice("An objective", objective, _NAMED)]


@kernel
def _modularities(graph: Adjacency, total: float, resolution: float, labels: Array, values: Array) -> None:
    for item in range(len(labels)):
        values[item] = modularity(graph, total, resolution, labels[item])


def _score_modularity(
    graph: Adjacency, total: float, resolution: float, offset: float, labels: Array
) -> Array:
    values = np.empty(len(labels))
    run_batch(_modularities, (graph, total, resolution), labels, values, work=graph.size)
    return offset - values


@kernel
def _projected_qs(projection: Projection, labels: Array, values: Array) -> None:
    for item in range(len(labels)):
        values[item] = projected_q(projection, labels[item])


def _score_projection(projection: Projection, labels: Array) -> Array:
    values = np.empty(len(labels))
    run_batch(_projected_qs, (projection,), labels, values, work=2 * len(projection.nodes) + labels.shape[1])
    return -values


def _count_communities(n_settled: int, labels: Array) -> Array:
    return labels.max(axis=1) + 1.0 + n_settled

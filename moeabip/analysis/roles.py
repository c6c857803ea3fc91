"""The part that each vertex plays in a partition."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip._utils.errors import InputError, check_choice
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.adjacency import Adjacency, community_masses, gather_links
from moeabip.graph.base import adjacency_of, refuse_unless_plain
from moeabip.graph.partition import passing_labels
from moeabip.results.picks import best_of
from moeabip.results.result import Result

C_THRESHOLD = 0.62
Z_THRESHOLD = 2.5
ROLES = ("peripheral", "connector", "module hub", "network hub")
MEASURES = ("weight", "degree", "dependence")
# A relative difference below this is rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class RoleThresholds:
    """The values of c and z above which a vertex is a connector or a hub, for each layer.

    Parameters
    ----------
    rows : pair of float
        The thresholds `(c, z)` of the rows.
    cols : pair of float
        The same for the cols.
    by : str or None
        The measure of `roles` that they were found for. None goes with any.

    Examples
    --------
    >>> RoleThresholds(rows=(0.62, 2.5), cols=(0.5, 2))
    RoleThresholds(rows=(0.62, 2.5), cols=(0.5, 2.0), by=None)
    """

    rows: tuple[float, float]
    cols: tuple[float, float]
    by: str | None = None

    def __post_init__(self) -> None:
        for layer in ("rows", "cols"):
            given = getattr(self, layer)
            pair = tuple(given) if np.iterable(given) else ()
            if len(pair) != 2 or not all(isinstance(each, Real) and math.isfinite(each) for each in pair):
                raise InputError(
                    f"The thresholds are {given!r}; give a pair (c, z) such as (0.62, 2.5), "
                    "or what role_thresholds returns."
                )
            object.__setattr__(self, layer, tuple(map(float, pair)))
        if self.by is not None:
            check_choice("by", self.by, MEASURES)


def as_thresholds(thresholds: RoleThresholds | tuple[float, float] | None, by: str) -> RoleThresholds:
    """The thresholds that `roles` applies for these arguments."""
    check_choice("by", by, MEASURES)
    if not isinstance(thresholds, RoleThresholds):
        pair = (C_THRESHOLD, Z_THRESHOLD) if thresholds is None else thresholds
        return RoleThresholds(pair, pair)
    if thresholds.by not in (None, by):
        raise InputError(
            f"The thresholds are for by={thresholds.by!r}, but the roles are by={by!r}; give both the same."
        )
    return thresholds


def roles(
    partition: Partition | Result,
    by: str = "weight",
    *,
    thresholds: RoleThresholds | tuple[float, float] | None = None,
) -> Any:
    """How each vertex spreads its edges over the communities (c), and how it stands out in its own (z).

    The roles are those of Olesen, Bascompte, Dupont and Jordano (2007), PNAS 104, 19891.

    Parameters
    ----------
    partition : Partition or Result
        A partition of a BipartiteGraph, or a Result for its `best`.
    by : {"weight", "degree", "dependence"}
        What an edge counts for. "weight" is its weight. "degree" is 1, as in `czvalues` of R's bipartite.
        "dependence" is its share of the partner's weight, as in `czvalues(weighted=TRUE)`; for z, that is
        the partner's weight inside the community. The last two divide z by the sample standard deviation,
        as R does, and "weight" by that of the population.
    thresholds : RoleThresholds or pair of float, optional
        What `role_thresholds` returns, or one pair `(c, z)` for both layers. The default is `(0.62, 2.5)`.

    Returns
    -------
    pandas.DataFrame
        A line per vertex, rows first, with the columns of `Partition.to_pandas()` and these:

        - `degree`, `strength`: its number of neighbours, and its total weight.
        - `c`: participation, 1 less the sum of the squared shares that it has in each community.
        - `z`: what it has inside its community, as a standard score among the members of its layer that
          have edges. It is 0 for a lone member, where R gives NA, and where all members are equal.
        - `contribution`: its part of Barber's Q, whatever `by` is. Each layer adds up to half of Q.
        - `role`: "peripheral", "connector" (c is above its threshold), "module hub" (z is) or
          "network hub" (both are). A vertex without edges is peripheral, and its scores are 0.

    Examples
    --------
    >>> partition = Partition(BipartiteGraph([[3, 1], [0, 1]]), [0, 1, 0, 1])
    >>> roles(partition)["c"].tolist()
    [0.375, 0.0, 0.0, 0.5]
    >>> roles(partition, by="degree", thresholds=(0.4, 2.5))["role"].tolist()
    ['connector', 'peripheral', 'peripheral', 'connector']
    """
    import pandas as pd

    refuse_unless_plain(partition, "roles")
    partition = best_of(partition)
    if not isinstance(partition, Partition) or not isinstance(partition.graph, BipartiteGraph):
        raise InputError("roles needs a Partition of a BipartiteGraph; give one, such as result.best.")
    graph, limits = partition.graph, as_thresholds(thresholds, by)
    c, z, contribution = role_scores(partition, by)
    c_limit, z_limit = (np.array([limits.rows, limits.cols]).T + _ROUNDING).repeat(graph.shape, axis=1)
    return partition.to_pandas().assign(
        degree=graph.degrees,
        strength=graph.strengths,
        c=c,
        z=z,
        contribution=contribution,
        role=pd.Index(ROLES).take(((c > c_limit) + 2 * (z > z_limit)) * (graph.degrees > 0)),
    )


def role_scores(partition: Partition, by: str) -> tuple[Array, Array, Array]:
    """Each vertex's c, z and contribution."""
    graph, labels, k = partition.graph, passing_labels(partition), partition.n_communities
    n, strengths, total, degrees = graph.n_vertices, graph.strengths, graph.total_weight, graph.degrees
    adjacency = adjacency_of(graph)
    weights, partners, labels = adjacency.weights, adjacency.indices, labels.astype(np.int32)

    def shares(values: Array) -> tuple[Array, Array]:
        return _participation(adjacency._replace(weights=values), labels, k)

    c, inside = shares(weights)
    if by == "weight":
        own = inside / total
    elif by == "degree":
        c, own = shares(np.ones(len(weights)))
    else:
        # The kernel needs positive weights, and a quotient can round to 0.
        least = np.finfo(float).tiny
        c = shares(np.maximum(weights / strengths.take(partners), least))[0]
        own = shares(np.maximum(weights / np.maximum(inside.take(partners), weights), least))[1]
    z, has_edges, peers = np.zeros(n), degrees > 0, labels + k * (np.arange(n) >= graph.n_rows)
    z[has_edges] = _standard_scores(own[has_edges], peers[has_edges], ddof=int(by != "weight"))
    rows, cols = community_masses(adjacency, labels, k)
    opposite = np.concatenate([cols.take(labels[: graph.n_rows]), rows.take(labels[graph.n_rows :])])
    return c, z, (inside - strengths * (opposite / total)) / total / 2


@kernel
def _participation(graph: Adjacency, labels: Array, k: int) -> tuple[Array, Array]:
    """Each vertex's c, which is exactly 0 if it reaches one community, and its weight towards its own."""
    c, inside = np.zeros(len(labels)), np.zeros(len(labels))
    link, seen = np.zeros(k), np.empty(k + 1, np.uint32)
    for vertex in range(len(labels)):
        n_seen = gather_links(graph, vertex, labels, link, seen, np.int64(0))
        inside[vertex], strength, squares = link[labels[vertex]], 0.0, 0.0
        for slot in range(n_seen):
            strength += link[seen[slot]]
        for slot in range(n_seen):
            squares += (link[seen[slot]] / strength) ** 2
            link[seen[slot]] = 0
        c[vertex] = max(1 - squares, 0.0) if n_seen > 1 else 0.0
    return c, inside


def _standard_scores(values: Array, groups: Array, ddof: int) -> Array:
    sizes = np.maximum(np.bincount(groups), 1)
    means = (np.bincount(groups, values) / sizes).take(groups)
    deviations = values - means
    # A second pass takes out the rounding of the first, which a large group would pass off as spread.
    deviations -= (np.bincount(groups, deviations) / sizes).take(groups)
    spreads = np.sqrt(np.bincount(groups, deviations**2) / np.maximum(sizes - ddof, 1)).take(groups)
    return np.divide(deviations, spreads, out=np.zeros(len(values)), where=spreads > _ROUNDING * means)

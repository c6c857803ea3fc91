"""An objective on one graph, in the fastest form that it offers."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numba.core.errors import NumbaError
from scipy import sparse

from moeabip._compiled import Array, kernel, run_batch
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.graph.adjacency import Adjacency, aggregate, modularity
from moeabip.graph.base import adjacency_of
from moeabip.graph.numbering import intersect
from moeabip.graph.quotient import Quotient
from moeabip.problems.objectives.base import Objective, checked_number, part_of
from moeabip.problems.objectives.gains import CommunitySum, ModularityGains, RelationGains
from moeabip.refinement.compaction import compacted
from moeabip.refinement.relations import Relation
from moeabip.refinement.search import with_null_model
from moeabip.refinement.terms import Terms, contract_terms, first_nodes, one_term, score_term, sum_of_term

# From rows of node labels, numbered without gaps, to a column of F.
Scorer: TypeAlias = Callable[[Array], Array]

# A batch of vertex labels holds at most this many.
_BATCH_LABELS = 4_000_000
# With profiles, each of their entries and each vertex costs local search as much as this many edge ends.
_PROFILE_COST = 2.0
# On a small graph, setting up the profiles of a pass costs more than its moves.
_PROFILE_SETUP = 400


class Form:
    """The form of an objective without gains, which local search cannot see into.

    Attributes
    ----------
    modularity : the weights of ModularityGains, for a modularity of the graph.
    relations : other graphs on the vertices, whose modularities add up to minus its column of F.
    uses_links : whether it goes by links between vertices, as opposed to profiles alone.
    needs_graph : whether those must be the graph's edges.
    """

    relations: tuple[Relation, ...] = ()
    modularity: tuple[float, float, float] | None = None
    has_gains = has_profiles = is_barber = False
    uses_links = needs_graph = True

    def __init__(self, objective: Objective, graph: BipartiteGraph) -> None:
        self.objective, self.graph = objective, graph
        self.sign = -1.0 if objective.maximize else 1.0

    def cost(self, terms: Any) -> int:
        """The edge visits that it adds to each child, on the nodes for which `on` gave these terms."""
        return 0 if self.objective.counts_communities or self.has_gains else self.graph.n_vertices

    def on(self, quotient: Quotient) -> tuple[Scorer, Terms | None]:
        """A scorer for partitions of the quotient's nodes, and the objective's term on them if it has one."""
        if self.objective.counts_communities:
            return lambda labels: self.sign * (labels.max(axis=1) + 1.0 + quotient.n_settled), None
        contracted = part_of(self.objective, "contracted")(self.graph, quotient.node_of)
        if contracted is None:
            return partial(self._score_vertices, quotient), None
        return partial(self._score_nodes, contracted, quotient.n_settled), None

    def ignores(self, vertices: slice) -> bool:
        """Whether the labels of these vertices are known to play no part in a score."""
        return False

    def _score_vertices(self, quotient: Quotient, labels: Array) -> Array:
        values, step = part_of(self.objective, "values"), max(1, _BATCH_LABELS // self.graph.n_vertices)
        batches = (labels[first : first + step] for first in range(0, len(labels), step))
        expanded = (np.array([quotient.expand(row) for row in batch]) for batch in batches)
        return np.concatenate([self._checked(values(self.graph, batch), len(batch)) for batch in expanded])

    def _score_nodes(self, contracted: Scorer, n_settled: int, labels: Array) -> Array:
        settled = labels.max(axis=1, keepdims=True) + np.arange(1, n_settled + 1, dtype=np.int32)
        return self._checked(contracted(np.hstack([labels, settled])), len(labels))

    def _checked(self, values: object, count: int) -> Array:
        numbers = np.asarray(values)
        if numbers.shape != (count,) or numbers.dtype.kind not in "biuf" or not np.isfinite(numbers).all():
            raise InputError(
                f"The objective {self.objective.name} returned {values!r} for {count} partitions; "
                "return one finite number for each."
            )
        return self.sign * numbers


class ModularityForm(Form):
    has_gains = True

    def __init__(self, objective: Objective, graph: BipartiteGraph, gains: ModularityGains) -> None:
        super().__init__(objective, graph)
        self.gains, self.is_barber = gains, gains == ModularityGains(1.0, 1.0)
        self.modularity = (float(gains.edges), float(gains.barber), float(gains.newman))

    def on(self, quotient: Quotient) -> tuple[Scorer, None]:
        gains, total = self.gains, self.graph.total_weight
        penalty = float(gains.barber + gains.newman)
        masses = with_null_model(quotient.adjacency, gains.newman / penalty if penalty else 0.0)
        rows, cols = quotient.settled_rows / total, quotient.settled_cols / total
        # No dot product: it would wake BLAS's threads, which then spin beside the search.
        offset = gains.constant + float(
            gains.barber * (rows * cols).sum() + gains.newman * np.square(rows + cols).sum() / 4
        )

        qualities = partial(_qualities, masses, total)
        if gains.edges:
            return lambda labels: offset - gains.edges * qualities(penalty / gains.edges, labels), None
        return lambda labels: offset + qualities(0.0, labels) - qualities(penalty, labels), None


class RelationForm(Form):
    has_gains, needs_graph = True, False

    def __init__(self, objective: Objective, graph: BipartiteGraph, gains: RelationGains) -> None:
        super().__init__(objective, graph)
        self.constant = gains.constant
        self.relations = tuple(
            each._replace(coefficient=-self.sign * each.coefficient) for each in gains.relations
        )

    def ignores(self, vertices: slice) -> bool:
        return not any(
            each.graph.row_mass[vertices].any() or each.graph.col_mass[vertices].any()
            for each in self.relations
        )

    def on(self, quotient: Quotient) -> tuple[Scorer, None]:
        total, relations = self.graph.total_weight, [on_nodes(each, quotient) for each in self.relations]

        def score(labels: Array) -> Array:
            values = [
                each.coefficient * _qualities(each.graph, total, each.resolution, _on_strands(each, labels))
                for each in relations
            ]
            return self.sign * self.constant - np.sum(values, axis=0) + 0.0

        return score, None


def on_nodes(relation: Relation, quotient: Quotient) -> Relation:
    """A relation on the vertices, contracted. It allows no reductions, so no node with a mass is settled."""
    if quotient.n_nodes == len(quotient.node_of) and (quotient.node_of[:-1] < quotient.node_of[1:]).all():
        return relation
    if relation.tags is not None:
        strands = intersect(quotient.node_of, relation.tags)
        vertices = np.unique(strands, return_index=True)[1]
        graph = aggregate(relation.graph, strands, len(vertices))
        return relation._replace(
            graph=graph, tags=relation.tags[vertices], node_of=quotient.node_of[vertices]
        )
    indptr, indices, weights, rows, cols = aggregate(
        relation.graph, quotient.node_of, quotient.n_nodes + quotient.n_settled
    )
    n = quotient.n_nodes
    return relation._replace(graph=Adjacency(indptr[: n + 1], indices, weights, rows[:n], cols[:n]))


def _on_strands(relation: Relation, labels: Array) -> Array:
    """Rows of labels in which a community has one part for each tag."""
    if relation.tags is None:
        return labels
    spread = labels if relation.node_of is None else labels.take(relation.node_of, axis=1)
    return np.array([intersect(row, relation.tags) for row in spread], np.int32).reshape(spread.shape)


class SumForm(Form):
    has_gains = True

    def __init__(self, objective: Objective, graph: BipartiteGraph, gains: CommunitySum) -> None:
        super().__init__(objective, graph)
        self.terms, size = self._compiled(gains)
        self.uses_links, self.needs_graph = gains.uses_inside or gains.profiles is None, gains.uses_inside
        self.has_profiles = len(self.terms.profiles.nodes) > 0
        # Two partitions give the constant, and a first check that the gains are this objective's.
        probes = np.array([graph.components, np.arange(graph.n_vertices) % 3], np.int32)
        sums = np.empty(2)
        score_term(adjacency_of(graph), self.terms, probes, sums)
        values = [
            checked_number(objective.value(graph, row), f"objective {objective.name}") for row in probes
        ]
        if not np.isfinite(sums).all():
            raise InputError(
                f"The term of the objective {objective.name} is not finite for some community; guard its "
                "divisions, since a community may lack a layer, or be one vertex without edges."
            )
        self.constant = values[0] - sums[0]
        slack = 1e-6 * np.abs([*values, *sums]).max() + 1e-9 * (objective.unit or size)
        if not abs(values[1] - sums[1] - self.constant) <= slack:
            raise InputError(
                f"The gains of the objective {objective.name} do not add up to its value; correct its term, "
                "and test it with moeabip.problems.check_objective."
            )

    def cost(self, terms: Terms) -> int:
        if not self.has_profiles:
            return 0
        n_entries, n_left = len(self.terms.profiles.nodes), len(terms.profiles.nodes)
        return int(
            _PROFILE_COST * ((n_entries + self.graph.n_vertices) * n_left / n_entries + _PROFILE_SETUP)
        )

    def ignores(self, vertices: slice) -> bool:
        terms = self.terms
        has_entries = np.diff(terms.profiles.indptr)[vertices].any()
        return not (self.needs_graph or has_entries or terms.values[vertices, terms.starts[0] :].any())

    def _compiled(self, gains: CommunitySum) -> tuple[Terms, float]:
        """The term on the vertices, and the size of its values, which sets their rounding noise."""
        n, name = self.graph.n_vertices, self.objective.name
        sums = np.zeros((n, 0)) if gains.sums is None else np.asarray(gains.sums, np.float64)
        profiles = sparse.csc_array((n, 0) if gains.profiles is None else gains.profiles, dtype=np.float64)
        if not profiles.has_canonical_format:
            profiles = profiles.copy()
            profiles.sum_duplicates()
        if sums.ndim not in (1, 2) or (len(sums), profiles.shape[0]) != (n, n):
            raise InputError(
                f"The sums and profiles of the objective {name} have the shapes {sums.shape} and "
                f"{profiles.shape}; give them a row for each of the {n} vertices, rows first."
            )
        sums, constants = (
            sums.reshape(n, -1) if sums.ndim == 1 else sums,
            np.asarray(gains.constants, np.float64),
        )
        term = getattr(gains.term, "py_func", gains.term)
        try:
            # Compiled code checks no index, so the term is tried in Python first.
            with np.errstate(all="ignore"):
                insides = np.array([self.graph.total_weight, 0.0])
                tried = np.array(
                    [term(each, insides[1], sums.sum(axis=0), constants) for each in insides], float
                )
            size = float(np.abs(tried[np.isfinite(tried)]).max(initial=0))
            return one_term(term, sums, compacted(profiles), constants, bool(gains.uses_inside)), size
        except (NumbaError, IndexError, TypeError) as error:
            raise InputError(
                f"The term of the objective {name} failed ({type(error).__name__}); write it as a function "
                "of (inside, shared, sums, constants) that numba can compile, and that indexes the last two "
                "within their length."
            ) from error

    def on(self, quotient: Quotient) -> tuple[Scorer, Terms]:
        n_nodes, n_all = quotient.n_nodes, quotient.n_nodes + quotient.n_settled
        # Edges inside nodes enter the nodes' own values here, and the scorer adds those between nodes.
        whole = contract_terms(adjacency_of(self.graph), self.terms, quotient.node_of, n_all)
        terms, offset = (
            first_nodes(whole, n_nodes),
            self.constant + sum_of_term(whole, whole.values[n_nodes:]),
        )
        work = 2 * len(terms.profiles.nodes) + (quotient.adjacency.size if terms.uses_inside else n_nodes)

        def score(labels: Array) -> Array:
            sums = np.empty(len(labels))
            run_batch(score_term, (quotient.adjacency, terms), labels, sums, work=work)
            return self._checked(offset + sums, len(labels))

        return score, terms


def form_of(objective: Objective, graph: BipartiteGraph) -> Form:
    gains = part_of(objective, "gains")(graph)
    if isinstance(gains, ModularityGains):
        return ModularityForm(objective, graph, gains)
    if isinstance(gains, CommunitySum):
        return SumForm(objective, graph, gains)
    if isinstance(gains, RelationGains):
        return RelationForm(objective, graph, gains)
    if gains is not None:
        raise InputError(
            f"The gains of the objective {objective.name} are {gains!r}; "
            "return ModularityGains, a CommunitySum or None."
        )
    return Form(objective, graph)


def _qualities(graph: Adjacency, total: float, resolution: float, labels: Array) -> Array:
    values = np.empty(len(labels))
    run_batch(_modularities, (graph, total, float(resolution)), labels, values, work=graph.size)
    return values


@kernel
def _modularities(graph: Adjacency, total: float, resolution: float, labels: Array, values: Array) -> None:
    for item in range(len(labels)):
        values[item] = modularity(graph, total, resolution, labels[item])

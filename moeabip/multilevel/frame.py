"""The generic multilevel frame: coarsen, solve, then project and refine."""

from collections.abc import Callable, Set
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from moeabip._utils.errors import InputError
from moeabip._utils.random import Seed, as_generator
from moeabip.graph import BipartiteGraph, Graph, Partition
from moeabip.graph.answers import answer_labels
from moeabip.graph.base import refuse_unless_plain
from moeabip.graph.convert import square_matrix
from moeabip.graph.foreign import is_instance
from moeabip.graph.named import holds_numbers, read_named
from moeabip.multilevel.coarsening import coarsen
from moeabip.multilevel.hierarchy import Hierarchy
from moeabip.multilevel.matcher import Matcher
from moeabip.multilevel.schedule import SEARCH_MATCHER, PerLayer
from moeabip.refinement.base import Refiner, as_refiner, with_seed

# The largest seed that every library accepts.
_SEED_BOUND = 2**31 - 1


def solve_multilevel(
    graph: BipartiteGraph | Graph | Hierarchy,
    solver: Callable[..., Any],
    matcher: PerLayer[Matcher] = None,
    *,
    refiner: Refiner | Callable[..., Any] | None = None,
    levels: PerLayer[int] = None,
    reduction: PerLayer[float] = None,
    min_vertices: PerLayer[int] = None,
    seed: Seed = 0,
) -> Any:
    """Coarsen a graph, solve the coarsest level, and carry the solution back, refining it at each level.

    Valejo et al., Knowledge-Based Systems 151 (2018), Algorithm 4.1.

    Parameters
    ----------
    graph
        A BipartiteGraph, a Graph, or a Hierarchy that is coarsened already.
    solver
        A function that takes the coarsest graph and returns its communities.
    matcher
        As in `coarsen`, but the default for a bipartite graph is `CLPb(weighted_votes=True)`.
    refiner
        A Refiner, or a function of `(graph, labels)` that returns labels. By default nothing is refined.
    levels, reduction, min_vertices
        As in `coarsen`.
    seed
        An int, a NumPy Generator, or None for a new seed. The same seed gives the same result. The solver and
        the refiner get an integer `seed=` if they have such a parameter.

    Returns
    -------
    Partition, or the kind that the solver returned
        Whatever `Partition` takes, and an igraph dendrogram, give a Partition of the original graph.
        Overlapping or fuzzy communities (a matrix of vertices by communities, a list of sets of vertex
        numbers, or an igraph cover) come back in their own kind, and cannot be refined.

    Examples
    --------
    >>> import numpy as np
    >>> from moeabip import BipartiteGraph
    >>> from moeabip.multilevel import GMb
    >>> from moeabip.refinement import RFG
    >>> graph = BipartiteGraph(np.kron(np.eye(2), np.ones((4, 4))))
    >>> solve_multilevel(graph, lambda coarse: coarse.components, GMb(), refiner=RFG(), levels=2)
    Partition(k=2, modularity=0.500000)
    """
    refuse_unless_plain(graph, "solve_multilevel")
    if not callable(solver):
        raise InputError(f"solver is {solver!r}; give a function from a graph to its labels.")
    checked_refiner = None if refiner is None else as_refiner(refiner)
    generator = as_generator(seed)
    if not isinstance(graph, Hierarchy):
        options: dict[str, Any] = {"levels": levels, "reduction": reduction, "min_vertices": min_vertices}
        if matcher is None and isinstance(graph, BipartiteGraph):
            matcher = SEARCH_MATCHER
        hierarchy = coarsen(graph, matcher, seed=seed, **options)
    elif all(option is None for option in (matcher, levels, reduction, min_vertices)):
        hierarchy = graph
    else:
        raise InputError(
            "A Hierarchy is coarsened already; leave out matcher, levels, reduction and min_vertices, "
            "or give its original graph."
        )

    solver_seed = int(seed) if isinstance(seed, Integral) else int(generator.integers(_SEED_BOUND))
    solution = with_seed(solver, solver_seed)(hierarchy.coarsest)
    if _is_soft(solution):
        if refiner is not None:
            raise InputError(
                "The solver returned overlapping or fuzzy communities, which cannot be refined; "
                "leave out refiner, or return one label per vertex."
            )
        return _project_cover(hierarchy, solution) if _is_cover(solution) else hierarchy.project(solution)

    partition = _as_partition(hierarchy.coarsest, solution)
    if checked_refiner is None:
        return Partition(hierarchy.graphs[0], hierarchy.project(partition))
    # Without a coarse level there is nothing to project, but the refiner still gets its turn.
    for level in reversed(range(max(hierarchy.n_levels, 1))):
        labels = hierarchy.project(partition, min(level + 1, hierarchy.n_levels), level)
        level_seed = int(generator.integers(_SEED_BOUND))
        partition = checked_refiner.refine(hierarchy.graphs[level], labels, level_seed)
    return partition


def _is_cover(solution: object) -> bool:
    return is_instance(solution, "igraph", "Cover")


def _is_soft(solution: Any) -> bool:
    if read_named(solution) is not None:
        return holds_numbers(solution)
    if isinstance(solution, list | tuple):
        return any(isinstance(each, Set | list | tuple | np.ndarray) for each in solution)
    return sparse.issparse(solution) or getattr(solution, "ndim", 1) == 2 or _is_cover(solution)


def _project_cover(hierarchy: Hierarchy, cover: Any) -> Any:
    import igraph

    graph = hierarchy.graphs[0]
    edges = sparse.triu(square_matrix(graph))
    pairs = np.column_stack([edges.row, edges.col]).tolist()
    network = igraph.Graph(graph.n_vertices, pairs, edge_attrs={"weight": edges.data.tolist()})
    communities = hierarchy.project([set(community) for community in cover])
    return igraph.VertexCover(network, [sorted(community) for community in communities])


def _as_partition(coarsest: BipartiteGraph | Graph, solution: Any) -> Partition:
    if hasattr(solution, "as_clustering"):
        solution = solution.as_clustering()
    try:
        return Partition(coarsest, answer_labels(coarsest, solution))
    except InputError as error:
        raise InputError(
            f"The solver returned a {type(solution).__name__} that does not label the coarsest graph. {error}"
        ) from None

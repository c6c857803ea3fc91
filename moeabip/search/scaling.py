"""What `detect`'s `coarsening` argument means for a given graph."""

from typing import TypeAlias

from moeabip._errors import InputError
from moeabip.graph import BipartiteGraph
from moeabip.multilevel import CLPb, GMb, Matcher
from moeabip.operators import Coarsening

CoarseningChoice: TypeAlias = str | bool | Matcher | Coarsening | None

# Above this many edges, "auto" means "cores".
MULTILEVEL_EDGES = 20_000
_MATCHERS = {"gmb": GMb, "clpb": CLPb}
# A matcher given without a size takes each layer to this share of its vertices.
_COARSEST_SHARE = 0.1
_FEWEST_VERTICES = 10


def chosen_coarsening(
    choice: CoarseningChoice, graph: BipartiteGraph, preset: str
) -> tuple[bool, Coarsening | None]:
    """Whether the search runs V-cycles, and the matching, if any, that it starts from."""
    if isinstance(choice, str) and choice in _MATCHERS:
        choice = _MATCHERS[choice]()
    if isinstance(choice, Matcher):
        rows, cols = (max(_FEWEST_VERTICES, int(_COARSEST_SHARE * size)) for size in graph.shape)
        choice = Coarsening(choice, min_vertices=(rows, cols))
    if isinstance(choice, Coarsening):
        return True, choice
    if choice == "auto":
        return preset != "paper" and graph.n_edges > MULTILEVEL_EDGES, None
    if choice in (None, False, "none"):
        return False, None
    if choice not in (True, "cores"):
        raise InputError(
            f"coarsening is {choice!r}; choose 'auto', 'none', 'cores', 'gmb', 'clpb', or a matcher."
        )
    if preset == "paper":
        raise InputError(
            "The paper preset has no local search to find cores; choose coarsening 'gmb' or 'clpb'."
        )
    return True, None

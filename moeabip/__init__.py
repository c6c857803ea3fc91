"""Multi-objective evolutionary community detection in bipartite networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from moeabip._errors import InputError

if TYPE_CHECKING:
    from moeabip.graph import BipartiteGraph, Graph, Partition
    from moeabip.io import read
    from moeabip.search import Result, detect, load

__version__ = "0.1.0"
__all__ = ["BipartiteGraph", "Graph", "InputError", "Partition", "Result", "detect", "load", "read"]

# Names load on first use, so that `moeabip --help` does not wait for numba and pymoo.
_HOMES = {
    "BipartiteGraph": "graph",
    "Graph": "graph",
    "Partition": "graph",
    "Result": "search",
    "detect": "search",
    "load": "search",
    "read": "io",
}
_PACKAGES = (
    "graph",
    "metrics",
    "refinement",
    "multilevel",
    "problems",
    "operators",
    "search",
    "baselines",
    "generators",
    "analysis",
    "io",
    "plot",
)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"moeabip.{_HOMES[name]}"), name)
    if name in _PACKAGES:
        return import_module(f"moeabip.{name}")
    raise AttributeError(f"module 'moeabip' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])

"""The last guard against searching a graph that came from the wrong columns of a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from moeabip.graph import BipartiteGraph

# Smaller graphs are examples, which their authors can see whole.
_FEWEST_EDGES, _FEWEST_STARS = 20, 2
_ALMOST_ALL = 0.85

# Warning filters are shared by all threads, and this is not.
_is_repeat = ContextVar("is_repeat", default=False)


def misreading_sign(graph: BipartiteGraph) -> str | None:
    """A sentence of warning if nearly all edges lie in components with one row or one col."""
    if graph.n_edges < _FEWEST_EDGES or graph.n_components < _FEWEST_STARS:
        return None
    sides = np.split(graph.components, [graph.n_rows])
    rows, cols = (np.bincount(side, minlength=graph.n_components) for side in sides)
    star_edges = (rows * cols)[np.minimum(rows, cols) == 1]
    if len(star_edges) < _FEWEST_STARS or star_edges.sum() < _ALMOST_ALL * graph.n_edges:
        return None
    if (star_edges == 1).sum() >= _ALMOST_ALL * graph.n_edges:
        shape, example = "a one-to-one matching", "an id and its name"
    else:
        shape, example = "all isolated stars", "a species and its class"
    return (
        f"The graph is almost {shape}, so its file may have been misread: columns such as {example} give "
        "this. Check it with `moeabip info`, and name the two sides with --row-column and --col-column."
    )


def warn_if_misread(graph: BipartiteGraph) -> None:
    """Warn the caller of the function that calls this."""
    if not _is_repeat.get() and (sign := misreading_sign(graph)):
        warnings.warn(sign, stacklevel=4)


@contextmanager
def already_warned() -> Iterator[None]:
    """For searches of a graph that has been judged, or of its nulls and resamples."""
    token = _is_repeat.set(True)
    try:
        yield
    finally:
        _is_repeat.reset(token)

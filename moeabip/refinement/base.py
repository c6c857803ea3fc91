"""The interface of refiners, and what their implementations share."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip._utils.random import Seed
from moeabip.graph import BipartiteGraph, Graph, Partition
from moeabip.graph.answers import answer_labels
from moeabip.graph.base import refuse_unless_plain

# A smaller rise of Q is rounding noise.
LEAST_RISE = 1e-12


class Refiner(ABC):
    """The base class of methods that improve a partition by local changes. A subclass defines `refine`.

    Wherever a refiner is asked for, a function `f(graph, labels)` that returns labels will do too.

    Examples
    --------
    >>> from moeabip import BipartiteGraph, Partition
    >>> class OneCommunity(Refiner):
    ...     def refine(self, graph, labels, seed=0):
    ...         return Partition(graph, [0] * graph.n_vertices)
    >>> OneCommunity().refine(BipartiteGraph([[1]]), [0, 1])
    Partition(k=1, modularity=0.000000)
    """

    @abstractmethod
    def refine(self, graph: BipartiteGraph | Graph, labels: ArrayLike, seed: Seed = 0) -> Partition:
        """Improve a partition.

        Parameters
        ----------
        graph
            A BipartiteGraph or a Graph.
        labels
            The partition to start from, in any form that `Partition` takes. It is not changed.
        seed
            An int, a NumPy Generator, or None for a new seed. The same seed gives the same result.

        Returns
        -------
        Partition
            The refined partition of `graph`.

        Examples
        --------
        >>> from moeabip import BipartiteGraph
        >>> from moeabip.refinement import RFG
        >>> RFG().refine(BipartiteGraph([[1, 1, 0], [0, 0, 1]]), [0, 1, 0, 1, 1]).labels.tolist()
        [0, 1, 0, 0, 1]
        """

    def __repr__(self) -> str:
        options = (f"{name}={value!r}" for name, value in vars(self).items() if not name.startswith("_"))
        return f"{type(self).__name__}({', '.join(options)})"


def working_labels(graph: BipartiteGraph | Graph, labels: ArrayLike) -> Array:
    """A checked copy of the labels, numbered from 0, for kernels to change."""
    refuse_unless_plain(graph, "A refiner")
    return Partition(graph, labels).labels.copy()


def with_seed(function: Callable[..., Any], seed: Seed) -> Callable[..., Any]:
    """`function` with `seed=` filled in, if it names such a parameter and its caller has not bound it."""
    try:
        parameter = inspect.signature(function).parameters.get("seed")
    except (TypeError, ValueError):
        return function
    if parameter is None or parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
        return function
    if isinstance(function, partial) and "seed" in function.keywords:
        return function
    return partial(function, seed=seed)


class _FunctionRefiner(Refiner):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def refine(self, graph: BipartiteGraph | Graph, labels: ArrayLike, seed: Seed = 0) -> Partition:
        result = with_seed(self.function, seed)(graph, working_labels(graph, labels))
        try:
            return Partition(graph, answer_labels(graph, result))
        except InputError as error:
            raise InputError(f"The refiner must return labels or a Partition. {error}") from None


def as_refiner(refiner: object) -> Refiner:
    """A refiner whose result is checked, from a Refiner or a function."""
    function = getattr(refiner, "refine", refiner)
    if isinstance(refiner, type) or not callable(function):
        raise InputError(
            f"refiner is {refiner!r}; give an instance such as LeidenRefiner() or RSim('cn'), "
            "or a function of (graph, labels)."
        )
    return _FunctionRefiner(function)

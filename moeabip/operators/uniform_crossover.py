"""The uniform crossover of the published search."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from moeabip._compiled import Array
from moeabip._errors import check_share


def swap_genes(X: Array, swapped: Array) -> Array:
    """The two children of each couple `X[:, i]`, with the genes exchanged where `swapped[i]` is 1."""
    difference = (X[1] - X[0]) * swapped
    return np.array([X[0] + difference, X[1] - difference])


class UniformCrossover(Crossover):
    """Each gene comes from either parent with equal chance: pymoo's `UX`, on one random bit per gene."""

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=check_share("prob", prob))

    def _do(self, problem: object, X: Array, *, random_state: np.random.Generator, **_: Any) -> Array:
        random_bytes = np.frombuffer(random_state.bytes(X[0].size // 8 + 1), np.uint8)
        return swap_genes(X, np.unpackbits(random_bytes, count=X[0].size).reshape(X.shape[1:]))

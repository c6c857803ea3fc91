"""A start from random links."""

from typing import Any

import numpy as np

from moeabip._compiled import Array
from moeabip.operators.base import LocusSampling
from moeabip.problems import CommunityProblem


class RandomSampling(LocusSampling):
    """Draws every gene uniformly from [0, degree]."""

    def _do(
        self, problem: CommunityProblem, n_samples: int, *, random_state: np.random.Generator, **_: Any
    ) -> Array:
        values = problem._locus.degrees + 1
        return (random_state.random((n_samples, len(values))) * values).astype(np.int32)

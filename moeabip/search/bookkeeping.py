"""NSGA-II's survival and evaluation with less Python per individual.

On a small graph pymoo's own versions take longer than the search. These give the same ranks, distances and F.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from moeabip._compiled import Array, kernel
from moeabip.problems import CommunityProblem


@kernel
def pareto_ranks(F: Array, order: Array) -> Array:
    """The front of each row. `order` sorts the rows lexically, so that none dominates an earlier one."""
    ranks = np.zeros(len(F), np.int64)
    for position in range(len(F)):
        row = order[position]
        for earlier in range(position):
            rival, is_better, is_worse = order[earlier], False, False
            for column in range(F.shape[1]):
                is_better |= F[rival, column] < F[row, column]
                is_worse |= F[rival, column] > F[row, column]
            if is_better and not is_worse:
                ranks[row] = max(ranks[row], ranks[rival] + 1)
    return ranks


@kernel
def add_crowding(values: Array, ranks: Array, order: Array, crowding: Array) -> None:
    """Add one objective's gap between each row's neighbours. `order` sorts the rows by rank, then value."""
    first = 0
    while first < len(order):
        last = first
        while last + 1 < len(order) and ranks[order[last + 1]] == ranks[order[first]]:
            last += 1
        span = values[order[last]] - values[order[first]]
        if span > 0 or last - first < 2:
            crowding[order[first]] = crowding[order[last]] = np.inf
            for position in range(first + 1, last):
                crowding[order[position]] += (
                    values[order[position + 1]] - values[order[position - 1]]
                ) / span
        first = last + 1


class CompiledSurvival(Survival):
    """Rank and crowding, for problems without constraints."""

    def _do(
        self,
        problem: CommunityProblem,
        pop: Population,
        *,
        n_survive: int,
        random_state: np.random.Generator,
        **_: Any,
    ) -> Population:
        F = np.array([individual.F for individual in pop])
        ranks, crowding = pareto_ranks(F, np.lexsort(F.T)), np.zeros(len(F))
        for values in np.ascontiguousarray(F.T):
            add_crowding(values, ranks, np.lexsort((values, ranks)), crowding)
        best = np.lexsort((random_state.random(len(F)), -crowding, ranks))[:n_survive]
        survivors = pop[best]
        for individual, rank, distance in zip(
            survivors, ranks[best].tolist(), (crowding[best] / F.shape[1]).tolist(), strict=True
        ):
            individual.data.update(rank=rank, crowding=distance)
        return survivors


class UnconstrainedNSGA2(NSGA2):
    """NSGA2 that skips asking every individual, every generation, whether it is feasible."""

    def _set_optimum(self, **_: Any) -> None:
        self.opt = self.pop[[individual.data["rank"] == 0 for individual in self.pop]]


class DirectEvaluator(Evaluator):
    """Evaluates a population of new individuals, for problems without constraints."""

    def eval(self, problem: CommunityProblem, pop: Population, **_: Any) -> Population:
        no_violation = np.zeros(1)
        for individual, values in zip(pop, problem.evaluate(np.array([each.X for each in pop])), strict=True):
            individual.F, individual.CV = values, no_violation
        self.n_eval += len(pop)
        return pop

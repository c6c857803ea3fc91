"""One run of a pymoo algorithm within a search: when it ends, and how it pauses and resumes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from moeabip._compiled import Array
from moeabip.graph.partition import Packed
from moeabip.problems import CommunityProblem
from moeabip.problems.community import space_of
from moeabip.problems.space import Space
from moeabip.results.front import Front

# pymoo's own cost of one generation, in edge visits.
GENERATION_COST = 30_000
_INDIVIDUAL_FIELDS = ("X", "F", "CV", "rank", "crowding")


def generation_cost(space: Space, population: int) -> int:
    """The edge visits that a budget pays for one generation."""
    return population * space.cost + GENERATION_COST


@dataclass
class Stopping:
    """When a run ends. With `watch_front` a gain anywhere on the front counts, else only the best score."""

    generations: int
    patience: float = np.inf
    tolerance: float = 0.0
    watch_front: bool = False
    time_share: float = 1.0


@dataclass
class Paused:
    """A run between two generations, as plain data. `members` and `front` are its own front, if any."""

    seed: int | list[int]
    counters: list[Any]
    random_state: dict[str, Any]
    X: Array
    F: Array
    CV: Array
    rank: Array
    crowding: Array
    front: Array
    members: list[Packed]


class Evolution:
    def __init__(
        self, problem: CommunityProblem, algorithm: Algorithm, stopping: Stopping, own_front: Front | None
    ) -> None:
        self.problem, self.algorithm, self.stopping, self.own_front = problem, algorithm, stopping, own_front
        self.generation = self.idle = 0
        self.best = -np.inf
        # Unless one of the limits ends it first.
        self.reason = "no new offspring"

    def is_over(self, best: float, front_gain: float, is_out_of_time: bool) -> bool:
        """Count a generation with this best score and gain on the front, and say if it is the last."""
        stopping = self.stopping
        has_gained = (front_gain if stopping.watch_front else best - self.best) > stopping.tolerance
        self.generation += 1
        self.best, self.idle = (best, 0) if has_gained else (self.best, self.idle + 1)
        if self.idle >= stopping.patience:
            self.reason = "stagnation"
        elif self.generation >= stopping.generations:
            self.reason = "generations"
        elif is_out_of_time:
            self.reason = "time limit"
        else:
            return False
        return True

    def pause(self) -> Paused:
        algorithm, own = self.algorithm, self.own_front or Front(np.zeros(self.problem.n_obj))
        return Paused(
            seed=algorithm.seed,
            counters=[self.generation, self.idle, self.best],
            random_state=algorithm.random_state.bit_generator.state,
            front=own.F,
            members=own.members,
            **{name: algorithm.pop.get(name) for name in _INDIVIDUAL_FIELDS},
        )

    def resume(self, paused: Paused) -> None:
        self.generation, self.idle, self.best = paused.counters
        population = Population.new(**{name: getattr(paused, name) for name in _INDIVIDUAL_FIELDS})
        self.algorithm.resume(population, self.generation, paused.random_state)
        if self.own_front is not None:
            n_settled = space_of(self.problem).quotient.n_settled
            counts = [member.node_labels.max() + 1 + n_settled for member in paused.members]
            self.own_front.restore(paused.front, paused.members, counts)

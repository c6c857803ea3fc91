"""One NSGA-II run within a search: when it ends, and how it pauses and resumes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

from moeabip._compiled import Array
from moeabip.graph.partition import Packed
from moeabip.problems import CommunityProblem
from moeabip.search.archive import FrontArchive, score_columns

_INDIVIDUAL_FIELDS = ("X", "F", "rank", "crowding")


@dataclass
class Limits:
    """When a stage ends. With `watch_front` a gain anywhere on the front counts, else only the highest Q."""

    generations: int
    patience: float = np.inf
    tolerance: float = 0.0
    watch_front: bool = False
    time_share: float = 1.0


@dataclass
class Paused:
    """A stage between two generations, as plain data. `members` and `front` are its own archive, if any."""

    seed: int | list[int]
    counters: list[Any]
    random_state: dict[str, Any]
    X: Array
    F: Array
    rank: Array
    crowding: Array
    front: Array
    members: list[Packed]


class Stage:
    def __init__(
        self, problem: CommunityProblem, algorithm: NSGA2, limits: Limits, own_archive: FrontArchive | None
    ) -> None:
        self.problem, self.algorithm, self.limits, self.own_archive = problem, algorithm, limits, own_archive
        self.generation = self.idle = 0
        self.best = -np.inf
        # pymoo ends a run without asking its termination when mating finds nothing new.
        self.reason = "no new offspring"

    def scores(self, population: Population) -> Array:
        F = np.array([individual.F for individual in population])
        return 0.0 - F[:, score_columns(self.problem)].sum(axis=1)

    def is_over(self, best: float, front_gain: float, is_out_of_time: bool) -> bool:
        """Count a generation with this best score and gain on the front, and say if it is the last."""
        limits = self.limits
        has_gained = (front_gain if limits.watch_front else best - self.best) > limits.tolerance
        self.generation += 1
        self.best, self.idle = (best, 0) if has_gained else (self.best, self.idle + 1)
        if self.idle >= limits.patience:
            self.reason = "stagnation"
        elif self.generation >= limits.generations:
            self.reason = "generations"
        elif is_out_of_time:
            self.reason = "time limit"
        else:
            return False
        return True

    def pause(self) -> Paused:
        algorithm, own = self.algorithm, self.own_archive or FrontArchive()
        return Paused(
            seed=algorithm.seed,
            counters=[self.generation, self.idle, self.best],
            random_state=algorithm.random_state.bit_generator.state,
            front=own.F,
            members=own._members,
            **{name: algorithm.pop.get(name) for name in _INDIVIDUAL_FIELDS},
        )

    def resume(self, paused: Paused) -> None:
        """Continue from `paused`. The algorithm is set up, and has not started."""
        algorithm = self.algorithm
        self.generation, self.idle, self.best = paused.counters
        algorithm._initialize()
        algorithm.is_initialized, algorithm.n_iter = True, self.generation + 1
        algorithm.random_state.bit_generator.state = paused.random_state
        algorithm.pop = Population.new(**{name: getattr(paused, name) for name in _INDIVIDUAL_FIELDS})
        if self.own_archive is not None:
            self.own_archive._restore(self.problem, paused.front, paused.members)

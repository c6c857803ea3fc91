"""One search: its NSGA-II stages share a front, a clock and a history."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import Termination
from pymoo.optimize import minimize

from moeabip._compiled import Array
from moeabip.graph.adjacency import split_disconnected
from moeabip.graph.partition import Packed
from moeabip.problems import CommunityProblem
from moeabip.search.archive import FrontArchive, score_columns
from moeabip.search.result import Level, Progress


@dataclass
class Limits:
    """When a stage ends. With `watch_front` a gain anywhere on the front counts, else only the highest Q."""

    generations: int
    patience: float = np.inf
    tolerance: float = 0.0
    watch_front: bool = False
    time_share: float = 1.0


@dataclass
class Outcome:
    """A stage's last population, best first, and why the stage ended."""

    labels: Array
    scores: Array
    generations: int
    reason: str


class Run:
    def __init__(self, time_limit: float | None, progress: Callable[[Progress], object] | None) -> None:
        self.archive = FrontArchive()
        self.history: list[Progress] = []
        self.levels: list[Level] = []
        self.n_evaluations = 0
        self._time_limit = np.inf if time_limit is None else time_limit
        self._progress = progress
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def is_out_of_time(self, share: float = 1.0) -> bool:
        return self.seconds >= share * self._time_limit

    def evolve(
        self,
        name: str,
        problem: CommunityProblem,
        algorithm: NSGA2,
        limits: Limits,
        seed: int | list[int],
        fine: CommunityProblem | None = None,
    ) -> Outcome:
        """Run one stage.

        A matcher's super-vertices are not connected, so on its graphs pass `fine`. The stage then keeps a
        front of its own, which joins the run's in connected pieces at the end, also after Ctrl-C.
        """
        stage = _Stage(self, limits, self.archive if fine is None else FrontArchive())
        try:
            minimize(problem, algorithm, stage, seed=seed, copy_algorithm=False, copy_termination=False)
        finally:
            if fine is not None:
                for member in stage.archive._members:
                    self.offer_pieces(fine, member)
        scores = -algorithm.pop.get("F")[:, score_columns(problem)].sum(axis=1)
        order = np.argsort(-scores, kind="stable")
        labels = problem._locus.decode(algorithm.pop.get("X")[order])
        seconds = self.seconds - sum(level.seconds for level in self.levels)
        n_edges = len(problem._locus.adjacency.indices) // 2
        self.levels.append(
            Level(name, problem.n_var, n_edges, stage.generation, seconds, self.history[-1].best)
        )
        return Outcome(labels, scores[order], stage.generation, stage.reason)

    def offer(self, problem: CommunityProblem, labels: Array, F: Array | None = None) -> None:
        """Keep the partitions, bred by no stage, that belong on the front. They are scored if F is None."""
        self.n_evaluations += len(labels)
        self.archive._offer(problem, problem._score(labels) if F is None else F, labels.__getitem__)

    def offer_pieces(self, problem: CommunityProblem, member: Packed) -> None:
        labels = problem._quotient.adopt(member).copy()
        split_disconnected(problem._quotient.adjacency, labels)
        self.offer(problem, labels[None])

    def report(self, best: float, front_size: int) -> None:
        best = max(best, self.history[-1].best) if self.history else best
        state = Progress(len(self.history) + 1, self.n_evaluations, self.seconds, best, front_size)
        self.history.append(state)
        if self._progress is not None:
            self._progress(state)


class _Stage(Termination):
    """Records each generation in the run, and decides whether another follows."""

    def __init__(self, run: Run, limits: Limits, archive: FrontArchive) -> None:
        super().__init__()
        self.run, self.limits, self.archive = run, limits, archive
        self.generation = self.idle = 0
        self.best = -np.inf
        # pymoo ends a run without asking its termination when mating finds nothing new.
        self.reason = "no new offspring"

    def _update(self, algorithm: Any) -> float:
        run, limits, problem = self.run, self.limits, algorithm.problem
        self.generation += 1
        run.n_evaluations += len(algorithm.off)
        gain = self.archive._offer_newcomers(algorithm)
        F = np.array([child.F for child in algorithm.off])
        best = 0.0 - float(F[:, score_columns(problem)].sum(axis=1).min())
        if not limits.watch_front:
            gain = best - self.best
            self.best = best if gain > limits.tolerance else self.best
        self.idle = 0 if gain > limits.tolerance else self.idle + 1
        run.report(best, len(self.archive.F))
        if self.idle >= limits.patience:
            self.reason = "stagnation"
        elif self.generation >= limits.generations:
            self.reason = "generations"
        elif run.is_out_of_time(limits.time_share):
            self.reason = "time limit"
        else:
            return 0.0
        return 1.0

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
from moeabip.graph.adjacency import components, split_disconnected
from moeabip.graph.partition import Packed
from moeabip.problems import CommunityProblem
from moeabip.search.archive import FrontArchive
from moeabip.search.result import Level, Progress, Result
from moeabip.search.stage import Limits, Paused, Stage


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
        # Called wherever the search could resume: between generations with the stage, else with None.
        self.at_rest: Callable[[Stage | None], None] = lambda stage: None
        self._paused: Paused | None = None
        self._time_limit = np.inf if time_limit is None else time_limit
        self._progress = progress
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def is_out_of_time(self, share: float = 1.0) -> bool:
        return self.seconds >= share * self._time_limit

    def continue_from(self, problem: CommunityProblem, saved: Result, paused: Paused | None) -> None:
        self.archive._restore(problem, saved.F.copy(), saved._members)
        self.history, self.levels = list(saved.history), list(saved.levels)
        self.n_evaluations, self._paused = saved.n_evaluations, paused
        self._started -= saved.history[-1].seconds if saved.history else 0.0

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
        stage = Stage(problem, algorithm, limits, None if fine is None else FrontArchive())
        algorithm.setup(problem, termination=_AfterGeneration(lambda: self._record(stage)), seed=seed)
        if self._paused is not None and self._paused.seed == seed:
            stage.resume(self._paused)
        if fine is not None and len(self.archive.F) == 0:
            # A checkpoint is also a result, which needs a front.
            self.offer(fine, components(fine._quotient.adjacency)[None])
        try:
            minimize(problem, algorithm, copy_algorithm=False)
        finally:
            if fine is not None and stage.own_archive is not None:
                for member in stage.own_archive._members:
                    self.offer_pieces(fine, member)
        seconds = self.seconds - sum(level.seconds for level in self.levels)
        n_edges = len(problem._locus.adjacency.indices) // 2
        self.levels.append(
            Level(name, problem.n_var, n_edges, stage.generation, seconds, self.history[-1].best)
        )
        scores = stage.scores(algorithm.pop)
        order = np.argsort(-scores, kind="stable")
        return Outcome(
            problem._locus.decode(algorithm.pop[order].get("X")),
            scores[order],
            stage.generation,
            stage.reason,
        )

    def offer(self, problem: CommunityProblem, labels: Array, F: Array | None = None) -> None:
        """Keep the partitions, bred by no stage, that belong on the front. They are scored if F is None."""
        self.n_evaluations += len(labels)
        self.archive._offer(problem, problem._score(labels) if F is None else F, labels.__getitem__)

    def offer_pieces(self, problem: CommunityProblem, member: Packed) -> None:
        labels = problem._quotient.adopt(member).copy()
        split_disconnected(problem._quotient.adjacency, labels)
        self.offer(problem, labels[None])

    def _record(self, stage: Stage) -> bool:
        """Take in the generation that has just been evaluated, and say whether the stage is over."""
        archive, children = stage.own_archive or self.archive, stage.algorithm.off
        self.n_evaluations += len(children)
        gain, best = archive._offer_newcomers(stage.algorithm), float(stage.scores(children).max())
        record = max(best, self.history[-1].best) if self.history else best
        self.history.append(
            Progress(len(self.history) + 1, self.n_evaluations, self.seconds, record, len(archive.F))
        )
        is_over = stage.is_over(best, gain, self.is_out_of_time(stage.limits.time_share))
        if not is_over:
            self.at_rest(stage)
        if self._progress is not None:
            self._progress(self.history[-1])
        return is_over


class _AfterGeneration(Termination):
    def __init__(self, is_over: Callable[[], bool]) -> None:
        super().__init__()
        self.is_over = is_over

    def _update(self, algorithm: Any) -> float:
        return float(self.is_over())

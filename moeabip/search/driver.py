"""The memetic search, as a queue of NSGA-II stages.

A climb looks for the highest Q. On a small graph it is one stage. On a large one it is a start followed by
V-cycles: evolve on the cores that the elite shares, then carry the population up and evolve it there.
Climbs repeat from fresh starts, and each winner is recombined with the earlier ones. Last, two stages spread
the population over every k: one on the best partition's communities, and one on the graph.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from pymoo.core.sampling import Sampling

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph
from moeabip.graph.adjacency import split_disconnected
from moeabip.graph.quotient import Quotient
from moeabip.multilevel import Hierarchy
from moeabip.operators import Coarsening, LocalSearchRepair, RandomSampling
from moeabip.problems import CommunityProblem
from moeabip.problems.objectives import Objective
from moeabip.search import algorithms
from moeabip.search.archive import score_columns
from moeabip.search.chains import complete_front, offer_merges, spread
from moeabip.search.presets import GENERATION_COST, Preset
from moeabip.search.reduction import cores, leaf_groups, settled_components, without_settled
from moeabip.search.run import Limits, Outcome, Run

# Shares of the work and of the time limit: up to the end of the climbs, and for one stage on a coarse graph.
_PEAK_SHARE = 0.75
_COARSE_SHARE = 0.04
_HOLD_K_ON_FRONT = 0.85
# Independent starts that have hardly more cores than communities agree, and more climbing is wasted.
_UNANIMOUS_CORES = 1.1


@dataclass
class State:
    """All that the driver carries from one stage to the next. Partitions are labels of the base problem."""

    elite: Array
    champions: Array
    queue: list[str] = field(default_factory=lambda: ["start"])
    stage: int = 0
    work: float = 0.0
    best: float = -np.inf
    climb_best: float = -np.inf
    failures: int = 0
    n_cycles: int = 0
    idle_cycles: int = 0
    is_recombining: bool = False
    is_unanimous: bool = False
    reason: str = "stagnation"


class Driver:
    def __init__(
        self,
        run: Run,
        graph: BipartiteGraph,
        objectives: tuple[Objective, ...],
        preset: Preset,
        seed: int,
        multilevel: bool,
        matching: Coarsening | None,
    ) -> None:
        self.run, self.preset, self.seed, self.multilevel, self.matching = (
            run,
            preset,
            seed,
            multilevel,
            matching,
        )
        self.whole = Quotient.of(graph)
        self.settled = settled_components(self.whole, objectives, approximate=multilevel)
        reduced = without_settled(self.whole, leaf_groups(self.whole, objectives), self.settled)
        self.base = CommunityProblem(reduced, objectives)
        self.budget = preset.budget(self.base._cost)
        self.population = preset.multilevel_population if multilevel else preset.population
        nobody = np.zeros((0, self.base.n_var), np.int32)
        self.state = State(elite=nobody, champions=nobody)

    def search(self) -> str:
        """Run every stage, and return why the search ended."""
        stages: dict[str, Callable[..., None]] = {
            "start": self._start,
            "level": self._evolve_level,
            "cores": self._evolve_cores,
            "graph": self._evolve_graph,
            "coarse front": self._spread_coarse,
            "front": self._spread,
        }
        state = self.state
        while state.queue:
            name, _, level = state.queue[0].partition(":")
            stages[name](*([int(level)] if level else []))
            state.queue.pop(0)
            state.stage += 1
        return state.reason

    @cached_property
    def hierarchy(self) -> Hierarchy | None:
        return None if self.matching is None else self.matching._hierarchy(self.whole.graph, self.seed)

    def _start(self) -> None:
        state = self.state
        state.elite, state.climb_best, state.idle_cycles = state.elite[:0], -np.inf, 0
        levels = range(self.hierarchy.n_levels, 0, -1) if self.hierarchy else ()
        state.queue += [*(f"level:{level}" for level in levels), "graph"]

    def _evolve_level(self, level: int) -> None:
        """Evolve on the matcher's coarsest graph, and refine the population on each finer one."""
        assert self.hierarchy is not None
        quotient = without_settled(self.whole, self.hierarchy.vertex_map(level), self.settled)
        problem = CommunityProblem(quotient, self.base.objectives)
        is_coarsest = level == self.hierarchy.n_levels
        generations = (
            self._affordable(problem, self.population, _COARSE_SHARE * self.budget) if is_coarsest else 1
        )
        # A matcher's super-vertices are not connected, so nothing here can join the front as it is.
        outcome = self._climb(f"level {level}", problem, self.population, generations, archived=False)
        self.state.elite = self._on_base(problem, outcome.labels)
        best = self.state.elite[:1].copy()
        split_disconnected(self.base._quotient.adjacency, best[0])
        self.run.offer(self.base, best)

    def _evolve_cores(self) -> None:
        state, size = self.state, self.preset.population
        problem = CommunityProblem(cores(self.base._quotient, state.elite), self.base.objectives)
        if len(state.champions) == 0 and state.n_cycles == 0 and self.matching is None:
            state.is_unanimous = problem.n_var <= _UNANIMOUS_CORES * (state.elite[0].max() + 1)
        state.n_cycles += 1
        allowed = _COARSE_SHARE * self.budget
        size = int(np.clip(allowed / (3 * problem._cost), len(state.elite), size))
        outcome = self._climb("cores", problem, size, self._affordable(problem, size, allowed))
        n_new = self.population // 2
        state.elite = np.concatenate(
            [self._on_base(problem, outcome.labels[:n_new]), state.elite[: self.population - n_new]]
        )

    def _evolve_graph(self) -> None:
        state, preset = self.state, self.preset
        left = _PEAK_SHARE * self.budget - state.work
        if self.multilevel:
            only_refine = (
                len(state.elite) == 0 or state.is_unanimous or left < 2 * self.population * self.base._cost
            )
            generations = 1 if only_refine else 2
        else:
            generations = self._affordable(self.base, self.population, left)
        is_first = state.climb_best == -np.inf
        outcome = self._climb("graph", self.base, self.population, generations)
        gain = outcome.scores[0] - state.climb_best
        state.elite, state.climb_best = outcome.labels, max(state.climb_best, outcome.scores[0])
        state.idle_cycles = 0 if gain > preset.cycle_tolerance else state.idle_cycles + 1
        if self.multilevel and (
            is_first or (state.idle_cycles < preset.cycle_patience and self._may_go_on())
        ):
            state.queue += ["cores", "graph"]
        else:
            self._after_climb()

    def _after_climb(self) -> None:
        state, tolerance = self.state, self.preset.peak_tolerance
        is_first, lead = len(state.champions) == 0, state.climb_best - state.best
        earlier = state.champions
        state.champions = np.concatenate(
            [state.elite[:1], earlier] if lead > 0 else [earlier, state.elite[:1]]
        )
        if not (is_first or state.is_recombining):
            state.failures += 1
        if lead > tolerance:
            state.failures = 0
        state.best = max(state.best, state.climb_best)
        wants_more = score_columns(self.base).sum() == 1 and state.failures < self.preset.confirmations
        if not (is_first or state.is_recombining) and abs(lead) > tolerance and self._may_go_on():
            state.elite = np.concatenate([state.champions, state.elite[1:4]])[: self.population]
            state.is_recombining, state.climb_best, state.idle_cycles = True, state.best, 0
            state.queue += ["cores", "graph"] if self.multilevel else ["graph"]
        elif wants_more and self._may_go_on():
            state.is_recombining = False
            state.queue += ["start"]
        else:
            state.queue += ["coarse front", "front"]

    def _may_go_on(self) -> bool:
        if self.state.is_unanimous:
            return False
        if self.run.is_out_of_time(_PEAK_SHARE):
            self.state.reason = "time limit"
        elif self.state.work + self.population * self.base._cost > _PEAK_SHARE * self.budget:
            self.state.reason = "budget"
        else:
            return True
        return False

    def _spread_coarse(self) -> None:
        problem = CommunityProblem(
            self.base._quotient.contract(self.state.champions[0]), self.base.objectives
        )
        offer_merges(self.run, problem)
        allowed = 0.3 * (1 - _PEAK_SHARE) * self.budget
        if self.multilevel and not self.run.is_out_of_time():
            self._evolve_front("communities", problem, allowed)
        complete_front(self.run, problem)

    def _spread(self) -> None:
        allowed = 0.7 * (1 - _PEAK_SHARE) * self.budget
        if not self.multilevel:
            allowed = max(allowed, self.budget - self.state.work)
        if not self.run.is_out_of_time() and self._evolve_front("graph", self.base, allowed):
            complete_front(self.run, self.base)

    def _evolve_front(self, name: str, problem: CommunityProblem, allowed: float) -> bool:
        preset, members = self.preset, self.run.archive._members
        size = min(2 * preset.population, int(allowed / (2 * problem._cost)))
        if size < 2:
            return False
        start = [members[row] for row in spread(len(members), size)]
        start += [self.base._quotient.pack(labels) for labels in self.state.elite[: size - len(start)]]
        genomes = problem._locus.encode(np.array([problem._quotient.adopt(packed) for packed in start]))
        generations = self._affordable(problem, size, allowed)
        limits = Limits(generations, preset.patience, preset.front_tolerance, watch_front=True)
        self._evolve(f"front on {name}", problem, size, genomes, _HOLD_K_ON_FRONT, limits)
        return True

    def _climb(
        self, name: str, problem: CommunityProblem, size: int, generations: int, archived: bool = True
    ) -> Outcome:
        """Evolve the elite, made up to `size` with random starts, for the highest Q."""
        start = [
            problem._quotient.adopt(self.base._quotient.pack(labels)) for labels in self.state.elite[:size]
        ]
        rng = np.random.default_rng([self.seed, self.state.stage, 1])
        genomes = RandomSampling()._do(problem, size - len(start), random_state=rng)
        if start:
            genomes = np.concatenate([problem._locus.encode(np.array(start)), genomes])
        preset = self.preset
        limits = Limits(
            generations, preset.patience, preset.peak_tolerance, time_share=_PEAK_SHARE, archived=archived
        )
        return self._evolve(name, problem, size, genomes, 0.0, limits)

    def _evolve(
        self,
        name: str,
        problem: CommunityProblem,
        size: int,
        start: Sampling | Array,
        hold_k: float,
        limits: Limits,
    ) -> Outcome:
        state = self.state
        algorithm = algorithms.memetic(
            problem,
            size,
            start,
            LocalSearchRepair(hold_k=hold_k, anneal=self.preset.anneal_share(problem._cost)),
        )
        outcome = self.run.evolve(name, problem, algorithm, limits, [self.seed, state.stage])
        state.work += outcome.generations * (size * problem._cost + GENERATION_COST)
        if outcome.reason == "time limit":
            state.reason = outcome.reason
        elif outcome.reason == "generations" and not self.multilevel and state.reason == "stagnation":
            state.reason = "budget"
        return outcome

    @staticmethod
    def _affordable(problem: CommunityProblem, size: int, work: float) -> int:
        return max(2, int(work / (size * problem._cost + GENERATION_COST)))

    def _on_base(self, problem: CommunityProblem, labels: Array) -> Array:
        return np.array([self.base._quotient.adopt(problem._quotient.pack(row)) for row in labels])

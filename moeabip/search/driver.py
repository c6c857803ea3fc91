"""The stages of the memetic search. Each is at most one NSGA-II run, and changes the plan only after it."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph
from moeabip.graph.partition import Packed
from moeabip.graph.quotient import Quotient
from moeabip.multilevel import Hierarchy
from moeabip.operators import Coarsening, LocalSearchRepair, RandomSampling
from moeabip.problems import CommunityProblem
from moeabip.problems.objectives import Objective
from moeabip.search import algorithms
from moeabip.search.chains import complete_front, offer_merges, spread
from moeabip.search.plan import Plan
from moeabip.search.presets import GENERATION_COST, Preset
from moeabip.search.reduction import cores, leaf_groups, settled_components, without_settled
from moeabip.search.run import Outcome, Run
from moeabip.search.stage import Limits

# Shares of the work: all climbs (of the time limit too), a climb's coarse stage, and the two front stages.
_PEAK_SHARE, _COARSE_SHARE, _COARSE_FRONT_SHARE, _FRONT_SHARE = 0.75, 0.04, 0.075, 0.175
_HOLD_K_ON_FRONT = 0.85
# Independent starts agree if they have hardly more cores than communities.
_UNANIMOUS_CORES = 1.1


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
        self.run, self.seed, self.multilevel, self.matching = run, seed, multilevel, matching
        self.whole = Quotient.of(graph)
        self.settled = settled_components(self.whole, objectives, approximate=multilevel)
        reduced = without_settled(self.whole, leaf_groups(self.whole, objectives), self.settled)
        self.base = CommunityProblem(reduced, objectives)
        self.preset = preset.suited_to(self.base)
        self.budget = self.preset.budget(self.base._cost)
        self.climbers = self.preset.climbers(multilevel)
        nobody = np.zeros((0, self.base.n_var), np.int32)
        self.plan = Plan(elite=nobody, champions=nobody)

    def start_from(self, partitions: Sequence[Array]) -> None:
        """Put labels of the graph's vertices on the front, and into the first climb."""
        members = [self.whole.pack(labels) for labels in partitions]
        for member in members:
            self.run.offer_pieces(self.base, member)
        self.plan.elite = _adopted(self.base, members)

    def search(self) -> str:
        """Run every stage, and return why the search ended."""
        stages: dict[str, Callable[..., None]] = {
            "start": lambda: self.plan.begin_climb(self.hierarchy.n_levels if self.matching else 0),
            "level": self._climb_level,
            "cores": self._climb_cores,
            "graph": self._climb_graph,
            "merges": lambda: offer_merges(self.run, self.communities),
            "coarse front": self._spread_coarse,
            "front": self._spread,
        }
        while self.plan.queue:
            name, *level = self.plan.queue[0].split(":")
            stages[name](*map(int, level))
            self.plan.queue.pop(0)
            self.plan.stage += 1
            self.run.at_rest(None)
        return self.plan.reason

    @cached_property
    def hierarchy(self) -> Hierarchy:
        assert self.matching is not None
        return self.matching._hierarchy(self.whole.graph, self.seed)

    @cached_property
    def communities(self) -> CommunityProblem:
        """The problem whose nodes are the communities of the best partition, once the climbs are over."""
        return CommunityProblem(self.base._quotient.contract(self.plan.champions[0]), self.base.objectives)

    def _climb_level(self, level: int) -> None:
        """Evolve on the matcher's coarsest graph, and only refine the population on each finer one."""
        quotient = without_settled(self.whole, self.hierarchy.vertex_map(level), self.settled)
        problem, is_coarsest = (
            CommunityProblem(quotient, self.base.objectives),
            level == self.hierarchy.n_levels,
        )
        generations = _affordable(problem, self.climbers, _COARSE_SHARE * self.budget) if is_coarsest else 1
        outcome = self._climb(f"level {level}", problem, self.climbers, generations, fine=self.base)
        self.plan.elite = _adopted(self.base, [quotient.pack(labels) for labels in outcome.labels])

    def _climb_cores(self) -> None:
        plan, allowed = self.plan, _COARSE_SHARE * self.budget
        quotient = cores(self.base._quotient, plan.elite)
        problem = CommunityProblem(quotient, self.base.objectives)
        size = max(self.climbers, min(self.preset.population, int(allowed / (3 * problem._cost))))
        outcome = self._climb("cores", problem, size, _affordable(problem, size, allowed))
        if plan.n_cycles == 0 and self.matching is None:
            plan.is_unanimous = bool(problem.n_var <= _UNANIMOUS_CORES * (plan.elite[0].max() + 1))
        plan.n_cycles += 1
        # Half of the old elite stays, or the next cores would be no finer than the communities.
        winners = _adopted(
            self.base, [quotient.pack(labels) for labels in outcome.labels[: self.climbers // 2]]
        )
        plan.elite = np.concatenate([winners, plan.elite])[: self.climbers]
        if plan.is_unanimous and self.preset.is_huge(self.base._cost):
            # The starts agree, so another pass over the graph would move next to nothing.
            plan.queue.remove("graph")
            plan.after_graph(float(outcome.scores[0]), self.preset, self.multilevel, self._may_go_on)

    def _climb_graph(self) -> None:
        plan, left = self.plan, _PEAK_SHARE * self.budget - self.plan.work
        if not self.multilevel:
            generations = _affordable(self.base, self.climbers, left)
        elif len(plan.elite) == 0 or plan.is_unanimous or left < 2 * self.climbers * self.base._cost:
            generations = 1
        else:
            generations = 2
        outcome = self._climb("graph", self.base, self.climbers, generations)
        plan.elite = outcome.labels
        plan.after_graph(float(outcome.scores[0]), self.preset, self.multilevel, self._may_go_on)

    def _may_go_on(self) -> bool:
        if self.plan.is_unanimous:
            return False
        if self.run.is_out_of_time(_PEAK_SHARE):
            self.plan.reason = "time limit"
        elif self.plan.work + self.climbers * self.base._cost > _PEAK_SHARE * self.budget:
            self.plan.reason = "budget"
        else:
            return True
        return False

    def _climb(
        self,
        name: str,
        problem: CommunityProblem,
        size: int,
        generations: int,
        fine: CommunityProblem | None = None,
    ) -> Outcome:
        """Evolve the elite, made up to `size` with random starts, for the highest Q."""
        elite = _adopted(problem, [self.base._quotient.pack(labels) for labels in self.plan.elite[:size]])
        rng = np.random.default_rng([self.seed, self.plan.stage, 1])
        fresh = RandomSampling()._do(problem, size - len(elite), random_state=rng)
        limits = Limits(generations, self.preset.patience, self.preset.peak_tolerance, time_share=_PEAK_SHARE)
        return self._evolve(
            name, problem, size, np.concatenate([problem._locus.encode(elite), fresh]), limits, fine
        )

    def _spread_coarse(self) -> None:
        if self.multilevel and self._evolve_front(
            "communities", self.communities, _COARSE_FRONT_SHARE * self.budget
        ):
            complete_front(self.run, self.communities)

    def _spread(self) -> None:
        # On a small graph the front also gets what the climbs left over.
        allowed = max(_FRONT_SHARE * self.budget, 0 if self.multilevel else self.budget - self.plan.work)
        if self._evolve_front("graph", self.base, allowed):
            complete_front(self.run, self.base)

    def _evolve_front(self, name: str, problem: CommunityProblem, allowed: float) -> bool:
        """Evolve members from all along the front. False if there is no work or time left for it."""
        preset, members = self.preset, self.run.archive._members
        size = min(2 * preset.population, int(allowed / (2 * problem._cost)))
        if self.run.is_out_of_time():
            self.plan.reason = "time limit"
        if size < 2 or self.run.is_out_of_time():
            return False
        start = [members[row] for row in spread(len(members), size)]
        start += [self.base._quotient.pack(labels) for labels in self.plan.elite[: size - len(start)]]
        limits = Limits(
            _affordable(problem, size, allowed), preset.patience, preset.front_tolerance, watch_front=True
        )
        self._evolve(
            f"front on {name}", problem, size, problem._locus.encode(_adopted(problem, start)), limits
        )
        return True

    def _evolve(
        self,
        name: str,
        problem: CommunityProblem,
        size: int,
        start: Array,
        limits: Limits,
        fine: CommunityProblem | None = None,
    ) -> Outcome:
        plan, hold_k = self.plan, _HOLD_K_ON_FRONT if limits.watch_front else 0.0
        repair = LocalSearchRepair(hold_k=hold_k, anneal=self.preset.anneal_share(problem._cost))
        algorithm = algorithms.memetic(problem, size, start, repair)
        outcome = self.run.evolve(name, problem, algorithm, limits, [self.seed, plan.stage], fine)
        plan.work += outcome.generations * (size * problem._cost + GENERATION_COST)
        if outcome.reason == "time limit":
            plan.reason = outcome.reason
        elif outcome.reason == "generations" and not self.multilevel and plan.reason == "stagnation":
            plan.reason = "budget"
        return outcome


def _affordable(problem: CommunityProblem, size: int, work: float) -> int:
    """The generations that this much work pays for, and at least one after the start."""
    return max(2, int(work / (size * problem._cost + GENERATION_COST)))


def _adopted(problem: CommunityProblem, members: Sequence[Packed]) -> Array:
    return np.array([problem._quotient.adopt(member) for member in members], np.int32).reshape(
        -1, problem.n_var
    )

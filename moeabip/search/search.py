"""A search that follows a plan: its state between rounds, and the means that its stages share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.numbering import renumber
from moeabip.graph.partition import Packed
from moeabip.multilevel import Hierarchy
from moeabip.operators import Coarsening, LocalSearchRepair
from moeabip.operators.coarsening import hierarchy_for
from moeabip.problems.community import StageProblem
from moeabip.problems.reductions import reduced
from moeabip.problems.scaling import scaling_of
from moeabip.problems.space import Space
from moeabip.results.front import Front
from moeabip.results.plan import Plan, Stage
from moeabip.search.engines import Engine
from moeabip.search.evolution import Stopping, generation_cost
from moeabip.search.run import Outcome, Run

_HOLD_K_ON_FRONT = 0.85
# The share of a time limit that may go before the search turns to the front.
PEAK_TIME = 0.75


@dataclass
class State:
    """All that one round hands to the next, besides the front.

    Attributes
    ----------
    elite : the climb's population, as rows of labels of the base space, best first.
    stage, round, idle : the stage's place in the plan, its rounds so far, and how many in a row gained
    nothing.
    lap : how often the plan has started again.
    best : the highest merit of the elite.
    work : the budget spent.
    reason : why the search would end if it ended now.
    """

    elite: Array
    stage: int = 0
    round: int = 0
    idle: int = 0
    lap: int = 0
    best: float = -np.inf
    work: float = 0.0
    reason: str = "stagnation"


class Search:
    """`whole` is the problem's own space, and `base` is that after the plan's reductions.

    `layer` is the one whose groups `objectives="auto"` asks for.
    """

    def __init__(
        self,
        whole: Space,
        base: Space,
        plan: Plan,
        run: Run,
        engine: Engine,
        seed: int,
        matching: Coarsening | None,
        layer: str | None = None,
    ) -> None:
        self.whole, self.base, self.plan, self.run, self.engine = whole, base, plan, run, engine
        self.seed, self.matching, self.layer = seed, matching, layer
        self.state = State(np.zeros((0, base.n_nodes), np.int32))
        self._scaling = scaling_of(whole) if engine.needs_one_scale else None
        self.begin_round()

    def begin_round(self) -> None:
        """Each round has random numbers of its own, so that a resumed search draws the same."""
        state = self.state
        self.rng = np.random.default_rng([self.seed, state.stage, state.round, state.lap])

    def begin_lap(self) -> None:
        """Go back to the first stage. A population that had the time to converge gives way to a new one."""
        state = self.state
        elite = state.elite if state.reason == "time limit" else state.elite[:0]
        self.state = State(elite, lap=state.lap + 1)
        self.run.lap_started = self.run.seconds

    @cached_property
    def _hierarchy(self) -> Hierarchy | None:
        if self.matching is None:
            return None
        return hierarchy_for(self.matching, self.whole, self.whole.criteria.graph, self.seed)

    def levels(self) -> Iterator[tuple[int, Space]]:
        """The matcher's levels with their numbers, coarsest first, without the original graph."""
        hierarchy = self._hierarchy
        for level in range(hierarchy.n_levels if hierarchy else 0, 0, -1):
            assert hierarchy is not None
            nodes = self.whole.quotient.contract(hierarchy.vertex_map(level).copy())
            yield level, reduced(self.whole.on(nodes), self.plan.reductions)

    def account(self) -> dict[str, Any]:
        """The fields of a Result that say how the search went."""
        run = self.run
        how = {"stop_reason": self.state.reason, "plan": self.plan, "seed": self.seed}
        return {"history": tuple(run.history), "levels": tuple(run.levels), **vars(run.tally), **how}

    def members(self, rows: Sequence[int] | Array) -> Array:
        """These members of the front, as labels of the base space."""
        return adopted(self.base, [self.run.front.members[row] for row in rows])

    def work_left(self) -> float:
        return sum(stage.work for stage in self.plan.stages[: self.state.stage + 1]) - self.state.work

    def is_out_of_time(self, share: float = 1.0) -> bool:
        """Whether this share of the time limit is gone, which is then why the search ends."""
        if is_out := self.run.is_out_of_time(share):
            self.state.reason = "time limit"
        return is_out

    def goes_on(self, stage: Stage, has_gained: bool, time_share: float = 1.0) -> bool:
        """Count a round, and say whether its stage gets another."""
        state = self.state
        state.idle = 0 if has_gained else state.idle + 1
        if state.idle >= stage.rounds or self.is_out_of_time(time_share):
            return False
        is_spent = self.work_left() <= stage.population * self.base.cost / 2
        if is_spent and state.reason == "stagnation":
            state.reason = "budget"
        return not is_spent

    def evolve(
        self,
        name: str,
        space: Space,
        start: Array,
        size: int,
        stage: Stage,
        on_front: bool = False,
        own_front: Front | None = None,
    ) -> Outcome:
        """Run the engine for one round's work, from these rows of labels and fresh ones up to `size`.

        `on_front` holds each k and adds nothing fresh. A matcher's level has its `own_front`.
        """
        if self.run.is_terminated and len(start):
            return Outcome(start, -np.inf, 0, "termination")
        plan, engine, size = self.plan, self.engine, self.engine.population(size)
        problem = StageProblem(space, engine.hides_constraints, self._scaling)
        hold_k = _HOLD_K_ON_FRONT if on_front else 0.0
        repair = LocalSearchRepair(plan.local_search, hold_k, plan.anneal, spread=plan.spread)
        labels = engine.first_population(problem, plan, repair, start[:size], size, self.rng)
        generations = max(engine.fewest_generations, int(stage.round_work / generation_cost(space, size)))
        stopping = Stopping(
            generations, plan.patience, stage.tolerance, on_front, 1.0 if on_front else PEAK_TIME
        )
        if generations == 1:
            outcome = self.run.take_in(name, space, labels, own_front)
        else:
            algorithm, seed = engine.build(problem, plan, repair, labels, size), int(self.rng.integers(2**53))
            outcome = self.run.evolve(name, problem, algorithm, stopping, seed, own_front)
        self.state.work += outcome.generations * generation_cost(space, len(labels))
        return outcome


def adopted(space: Space, members: Sequence[Packed]) -> Array:
    """Partitions of any nodes as labels of this space, numbered the same wherever they were kept."""
    labels = space.quotient.adopt_all(members)
    for row in labels:
        renumber(row)
    return space.placed(labels) if len(labels) else labels


def moved(labels: Array, source: Space, target: Space) -> Array:
    return adopted(target, [source.quotient.pack(row) for row in labels])

"""The order of the memetic search's steps.

The search finds the best score before it fills the front, because a population spread over every k has one
individual at the top, and stalls there. A *climb* is one attempt at that score.
"""

from collections.abc import Sequence

import numpy as np

from moeabip._compiled import Array
from moeabip.search.memetic import along_front, grouping, steps
from moeabip.search.memetic.annealing import AnnealStarts
from moeabip.search.memetic.context import Context
from moeabip.search.memetic.filling import complete_front
from moeabip.search.memetic.one_cycle import OneCycle

# A round along the front costs more than a generation, so it must gain this many times the tolerance.
_TOLERANCES_PER_ROUND = 20


class MemeticSearch(Context):
    """The schedule. It decides only by settings and by what steps return, so a checkpoint can replay it."""

    _n_done = 0

    def search(self) -> str:
        """Run every step, and return why the search ended."""
        criteria = self.run.criteria
        if not (criteria.by_edges or criteria.limits.n_communities):
            return self._group_by_profiles()
        if self.is_one_cycle:
            self._do(OneCycle())
            return self.state.reason
        if criteria.is_blind:
            self._do(steps.SweepScales())
        best = self._climb()
        self._do(steps.KeepWinner(is_best=True))
        if criteria.limits.n_communities:
            self._confirm(best)
            if criteria.is_score.sum() > 1 and self.spread == 1:
                self._do(along_front.EvolveOnGraph())
            return self.state.reason
        if criteria.is_connected and self.base.n_nodes <= self.preset.enumerated_nodes:
            self._do(steps.TryEveryPartition())
            return self.state.reason
        self._confirm(best)
        self._spread()
        return self.state.reason

    def _group_by_profiles(self) -> str:
        """Such scores grow with k and have no peak, so all k are searched side by side."""
        top = grouping.FIRST_COUNTS
        may_hold_more = self._do(grouping.SweepCounts(1, top))
        while may_hold_more and top < grouping.MOST_COUNTS:
            may_hold_more = self._do(grouping.SweepCounts(top + 1, top := 2 * top))
        # Beyond a clear step the front only splits noise, which is not worth refining.
        if clear := int(self._do(grouping.FindClearCount())):
            self._do(grouping.DeriveCounts(top := 2 * clear))
        if not clear or self._do(grouping.FindClearCount()) != clear:
            self._do(grouping.DeriveCounts(top := grouping.MOST_COUNTS))
        while self._do(grouping.RefineCounts(top)):
            pass
        self._do(grouping.FillCounts())
        return self.state.reason

    def _climb(self) -> float:
        for level in range(self.hierarchy.n_levels if self.matching else 0, 0, -1):
            self._do(steps.ClimbLevel(level))
        score = self._do(steps.ClimbGraph())
        if not self.multilevel:
            return score
        if self.follows_one_modularity and self.is_dense and self.preset.anneal_share(self.base.cost):
            score = self._do(AnnealStarts())
        return self._run_v_cycles(score)

    def _run_v_cycles(self, best: float) -> float:
        """Evolve on the elite's cores and then on the graph, until that stops gaining."""
        idle = 0
        while True:
            self._do(steps.ClimbCores())
            score = self._do(steps.ClimbGraph())
            idle = 0 if score > best + self.preset.cycle_tolerance else idle + 1
            best = max(best, score)
            if idle >= self.preset.cycle_patience or not self._do(steps.MayClimbOn()):
                return best

    def _confirm(self, best: float) -> None:
        """Climb from fresh starts, and recombine winners that differ, until several climbs gain nothing."""
        failures, tolerance = 0, self.preset.peak_tolerance
        while failures < self.preset.confirmations and self._do(steps.MayClimbOn()):
            self._do(steps.StartAfresh())
            score = self._climb()
            self._do(steps.KeepWinner(is_best=score > best))
            if abs(score - best) > tolerance and self._do(steps.MayClimbOn()):
                rival = max(score, best)
                self._do(steps.GatherWinners())
                score = self._run_v_cycles(rival) if self.multilevel else self._do(steps.ClimbGraph())
                self._do(steps.KeepWinner(is_best=score > rival))
            failures = 0 if score > best + tolerance else failures + 1
            best = max(best, score)

    def _spread(self) -> None:
        criteria = self.run.criteria
        if criteria.layer is None:
            self._do(along_front.MergeBest())
        if self.multilevel:
            self._do(along_front.EvolveOnCommunities())
        for _ in range(self.preset.front_rounds):
            before = self._do(along_front.MeasureFront())
            if self.breeds_on_cores and criteria.is_score.sum() > 1:
                self._do(along_front.GatherUnlike())
                self._do(along_front.EvolveOnCores())
            self._do(along_front.EvolveOnGraph())
            least_rise = _TOLERANCES_PER_ROUND * self.preset.front_tolerance * abs(before)
            if self._do(along_front.MeasureFront()) <= before + least_rise:
                break
        if criteria.is_connected and self.base.n_nodes <= self.preset.polished_nodes:
            self._do(along_front.PolishFront())

    def _do(self, step: steps.Step) -> float:
        """The step's answer. A step that a resumed search has already done is not run again."""
        answers = self.state.answers
        if self._n_done == len(answers):
            answers.append(float(step.run(self)))
            self.run.at_rest(None)
        self._n_done += 1
        return answers[self._n_done - 1]

    def start_from(self, partitions: Sequence[Array]) -> None:
        """Offer labels of the graph's vertices to the front, whole and in pieces, and climb on from them."""
        if partitions:
            self.has_starts = True
            members = [self.whole.pack(labels) for labels in partitions]
            self.run.offer_pieces(self.base, members)
            self.run.offer(self.whole_space, np.array(partitions))
            self.state.elite = self.base.quotient.adopt_all(members)

    def wrap_up(self) -> None:
        """Give an interrupted search the small k that its last steps would have added."""
        if self.run.criteria.is_connected:
            complete_front(self.run, self.base)

"""The memetic search as a sequence of NSGA-II stages: first the highest Q, then the whole front."""

import numpy as np
from pymoo.core.sampling import Sampling

from moeabip._compiled import Array
from moeabip.operators import LocalSearchRepair, RandomSampling
from moeabip.problems import CommunityProblem
from moeabip.search import algorithms
from moeabip.search.archive import score_columns
from moeabip.search.chains import offer_between, offer_merges, spread
from moeabip.search.presets import GENERATION_COST, Preset
from moeabip.search.run import Limits, Outcome, Run

# The share of the work and of the time limit that goes to the highest Q.
_PEAK_SHARE = 0.7


class Driver:
    def __init__(self, run: Run, problem: CommunityProblem, preset: Preset, seed: int) -> None:
        self.run, self.base, self.preset = run, problem, preset
        self.rng = np.random.default_rng(seed)
        self.budget = preset.budget(problem._locus.adjacency.size)
        self.work = 0.0
        self.reasons: set[str] = set()

    def search(self) -> str:
        """Run every stage, and return why the search ended."""
        preset, base = self.preset, self.base
        elite = self._climb(RandomSampling())
        champions, best, failures = [elite.labels[0]], elite.scores[0], 0
        while score_columns(base).sum() == 1 and failures < preset.confirmations:
            if self.work >= _PEAK_SHARE * self.budget or self.run.is_out_of_time(_PEAK_SHARE):
                break
            rival = self._climb(RandomSampling())
            champions.append(rival.labels[0])
            if abs(rival.scores[0] - best) > preset.peak_tolerance:
                start = np.concatenate([champions[::-1], elite.labels[:4], rival.labels[1:4]])
                elite = self._climb(base._locus.encode(start))
            failures = 0 if elite.scores[0] > best + preset.peak_tolerance else failures + 1
            best = max(best, elite.scores[0])
        offer_merges(self.run, base, elite.labels[0])
        members = self.run.archive._members
        start = np.array(
            [base._quotient.adopt(members[row]) for row in spread(len(members), 2 * preset.population)]
        )
        start = np.concatenate([start, elite.labels])[: 2 * preset.population]
        limits = Limits(0, preset.patience, preset.front_tolerance, watch_front=True)
        repair = LocalSearchRepair(hold_k=0.85, anneal=preset.anneal)
        self._evolve(2 * preset.population, base._locus.encode(start), repair, limits, 1.0)
        self.complete_front()
        return (
            "time limit"
            if "time limit" in self.reasons
            else "budget"
            if "generations" in self.reasons
            else "stagnation"
        )

    def _climb(self, start: Sampling | Array) -> Outcome:
        preset = self.preset
        limits = Limits(0, preset.patience, preset.peak_tolerance, time_share=_PEAK_SHARE)
        repair = LocalSearchRepair(hold_k=0.0, anneal=preset.anneal)
        return self._evolve(preset.population, start, repair, limits, _PEAK_SHARE)

    def _evolve(
        self,
        population: int,
        start: Sampling | Array,
        repair: LocalSearchRepair,
        limits: Limits,
        share: float,
    ) -> Outcome:
        cost = population * self.base._locus.adjacency.size + GENERATION_COST
        limits.generations = max(2, int((share * self.budget - self.work) / cost))
        algorithm = algorithms.memetic(self.base, population, start, repair)
        outcome = self.run.evolve(self.base, algorithm, limits, int(self.rng.integers(2**63)))
        self.work += outcome.generations * cost
        self.reasons.add(outcome.reason)
        return outcome

    def complete_front(self) -> None:
        archive, quotient = self.run.archive, self.base._quotient
        offer_merges(self.run, self.base, quotient.adopt(archive._members[0]))
        members, counts = archive._members, archive._counts
        for row in np.flatnonzero(np.diff(counts) > 1):
            offer_between(self.run, self.base, quotient.adopt(members[row]), quotient.adopt(members[row + 1]))

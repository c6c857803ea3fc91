"""The two NSGA-II configurations behind the presets, made of the public operators."""

from typing import Any

from pymoo.algorithms.moo.nsga2 import NSGA2

from moeabip._compiled import Array
from moeabip.operators import (
    BatchMating,
    CommunityCrossover,
    CommunityMutation,
    GenomeDuplicates,
    IntegerPolynomialMutation,
    LocalSearchRepair,
    MSTSampling,
    UniformCrossover,
    VertexMutation,
)
from moeabip.operators.base import has_own_objective
from moeabip.problems import CommunityProblem
from moeabip.search.bookkeeping import CompiledSurvival, DirectEvaluator, UnconstrainedNSGA2
from moeabip.search.presets import PAPER_CROSSOVER, PAPER_POPULATION


def _nsga2(population: int, start: Any, mating: BatchMating) -> NSGA2:
    return UnconstrainedNSGA2(
        population,
        start,
        mating=mating,
        repair=mating.repair,
        eliminate_duplicates=mating.eliminate_duplicates,
        survival=CompiledSurvival(),
        evaluator=DirectEvaluator(),
        output=None,
    )


def published() -> NSGA2:
    mating = BatchMating(
        UniformCrossover(prob=PAPER_CROSSOVER), IntegerPolynomialMutation(), None, GenomeDuplicates()
    )
    return _nsga2(PAPER_POPULATION, MSTSampling(), mating)


def memetic(problem: CommunityProblem, population: int, start: Array, repair: LocalSearchRepair) -> NSGA2:
    # Local search is blind to users' objectives, so for those the small steps have to come from mutation.
    if has_own_objective(problem):
        variation = (CommunityCrossover(prob=0.2), VertexMutation())
    else:
        variation = (CommunityCrossover(), CommunityMutation())
    # A child that local search leads back to a known partition is a sign of convergence, not worth a retry.
    return _nsga2(population, start, BatchMating(*variation, repair, max_attempts=1))

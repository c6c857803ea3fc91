"""The two NSGA-II configurations behind the presets, made of public operators only."""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ux import UX

from moeabip._compiled import Array
from moeabip.operators import (
    BatchMating,
    CommunityCrossover,
    CommunityMutation,
    GenomeDuplicates,
    IntegerPolynomialMutation,
    LocalSearchRepair,
    MSTSampling,
    PartitionDuplicates,
    VertexMutation,
)
from moeabip.operators.base import has_own_objective
from moeabip.problems import CommunityProblem
from moeabip.search.presets import PAPER_CROSSOVER, PAPER_POPULATION


def published() -> NSGA2:
    duplicates = GenomeDuplicates()
    mating = BatchMating(
        UX(prob=PAPER_CROSSOVER), IntegerPolynomialMutation(), eliminate_duplicates=duplicates
    )
    return NSGA2(PAPER_POPULATION, MSTSampling(), mating=mating, eliminate_duplicates=duplicates, output=None)


def memetic(
    problem: CommunityProblem, population: int, start: Sampling | Array, repair: LocalSearchRepair
) -> NSGA2:
    duplicates = PartitionDuplicates()
    # Local search is blind to users' objectives, so for those the small steps have to come from mutation.
    mutation = VertexMutation() if has_own_objective(problem) else CommunityMutation()
    crossover = CommunityCrossover(prob=0.2 if has_own_objective(problem) else 0.9)
    # A child that local search leads back to a known partition is a sign of convergence, not worth a retry.
    mating = BatchMating(crossover, mutation, repair, duplicates, max_attempts=1)
    return NSGA2(
        population, start, mating=mating, repair=repair, eliminate_duplicates=duplicates, output=None
    )

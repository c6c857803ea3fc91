"""The parts of the default search, wired by hand."""

from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import moeabip
from moeabip.operators import (
    BatchMating,
    CommunityCrossover,
    CommunityMutation,
    LocalSearchRepair,
    PartitionDuplicates,
    RandomSampling,
)
from moeabip.problems import BarberProblem
from moeabip.search import FrontArchive

graph = moeabip.read(Path(__file__).parents[1] / "problems" / "southern_women.csv")
repair, archive = LocalSearchRepair(), FrontArchive()
algorithm = NSGA2(
    pop_size=40,
    sampling=RandomSampling(),
    mating=BatchMating(CommunityCrossover(), CommunityMutation(), repair, max_attempts=2),
    repair=repair,
    eliminate_duplicates=PartitionDuplicates(),
)
minimize(BarberProblem(graph), algorithm, ("n_gen", 20), seed=1, callback=archive)
print(*archive.front, sep="\n")

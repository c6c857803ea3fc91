"""The operators under another pymoo algorithm."""

from pathlib import Path

from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize

import moeabip
from moeabip.operators import (
    CommunityCrossover,
    LocalSearchRepair,
    NeighborMutation,
    PartitionDuplicates,
    RandomSampling,
)
from moeabip.problems import BarberProblem

graph = moeabip.read(Path(__file__).parents[1] / "problems" / "southern_women.csv")
problem = BarberProblem(graph)
algorithm = SMSEMOA(
    pop_size=20,
    sampling=RandomSampling(),
    crossover=CommunityCrossover(),
    mutation=NeighborMutation(bias="betweenness"),
    repair=LocalSearchRepair(),
    eliminate_duplicates=PartitionDuplicates(),
)
res = minimize(problem, algorithm, ("n_gen", 10), seed=1)
print(problem.decode(res.X[res.F[:, 0].argmin()]))

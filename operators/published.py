"""The published search, for fewer generations than its 1,000."""

from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.ux import UX
from pymoo.optimize import minimize

import moeabip
from moeabip.operators import GenomeDuplicates, IntegerPolynomialMutation, MSTSampling
from moeabip.problems import BarberProblem

graph = moeabip.read(Path(__file__).parents[1] / "problems" / "southern_women.csv")
problem = BarberProblem(graph)
algorithm = NSGA2(
    pop_size=50,
    sampling=MSTSampling(),
    crossover=UX(prob=0.3),
    mutation=IntegerPolynomialMutation(),
    eliminate_duplicates=GenomeDuplicates(),
)
res = minimize(problem, algorithm, ("n_gen", 30), seed=1)
print(problem.decode(res.X[res.F[:, 0].argmin()]))

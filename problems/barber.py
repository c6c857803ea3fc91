"""The 2d problem: Barber's modularity against the number of communities."""

from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import moeabip
from moeabip.operators import CommunityCrossover, CommunityMutation, LocalSearchRepair, MSTSampling
from moeabip.problems import BarberProblem

problem = BarberProblem(moeabip.read(Path(__file__).with_name("southern_women.csv")))
algorithm = NSGA2(
    30,
    MSTSampling(),
    crossover=CommunityCrossover(),
    mutation=CommunityMutation(),
    repair=LocalSearchRepair(),
)
res = minimize(problem, algorithm, ("n_gen", 20), seed=1)

for minus_q, k in sorted(set(map(tuple, res.F.round(6)))):
    print(f"k = {k:.0f}, Q = {0 - minus_q:.4f}")

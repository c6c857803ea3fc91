"""Coarse to fine: NSGA-II on a coarse graph, then a short run on the original from its result."""

from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import moeabip
from moeabip.multilevel import GMb
from moeabip.operators import (
    Coarsening,
    CommunityCrossover,
    CommunityMutation,
    LocalSearchRepair,
    MSTSampling,
)
from moeabip.problems import BarberProblem


def nsga2(sampling):
    return NSGA2(
        20, sampling, crossover=CommunityCrossover(), mutation=CommunityMutation(), repair=LocalSearchRepair()
    )


problem = BarberProblem(moeabip.read(Path(__file__).parents[1] / "problems" / "southern_women.csv"))
coarsening = Coarsening(GMb(), levels=1)
coarse = coarsening.pre(problem, seed=1)
rough = minimize(coarse, nsga2(MSTSampling()), ("n_gen", 10), seed=1)
res = minimize(problem, nsga2(coarsening.post(coarse, rough.X)), ("n_gen", 5), seed=1)

print(coarse.hierarchy)
print("coarse:", coarse.decode(rough.X[rough.F[:, 0].argmin()]))
print("fine:  ", problem.decode(res.X[res.F[:, 0].argmin()]))

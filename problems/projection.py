"""The 3d problem: the modularity of both one-mode projections against the number of communities."""

from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.ux import UX
from pymoo.optimize import minimize

import moeabip
from moeabip.operators import LocalSearchRepair, MSTSampling, NeighborMutation, PartitionDuplicates
from moeabip.problems import ProjectionProblem

problem = ProjectionProblem(moeabip.read(Path(__file__).with_name("southern_women.csv")))
algorithm = NSGA2(
    pop_size=30,
    sampling=MSTSampling(),
    crossover=UX(prob=0.3),
    mutation=NeighborMutation(),
    repair=LocalSearchRepair(),
    eliminate_duplicates=PartitionDuplicates(),
)
res = minimize(problem, algorithm, ("n_gen", 10), seed=1)

for genome, (minus_rows, minus_cols, _) in zip(res.X, res.F, strict=True):
    print(f"Q_rows = {-minus_rows:.4f}, Q_cols = {-minus_cols:.4f}: {problem.decode(genome)}")

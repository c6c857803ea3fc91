"""Community detection as pymoo Problems, and the objectives and constraints that they are made of."""

from moeabip.problems.community import BarberProblem, CommunityProblem, ProjectionProblem
from moeabip.problems.constraints.apart import Apart
from moeabip.problems.constraints.exact_count import ExactCount
from moeabip.problems.constraints.max_size import MaxSize
from moeabip.problems.constraints.min_size import MinSize
from moeabip.problems.constraints.together import Together
from moeabip.problems.objectives.barber import BarberModularity
from moeabip.problems.objectives.base import Objective, Reductions
from moeabip.problems.objectives.check import check_objective
from moeabip.problems.objectives.closeness import Closeness
from moeabip.problems.objectives.cohesion import Cohesion
from moeabip.problems.objectives.community_fitness import CommunityFitness
from moeabip.problems.objectives.community_score import CommunityScore
from moeabip.problems.objectives.contrast import Contrast
from moeabip.problems.objectives.count import CommunityCount
from moeabip.problems.objectives.function import LabelFunction
from moeabip.problems.objectives.gains import CommunitySum, ModularityGains
from moeabip.problems.objectives.homogeneity import Homogeneity
from moeabip.problems.objectives.inter import Inter
from moeabip.problems.objectives.intra import Intra
from moeabip.problems.objectives.kernel_kmeans import KernelKMeans
from moeabip.problems.objectives.matrix import MatrixModularity
from moeabip.problems.objectives.newman import NewmanModularity
from moeabip.problems.objectives.persistence import Persistence
from moeabip.problems.objectives.projection import ProjectionModularity
from moeabip.problems.objectives.ratio_cut import RatioCut

__all__ = [
    "Apart",
    "BarberModularity",
    "BarberProblem",
    "Closeness",
    "Cohesion",
    "CommunityCount",
    "CommunityFitness",
    "CommunityProblem",
    "CommunityScore",
    "CommunitySum",
    "Contrast",
    "ExactCount",
    "Homogeneity",
    "Inter",
    "Intra",
    "KernelKMeans",
    "LabelFunction",
    "MatrixModularity",
    "MaxSize",
    "MinSize",
    "ModularityGains",
    "NewmanModularity",
    "Objective",
    "Persistence",
    "ProjectionModularity",
    "ProjectionProblem",
    "RatioCut",
    "Reductions",
    "Together",
    "check_objective",
]

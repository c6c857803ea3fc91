"""Community detection as pymoo Problems on a locus-adjacency genome."""

from moeabip.problems.community import BarberProblem, CommunityProblem, ProjectionProblem
from moeabip.problems.objectives import (
    BarberModularity,
    CommunityCount,
    LabelFunction,
    NewmanModularity,
    ProjectionModularity,
)

__all__ = [
    "BarberModularity",
    "BarberProblem",
    "CommunityCount",
    "CommunityProblem",
    "LabelFunction",
    "NewmanModularity",
    "ProjectionModularity",
    "ProjectionProblem",
]

"""What a partition means (chance, stability, the roles of its vertices), many searches, and rankings."""

from moeabip.analysis.chance import Significance, significance
from moeabip.analysis.merging import merge_fronts
from moeabip.analysis.nulls import curveball, patefield
from moeabip.analysis.ranking import Ranking, rank_methods
from moeabip.analysis.reruns import Stability, stability
from moeabip.analysis.restarts import detect_many
from moeabip.analysis.vertex_roles import roles

__all__ = [
    "Ranking",
    "Significance",
    "Stability",
    "curveball",
    "detect_many",
    "merge_fronts",
    "patefield",
    "rank_methods",
    "roles",
    "significance",
    "stability",
]

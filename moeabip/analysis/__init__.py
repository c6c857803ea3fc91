"""What a partition means: whether it beats chance, how stable it is, and the roles of its vertices."""

from moeabip.analysis.chance import Significance, significance
from moeabip.analysis.nulls import curveball, patefield
from moeabip.analysis.reruns import Stability, stability
from moeabip.analysis.vertex_roles import roles

__all__ = ["Significance", "Stability", "curveball", "patefield", "roles", "significance", "stability"]

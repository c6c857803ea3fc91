"""What a partition means: the roles of its vertices."""

from moeabip.analysis.vertex_roles import roles

__all__ = ["roles"]

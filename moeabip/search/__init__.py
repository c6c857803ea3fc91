"""`detect()`, and the pymoo callback that keeps its front."""

from moeabip.search.archive import FrontArchive
from moeabip.search.detection import detect
from moeabip.search.result import Progress, Result

__all__ = ["FrontArchive", "Progress", "Result", "detect"]

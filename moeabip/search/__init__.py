"""`detect()`, and the pymoo callback that keeps its front."""

from moeabip.search.archive import FrontArchive
from moeabip.search.detection import detect
from moeabip.search.result import Level, Progress, Result
from moeabip.search.storage import load

__all__ = ["FrontArchive", "Level", "Progress", "Result", "detect", "load"]

"""Reading networks from files."""

from moeabip.io.export import write_csv, write_graphml
from moeabip.io.limits import Limits
from moeabip.io.reader import inspect, read
from moeabip.io.reading import Reading, ReadingWarning

__all__ = ["Limits", "Reading", "ReadingWarning", "inspect", "read", "write_csv", "write_graphml"]

"""Reading networks from files."""

from moeabip.io.reader import read

__all__ = ["read"]

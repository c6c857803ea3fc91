"""Random graphs with known communities."""

from moeabip.generators.blocks import block_model
from moeabip.generators.planted import Planted

__all__ = ["Planted", "block_model"]

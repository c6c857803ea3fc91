"""Random graphs with known communities."""

from moeabip.generators.benchmarks import bnoc, hnoc
from moeabip.generators.blocks import block_model
from moeabip.generators.planted import Planted, PlantedLayers

__all__ = ["Planted", "PlantedLayers", "block_model", "bnoc", "hnoc"]

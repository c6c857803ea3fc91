"""Local search on labels."""

from moeabip.refinement.base import Refiner
from moeabip.refinement.kk import KK
from moeabip.refinement.leiden_refiner import LeidenRefiner
from moeabip.refinement.rfg import RFG
from moeabip.refinement.rsim import RSim

__all__ = ["KK", "RFG", "LeidenRefiner", "RSim", "Refiner"]

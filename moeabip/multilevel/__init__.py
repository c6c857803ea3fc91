"""Coarsening: matchers, the hierarchy of smaller graphs, and what is built on it."""

from typing import TYPE_CHECKING, Any

from moeabip.multilevel.clpb import CLPb
from moeabip.multilevel.coarsening import coarsen
from moeabip.multilevel.frame import solve_multilevel
from moeabip.multilevel.gmb import GMb
from moeabip.multilevel.hem import HEM
from moeabip.multilevel.hierarchy import Hierarchy
from moeabip.multilevel.matcher import Matcher
from moeabip.multilevel.mlpb import MLPb
from moeabip.multilevel.opm import OPM
from moeabip.multilevel.rgmb import RGMb

if TYPE_CHECKING:
    from moeabip.multilevel.mdr import Mdr

__all__ = [
    "HEM",
    "OPM",
    "CLPb",
    "GMb",
    "Hierarchy",
    "MLPb",
    "Matcher",
    "Mdr",
    "RGMb",
    "coarsen",
    "solve_multilevel",
]


def __getattr__(name: str) -> Any:
    # Mdr loads on first use, because it imports scikit-learn.
    if name == "Mdr":
        from moeabip.multilevel.mdr import Mdr

        return Mdr
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

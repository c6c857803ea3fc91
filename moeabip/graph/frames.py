"""Conversions to and from pandas."""

import warnings
from collections.abc import Hashable
from importlib import import_module
from typing import Any

import pandas as pd

from moeabip._utils.errors import InputError, check_choice
from moeabip.graph.two_layers import TwoLayers

LAYOUTS = ("matrix", "edges")


def read_frame(frame: Any, layout: str | None, columns: dict[str, Hashable], options: dict[str, Any]) -> Any:
    """`columns` has the frame's own labels, which may be numbers."""
    # The one call from this package to a later one: frames and files must take the same route.
    io = import_module("moeabip.io")
    if not any(kind.__name__ == "DataFrame" for kind in type(frame).__mro__):
        raise InputError(f"from_pandas needs a DataFrame, and was given a {type(frame).__name__}.")
    labels = list(getattr(frame, "columns", ()))
    given = {
        name: _heading(each) if each in labels else each for name, each in columns.items() if each is not None
    }
    reading = io.inspect(frame, layout=layout, **given, **options)
    for doubt in reading.doubts:
        warnings.warn(doubt, io.ReadingWarning, stacklevel=3)
    return reading.graph


def _heading(label: Hashable) -> str:
    return " ".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)


def to_frame(graph: TwoLayers, layout: str, matrix: Any) -> pd.DataFrame:
    if check_choice("layout", layout, LAYOUTS) == "matrix":
        return pd.DataFrame(matrix.toarray(), list(graph.row_names), list(graph.col_names))
    edges = matrix.tocoo()
    # Categories keep the order of the vertices, and those without edges.
    rows = pd.Categorical.from_codes(edges.row, list(graph.row_names))
    cols = pd.Categorical.from_codes(edges.col, list(graph.col_names))
    return pd.DataFrame({"row": rows, "col": cols, "weight": edges.data.copy()})

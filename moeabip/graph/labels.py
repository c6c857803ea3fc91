"""Label vectors: checking and numbering what a user gives."""

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph.base import BaseGraph, keyed_for
from moeabip.graph.correspondence import in_order_of
from moeabip.graph.numbering import renumber

_BY_NAME = "a dict, a Series, sets of names, or a table with the columns `name` and `community`"


def as_labels(labels: object, n_vertices: int) -> Array:
    """A new int32 vector that groups vertices as `labels` does, numbered by first appearance."""
    try:
        values = np.asarray(getattr(labels, "labels", labels))
    except ValueError:
        raise InputError(f"The labels are ragged; give one label per vertex, or {_BY_NAME}.") from None
    if values.shape != (n_vertices,):
        raise InputError(
            f"The labels have shape {values.shape}, but the graph has {n_vertices} vertices; "
            f"give one label per vertex, rows first and then cols, or {_BY_NAME}."
        )
    if values.dtype.kind in "fO" and any(value is None or value != value for value in values.tolist()):
        raise InputError("Some labels are missing (None or NaN); give every vertex a label.")
    if values.dtype.kind == "O":
        codes: dict[object, int] = {}
        try:
            values = np.array([codes.setdefault(value, len(codes)) for value in values])
        except TypeError:
            raise InputError("Some labels are lists or sets; give each vertex one number or word.") from None
    elif values.dtype.kind not in "iu" or values.min() < 0 or values.max() >= n_vertices:
        values = np.unique(values, return_inverse=True)[1]
    result = values.astype(np.int32)
    renumber(result)
    return result


def labels_on(graph: BaseGraph, labels: object) -> Array:
    """`as_labels` for the vertices of `graph`. Labels that have names are matched by them."""
    return as_labels(in_order_of(graph, keyed_for(graph, labels)), graph.n_vertices)

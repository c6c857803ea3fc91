"""Clean CSV matrices and edge lists."""

import csv
import os

import numpy as np
from scipy import sparse

from moeabip._errors import InputError
from moeabip.graph import BipartiteGraph


def read(path: str | os.PathLike[str]) -> BipartiteGraph:
    """Read a CSV matrix with names (its first cell empty), or a `row,col[,weight]` list with a header."""
    try:
        with open(path, newline="", encoding="utf-8-sig") as file:
            header, *lines = (line for line in csv.reader(file) if line)
        if len(header) > 3 or not header[0]:
            weights = np.array([line[1:] for line in lines], dtype=float)
            return BipartiteGraph(weights, [line[0] for line in lines], header[1:])
        row_names, rows = np.unique([line[0] for line in lines], return_inverse=True)
        col_names, cols = np.unique([line[1] for line in lines], return_inverse=True)
        weights = np.array([line[2] if len(header) == 3 else 1 for line in lines], dtype=float)
        return BipartiteGraph(sparse.coo_array((weights, (rows, cols))), row_names, col_names)
    except (OSError, ValueError, IndexError, csv.Error) as error:
        raise InputError(f"Cannot read {path} as a CSV matrix or edge list: {error}") from None

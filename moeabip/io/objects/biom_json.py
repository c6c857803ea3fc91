"""BIOM 1.0, which is JSON: observations by samples."""

import json
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from moeabip.io.limits import EDGE_BYTES
from moeabip.io.loading import decode
from moeabip.io.networks.named_matrix import Matrix
from moeabip.io.notes import Notes
from moeabip.io.objects.choice import Candidate
from moeabip.io.options import Options
from moeabip.io.packing import CELL_BYTES, Budget

_LIST_BYTES = 3 * EDGE_BYTES  # What Python takes for a short list.


def candidates(data: bytes, budget: Budget, options: Options, notes: Notes) -> list[Candidate]:
    budget.spend((data.count(b"[") + data.count(b"{")) * _LIST_BYTES + data.count(b",") * CELL_BYTES)
    table = json.loads(decode(data, options.encoding, notes))
    rows, cols = ([str(each["id"]) for each in table[side]] for side in ("rows", "columns"))
    shape = [len(rows), len(cols)]
    if [*map(int, table.get("shape", shape))] != shape:
        raise ValueError("its shape does not fit its rows and columns")
    return [Candidate("", "table", shape, partial(_matrix, table, rows, cols))]


def _matrix(table: dict[str, Any], rows: list[str], cols: list[str]) -> Matrix:
    values, shape = np.array(table["data"] or np.zeros((0, 3)), float), (len(rows), len(cols))
    if str(table["matrix_type"]).lower() == "dense":
        if values.shape != shape:
            raise ValueError("its data do not fit its rows and columns")
        return Matrix(values, rows, cols)
    if values.shape[1:] != (3,) or np.any(values[:, :2] % 1 != 0):
        raise ValueError("an entry is not [row, column, value]")
    return Matrix(sparse.coo_array((values[:, 2], values[:, :2].T.astype(np.int64)), shape), rows, cols)

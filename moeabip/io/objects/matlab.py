"""The matrices in MATLAB's .mat files, with names from the lists of text beside them."""

from collections.abc import Iterator
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat
from scipy.io.matlab import MatlabFunction, MatlabOpaque

from moeabip._utils.errors import InputError
from moeabip.io.networks.named_matrix import Matrix, checked_sparse
from moeabip.io.notes import Notes, listed, quoted
from moeabip.io.objects.choice import Candidate
from moeabip.io.objects.matlab_elements import checked_file
from moeabip.io.options import Options
from moeabip.io.packing import Budget
from moeabip.io.tables.frame import Frame, number_column
from moeabip.io.tables.grid import text_column


def candidates(data: bytes, budget: Budget, options: Options, notes: Notes) -> list[Candidate]:
    if data.startswith(b"\x89HDF", 512):
        raise InputError(
            "The file is in MATLAB's binary format 7.3 (HDF5), which cannot be read; in MATLAB, save it "
            "again with save('network.mat', '-v7')."
        )
    variables = loadmat(BytesIO(checked_file(data, budget)))
    if any(isinstance(value, MatlabOpaque) for value in variables.values()):
        notes.doubt("Left out MATLAB's tables, strings and other objects; save text with cellstr.")
    scope = {name: value for name, value in variables.items() if not name.startswith("__")}
    return list(_search(scope, notes))


def _search(scope: dict[str, Any], notes: Notes) -> Iterator[Candidate]:
    """The candidates among the variables of a file, the fields of a struct or the cells of an array."""
    for name, value in scope.items():
        if isinstance(value, MatlabOpaque | MatlabFunction) or getattr(value, "ndim", 0) < 2:
            continue
        if value.dtype.names:
            for at, record in enumerate(value.ravel(order="F"), 1):
                path = name if value.size == 1 else f"{name}({at})"
                yield from _search({f"{path}.{field}": record[field] for field in value.dtype.names}, notes)
        elif value.dtype.kind == "O":
            if value.ndim == 2 and min(value.shape) > 1 and all(map(_is_single, value.flat)):
                yield Candidate(name, "cell array", value.shape, partial(_frame, value))
            else:
                cells = enumerate(value.ravel(order="F"), 1)
                yield from _search({f"{name}{{{at}}}": cell for at, cell in cells}, notes)
        elif value.dtype.kind in "biuf" and value.ndim == 2 and min(value.shape) > 1:
            kind = "sparse matrix" if sparse.issparse(value) else "matrix"
            yield Candidate(name, kind, value.shape, partial(_matrix, value, scope, notes))


def _is_single(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.size <= 1 and cell.dtype.kind in "biufU"


def _text(cell: Any) -> str:
    if not cell.size:
        return ""
    return str(cell.item()) if cell.dtype.kind == "U" else number_column(cell.ravel()).texts[0]


def _frame(cells: Any) -> Frame:
    return Frame(None, [text_column([_text(cell) for cell in column]) for column in cells.T], None, False)


def _names(value: Any) -> list[str] | None:
    """The texts of a character matrix, or of a cell vector that holds only text."""
    if not isinstance(value, np.ndarray) or value.size < 2 or value.size != max(value.shape):
        return None
    if value.dtype.kind == "U":
        return list(value.ravel().tolist())
    if value.dtype.kind == "O" and all(_is_single(cell) and cell.dtype.kind == "U" for cell in value.flat):
        return [_text(cell) for cell in value.flat]
    return None


def _matrix(values: Any, scope: dict[str, Any], notes: Notes) -> Matrix:
    lists = {name: texts for name, value in scope.items() if (texts := _names(value))}
    sides: list[list[str] | None] = []
    for side, size in zip(("row", "col"), values.shape, strict=True):
        fitting = [name for name, texts in lists.items() if len(texts) == size]
        plain = fitting
        if len(fitting) > 1 or values.shape[0] == values.shape[1]:
            plain = [name for name in fitting if side in name.rpartition(".")[2].lower()]
        sides.append(lists[plain[0]] if len(plain) == 1 else None)
        if len(plain) == 1:
            notes.tell(f"Took the {side} names from {quoted(plain[0])}, whose length fits.")
        elif fitting:
            notes.doubt(
                f"The {side}s are numbered, as lengths do not show which of {listed(fitting)} names them; "
                f"call that one {side}_names."
            )
    return Matrix(checked_sparse(values) if sparse.issparse(values) else values, *sides)

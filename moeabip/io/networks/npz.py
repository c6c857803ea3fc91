"""A sparse matrix from `scipy.sparse.save_npz`, or a dense one from `numpy.savez`."""

import math
import warnings
import zipfile
from io import BytesIO
from typing import IO

import numpy as np
from scipy import sparse

from moeabip._utils.archives import array_header, unpacked_size
from moeabip._utils.errors import InputError
from moeabip.io.limits import (
    EDGE_BYTES,
    check_bytes,
    check_claim,
    check_edges,
    check_expansion,
    check_vertices,
)
from moeabip.io.networks.matrix_market import biadjacency
from moeabip.io.networks.named_matrix import checked_sparse
from moeabip.io.networks.source import Source
from moeabip.io.notes import Reading, Unclear, quoted

_PIECE_CELLS = 1 << 20
# Ordinary arrays, such as all ones, pack by 1,000 to 1. So any file may unpack to this much, which takes a
# few seconds to read.
_FREE_BYTES = 20_000_000 * EDGE_BYTES


def read(source: Source) -> Reading:
    try:
        with warnings.catch_warnings(action="ignore"):
            entries = _entries(source)
    except InputError:
        raise
    except Exception as error:  # zipfile, its codecs, NumPy and SciPy share no narrower class.
        raise InputError(
            f"The npz file is damaged or holds no matrix ({quoted(str(error))}); save it again with "
            "scipy.sparse.save_npz."
        ) from None
    if (entries.data < 0).any():
        if not source.unweighted:
            raise Unclear(
                f"The matrix holds the negative weight {entries.data.min():g}. Correct it.",
                [{"unweighted": True}],
            )
        entries.data = np.abs(entries.data)
    return biadjacency(source, entries)


def _entries(source: Source) -> sparse.coo_array:
    with zipfile.ZipFile(BytesIO(source.data)) as archive:
        size = unpacked_size(archive)
        check_bytes(size, source.limits)
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        shapes = {name: _checked_shape(source, archive, member) for name, member in members.items()}
        if {"format", "shape", "data"} <= shapes.keys():
            _check_growth(source, size)
            return _sparse(source, math.prod(shapes["data"]))
        names = [name for name, shape in shapes.items() if len(shape) == 2]
        if not names:
            raise ValueError("it has no 2-D array")
        name = names[source.choose("matrix", names)]
        if len(names) < len(shapes):
            source.notes.doubt(f"Only the array {quoted(name)} was read.")
        check_vertices(sum(shapes[name]), source.limits)
        # Zeros pass by in pieces and cost time only, so they count for little.
        _check_growth(source, max(math.prod(shapes[name]), members[name].file_size // 2))
        with archive.open(members[name]) as file:
            return _dense(source, file)


def _sparse(source: Source, n_entries: int) -> sparse.coo_array:
    source.choose("matrix", [""])
    with np.load(BytesIO(source.data), allow_pickle=False) as arrays:
        n_vertices = sum(abs(int(size)) for size in arrays["shape"][:2])
    check_claim(n_vertices, n_entries, source.limits)
    _check_graph(source, n_vertices, n_entries)
    matrix = sparse.load_npz(BytesIO(source.data))
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise ValueError("it is not a 2-D table of real numbers")
    entries = checked_sparse(matrix)
    entries.data = entries.data.astype(np.float64, copy=False)
    return entries


def _dense(source: Source, file: IO[bytes]) -> sparse.coo_array:
    """The cells that are not zero, without ever holding the others."""
    shape, by_columns, dtype = array_header(file)
    if dtype.kind not in "biuf":
        raise ValueError("it is not a 2-D table of real numbers")
    places, weights, n_entries, n_cells = [np.zeros(0, np.int64)], [np.zeros(0)], 0, math.prod(shape)
    for start in range(0, n_cells, _PIECE_CELLS):
        count = min(_PIECE_CELLS, n_cells - start)
        piece = np.frombuffer(file.read(count * dtype.itemsize), dtype, count)
        filled = np.flatnonzero(piece != 0)
        n_entries += len(filled)
        _check_graph(source, sum(shape), n_entries)
        places.append(filled + start)
        weights.append(piece[filled].astype(np.float64))
    check_claim(sum(shape), n_entries, source.limits)
    ends = np.unravel_index(np.concatenate(places), shape, "F" if by_columns else "C")
    return sparse.coo_array((np.concatenate(weights), ends), shape=shape)


def _check_graph(source: Source, n_vertices: int, n_entries: int) -> None:
    check_edges(n_entries, source.limits)
    _check_growth(source, (n_entries + 2 * n_vertices) * EDGE_BYTES)  # A vertex costs about two edges.


def _check_growth(source: Source, grown: int) -> None:
    check_expansion(grown - _FREE_BYTES, len(source.data), source.limits)


def _checked_shape(source: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> tuple[int, ...]:
    """An array's shape, checked before NumPy allocates what its header claims."""
    with archive.open(member) as file:
        shape, _, dtype = array_header(file)
    if dtype.hasobject:
        raise InputError("The npz file holds pickled objects, which are not loaded; save numbers only.")
    size = math.prod(shape) * max(dtype.itemsize, 1)
    check_bytes(size, source.limits)
    if not 0 <= size <= member.file_size:
        raise ValueError("an array is cut short")
    return shape

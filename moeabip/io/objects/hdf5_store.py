"""The arrays of an HDF5 file, read within its budget and never from another file."""

import math
from io import BytesIO
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.limits import EDGE_BYTES, check_bytes, check_edges, check_vertices
from moeabip.io.networks.named_matrix import checked_sparse
from moeabip.io.notes import quoted
from moeabip.io.packing import PIECE_BYTES, Budget

# Any number of names may point to one long text, so they are counted after each few.
_NAMES_AT_ONCE = 256
# As in a packed file, a dense matrix counts for a quarter of its bytes, since its zeros are not kept.
_DENSE_DISCOUNT = 4


def as_text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


class Store:
    def __init__(self, data: bytes, budget: Budget) -> None:
        self._file, self._budget = h5py.File(BytesIO(data), "r"), budget

    def get(self, path: str) -> Any:
        """The group or dataset, or None."""
        node = self._file
        for name in filter(None, path.split("/")):
            link = node.get(name, getlink=True) if isinstance(node, h5py.Group) else None
            if link is None:
                return None
            # A soft link may lead through an external one.
            node = node[name] if isinstance(link, h5py.HardLink) else None
            if node is None or (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
                raise InputError(
                    f"{quoted(path)} is a link or is stored in another file, and is not followed; save the "
                    "matrix and its names in one file."
                )
        return node

    def has(self, *paths: str) -> bool:
        return all(self.get(path) is not None for path in paths)

    def is_group(self, path: str) -> bool:
        return isinstance(self.get(path), h5py.Group)

    def members(self, path: str) -> list[str]:
        return list(self.get(path)) if self.is_group(path) else []

    def _dataset(self, path: str, ndim: int, kinds: str, discount: int = 1) -> Any:
        """A dataset whose claimed size has been paid for."""
        node = self.get(path)
        if not isinstance(node, h5py.Dataset) or node.ndim != ndim or node.dtype.kind not in kinds:
            raise ValueError(f"{path} is missing or of the wrong type")
        size = math.prod(node.shape) * node.dtype.itemsize
        check_bytes(size, self._budget.limits)
        # A chunk is unpacked whole, and may be larger than its dataset.
        self._budget.spend(size // discount + math.prod(node.chunks or [0]) * node.dtype.itemsize)
        return node

    def numbers(self, path: str, kinds: str = "iu") -> Array:
        return np.asarray(self._dataset(path, 1, kinds)[()])

    def texts(self, path: str) -> list[str]:
        """A list of names, or the first field of a list of records."""
        node, texts = self._dataset(path, 1, "SOViu"), list[str]()
        check_vertices(len(node), self._budget.limits)
        self._budget.spend(len(node) * EDGE_BYTES)
        step = _NAMES_AT_ONCE if node.dtype.hasobject else PIECE_BYTES
        column = node.fields(node.dtype.names[0]) if node.dtype.names else node
        for start in range(0, len(node), step):
            piece = list(map(as_text, column[start : start + step].tolist()))
            self._budget.spend(sum(map(len, piece)))
            texts += piece
        return texts

    def compressed(self, path: str, shape: tuple[int, int], by_rows: bool) -> sparse.coo_array:
        check_edges(self.get(f"{path}/data").size, self._budget.limits)
        values = self.numbers(f"{path}/data", "biuf").astype(float)
        indices, pointers = self.numbers(f"{path}/indices"), self.numbers(f"{path}/indptr")
        layout = sparse.csr_array if by_rows else sparse.csc_array
        return checked_sparse(layout((values, indices, pointers), shape=shape))

    def dense(self, path: str) -> sparse.coo_array:
        node, blocks, n_entries = self._dataset(path, 2, "biuf", _DENSE_DISCOUNT), [], 0
        # Whole chunks at a time, so that each is unpacked once.
        height = node.chunks[0] if node.chunks else 1
        step = height * max(PIECE_BYTES // max(height * node.shape[1] * node.dtype.itemsize, 1), 1)
        for start in range(0, len(node), step):
            block = node[start : start + step]
            count = int(np.count_nonzero(block))
            check_edges(n_entries := n_entries + count, self._budget.limits)
            self._budget.spend(count * EDGE_BYTES)
            places = np.nonzero(block)
            blocks.append(sparse.coo_array((block[places].astype(float), places), shape=block.shape))
        return sparse.vstack(blocks)

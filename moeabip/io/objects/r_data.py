"""The matrices and data frames in R's .rda and .rds files."""

import codecs
import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from rdata.parser import CharFlags, RObjectType
from scipy import sparse

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.limits import EDGE_BYTES
from moeabip.io.networks.named_matrix import Matrix, checked_sparse
from moeabip.io.notes import Notes, quoted
from moeabip.io.objects.choice import Candidate
from moeabip.io.objects.r_parsing import parse
from moeabip.io.options import Options, flag
from moeabip.io.packing import CELL_BYTES, OBJECT_BYTES, Budget
from moeabip.io.tables.frame import Frame, number_column
from moeabip.io.tables.grid import Column, text_column

_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
# Lists whose matrices are their own workings: graphs and fitted models.
_NO_NETWORKS = frozenset(("igraph", "lm"))


def candidates(data: bytes, budget: Budget, options: Options, notes: Notes) -> list[Candidate]:
    parsed = parse(data, budget)
    reader = _Reader(options.encoding, parsed.extra.encoding, budget, notes)
    objects = _pairs(parsed.object) if data.startswith(b"RD") else {"": parsed.object}
    return [found for name, node in objects.items() for found in reader.search(name, node)]


def _pairs(node: Any) -> dict[str, Any]:
    """A pairlist, such as a workspace or an object's attributes, without its NULLs."""
    pairs = {}
    while node is not None and node.info.type is RObjectType.LIST:
        symbol, (value, rest) = node.tag.referenced_object or node.tag, node.value
        if value.info.type not in (RObjectType.NILVALUE, RObjectType.SYM, RObjectType.REF):
            pairs[symbol.value.value.decode(errors="replace")] = value
        node = rest
    return pairs


def _numbers(node: Any) -> Array:
    """A vector's values, with NaN for NA."""
    values = node.value
    return values.astype(float).filled(np.nan) if np.ma.is_masked(values) else np.asarray(values)


class _Reader:
    def __init__(self, given: str | None, native: str | None, budget: Budget, notes: Notes) -> None:
        self.budget, self.notes = budget, notes
        try:
            self.encoding = given or codecs.lookup(native or "utf-8").name
        except LookupError:
            self.encoding = "utf-8"

    def search(self, name: str, node: Any) -> Iterator[Candidate]:
        attributes, kind = _pairs(node.attributes), node.info.type
        classes = self.texts(attributes.get("class")) or [""]
        if kind is RObjectType.S4 and "Dim" in attributes and "Dimnames" in attributes:
            shape = attributes["Dim"].value.tolist()
            yield Candidate(name, classes[0], shape, partial(self.s4_matrix, classes[0], attributes))
        elif kind is RObjectType.VEC and "data.frame" in classes:
            if node.value:
                shape = [self.height(attributes["row.names"]), len(node.value)]
                yield Candidate(name, "data frame", shape, partial(self.frame, node, shape[0]))
        elif kind is RObjectType.VEC and _NO_NETWORKS.isdisjoint(classes):
            labels = self.texts(attributes.get("names")) or [""] * len(node.value)
            for at, (label, item) in enumerate(zip(labels, node.value, strict=True), 1):
                path = f"{name}${label}".removeprefix("$") if label else f"{name}[[{at}]]"
                yield from self.search(path, item)
        elif kind is RObjectType.S4:
            for slot, item in attributes.items():
                yield from self.search(f"{name}${slot}".removeprefix("$"), item)
        elif kind in (*_NUMBERS, RObjectType.STR) and "dim" in attributes:
            yield from self.layers(name, node, attributes)

    def layers(self, name: str, node: Any, attributes: dict[str, Any]) -> Iterator[Candidate]:
        """A matrix, or each matrix of an array with three dimensions."""
        shape = [int(size) for size in attributes["dim"].value]
        if math.prod(shape) != len(node.value) or min(shape) < 0:
            raise ValueError("a matrix does not have the size that it claims")
        if len(shape) not in (2, 3) or 0 in shape:
            return
        names = attributes["dimnames"].value if "dimnames" in attributes else [None] * 3
        if len(shape) == 2:
            if "row.vars" in attributes:  # An ftable.
                names = [attributes["row.vars"], attributes.get("col.vars")]
            yield Candidate(name, "matrix", shape, partial(self.matrix, node, shape, names, 0))
            return
        self.budget.spend(shape[2] * OBJECT_BYTES)
        for at, label in enumerate(self.texts(names[2]) or range(1, shape[2] + 1)):
            load = partial(self.matrix, node, shape[:2], names, at)
            yield Candidate(f"{name}[,,{label}]", "matrix", shape, load)

    def matrix(self, node: Any, shape: list[int], names: list[Any], layer: int) -> Matrix | Frame:
        row_names, col_names = self.side_names(names[0]), self.side_names(names[1])
        size = shape[0] * shape[1]
        part = slice(layer * size, (layer + 1) * size)
        if node.info.type in _NUMBERS and "levels" not in _pairs(node.attributes):
            return Matrix(_numbers(node)[part].reshape(shape, order="F"), row_names, col_names)
        self.budget.spend(shape[1] * OBJECT_BYTES)
        codes, texts, _ = self.column(node)
        columns = [Column(each, texts) for each in codes[part].reshape(shape[::-1])]
        return Frame(col_names, columns, text_column(row_names) if row_names else None)

    def side_names(self, node: Any) -> list[str] | None:
        """An ftable has a list of factors' levels, and a line for each combination, named as by as.matrix."""
        if node is None or node.info.type is not RObjectType.VEC or not node.value:
            return self.texts(node)
        levels = [self.texts(each) or [] for each in node.value]
        longest = sum(max(map(len, each), default=0) for each in levels)
        self.budget.spend(math.prod(map(len, levels)) * (EDGE_BYTES + longest))
        return ["_".join(each) for each in product(*levels)]

    def s4_matrix(self, kind: str, slots: dict[str, Any]) -> Matrix:
        """A matrix of the package Matrix, whose class spells its type, structure and storage."""
        shape = n_rows, n_cols = tuple(slots["Dim"].value.tolist())
        i, j, p, x = (_numbers(slots[name]) if name in slots else None for name in "ijpx")
        places = j if i is None else i
        if places is not None:
            x = np.ones(len(places)) if x is None else x
            if p is None:
                if kind.startswith(("l", "n")):
                    # Logical repeats combine by "or", where TRUE outranks NA, and NA outranks FALSE.
                    order = np.argsort(-np.nan_to_num(x.astype(float), nan=0.5))
                    i, j, x = (np.asarray(each)[order] for each in (i, j, x))
                    (i, j), first = np.unique([i, j], axis=1, return_index=True)
                    x = x[first]
                values = sparse.coo_array((x, (i, j)), shape=shape)
            else:
                layout = sparse.csr_array if i is None else sparse.csc_array
                values = checked_sparse(layout((x, places, p), shape=shape))
        elif x is not None and len(x) == n_rows * n_cols:
            values = x.reshape(shape, order="F")
        else:
            raise InputError(f"A matrix of class {kind} cannot be read; save as(x, 'CsparseMatrix').")
        if "uplo" in slots:
            self.budget.spend(n_rows * EDGE_BYTES)  # For the diagonal.
            values = sparse.coo_array(values)
            is_upper, has_unit = self.texts(slots["uplo"]) == ["U"], self.texts(slots.get("diag")) == ["U"]
            half = sparse.triu(values, 1) if is_upper else sparse.tril(values, -1)
            diagonal = sparse.diags_array(np.ones(n_rows) if has_unit else values.diagonal().astype(float))
            values = half + diagonal if kind[1:2] == "t" else half + diagonal + half.T
        row_names, col_names = map(self.texts, slots["Dimnames"].value)
        if "uplo" in slots and kind[1:2] != "t":
            row_names, col_names = row_names or col_names, col_names or row_names
        return Matrix(values, row_names, col_names)

    @staticmethod
    def height(row_names: Any) -> int:
        # R stores the row numbers 1 to n as NA and -n.
        values = row_names.value
        return abs(int(values[1])) if len(values) == 2 and np.ma.is_masked(values) else len(values)

    def frame(self, node: Any, height: int) -> Frame:
        self.budget.spend(height * len(node.value) * CELL_BYTES)
        attributes, headings, columns = _pairs(node.attributes), [], []
        for heading, item in zip(self.texts(attributes["names"]) or [], node.value, strict=True):
            if item.info.type in (*_NUMBERS, RObjectType.STR) and len(item.value) == height:
                headings.append(heading)
                columns.append(self.column(item))
            else:
                self.notes.doubt(f"Left out the column {heading!r}, which is no plain vector.")
        rows = attributes["row.names"]
        is_counted = np.ma.is_masked(rows.value)
        return Frame(headings, columns, None if is_counted else self.column(rows))

    def column(self, node: Any) -> Column:
        if isinstance(node.value, list):
            return text_column(self.texts(node) or [])
        attributes, values = _pairs(node.attributes), _numbers(node)
        classes = self.texts(attributes.get("class")) or []
        if "levels" in attributes:
            levels = ["", *(self.texts(attributes["levels"]) or [])]
            codes = np.nan_to_num(values).astype(np.int64)
            if len(codes) and not 0 <= codes.min() <= codes.max() < len(levels):
                raise ValueError("a factor has codes without a level")
            return Column(codes, levels)
        if "integer64" in classes:
            whole = values.view(np.int64)
            codes, texts, _ = number_column(whole)
            return Column(codes, ["" if text == str(-(2**63)) else text for text in texts])
        if "Date" in classes:
            return number_column(values.astype(float).astype("M8[D]"))
        if "POSIXct" in classes:
            zone = (self.texts(attributes.get("tzone")) or [""])[0]
            return number_column(self.local_times(values.astype(float).astype("M8[s]"), zone))
        return number_column(values)

    def local_times(self, times: Array, zone: str) -> Array:
        """As R shows them. Without a zone it uses the computer's, which the file does not record."""
        import pandas as pd

        try:
            place = ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            self.notes.tell(f"Times are given in UTC, as their zone ({quoted(zone)}) is not known.")
            return times
        return np.asarray(pd.DatetimeIndex(times, tz="UTC").tz_convert(place).tz_localize(None))

    def texts(self, node: Any) -> list[str] | None:
        """A character vector, with "" for NA. None for NULL."""
        if node is None or node.info.type is not RObjectType.STR:
            return None
        if not isinstance(node.value, list):
            self.budget.spend(len(node.value) * EDGE_BYTES)
            codes, texts, _ = number_column(_numbers(node))
            return [texts[code] for code in codes.tolist()]
        known = {key: self.text(item) for key, item in {id(item): item for item in node.value}.items()}
        return [known[id(item)] for item in node.value]

    def text(self, node: Any) -> str:
        raw: bytes = node.value or b""
        if raw.isascii():
            return raw.decode()
        marks = node.info.gp
        try:
            if marks & CharFlags.LATIN1:
                return raw.decode("cp1252", "replace")
            return raw.decode("utf-8" if marks & CharFlags.UTF8 else self.encoding)
        except UnicodeError:
            self.notes.doubt(f"Read some names as cp1252; if they look wrong, give {flag('encoding')}.")
            return raw.decode("cp1252", "replace")

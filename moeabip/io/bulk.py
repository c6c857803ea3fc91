"""The fast path for long, regular edge lists. Anything irregular is left to the line-by-line reader."""

import io
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from moeabip._compiled import Array
from moeabip.io import words
from moeabip.io.cells import is_number, is_whole, tidy
from moeabip.io.delimited import offset_of_line
from moeabip.io.frame import Frame
from moeabip.io.layout import Shape
from moeabip.io.options import Options

# Below this many characters, importing pandas takes longer than it saves.
BULK_SIZE = 1_000_000
_BLOCK = 1 << 18


class Edges(NamedTuple):
    """A place per line. Rows and cols are numbered in order of first appearance."""

    rows: Array
    cols: Array
    weights: Array
    row_names: list[str]
    col_names: list[str]


def read_in_bulk(frame: Frame, shape: Shape, columns: list[int], options: Options) -> Edges | None:
    text, separator = frame.table.whole_text, frame.table.separator
    if text is None or separator is None or len(text) < BULK_SIZE or not separator.isascii():
        return None
    if frame.table.spaced and ("{" in text or "\\" in text):
        return None
    commas = len(columns) > 2 and any("," in cell for cell in shape.columns[columns[2]])
    if len(columns) > 2 and (commas or separator == ";") and not options.decimal:
        # Only a number that cannot be thousands shows the decimal mark.
        marked = [cell for cell in shape.columns[columns[2]] if not is_whole(cell)]
        if (marked or "." in text) and all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked):
            return None
    data = text.encode()
    start = len(text[: offset_of_line(text, shape.first_line)].encode())
    whole = [at for at in columns[:2] if all(map(is_whole, shape.columns[at]))]
    if whole and _has_padded_numbers(data, start):
        whole = []
    decimal = options.decimal or ("," if commas else ".")
    table = _parse(data, start, frame, [at for at in columns[:2] if at not in whole], decimal)
    if table is not None and any(table[at].dtype.kind != "i" for at in whole):
        table = _parse(data, start, frame, columns[:2], decimal)
    del data
    if table is None or table.shape[1] != frame.width or max(columns) >= frame.width:
        return None
    weights = np.ones(len(table))
    if len(columns) > 2:
        if table[columns[2]].dtype.kind not in "iuf":
            return None
        weights = table.pop(columns[2]).to_numpy(float)
        if not (weights.min() >= 0 and weights.max() < np.inf):
            return None
    sides = [_coded(table.pop(at).to_numpy(), shape.heading(at)) for at in columns[:2]]
    if sides[0] is None or sides[1] is None:
        return None
    return Edges(sides[0][0], sides[1][0], weights, sides[0][1], sides[1][1])


def _has_padded_numbers(data: bytes, start: int) -> bool:
    """Whether parsing ids as integers could merge `007` or `+7` with `7`."""
    if data.find(b"+", start) >= 0 and re.search(rb"\+(?<![eE]\+)", data):
        return True
    if data.find(b"-0", start) >= 0 and re.search(rb"-0(?<![eE0-9]-0)", data):
        return True
    everything = np.frombuffer(data, np.uint8)
    for at in range(max(start - 1, 0), len(everything), _BLOCK):
        block = everything[at : at + _BLOCK + 2]
        before = block[:-2]
        opens = (before < ord("-")) | (before == ord(";")) | (before == ord("|"))
        if ((block[1:-1] == ord("0")) & (block[2:] - np.uint8(ord("0")) < 10) & opens).any():
            return True
    return bool(re.match(rb"0\d", data[start : start + 2]))


def _parse(data: bytes, start: int, frame: Frame, as_text: list[int], decimal: str) -> Any:
    import pandas as pd

    stream = io.BytesIO(data)
    stream.seek(start)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return pd.read_csv(
                stream,
                sep=r"\s+" if frame.table.spaced else frame.table.separator,
                header=None,
                dtype=dict.fromkeys(as_text, object),
                na_filter=False,
                skipinitialspace=True,
                decimal=decimal,
                float_precision="round_trip",
            )
    except (ValueError, OverflowError):
        return None


def _coded(values: Array, heading: str) -> tuple[Array, list[str]] | None:
    import pandas as pd

    codes, found = pd.factorize(values)
    if values.dtype.kind == "i":
        return codes.astype(np.int32), list(map(str, found.tolist()))
    names = list(map(tidy, found))
    joined = "\0" + "\0".join(names) + "\0"
    if "\n" in joined or re.search(r"\0(\0|[#%]+[\s\0]|//)", joined):
        return None
    if (heading and not is_number(heading) and f"\0{heading}\0" in joined) or _has_totals(joined):
        return None
    if names != found.tolist():
        merged, found = pd.factorize(np.array(names, object))
        codes, names = merged[codes], found.tolist()
    return codes.astype(np.int32), names


def _has_totals(joined: str) -> bool:
    lowered = joined.lower()
    if not any(part in lowered for part in ("tota", "sum", "gesamt")):
        return False
    return any(map(words.is_total, lowered.split("\0")))

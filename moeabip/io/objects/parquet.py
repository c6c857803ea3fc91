"""The table in a Parquet file."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from moeabip.io.limits import EDGE_BYTES
from moeabip.io.notes import Notes, quoted
from moeabip.io.objects.choice import Candidate
from moeabip.io.options import Options
from moeabip.io.packing import CELL_BYTES, Budget
from moeabip.io.tables.frame import Frame, number_column
from moeabip.io.tables.grid import Column, text_column

_BATCH_LINES = 1 << 20
_SHORT_BATCH_LINES = 256


def candidates(data: bytes, budget: Budget, options: Options, notes: Notes) -> list[Candidate]:
    pa.array(pd.array([], "period[D]"))  # This makes pandas register its periods and intervals with Arrow.
    metadata = pq.read_metadata(pa.BufferReader(data))
    shape = metadata.num_rows, metadata.num_columns
    return [Candidate("", "table", shape, partial(_frame, data, metadata, budget, notes))]


def _table(data: bytes, metadata: Any, budget: Budget) -> Any:
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    n_cells = max(metadata.num_rows * metadata.num_columns, sum(abs(chunk.num_values) for chunk in chunks))
    budget.spend(n_cells * CELL_BYTES + sum(abs(chunk.total_uncompressed_size) for chunk in chunks))
    # As a dictionary, a long text that recurs is held once. Other texts are counted as they come.
    texts = [chunk for chunk in chunks if chunk.physical_type.endswith("BYTE_ARRAY")]
    deltas = {c.path_in_schema for c in texts if any(name.startswith("DELTA") for name in c.encodings)}
    coded = {chunk.path_in_schema for chunk in texts if chunk.physical_type == "BYTE_ARRAY"} - deltas
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=sorted(coded), pre_buffer=False)
    batches = []
    for batch in file.iter_batches(_SHORT_BATCH_LINES if deltas else _BATCH_LINES, use_threads=False):
        budget.spend(max(batch.nbytes, batch.num_rows * batch.num_columns))
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _frame(data: bytes, metadata: Any, budget: Budget, notes: Notes) -> Frame:
    table = _table(data, metadata, budget)
    named: list[tuple[str, Column]] = []
    for name, values in zip(table.column_names, table.columns, strict=True):
        if column := _column(values.combine_chunks(), budget):
            named.append((name, column))
        else:
            notes.doubt(f"Left out the column {quoted(name)}, which holds nested values.")
    # pandas stores its index last, or as a mere range.
    levels = []
    for level in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(level, str):
            levels += [("" if n.startswith("__index_level_") else n, c) for n, c in named if n == level]
            named = [pair for pair in named if pair[0] != level]
        elif level["name"] is not None or (level["start"], level["step"]) != (0, 1):
            numbers = level["start"] + level["step"] * np.arange(table.num_rows)
            levels.append(("" if level["name"] is None else str(level["name"]), number_column(numbers)))
    index = levels.pop()[1] if len(levels) == 1 and not levels[0][0] else None
    named = [(name or f"level_{at}", column) for at, (name, column) in enumerate(levels)] + named
    return Frame([name for name, _ in named], [column for _, column in named], index)


def _column(values: Any, budget: Budget) -> Column | None:
    kind = values.type
    if getattr(kind, "extension_name", "").startswith("pandas."):
        codes, distinct = pd.factorize(values.to_pandas())
        return Column(np.where(codes < 0, len(distinct), codes), [*map(str, distinct), ""])
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return None if pa.types.is_nested(kind.value_type) else _joined(values, budget)
    if pa.types.is_nested(kind):
        return None
    if pa.types.is_null(kind):
        return Column(np.zeros(len(values), np.int32), [""])
    if pa.types.is_floating(kind):
        return number_column(values.to_numpy(zero_copy_only=False))
    coded = values if pa.types.is_dictionary(kind) else getattr(values, "storage", values).dictionary_encode()
    coded.validate(full=True)
    texts = [_text(value) for value in coded.dictionary.to_pylist()]
    return Column(coded.indices.cast(pa.int64()).fill_null(len(texts)).to_numpy(), [*texts, ""])


def _text(value: object) -> str:
    if isinstance(value, bytes):
        try:
            return value.decode() if value.decode().isprintable() else value.hex()
        except UnicodeError:
            return value.hex()
    return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)


def _joined(lists: Any, budget: Budget) -> Column | None:
    """Each list as one cell with semicolons, which `split` takes apart."""
    items = _column(lists.flatten(), budget)
    if items is None:
        return None
    budget.spend(items.size() + len(items.codes) * EDGE_BYTES)
    texts = [items.texts[code] for code in items.codes.tolist()]
    ends = np.cumsum(pc.list_value_length(lists).fill_null(0).to_numpy()).tolist()
    return text_column(["; ".join(texts[start:end]) for start, end in pairwise([0, *ends])])

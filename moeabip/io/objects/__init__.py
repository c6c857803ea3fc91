"""Files that store typed objects: R data, MATLAB data, Parquet, BIOM and HDF5."""

import re
import warnings
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from moeabip._utils.errors import InputError
from moeabip.io.binary import opening_text
from moeabip.io.notes import Notes, Reading, quoted
from moeabip.io.options import Options
from moeabip.io.packing import Budget

__all__ = ["read_object", "recognize"]

_OPENINGS = {
    "R data": rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n(\d{6}\r?\n){2})",
    "MATLAB": rb"MATLAB \d\.\d MAT-file|[^\0]{4}.{120}(\0\x01IM|\x01\0MI)",
    "Parquet": rb"PAR1\x15",
    "HDF5": rb"\x89HDF\r\n",
}
_BIOM_MARK = rb'"matrix_type"\s*:|"Biological Observation Matrix'
# The module here, and the extra that brings its library.
_READERS = {
    "R data": ("r_data", "r"),
    "MATLAB": ("matlab", None),
    "Parquet": ("parquet", "parquet"),
    "HDF5": ("hdf5", "hdf5"),
    "BIOM": ("biom_json", None),
}
# With one of these options for tables, a stored matrix is read as its CSV would be.
_FOR_TABLES = (
    *("row_column", "cell_range", "decimal", "header", "row_names"),
    *("split", "skip_columns", "skip_lines", "header_lines", "values"),
)


def recognize(data: bytes) -> str | None:
    """The format that `data` starts in, or None."""
    # The keys of JSON come in any order, so BIOM's may be far from the start.
    if re.match(r'\s*\{\s*"', opening_text(data)) and re.search(_BIOM_MARK, data.replace(b"\0", b"")):
        return "BIOM"
    return next((kind for kind, opening in _OPENINGS.items() if re.match(opening, data, re.DOTALL)), None)


def _reader(kind: str) -> ModuleType:
    module, extra = _READERS[kind]
    try:
        return import_module(f"{__name__}.{module}")
    except ImportError as error:
        if extra is None:
            raise
        raise InputError(
            f"Reading {kind} needs the extra '{extra}' ({error}). In moeabip's source folder, run "
            f"`pip install '.[{extra}]'`."
        ) from None


def read_object(kind: str, data: bytes, budget: Budget, options: Options, notes: Notes) -> Reading:
    """Read the matrix or data frame that `options.sheet` picks, in a format that `recognize` named."""
    # Imported here, so that reading a plain table does not pay for them.
    from moeabip.io.networks.named_matrix import Matrix, read_named_matrix
    from moeabip.io.objects.choice import choose
    from moeabip.io.tables.frame import frame_table, matrix_frame
    from moeabip.io.tables.grid import text_column
    from moeabip.io.tables.route import read_table

    reader = _reader(kind)
    try:
        with warnings.catch_warnings(action="ignore"):
            candidates = reader.candidates(data, budget, options, notes)
            chosen = choose(candidates, kind, options.sheet, notes)
            content, kind = chosen.load(), chosen.format or kind
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"The {kind} file needs more memory than there is; save a smaller part.") from None
    except RecursionError:
        raise InputError(f"The {kind} file is nested too deeply; save the matrix or table alone.") from None
    except Exception as error:  # The libraries raise all kinds on damaged files.
        raise InputError(
            f"The {kind} file is damaged, or holds something that cannot be read "
            f"({quoted(str(error) or type(error).__name__)}); save the matrix or table alone again."
        ) from None
    if isinstance(content, Matrix):
        is_matrix = options.layout in (None, "matrix") and not (options.col_column or options.weight_column)
        if is_matrix and all(getattr(options, name) is None for name in _FOR_TABLES):
            return read_named_matrix(content, kind, budget, options, notes)
        names, content = content.row_names, matrix_frame(content, budget)
        if is_matrix:
            content = content._replace(index_column=text_column(names) if names else None)
            options = replace(options, layout="matrix")
            if options.row_names is None and options.row_column is None:
                options = replace(options, row_names=bool(names))
    return read_table(*frame_table(content, kind, options, budget), notes)

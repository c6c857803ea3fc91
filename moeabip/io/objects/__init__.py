"""Files that store typed objects: R data, MATLAB data and Parquet."""

import re
import warnings
from importlib import import_module
from types import ModuleType

from moeabip._utils.errors import InputError
from moeabip.io.notes import Notes, Reading, quoted
from moeabip.io.options import Options
from moeabip.io.packing import Budget

__all__ = ["read_object", "recognize"]

_OPENINGS = {
    "R data": rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n(\d{6}\r?\n){2})",
    "MATLAB": rb"MATLAB \d\.\d MAT-file|[^\0]{4}.{120}(\0\x01IM|\x01\0MI)",
    "Parquet": rb"PAR1\x15",
}
# The module here, and the extra that brings its library.
_READERS = {"R data": ("r_data", "r"), "MATLAB": ("matlab", None), "Parquet": ("parquet", "parquet")}


def recognize(data: bytes) -> str | None:
    """The format that `data` starts in, or None."""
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
    from moeabip.io.tables.route import read_table

    reader = _reader(kind)
    try:
        with warnings.catch_warnings(action="ignore"):
            candidates = reader.candidates(data, budget, options, notes)
            content = choose(candidates, kind, options.sheet, notes).load()
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"The {kind} file needs more memory than there is; save a smaller part.") from None
    except Exception as error:  # The libraries raise all kinds on damaged files.
        raise InputError(
            f"The {kind} file is damaged, or holds something that cannot be read "
            f"({quoted(str(error) or type(error).__name__)}); save the matrix or table alone again."
        ) from None
    if isinstance(content, Matrix):
        if options.layout in (None, "matrix") and not (options.col_column or options.weight_column):
            return read_named_matrix(content, kind, budget, options, notes)
        content = matrix_frame(content, budget)
    return read_table(*frame_table(content, kind, options, budget), notes)

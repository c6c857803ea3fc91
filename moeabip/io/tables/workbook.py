"""Excel and OpenDocument workbooks."""

import contextlib
import io
import marshal
import re
import sys
import zipfile
from pathlib import Path
from typing import Any

from moeabip._utils.archives import read_member, unpacked_size
from moeabip._utils.errors import InputError
from moeabip._utils.orphans import run_child
from moeabip.io.limits import Limits, allowance, check_bytes, check_expansion
from moeabip.io.notes import Notes, Unclear, listed, quoted
from moeabip.io.options import Options, column_number, flag
from moeabip.io.tables import sheet_process
from moeabip.io.tables.cells import tidy
from moeabip.io.tables.table import Record, Table, filled

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PROSE = re.compile(r"read ?me|notes?|meta ?data|about|info|legend|description|references?", re.IGNORECASE)
_BYTES_PER_CELL = 32
# The parser's budget: enough for a table with a stray cell in a sheet's last row, and more for larger files.
_BASE_MEMORY, _MEMORY_PER_BYTE = 1_300_000_000, 20
_BASE_SECONDS, _BYTES_PER_SECOND = 10, 5_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def workbook_table(data: bytes, options: Options, notes: Notes) -> Table:
    try:
        kind = _checked_archive(data, options.limits) if data.startswith(_ZIP) else "xls"
    except InputError:
        raise
    except Exception as error:  # zipfile and its codecs share no narrower class.
        raise _unreadable(error) from None
    outcome, content = _parsed(data, options)
    if outcome == "damaged":
        raise _unreadable(content)
    if outcome == "large":
        raise InputError(
            f"The workbook's cells take far more room than its {len(data):,} bytes account for. Delete stray "
            "or repeated cells, or save the sheet as CSV. If it is right, raise --max-expansion and "
            "--max-bytes, or limits=Limits(max_expansion=..., max_bytes=...)."
        )
    names, found = content
    if options.sheet is not None and not found:
        raise InputError(
            f"There is no sheet {options.sheet!r}; give {flag('sheet')} one of {listed(names, 20)}."
        )
    sheets = {name: _records(rows) for name, rows in found.items()}
    name = _choose(sheets, options, notes)
    return Table(kind, lambda: iter(sheets[name]))


def _unreadable(cause: object) -> InputError:
    return InputError(
        f"The file is not a readable workbook ({cause}); unpack it, or save it again as xlsx or CSV."
    )


def _parsed(data: bytes, options: Options) -> tuple[str, Any]:
    """`sheet_process.parse`, in a process of its own wherever there is a Python to start."""
    room, wanted = int(allowance(len(data), options.limits)), options.sheet
    if wanted is not None:
        wanted = str(wanted) if isinstance(wanted, str) else int(wanted)
    arguments = (data, wanted, room)
    memory = _BASE_MEMORY + min(_MEMORY_PER_BYTE * room, 4 * int(options.limits.max_bytes))
    budget = memory, _BASE_SECONDS + room // _BYTES_PER_SECOND
    # In a program that embeds Python, `sys.executable` may be that program.
    if Path(sys.executable or "").name.lower().startswith("python"):
        request = marshal.dumps((list(map(str, sys.path)), budget, arguments))
        command = [sys.executable, "-P", "-S", sheet_process.__file__]
        with contextlib.suppress(OSError):
            done = run_child(command, input=request)
            if done.returncode == 0:
                answer: tuple[str, Any] = marshal.loads(done.stdout)
                return answer
            # Python gives 1 or 2 if it could not run the parser. Anything else is the budget at work.
            if done.returncode not in (1, 2) or b"MemoryError" in done.stderr:
                return "large", None
    return sheet_process.parse(*arguments)


def _checked_archive(data: bytes, limits: Limits) -> str:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = unpacked_size(archive)
        check_bytes(size, limits)
        check_expansion(size // 2, len(data), limits)  # The XML of a matrix of zeros packs 300 to 1.
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                # The parser allocates the whole rectangle around the cells in use.
                text = read_member(archive, name)
                corners = re.findall(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>', text)
                width = max(map(column_number, map(bytes.decode, {c for c, _ in corners})), default=0)
                height = max((int(row) for _, row in corners), default=0)
                check_bytes(width * height * _BYTES_PER_CELL, limits)
        return "ods" if "content.xml" in archive.namelist() else "xlsx"


def _choose(sheets: dict[str, list[Record]], options: Options, notes: Notes) -> str:
    used = [name for name, records in sheets.items() if records]
    if not used:
        raise InputError(f"The sheet is empty; choose another with {flag('sheet')}.")
    tables = [name for name in used if sum(filled(cells) > 1 for _, cells in sheets[name]) > 1] or used
    tables = [name for name in tables if not _PROSE.fullmatch(name.strip())] or tables
    if len(tables) > 1 and not options.cell_range:
        raise Unclear(
            f"Several sheets hold tables: {listed(tables, 20)}. Choose one with {flag('sheet')}, and if it "
            f"holds more than the network, give the network's cells with {flag('cell_range')}.",
            [{"sheet": name} for name in tables],
        )
    if len(used) > 1:
        others = [name for name in used if name != tables[0]]
        text = f"Read the sheet {quoted(tables[0])} and not {listed(others)}."
        notes.doubt(text, *({"sheet": name} for name in others))
    else:
        notes.tell(f"Read the sheet {quoted(tables[0])}.")
    notes.settle(sheet=tables[0])
    return tables[0]


def _records(rows: list[Record]) -> list[Record]:
    for _, cells in rows:
        cells[:] = map(tidy, cells)
    return [(line, cells) for line, cells in rows if any(cells)]

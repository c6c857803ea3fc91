"""Telling binary files that hold no readable network from text, and naming them."""

import codecs
import io
import re
from typing import NoReturn

from moeabip._utils.errors import InputError
from moeabip.io.options import flag

_HEAD_BYTES = 8192
_OPENING_BYTES = 65536  # Enough to get past the comments that a file opens with.
_EXPORT = "export the table as CSV"
_UNPACK = "unpack it and give the network inside"
_OTHER = "give a table, a workbook or a network file"
_SIGNATURES = (
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"%PDF-\d", "a PDF document", _EXPORT),
    (rb"\x89PNG\r\n", "a PNG image", _OTHER),
    (rb"\xff\xd8\xff", "a JPEG image", _OTHER),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code if loaded", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array", "save it with numpy.savez"),
    (rb"ARROW1\0|FEA1\0", "Feather or Arrow", "save it as Parquet or CSV"),
    (rb"\$FL[23]@\(#\)", "SPSS data", _EXPORT),
    (rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0", "Stata data", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "SAS data", _EXPORT),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb".{257}ustar(\0|  \0)", "a tar archive", _UNPACK),
    (rb"\x1f\x8b|\xfd7zXZ\0|BZh\d1AY", "an archive inside an archive", _UNPACK),
    # These hold networks, but are not read where text is wanted, as for attributes.
    (rb"RDX[23]\nX\n|X\n\0\0\0[\x02\x03]", "R data", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "MATLAB data", _EXPORT),
    (rb"PAR1\x15", "Parquet", _EXPORT),
    (rb"\x89HDF\r\n", "HDF5", _EXPORT),
)
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


def opening_text(data: bytes) -> str:
    """The start of a file as text with plain line ends, good enough to find ASCII keywords in."""
    # Dropping zero bytes serves for UTF-16 and UTF-32 in either byte order.
    head = data[:_OPENING_BYTES].replace(b"\0", b"")
    for mark in (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        head = head.removeprefix(mark)
    # Text that was pasted from a web page or a terminal has no-break spaces or colour codes.
    head = re.sub(rb"\x1b\[[\d;]*m", b"", head.replace("\xa0".encode(), b" "))
    return head.decode("latin-1").replace("\r\n", "\n").replace("\r", "\n")


def _refuse(kind: str, cure: str) -> NoReturn:
    raise InputError(f"The file is binary ({kind}) and cannot be read; {cure}.")


def refuse_binary(data: bytes, encoding: str | None) -> None:
    """Refuse data that is no text, in `encoding` or else in UTF-8 or a code page."""
    head = data[:_HEAD_BYTES]
    for opening, kind, cure in _SIGNATURES:
        if re.match(opening, head, re.DOTALL):
            _refuse(kind, cure)
    try:
        text = head.decode(encoding or "utf-8", "replace")
    except UnicodeError:
        return
    # Text may use a control character or two as separators. A stray zero is reported later, with its line.
    controls = set(_CONTROL.findall(text))
    if text.count("\0") < 2 and len(controls) < (2 if "\ufffd" in text[:-1] else 4):
        return
    for wide in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        text = head.decode(wide, "replace")[:-1]
        if "\n" in text and "\ufffd" not in text and not _CONTROL.search(text):
            raise InputError(f"The file may be text in {wide}; if so, give {flag('encoding', wide)}.")
    _refuse("of no known kind, or damaged", _OTHER)


def refuse_foreign_container(data: bytes) -> None:
    """Refuse a zip or an old Office file that is neither a workbook nor an npz."""
    if data.startswith(b"\xd0\xcf\x11\xe0") and "Workbook".encode("utf-16-le") not in data:
        for stream, kind in (("WordDocument", "a Word document"), ("PowerPoint Doc", "a presentation")):
            if stream.encode("utf-16-le") in data:
                _refuse(kind, _EXPORT)
    if not data.startswith(b"PK\3\4"):
        return
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name.replace("\\", "/").lower() for name in archive.namelist()]
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return  # The reader of workbooks, or of npz, reports the damage.
    if "word/document.xml" in names:
        _refuse("a Word document", _EXPORT)
    if "ppt/presentation.xml" in names:
        _refuse("a presentation", _EXPORT)
    if re.search(rb"mimetypeapplication/vnd\.oasis\.opendocument\.(text|pres|graph)", data[:100]):
        _refuse("an OpenDocument text, presentation or drawing", _EXPORT)
    if "result.json" in names:
        _refuse("a saved result", "open it with `moeabip show` or moeabip.load")
    if not any(name.startswith("xl/") or name == "content.xml" or name.endswith(".npy") for name in names):
        _refuse("a zip archive that is no workbook", _UNPACK)

"""From a path or stream to bytes, and from bytes to text."""

import codecs
import io
import os
import re
import sys
import zlib
from typing import IO, Any

from moeabip._utils.errors import InputError
from moeabip.io.binary import refuse_binary, refuse_foreign_container
from moeabip.io.limits import Limits, check_bytes
from moeabip.io.notes import Notes, quoted
from moeabip.io.options import flag
from moeabip.io.packing import Budget, unpack

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

_CHUNK = 1 << 24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]


def load(source: Source, limits: Limits) -> tuple[bytes, str, bool]:
    """The unpacked bytes, the file's name, and whether the source was text (now UTF-8) already."""
    data, name, was_text = fetch(source, limits)
    return opened(data, Budget(len(data), limits)), name, was_text


def opened(data: bytes, budget: Budget) -> bytes:
    data = unpack(data, budget)
    refuse_foreign_container(data)
    return data


def fetch(source: Source, limits: Limits) -> tuple[bytes, str, bool]:
    """Like `load`, but the bytes are as stored."""
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    try:
        if isinstance(source, str | os.PathLike):
            name = os.fspath(source)
            with open(os.path.expanduser(name), "rb") as file:
                size = os.fstat(file.fileno()).st_size
                check_bytes(size, limits)
                data = file.read() if size else _drain(file, limits)
        elif hasattr(source, "read"):
            name, data = str(getattr(source, "name", "")), _drain(source, limits)
        else:
            raise InputError(f"Cannot read a {type(source).__name__}; give a path, '-' or an open file.")
    except InputError:
        raise
    except (OSError, ValueError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {getattr(source, 'name', source)}: {cause}. Check the file.") from None
    return data, re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(name)), isinstance(source, io.TextIOBase)


def _drain(stream: Any, limits: Limits) -> bytes:
    whole = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        whole.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_bytes(whole.tell(), limits)
    return whole.getvalue()


def decode(data: bytes, encoding: str | None, notes: Notes) -> str:
    encoding = encoding or _marked_encoding(data)
    refuse_binary(data, encoding)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"The file is not valid {encoding} ({error}); name its encoding with {flag('encoding')}."
            ) from None
        text = _guess(data, data.count(b"\n", 0, getattr(error, "start", 0)) + 1, notes)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"The file holds binary data at line {line}; it may be damaged. Export it again.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each separator and digit.
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(min(len(data), 4000) / 16, 3 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if data.startswith(codecs.BOM_UTF8) else None


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode("utf-8", "replace")


def _guess(data: bytes, line: int, notes: Notes) -> str:
    words = [word for word in re.split(rb'[\r\n\t,;"]', data[:_CHUNK]) if not word.isascii()][:2000]
    sample, encoding = b" ".join(words), "cp1252"
    if sum(_is_utf8(word) for word in words) * 2 > len(words) or not words:
        raise InputError(
            f"The file is UTF-8 but for some bytes, the first at line {line}; retype that line, "
            f"or give {flag('encoding')}."
        )
    # A few names are too little for statistics, so lone accented letters are taken as Western European.
    western = sample.decode("cp1252", "replace")
    if re.search(r"[^\0-\x7f]{3}|\ufffd|\w[\xa1-\xb3\xb9-\xbf]\w", western):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise InputError(f"The file is not UTF-8 text; name its encoding with {flag('encoding')}.") from None
    example = f", which gives {quoted(words[0].decode(encoding, 'replace'))}"
    notes.doubt(f"The file is not UTF-8. Read it as {encoding}{example}; if wrong, give {flag('encoding')}.")
    notes.settle(encoding=encoding)
    return text

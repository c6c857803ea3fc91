"""XML as a stream of elements with their lines, and without entities."""

import codecs
from collections.abc import Callable
from typing import NoReturn, Protocol, TypeVar
from xml.parsers import expat

from moeabip._utils.errors import InputError
from moeabip.io.networks.source import Source


class Handler(Protocol):
    def start(self, tag: str, fields: dict[str, str], line: int) -> None: ...

    def end(self, tag: str, text: str) -> None: ...


H = TypeVar("H", bound=Handler)


def parse(source: Source, new_handler: Callable[[Source], H]) -> H:
    """A handler that has seen the whole document, whose tags come without their prefixes."""
    # Editors change the encoding and leave the declaration, so a byte-order mark outranks it.
    if not source.data.startswith(codecs.BOM_UTF8):
        try:
            return _run(source.data, new_handler(source))
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError):
            pass
    text = source.text()
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    try:
        return _run(body, new_handler(source), skipped)
    except expat.ExpatError as error:
        raise InputError(
            f"The XML is damaged or cut short on line {error.lineno + skipped} "
            f"({expat.ErrorString(error.code)}). Export it again."
        ) from None
    except UnicodeError:
        raise InputError("The XML holds invalid characters; save it as UTF-8.") from None


def _run(document: bytes | str, handler: H, skipped: int = 0) -> H:
    parser = expat.ParserCreate()
    texts: list[list[str]] = [[]]  # Of each open element, without that of its children.

    def start(tag: str, fields: dict[str, str]) -> None:
        texts.append([])
        handler.start(tag.rpartition(":")[2], fields, parser.CurrentLineNumber + skipped)

    def end(tag: str) -> None:
        handler.end(tag.rpartition(":")[2], "".join(texts.pop()))

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            f"Line {parser.CurrentLineNumber + skipped} declares or uses an XML entity, and entities are "
            "not expanded. Write out its text and remove the DOCTYPE."
        )

    parser.buffer_text = True
    parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(document, True)
    finally:
        # These refer to the parser, and that cycle would keep the document of each reading that is tried.
        parser.StartElementHandler = parser.EndElementHandler = None
        parser.EntityDeclHandler = parser.SkippedEntityHandler = None
    return handler

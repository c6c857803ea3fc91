"""A file with the options that it is read under, and the checks on its numbers."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from moeabip._utils.errors import InputError
from moeabip.io.limits import Limits
from moeabip.io.notes import Notes, Unclear, quoted

_MENU_LENGTH = 8
_MOST_CHOICES = 1000  # Finding repeats among more names would be slow.
_DECIMAL_COMMA = re.compile(r"0,\d+|\d+,(?:\d{1,2}|\d{4,})")


@dataclass(frozen=True)
class Source:
    format: str
    data: bytes
    decode: Callable[[], str]
    weight: str | None
    relation: str | None
    side_attribute: str | None
    unweighted: bool
    limits: Limits
    layout: str | None
    notes: Notes

    def text(self) -> str:
        """The text, with plain line ends and without DOS's end-of-file mark."""
        return self.decode().lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")

    def choose(self, kind: str, names: Sequence[str], default: int = 0) -> int:
        """The place among `names` of the network, matrix or relation to read."""
        if not names:
            raise InputError(f"The {self.format} file holds no {kind}; it may be cut short. Export it again.")
        first = enumerate(names[:_MENU_LENGTH], 1)
        menu = ", ".join(f"{place} {quoted(name)}".removesuffix(" ''") for place, name in first)
        menu += ", ..." * (len(names) > _MENU_LENGTH)
        # A name that is blank or repeats does not tell its place.
        keys = [
            name if name and names.index(name) == at else at + 1
            for at, name in enumerate(names[:_MOST_CHOICES])
        ]
        choices = [{"sheet": key} for key in keys]
        if self.relation is None:
            if len(names) > 1:
                self.notes.doubt(
                    f"The file holds more than one {kind} ({menu}); number {default + 1} was read.",
                    *(choice for at, choice in enumerate(choices) if at != default),
                )
                self.notes.settle(sheet=keys[default] if default < len(keys) else default + 1)
            return default
        wanted = str(self.relation)
        place = find(wanted, names)
        if place is None and re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
            place = int(wanted) - 1
        if place is None:
            raise Unclear(
                f"There is no {kind} {quoted(wanted)}; give --sheet (sheet) one of: {menu}.", choices
            )
        return place

    def edge_weight(self, text: str, line: int) -> float:
        """The weight on a listed edge. When unweighted, only a zero matters."""
        if self.unweighted:
            return float(as_number(text) != 0)
        return _weight(text, line)

    def cell_weight(self, text: str, line: int) -> float:
        """The number in a matrix. When unweighted, its sign is dropped."""
        value = as_number(text)
        if value is None:
            return _weight(text, line)
        return abs(value) if self.unweighted or value >= 0 else _weight(text, line)


def find(wanted: str, names: Sequence[str]) -> int | None:
    """The place of a name: as spelled, or else whatever its case."""
    if wanted in names:
        return names.index(wanted)
    folded = wanted.strip().casefold()
    return next((place for place, name in enumerate(names) if name.strip().casefold() == folded), None)


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return float(text.replace(",", ".")) if _DECIMAL_COMMA.fullmatch(text) else None
    return value if math.isfinite(value) and "_" not in text else None


def _weight(text: str, line: int) -> float:
    value = as_number(text)
    if value is None or not 0 <= value < math.inf:
        fault = "is not a finite number" if value is None or value > 0 else "is negative"
        raise Unclear(
            f"On line {line}, the weight {quoted(text)} {fault}. Correct it.", [{"unweighted": True}]
        )
    return value


def whole_number(text: str, line: int, what: str) -> int:
    if text.isascii() and text.isdigit() and len(text) < 100:
        return int(text)
    value = as_number(text)  # R writes 100000 as 1e+05.
    if value is None or value < 0 or not value.is_integer():
        raise InputError(f"On line {line}, {what} is {quoted(text)}; it must be a whole number.")
    return int(value)


def index(text: str, count: int, line: int, what: str = "vertex") -> int:
    """The place, from 0, of something that the file numbers from 1."""
    number = whole_number(text, line, f"the {what} number")
    if not 1 <= number <= count:
        raise InputError(
            f"On line {line}, {what} {number} is outside 1 to {count}; correct it or the stated size."
        )
    return number - 1

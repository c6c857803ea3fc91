"""A file with the options that it is read under, and the checks on its numbers."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from moeabip._errors import InputError
from moeabip.io.limits import Limits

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
    notes: list[str] = field(default_factory=list)  # Guesses, and data left out.
    remarks: list[str] = field(default_factory=list)  # Fixed rules at work, which merit no warning.

    def text(self) -> str:
        """The text, with plain line ends and without DOS's end-of-file mark."""
        return self.decode().lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")

    def choose(self, kind: str, names: Sequence[str], default: int = 0) -> int:
        """The place among `names` of the network, matrix or relation to read."""
        if not names:
            raise InputError(f"The {self.format} file holds no {kind}; it may be cut short. Export it again.")
        menu = listed(f"{place} {quoted(name)}".removesuffix(" ''") for place, name in enumerate(names, 1))
        if self.relation is None:
            if len(names) > 1:
                self.notes.append(
                    f"The file holds more than one {kind} ({menu}); number {default + 1} was read. "
                    "Choose another with --sheet (sheet)."
                )
            return default
        wanted = str(self.relation)
        place = find(wanted, names)
        if place is None and re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
            place = int(wanted) - 1
        if place is None:
            raise InputError(f"There is no {kind} {quoted(wanted)}; give --sheet (sheet) one of: {menu}.")
        return place

    def edge_weight(self, text: str, line: int) -> float:
        """The weight on a listed edge. When unweighted, only a zero matters."""
        if self.unweighted:
            return float(as_number(text) != 0)
        return cell_weight(text, line, "Correct it, or ignore the weights with --unweighted (unweighted).")


def find(wanted: str, names: Sequence[str]) -> int | None:
    """The place of a name: as spelled, or else whatever its case."""
    if wanted in names:
        return names.index(wanted)
    folded = wanted.strip().casefold()
    return next((place for place, name in enumerate(names) if name.strip().casefold() == folded), None)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[str]) -> str:
    first = list(islice(items, 9))
    return ", ".join(first[:8] + ["..."] * (len(first) > 8))


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return float(text.replace(",", ".")) if _DECIMAL_COMMA.fullmatch(text) else None
    return value if math.isfinite(value) and "_" not in text else None


def cell_weight(text: str, line: int, cure: str = "Correct it; 0 means no edge.") -> float:
    value = as_number(text)
    if value is None or not 0 <= value < math.inf:
        fault = "is not a finite number" if value is None or value > 0 else "is negative"
        raise InputError(f"On line {line}, the weight {quoted(text)} {fault}. {cure}")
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

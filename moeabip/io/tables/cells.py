"""Names and numbers as people type them."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import pairwise

from moeabip.io.notes import Notes, Unclear, quoted

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "\u2013", "\u2014", "."}
_TRUTH = {"true": 1.0, "false": 0.0}
_SPACES = " '\u2019\xa0\u202f\u2009"
_PATTERNS = {
    mark: re.compile(
        rf"[+\-\u2212]?(([0-9]+|[1-9][0-9]{{0,2}}([{other}{_SPACES}][0-9]{{3}})+)([{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)([eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
# Unix times, dates as 20240131, and years.
_STAMP = re.compile(r"[1-9]\d{8,18}(\.\d*)?|\d(\.\d+)?[eE]\+?(09|9|12)|(19|20)\d\d([01]\d[0-3]\d)?(\.0)?")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DAY = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|{_MONTH})[-/.]\d\d(\d\d)?|(19|20)\d\d-(0\d|1[0-2])"
    rf"|(\d\d? )?{_MONTH} (\d\d?,? )?\d{{4}}"
)
_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[+-]\d\d:?\d\d)?"
_DATE = re.compile(rf"({_DAY})([t ]{_CLOCK})?|{_CLOCK}", re.IGNORECASE)
# More digits do not fit a 64-bit integer, and are a code.
_MOST_DIGITS = 19


def tidy(text: str) -> str:
    """A name without stray spaces, with each accent spelled in one way."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").strip().strip("\ufeff\u200b"))


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def number(text: str, mark: str) -> float | None:
    if text.isascii() and (text.replace(".", "", 1) if mark == "." else text).isdigit():
        return float(text)
    if not _PATTERNS[mark].fullmatch(text):
        return _TRUTH.get(text.lower())
    digits = re.sub(f"[{_SPACES}{',' if mark == '.' else '.'}]", "", text)
    return float(digits.replace(",", ".").replace("\u2212", "-"))


def any_number(text: str) -> float | None:
    """Under whichever decimal mark fits, for judging a column before its mark is known."""
    return number(text, ",") if (value := number(text, ".")) is None else value


@lru_cache(maxsize=1024)
def is_number(text: str) -> bool:
    return is_whole(text) or any(p.fullmatch(text) for p in _PATTERNS.values()) or text.lower() in _TRUTH


def is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS


@lru_cache(maxsize=1024)
def is_word(text: str) -> bool:
    return not is_number(text) and not is_missing(text)


def mostly_words(texts: Iterable[str]) -> bool:
    present = [is_number(text) for text in texts if not is_missing(text)]
    return 2 * sum(present) < len(present)


def distinct(texts: list[str]) -> bool:
    return len(set(texts)) == len(texts)


def counts_up(texts: list[str]) -> bool:
    steps = (int(later) - int(earlier) for earlier, later in pairwise(texts))
    return len(texts) > 1 and all(map(is_whole, texts)) and all(step == 1 for step in steps)


def are_stamps(texts: list[str]) -> bool:
    return any(texts) and all(_STAMP.fullmatch(text) for text in texts if text)


def are_dates(texts: list[str]) -> bool:
    """Dates or times of day, written with marks."""
    present = (text for text in texts if not is_missing(text))
    return not all(map(is_missing, texts)) and all(map(_DATE.fullmatch, present))


def decimal_mark(texts: Collection[str], given: str | None, separator: str | None, notes: Notes) -> str:
    """The mark under which all of `texts` make sense. `1,234` alone does not show it."""
    if given:
        return given
    votes, open_cases = {".": 0, ",": 0}, []
    for text in texts:
        if "." in text or "," in text:
            fits = [mark for mark in votes if _PATTERNS[mark].fullmatch(text)]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits:
                open_cases.append(text)
    if any(votes.values()) or not open_cases:
        return max(votes, key=votes.__getitem__)
    comma = next((text for text in open_cases if "," in text), None)
    if comma and separator != ";":
        cause = f"In {quoted(comma)} the comma may mark decimals or thousands, which --decimal settles."
        raise Unclear(cause, [{"decimal": ","}, {"decimal": "."}])
    if separator == ";":
        notes.doubt(
            f"Read {quoted(comma or open_cases[0])} as a decimal.", {"decimal": "." if comma else ","}
        )
    return "," if comma else "."

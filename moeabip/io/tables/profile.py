"""What a column holds, and which columns follow from others. Each column is profiled once, on the sample."""

import math
from collections import Counter
from functools import cached_property

import numpy as np

from moeabip._compiled import Array
from moeabip.io.tables import headings
from moeabip.io.tables.answers import Scale, is_no, scale_of
from moeabip.io.tables.cells import any_number, is_missing
from moeabip.io.tables.grid import text_column
from moeabip.io.tables.lists import list_mark

# Real exports have typos and namesakes, so this share of the repeated values may break a dependence.
_SLIPS = 0.05
# A dependence is sure if chance would give it this seldom.
_CHANCE = 0.01
# Two columns are a key if no pair repeats where chance would repeat half this many, and surely so from here.
_MANY_REPEATS = 8
# A column of counts in a matrix has at least this share of zeros or blanks, and one of ids or weights has
# fewer.
_SPARSE = 0.2
# Answers have no more levels than this, with "don't know" and the like.
MOST_ANSWERS = 9


class Profile:
    """The sampled `texts` of the column at `places`, which are two for a genus and its epithet."""

    def __init__(
        self, places: tuple[int, ...], heading: str, texts: list[str], is_first: bool, has_header: bool
    ):
        self.places, self.at, self.heading, self.texts = places, places[0], heading, texts
        self.is_first, self.has_header, self.n_lines = is_first, has_header, len(texts)
        self.counts = Counter(texts)
        self.counts.pop("", None)
        self.n_values, self.n_filled = len(self.counts), self.counts.total()
        self.numbers = {text: value for text in self.counts if (value := any_number(text)) is not None}
        self.words = {
            text: count
            for text, count in self.counts.items()
            if text not in self.numbers and not is_missing(text)
        }
        self.is_text = sum(self.words.values()) > sum(map(self.counts.__getitem__, self.numbers))
        self._evidence: dict[Profile, float | None] = {}

    @cached_property
    def _meanings(self) -> frozenset[str]:
        return headings.meanings(self.heading) if self.has_header else frozenset()

    def means(self, *names: str) -> bool:
        return not self._meanings.isdisjoint(names)

    @property
    def is_unique(self) -> bool:
        return self.n_values == self.n_filled > 0

    @property
    def names_each_line(self) -> bool:
        return self.n_values == self.n_lines

    @cached_property
    def is_whole(self) -> bool:
        return (
            not self.is_text and bool(self.numbers) and all(value % 1 == 0 for value in self.numbers.values())
        )

    @cached_property
    def values(self) -> Array:
        """The numbers, in the order of the lines."""
        return np.array([self.numbers[text] for text in self.texts if text in self.numbers])

    @cached_property
    def is_sparse(self) -> bool:
        n_numbers = sum(self.counts[text] for text, value in self.numbers.items() if value)
        n_words = sum(count for text, count in self.words.items() if not is_no(text))
        return self.n_lines - n_numbers - n_words >= _SPARSE * self.n_lines

    @cached_property
    def scale(self) -> Scale | None:
        """The familiar answers that its words are."""
        return scale_of(self.words) if 0 < len(self.words) <= MOST_ANSWERS else None

    @cached_property
    def list_mark(self) -> str | None:
        return list_mark(self.texts) if self.is_text else None

    @cached_property
    def codes(self) -> Array:
        """A number for each line's text, and 0 for a blank."""
        return text_column(["", *self.texts]).codes[1:]

    @cached_property
    def match_chance(self) -> float:
        """That two lines have the same value."""
        return sum(count * (count - 1) for count in self.counts.values()) / max(
            self.n_filled**2 - self.n_filled, 1
        )

    def _pairs_with(self, other: "Profile") -> tuple[Array, int]:
        """This column's code in each distinct pair, and the number of lines that repeat a pair."""
        both, base = (self.codes > 0) & (other.codes > 0), other.n_values + 1
        pairs = np.unique(self.codes[both] * base + other.codes[both])
        return pairs // base, int(both.sum()) - len(pairs)

    def repeats_with(self, other: "Profile") -> int:
        return self._pairs_with(other)[1]

    def key_strength(self, other: "Profile") -> float:
        """How surely each pair has one line, as in a list of edges: 1 if chance would repeat many."""
        expected = math.comb(self.n_lines, 2) * self.match_chance * other.match_chance
        return (
            min(expected / _MANY_REPEATS, 1)
            if expected >= _MANY_REPEATS / 2 and not self.repeats_with(other)
            else 0
        )

    def determines(self, other: "Profile") -> bool:
        """Whether lines with one value here have one value there. A column without repeats always does."""
        return self._log_chance(other) is not None

    def surely_determines(self, other: "Profile", level: float = _CHANCE) -> bool:
        return (self._log_chance(other) or 0) < math.log(level)

    def _log_chance(self, other: "Profile") -> float | None:
        """Of so many agreements by accident, or None if this column does not determine the other."""
        if other not in self._evidence:
            owners, n_repeats = self._pairs_with(other)
            # With exceptions allowed, a nearly constant column would seem to be determined by any other.
            slips = _SLIPS * sum(count > 1 for count in self.counts.values()) * (other.match_chance < 0.5)
            holds = np.count_nonzero(np.bincount(owners) > 1) <= slips
            self._evidence[other] = n_repeats * math.log(max(other.match_chance, 1e-300)) if holds else None
        return self._evidence[other]

"""Rows and columns of a matrix that are no vertices: totals, sampling effort, coordinates and shares.

One rule serves both: they stand at the rim, and their names or their numbers give them away.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from moeabip._compiled import Array
from moeabip.io.tables import headings
from moeabip.io.tables.cells import are_stamps, is_number
from moeabip.io.tables.points import FEW_LINES
from moeabip.io.tables.profile import MOST_ANSWERS
from moeabip.io.tables.ranks import NESTED, group_sums

TOTALS, EFFORT, CIRCUMSTANCES = "as totals", "as sampling effort", "as descriptions and no weights"
SHARES = "as shares of the lines beside them"
# A covariate has a value for at least this share of the samples, and a typical species for fewer.
_DENSE = 2 / 3
# Printed totals are rounded.
_ROUNDING = 2e-3
# A line with an ordinary name is a total only if so many of its cells are sums of several others.
_REAL_SUMS = 3
# The search inwards goes on past so many full lines that are like the counts.
_MOST_BETWEEN = 2
# A line is on another scale if its median is this many times the highest of the others.
_FAR_ABOVE = 10
# Counts vary at least as much as Poisson's. A month or a score has less than this share of that variance.
_STEADY = 0.5
# So many neighbours with the same highest value are answers on one scale.
_SHORTEST_RUN = 5
# Shares are printed to a whole percent at worst.
_SHARE_ROUNDING = 0.01
# So many describing names in a row are no vertices that happen to be called so.
_FEWEST_NAMED = 3
# Descriptions are looked for among so many lines at each end.
_MOST_OUTER = 50
# Counts are sparse if this share of the lines are.
_MANY_SPARSE = 1 / 3
# "All" and "Sum" are also names, so only a longer word raises a doubt.
_SHORT_NAME = 3


class Asides(NamedTuple):
    """The places of the lines to leave out, each with why; and of those that stay but are suspect."""

    dropped: dict[int, str]
    suspects: list[int]


class Rim:
    """The lines of a matrix, which are its rows here, with their names. Those without have ""."""

    def __init__(self, matrix: sparse.csr_array, names: list[str], is_exact: bool) -> None:
        self._matrix, self._names, self._is_exact = matrix, names, is_exact
        self._sums, self._n_terms = matrix.sum(axis=0), np.bincount(matrix.indices, minlength=matrix.shape[1])
        self._is_dense = np.diff(matrix.indptr) >= _DENSE * matrix.shape[1]
        self._found = Asides({}, [])

    def asides(self, n_leading: int = 0, n_trailing: int = 0) -> Asides:
        """So many lines at each end are cut off from the others by a column of text, as descriptions are."""
        n_lines = len(self._names)
        cut_off = [
            ends if 2 * len(ends) < n_lines else range(0)
            for ends in (range(n_leading), range(n_lines - n_trailing, n_lines))
        ]
        for place in self._inner_totals():
            self._drop(place, TOTALS)
        for place in self._shares():
            self._drop(place, SHARES)
        for inwards in (range(n_lines - 1, -1, -1), range(n_lines)):
            self._walk(inwards, cut_off[0])
        for place in self._header_block():
            self._drop(place, CIRCUMSTANCES)
        rest = np.setdiff1d(np.arange(n_lines), list(self._found.dropped))
        for place in rest[group_sums(self._matrix[rest])].tolist():
            self._drop(place, NESTED)
        self._found.suspects.extend(place for ends in cut_off for place in ends)
        dropped, suspects = self._found
        if beside := self._beside_one_scale():
            return Asides(dropped, beside)
        # Where nearly all the lines describe the samples, they are the vertices.
        if n_lines - len(dropped) < 2:
            return Asides(
                {place: why for place, why in dropped.items() if why == TOTALS and len(dropped) < n_lines}, []
            )
        return Asides(dropped, sorted(set(suspects) - set(dropped)) if len(suspects) < n_lines / 2 else [])

    def _line(self, place: int) -> Array:
        return self._matrix[[place]].toarray()[0]

    def _drop(self, place: int, why: str) -> None:
        line = self._line(place)
        self._found.dropped[place] = why
        self._sums, self._n_terms = self._sums - line, self._n_terms - (line > 0)

    def _inner_totals(self) -> Iterator[int]:
        """Those that a name announces, and that are full or are the sum of the lines since the last."""
        start = 0
        for place in total_like(self._names):
            name, above = self._names[place], self._matrix[start:place].sum(axis=0)
            is_subtotal = (
                place - start > 1 and above.any() and np.allclose(self._line(place), above, _ROUNDING, 0)
            )
            if is_subtotal or (
                headings.means(name, "total") and self._is_dense[place] and self._is_graded(place)
            ):
                start = place + 1
                yield place

    def _shares(self) -> range:
        """Every second line, if each is the line before it on another scale."""
        n_lines = len(self._names)
        if n_lines % 2 or n_lines < _REAL_SUMS or not (self._matrix[[1]].data % 1).any():
            return range(0)
        for place in range(0, n_lines, 2):
            counts, shares = self._line(place), self._line(place + 1)
            scaled = counts * shares.sum() / (counts.sum() or 1)
            if (counts % 1).any() or not np.allclose(shares, scaled, 0, _SHARE_ROUNDING * shares.sum()):
                return range(0)
        return range(1, n_lines, 2)

    def _header_block(self) -> list[int]:
        """A table of plots starts with lines such as altitude, aspect and cover, whatever they hold."""
        last, n_named = -1, 0
        for place, name in enumerate(self._names[: len(self._names) // 2]):
            if place > last + _MOST_BETWEEN or self._is_exact:
                break
            if self._is_named(place) or (len(name) > 1 and headings.means(name, "statistic", "effort")):
                last, n_named = place, n_named + 1
        places = range(last + 1) if n_named >= _FEWEST_NAMED else ()
        return [place for place in places if place not in self._found.dropped]

    def _beside_one_scale(self) -> list[int]:
        """The lines outside a run of 0 and 1, or of ratings, if they are full and off that scale."""
        places = np.setdiff1d(np.arange(len(self._names)), list(self._found.dropped))
        if len(places) <= _SHORTEST_RUN or self._matrix.shape[1] < 2 * FEW_LINES:
            return []
        tops = self._matrix.max(axis=1).toarray().ravel()[places]
        top, count = Counter(tops.tolist()).most_common(1)[0]
        first, last = np.flatnonzero(tops == top)[[0, -1]]
        is_outside = (np.arange(len(places)) < first) | (np.arange(len(places)) > last)
        is_run = (
            count >= max(_SHORTEST_RUN, (last - first) / 2)
            and 0 < top <= MOST_ANSWERS
            and tops[~is_outside].max() == top
        )
        if not is_run or not (tops[is_outside] > _FAR_ABOVE * top / 2).any():
            return []
        outside = places[is_outside]
        # Species in order of abundance end in a run of single records too, but have no fractions before it.
        is_unlike = (self._matrix[outside].data % 1).any() or self._is_dense[places[~is_outside]].all()
        return outside.tolist() if is_unlike and self._is_dense[outside].mean() >= 1 / 2 else []

    def _walk(self, inwards: range, leading: range) -> None:
        between: list[int] = []
        for place in (each for each in inwards if each not in self._found.dropped):
            if len(self._names) - len(self._found.dropped) < 2:
                return
            why = self._why(place, is_leading=place in leading)
            if why and not (between and why == TOTALS and not self._is_dense[place]):
                self._drop(place, why)
            elif not self._is_dense[place] or len(between) == _MOST_BETWEEN:
                return
            elif self._is_suspect(place):
                self._found.suspects.append(place)
            else:
                between.append(place)

    def _is_graded(self, place: int) -> bool:
        return not np.isin(self._line(place), (0, 1)).all()

    def _why(self, place: int, is_leading: bool) -> str | None:
        name = self._names[place]
        is_full = self._is_dense[place] and self._is_graded(place)
        if headings.means(name, "total") or (
            headings.means(name, "statistic") and (is_full or self._is_dense[place])
        ):
            return TOTALS
        if self._is_sum(place):
            return TOTALS
        if is_full and headings.means(name, "effort"):
            return EFFORT
        if not is_full or self._is_exact:
            return None
        # A person may be called Long, and a word "year", so the numbers must be unlike the others too.
        is_unlike = self._others_are_sparse() or self._is_far_above(place)
        is_placed = headings.means(name, "coordinate") and (
            self._has_odd_fractions(place) or (len(name) > 1 and self._has_two_coordinates())
        )
        return CIRCUMSTANCES if is_placed or (is_unlike and (is_leading or self._is_named(place))) else None

    def _has_two_coordinates(self) -> bool:
        outer = {*self._names[:_MOST_OUTER], *self._names[-_MOST_OUTER:]}
        return sum(len(name) > 1 and headings.means(name, "coordinate") for name in outer) > 1

    def _is_named(self, place: int) -> bool:
        return len(name := self._names[place]) > 1 and headings.means(
            name, "covariate", "weight", "time", "coordinate", "id", "site"
        )

    def _is_sum(self, place: int) -> bool:
        name, line = self._names[place], self._line(place)
        is_hinted = headings.means(name, "sum")
        # In a given range only a name can show it, and no total is numbered like the other lines.
        if not line.any() or is_number(name) or (self._is_exact and not (name and is_hinted)):
            return False
        with np.errstate(all="ignore"):
            sums = np.isclose(line, self._sums - line, _ROUNDING, 1e-9 * line.max())
        # A line of richness counts the others' partners.
        matches = max(sums, line == self._n_terms - (line > 0), key=np.sum)
        # The corner, where the totals of the rows and of the columns meet, is often left empty.
        matches[-1] |= line[-1] == 0 and len(line) > _REAL_SUMS
        return bool(matches.all() and (is_hinted or ((self._n_terms > 2) & (line > 0)).sum() >= _REAL_SUMS))

    def _others_are_sparse(self) -> bool:
        return bool(
            (~self._is_dense).sum() >= max(2, (len(self._names) - len(self._found.dropped)) * _MANY_SPARSE)
        )

    def _counts(self, place: int) -> Array:
        """The weights of the lines that are surely vertices, or else of all the others."""
        is_other = ~self._is_dense if self._others_are_sparse() else np.ones(len(self._names), bool)
        is_other[[place, *self._found.dropped]] = False
        return self._matrix.data[np.repeat(is_other, np.diff(self._matrix.indptr))]

    def _has_odd_fractions(self, place: int) -> bool:
        return bool((self._line(place) % 1).any() and not (self._counts(place) % 1).any())

    def _is_far_above(self, place: int) -> bool:
        return bool(np.median(self._line(place)) > _FAR_ABOVE * self._counts(place).max(initial=0) > 0)

    def _is_suspect(self, place: int) -> bool:
        line, name = self._line(place), self._names[place]
        if not name or not self._is_graded(place):
            return False
        if (
            self._is_named(place)
            and not self._is_exact
            and headings.means(name, "time", "coordinate", "id", "site")
        ):
            return True
        if len(line) < FEW_LINES / 2:
            return False
        if self._is_named(place) or (len(name) > _SHORT_NAME and headings.means(name, "sum")):
            return True
        if are_stamps([f"{value:.0f}" for value in line[line > 0]]):
            return True
        if not self._others_are_sparse():
            return False
        counts = self._counts(place)
        is_steady = line.var() < _STEADY * line.mean() and line.min() > counts.max(initial=0) / 2 + 1
        is_alone = not self._is_dense[max(place - 1, 0) : place + 2].sum() > 1 + len(self._found.dropped)
        return (
            self._has_odd_fractions(place)
            or (is_steady and not (counts % 1).any())
            or (is_alone and self._is_far_above(place))
        )


def total_like(names: list[str]) -> list[int]:
    """The places of the names that a total may have. One search of them all spares a million small ones."""
    lines = "\n".join(names).lower()
    if not (parts := [part for part in ("tota", "sum", "gesamt") if part in lines]):
        return []
    places = (place for place, name in enumerate(names) if any(part in name.lower() for part in parts))
    return [place for place in places if headings.means(names[place], "total", "sum")]

"""Proposing the recipe for a matrix."""

from collections import defaultdict

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.notes import Recipe, listed
from moeabip.io.options import Options, flag
from moeabip.io.tables.asides import TOTALS, Rim
from moeabip.io.tables.cells import is_word
from moeabip.io.tables.columns import Survey
from moeabip.io.tables.grid import Grid
from moeabip.io.tables.kinds import Judged
from moeabip.io.tables.matrix import has_zeros, row_names, value_places
from moeabip.io.tables.matrix_columns import cell_columns, name_column
from moeabip.io.tables.preamble import is_footnote
from moeabip.io.tables.ranks import NESTED, higher_ranks
from moeabip.io.tables.table import filled
from moeabip.io.tables.values import doubt_codes, doubt_missing, with_values
from moeabip.io.tables.weighing import MOST_SHOWN, block_of, first_of_each_text

_KEEP_ALL = {"totals": False}


def matrix_recipe(survey: Survey, given: Options, options: Options) -> Options:
    """`given` has the user's options, and `options` also those that are settled so far."""
    if options.split:
        raise InputError(f"A matrix has no lists of names; leave out {flag('split')} or the layout.")
    cells = cell_columns(survey, given)
    names, rivals = name_column(survey, cells, given)
    proposal = _Proposal(survey, given, options.amended({"layout": "matrix"}))
    proposal.name_rows(names, [each.options for each in rivals], cells)
    if not survey.body.is_exact and given.skip_lines is None:
        proposal.skip_remarks()
    cells = [each for each in cells if each is not names]
    proposal.options = with_values(survey.body, proposal.grid, cells, proposal.options, survey.notes)
    if given.totals is not False:
        proposal.skip_asides()
        proposal.doubt_ranks()
    proposal.doubt_cells()
    return proposal.options.amended(_KEEP_ALL)


class _Proposal:
    def __init__(self, survey: Survey, given: Options, options: Options) -> None:
        self.survey, self.body, self.notes, self.given, self.options = (
            survey,
            survey.body,
            survey.notes,
            given,
            options,
        )
        self.grid: Grid = self.body.grid(self.notes)

    def _lines(self) -> Array:
        return np.flatnonzero(self.body.kept_lines(self.grid, self.options))

    def _without(self, places: list[int] | Array) -> Recipe:
        return {
            "skip_lines": self.options.amended({"skip_lines": self.grid.lines[places].tolist()}).skip_lines
        }

    def _skip_columns(self, places: list[int]) -> None:
        if places:
            self.options = self.options.amended({"skip_columns": list(map(self.body.reference, places))})

    def name_rows(self, names: Judged | None, rivals: list[Recipe], cells: list[Judged]) -> None:
        survey, kept = self.survey, {*cells, names}
        self.options = self.options.amended(
            {"row_column": survey.reference(names)} if names else {"row_names": False}
        )
        others = [
            each
            for each in survey.free
            if each not in kept and each.at not in (names.places if names else ())
        ]
        if not names and others and others[0].is_first and not others[0].is_text:
            others = others[1:]
        naming = (
            f"Named the rows by {survey.title(names)}"
            if names
            else "Numbered the rows, and read the first column as weights"
        )
        if texts := [each for each in others if each.is_text]:
            self.notes.doubt(f"{naming}, and left out the text in {survey.titles(texts)}.", *rivals)
        elif rivals and not others:
            self.notes.guess(f"{naming}.", *rivals)
        if numbers := [each for each in others if not each.is_text]:
            self.notes.tell(f"Ignored the row numbers in {survey.titles(numbers)}.")
        self._skip_columns([at for each in others for at in each.places])

    def skip_remarks(self) -> None:
        """Footnotes; and where zeros are written out, a lone line of one cell at either end."""
        grid, lines, remarks = self.grid, self._lines().tolist(), []

        def is_single(place: int) -> bool:
            return filled(self.body.cells(grid, place)) <= 1

        while len(lines) > 1 and (
            not any(cells := self.body.cells(grid, lines[-1]))
            or is_footnote((grid.lines[lines[-1]], cells), grid.lines[lines[-2]])
        ):
            remarks.append(lines.pop())
        for end, beside in ((0, 1), (-1, -2)) if has_zeros(self.body) and self.body.n_columns > 2 else ():
            if len(lines) > 1 and is_single(lines[end]) and not is_single(lines[beside]):
                remarks.append(lines.pop(end))
        if remarks:
            first = self.body.table.place(grid.lines[min(remarks)])
            self.notes.doubt(
                f"Skipped {len(remarks)} line(s) with a single cell as titles or remarks, first {first}."
            )
            self.options = self.options.amended(self._without(remarks))

    def skip_asides(self) -> None:
        body, grid = self.body, self.grid
        places, lines = np.array(value_places(body, grid, self.options)), self._lines()
        matrix = abs(block_of(body, grid, places.tolist(), self.options).weights.tocsr()[lines])
        every = row_names(body, grid, self.options)
        names = [
            [every[line] if every else "" for line in lines.tolist()],
            list(map(body.heading, places.tolist())),
        ]
        why: list[dict[int, str]] = [
            {size - 1: TOTALS} if self.given.totals and size > 1 else {} for size in matrix.shape
        ]
        why[0] |= dict.fromkeys(higher_ranks(names[0], matrix.sum(axis=1)), NESTED)
        texts = [each.at for each in self.survey.columns if each.is_text and each.at not in places]
        before = max((at for at in texts if at < np.median(places)), default=0)
        after = min((at for at in texts if at > np.median(places)), default=np.inf)
        suspects: list[list[int]] = [[], []]
        # Each side's asides spoil the other's sums, so the columns are looked at again after the rows.
        for side in (1, 0, 1):
            kept = [
                np.setdiff1d(np.arange(size), list(gone))
                for size, gone in zip(matrix.shape, why, strict=True)
            ]
            rest = matrix[kept[0]][:, kept[1]]
            rim = Rim(
                rest.T.tocsr() if side else rest, [names[side][place] for place in kept[side]], body.is_exact
            )
            cut_off = (places[kept[1]] < before, places[kept[1]] > after) if side else ()
            dropped, suspect = rim.asides(*(int(each.sum()) for each in cut_off))
            why[side] |= {int(kept[side][place]): reason for place, reason in dropped.items()}
            suspects[side] = kept[side][suspect].tolist()
        for side, what in enumerate(("row", "column")):
            by_reason = defaultdict(list)
            for place, reason in sorted(why[side].items()):
                by_reason[reason].append(names[side][place] or f"number {place + 1}")
            for reason, titles in by_reason.items():
                self.notes.doubt(f"Left out {what} {listed(titles)}, {reason}.", _KEEP_ALL)
            if own := suspects[side]:
                rival = (
                    {"skip_columns": list(map(body.reference, places[own].tolist()))}
                    if side
                    else self._without(lines[own])
                )
                shown = listed(names[side][place] for place in own)
                self.notes.doubt(
                    f"Read {what} {shown} as vertices, and not as descriptions of the others.", rival
                )
        self._skip_columns(places[sorted(why[1])].tolist())
        if why[0]:
            self.options = self.options.amended(self._without(lines[list(why[0])]))
        if every and names[0] == names[1] and any(map(is_word, names[0])):
            self.notes.doubt(
                "Rows and columns have the same names, as in a one-mode network; each is two vertices."
            )

    def doubt_ranks(self) -> None:
        """A column of ranks shows that a family and its genera may both have lines."""
        for ranks in (
            each for each in self.survey.columns if each.means("rank") and each.is_text and each.n_values > 1
        ):
            column = self.grid.column(ranks.at)
            rivals = [
                self._without(np.flatnonzero(~column.where([rank])))
                for rank, _ in ranks.counts.most_common(MOST_SHOWN)
            ]
            self.notes.doubt(
                f"The rows are of several ranks ({listed(ranks.counts)}), so some may count twice.", *rivals
            )

    def doubt_cells(self) -> None:
        body, grid, kept = self.body, self.grid, self.body.kept_lines(self.grid, self.options)
        places = value_places(body, grid, self.options)
        block, is_full, gaps = block_of(body, grid, places, self.options), has_zeros(body), []
        n_gaps = np.zeros(grid.n_lines, int)
        for column in (column for column, bits in enumerate(block.missing) if bits is not None):
            n_gaps += (is_gap := block.gaps(column) & kept)
            firsts = first_of_each_text(grid, places[column], np.flatnonzero(is_gap))
            gaps += [each for each in firsts if is_full or grid.text(*each)]
        single = np.flatnonzero(n_gaps == len(places))
        if is_full and len(places) > 1 and len(single) and filled(body.cells(grid, single[0])) == 1:
            first = body.table.place(grid.lines[single[0]])
            text = (
                f"Read {len(single)} line(s) with a single cell as vertices, though they may "
                f"be titles, first {first}."
            )
            self.notes.doubt(text, self._without(single))
        if (
            body.header is None
            and not body.is_exact
            and self.given.totals is None
            and places[-1] - places[0]
            >= len(places) + len(body.find_all("skip_columns", self.options.skip_columns, ","))
        ):
            self.notes.doubt(
                "Skipped the empty columns of a matrix without a header; write 0 in one to keep it."
            )
        doubt_codes(
            block.weights.data[kept[block.weights.indices]],
            kept.sum() * len(places),
            self.options,
            self.notes,
        )
        doubt_missing(body, grid, sorted(gaps), self.options, self.notes)

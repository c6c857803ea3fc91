"""Which two columns of an edge list hold the ends of its edges."""

from collections.abc import Iterator
from itertools import combinations

from moeabip._utils.errors import InputError
from moeabip.io.notes import Unclear
from moeabip.io.options import Options, flag
from moeabip.io.tables import headings
from moeabip.io.tables.columns import Survey
from moeabip.io.tables.kinds import Judged
from moeabip.io.tables.lists import looks_like_lists
from moeabip.io.tables.points import (
    CLEAR,
    DECISIVE,
    EDGE_WIDTH,
    FAIR,
    FEW_LINES,
    LIKELY,
    STRONG,
    WEAK,
    Proposal,
    decided,
)
from moeabip.io.tables.profile import MOST_ANSWERS

Pair = tuple[Judged, Judged]

# Columns are compared in pairs, so in a wider table only the likeliest are.
_MOST_COLUMNS = 24
# A column with so few values is more often a kind of edge than a side.
_FEW_VALUES = 3
# Remarks hardly repeat.
_NEARLY_UNIQUE = 0.9
# A table is a questionnaire if over this share of its columns hold answers.
_MOSTLY = 2 / 3
# So unlikely by chance, a dependence between the two sides is worth a warning.
_BEYOND_DOUBT = 1e-4


def chosen_ends(survey: Survey, options: Options) -> Pair:
    """The row column and the col column."""
    if survey.row and survey.col:
        return survey.row, survey.col
    ranking = _Ranking(survey, options)
    proposals = sorted(ranking.proposals(), key=lambda each: -each.points)
    if not proposals:
        raise InputError(f"An edge list needs two columns of names; check the {flag('separator')}.")
    row, col = proposals[0].choice
    if ranking.is_one_family():
        cause = (
            f"No two of {survey.titles(ranking.columns)} vary on their own, so this is a "
            f"table of names or classes"
        )
        raise Unclear(f"{cause} and not a network.", [each.options for each in proposals])
    answers = [
        each
        for each in ranking.columns
        if each.is_text and 1 < each.n_values <= MOST_ANSWERS and each not in ranking.classes
    ]
    if len(answers) > EDGE_WIDTH and len(answers) > _MOSTLY * len(ranking.columns) and not ranking.headed:
        raise InputError(
            "Most columns hold a few answers each, as in a questionnaire. For a col per answer, "
            "spread them with "
            f"pandas' get_dummies. For an edge list, give {flag('row_column')} and {flag('col_column')}."
        )
    # What the headings name stays on offer, whatever the contents say.
    floor = proposals[0].points - CLEAR + LIKELY
    proposals = [
        each._replace(points=max(each.points, floor)) if ranking.is_headed(each.choice) else each
        for each in proposals
    ]
    needs_split = "split" in proposals[0].options and not options.split and len(survey.columns) > EDGE_WIDTH
    if needs_split or any(proposals[0].points - each.points < LIKELY for each in proposals[1:]):
        choices = [each.options for each in proposals if each.points > floor - STRONG]
        raise Unclear("Several pairs of columns could be the vertices.", choices)
    decided(proposals, survey.notes)
    for finer, coarser in ((row, col), (col, row)):
        if finer.surely_determines(coarser, _BEYOND_DOUBT):
            text = (
                f"Each {survey.title(finer)} has a single {survey.title(coarser)}, as if one "
                f"were a name or class of the other."
            )
            survey.notes.doubt(text, *(each.options for each in proposals[1:]))
            break
    return row, col


class _Ranking:
    def __init__(self, survey: Survey, options: Options) -> None:
        self.survey, self.split, self.given = survey, options.split, survey.row or survey.col
        body, self.needed = survey.body, 1 if self.given else 2
        free = [each for each in survey.free if not (options.row_names and each.is_first)]
        if body.table.format in ("KONECT", "ncol"):
            free = free[: self.needed]
        elif body.table.separator:
            # Cells beyond the usual width are a fault, which is reported with its line.
            free = [each for each in free if each.at < max(body.width, len(body.header or []))]
        self.n_texts = sum(each.is_a("names") and each.n_values > 1 for each in survey.columns)
        self.own = {each: self._own_points(each) for each in free}
        likeliest = sorted(free, key=lambda each: -self.own[each])[:_MOST_COLUMNS]
        self.columns = sorted(self._without_aliases(likeliest), key=lambda each: each.at)
        familiar = [each for each in self.columns if self._is_familiar(each) and not self._is_constant(each)]
        named = headings.pair_among([each.heading for each in free])
        self.headed = (
            [free[at] for at in named] if named else familiar if len(familiar) == self.needed else []
        )
        self.classes = {each for each in self.columns if self._is_a_class(each)}
        self.customary = [
            each for each in self.columns if self._may_lead(each, len(familiar) >= self.needed)
        ][: self.needed]

    @staticmethod
    def _is_familiar(column: Judged) -> bool:
        return column.means("end") and len(column.heading) > 1

    @staticmethod
    def _is_constant(column: Judged) -> bool:
        return column.n_values == 1 and column.n_lines > _FEW_VALUES and column.has_header

    def _is_line_id(self, column: Judged) -> bool:
        if column.means("index"):
            return column.n_values >= _NEARLY_UNIQUE * column.n_filled
        return (
            column.is_unique
            and (column.n_lines >= FEW_LINES or column.means("id"))
            and not self._is_familiar(column)
        )

    def _mark(self, column: Judged) -> str | None:
        if not self.split:
            return column.list_mark
        return self.split if any(self.split in text for text in column.counts) else None

    def _own_points(self, column: Judged) -> float:
        is_list = self.split and self._mark(column) and looks_like_lists(column.texts, self.split)
        return sum((
            column.kind.as_end if column.has_header or not column.is_a("answers", "ticks") else 0,
            FAIR * self._is_familiar(column),
            WEAK * column.means("label", "site"),
            -WEAK * column.means("circumstance"),
            -WEAK * (column.is_a("whole numbers") and self.n_texts > 1),
            -DECISIVE * self._is_constant(column),
            -FAIR * (column.n_values <= _FEW_VALUES and column.n_lines >= 2 * FEW_LINES),
            -CLEAR * (2 * column.n_filled < column.n_lines),
            DECISIVE if is_list else STRONG * bool(self.split and self._mark(column)),
        ))  # fmt: skip

    def _rules(self, first: Judged, second: Judged) -> bool:
        """Whether the second is a class of the first, or another name for it."""
        if not first.has_header and first.n_lines < FEW_LINES / 2:
            return False
        if first.is_text or first.is_a("ids"):
            # A single repeat proves nothing, unless both columns have just that one.
            has_evidence = first.n_filled - first.n_values > 1 or second.determines(first)
            return not first.is_unique and first.determines(second) and has_evidence
        return first.surely_determines(second) and not first.is_a("measures", "weights")

    def _without_aliases(self, likeliest: list[Judged]) -> list[Judged]:
        """Of the columns that name the same things, such as an id and its name, only the likeliest."""
        kept = [self.given] if self.given else []
        for column in likeliest:
            is_open = self._mark(column) or column.n_values == 1
            is_id = column.is_unique and self._is_line_id(column)
            if is_open or not any(
                (is_id and self._is_line_id(other) and not self._mark(other))
                or (self._rules(other, column) and column.determines(other))
                for other in kept
            ):
                kept.append(column)
        return kept[bool(self.given) :] if len(kept) > 1 else likeliest

    def _is_a_class(self, column: Judged) -> bool:
        """A number that seldom repeats, such as a population, determines its place without being a side."""
        finer = (
            each for each in self.columns if each.n_values > column.n_values and each.kind.as_end > -DECISIVE
        )
        return any(
            self._rules(each, column)
            and each.n_values < each.n_filled * (_NEARLY_UNIQUE if each.is_a("names", "ids") else 1 / 2)
            for each in finer
        )

    def _may_lead(self, column: Judged, has_familiar: bool) -> bool:
        """Whether it counts for the custom that the two ends come first."""
        is_aside = (
            self._is_line_id(column) or self._is_constant(column) or (has_familiar and column.means("site"))
        )
        return not is_aside and column.kind.as_end > -STRONG and column not in self.classes

    def is_headed(self, pair: Pair) -> bool:
        return bool(self.headed) and set(self.headed) <= set(pair)

    def is_one_family(self) -> bool:
        texts = [each for each in self.survey.free if each.is_text]
        others = [each for each in self.columns if self.own[each] > -STRONG and not self._is_line_id(each)]
        has_lists = any(map(self._mark, self.columns))
        return (
            not self.given
            and len(texts) > 2
            and texts[0].n_lines >= FEW_LINES
            and len(others) < 2
            and not has_lists
        )

    def proposals(self) -> Iterator[Proposal]:
        survey = self.survey
        for pair in (
            ((self.given, each) for each in self.columns) if self.given else combinations(self.columns, 2)
        ):
            row, col = (
                pair[::-1]
                if survey.col or (list(pair[::-1]) == self.headed and self._is_named_pair())
                else pair
            )
            mark = self._mark(row) or self._mark(col)
            options = {"row_column": survey.reference(row), "col_column": survey.reference(col)}
            reason = f"Took {survey.title(row)} and {survey.title(col)} as the vertices."
            yield Proposal(
                self._points(pair), reason, options | ({"split": mark} if mark else {}), (row, col)
            )

    def _is_named_pair(self) -> bool:
        return headings.pair_among([each.heading for each in self.headed]) is not None

    def _points(self, pair: Pair) -> float:
        first, second = pair
        has_list = any(map(self._mark, pair))
        chosen = [each for each in pair if each is not self.given]
        points = sum(self.own[each] - CLEAR * (each in self.classes) for each in chosen)
        # A record owns its list, but beside a plain column it only numbers the lines.
        points += sum(
            FAIR if has_list else -STRONG
            for each in chosen
            if self._is_line_id(each) and not self._mark(each)
        )
        points -= DECISIVE * (not has_list and (self._rules(first, second) or self._rules(second, first)))
        if all(map(self._mark, pair)):
            # Two lists are less often meant than a record and its list.
            points -= min(self.own[each] for each in chosen)
        is_export = has_list and len(self.survey.columns) > EDGE_WIDTH
        custom = self._custom(chosen) if chosen == self.customary and not is_export else 0
        # A third side after the first two, as in a web of three levels, does not displace them.
        is_third = all(map(self._is_familiar, [*pair, *self.customary])) and chosen != self.customary
        points += (WEAK if is_third else STRONG) * first.key_strength(second)
        return points + max(custom, CLEAR * (self.is_headed(pair) and not is_export))

    def _custom(self, ends: list[Judged]) -> float:
        """For coming first. It counts for little where a later column of names has as many values."""
        fewest, last = min(each.n_values for each in ends), ends[-1].at
        later = (
            each
            for each in self.columns
            if each.at > last and each.is_a("names", "ids") and each not in self.classes
        )
        if any(fewest <= each.n_values < _NEARLY_UNIQUE * each.n_filled for each in later):
            return FAIR if all(map(self._is_familiar, ends)) else WEAK / 2
        return FAIR if ends[0].has_header and ends[0].n_lines >= FEW_LINES else STRONG

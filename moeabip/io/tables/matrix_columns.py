"""Which columns of a matrix hold its cells, and which one names its rows."""

from collections.abc import Iterator

from moeabip.io.notes import Unclear
from moeabip.io.options import Options
from moeabip.io.tables.columns import Survey
from moeabip.io.tables.kinds import Judged
from moeabip.io.tables.points import CLEAR, DECISIVE, FAIR, FEW_LINES, STRONG, WEAK, Proposal
from moeabip.io.tables.profile import MOST_ANSWERS
from moeabip.io.tables.weighing import Weigher

# So many columns with the same unfamiliar words hold answers.
FEWEST_ALIKE = 3
# Names of rows may have some namesakes.
MOSTLY_DISTINCT = 2 / 3
# A stray sign is short, and stands in few cells of its column.
_SIGN_LENGTH, _MOST_STRAYS = 3, 2
# Fewer counts than this may differ by chance.
_FEWEST_IDS = 5


def cell_columns(survey: Survey, options: Options) -> list[Judged]:
    """The columns of numbers, and those of answers where answers are what the cells hold."""
    cells = {each for each in survey.free if each.kind.role == "cells"}
    numeric, weigher = [each for each in cells if each.numbers], Weigher(options)
    for family in _families([each for each in survey.free if each not in cells and _may_be_answers(each)]):
        family = family if len(family) > 2 else [each for each in family if not each.is_first]
        is_familiar = any(each.scale or repeats_its_heading(each) for each in family)
        are_many = len(family) >= (2 if is_familiar else FEWEST_ALIKE) and 2 * len(family) >= len(numeric)
        if are_many or any(_goes_with(each, numeric, options) for each in family):
            cells.update(family)
    if options.values:
        cells.update(each for each in survey.free if any(map(weigher.maps, each.words)))
    trios = zip(survey.free, survey.free[1:], survey.free[2:], strict=False)
    cells.update(
        [each for before, each, after in trios if {before, after} <= cells and _has_only_strays(each)]
    )
    return [each for each in survey.free if each in cells]


def _may_be_answers(column: Judged) -> bool:
    is_few = column.is_a("names") and len(column.words) <= min(MOST_ANSWERS, column.n_lines / 2)
    return (column.kind.role == "answers" or is_few) and not (column.is_first and column.names_each_line)


def _families(columns: list[Judged]) -> list[list[Judged]]:
    """Columns are of one family if they share a word, or a scale, or both have ticks."""
    families: list[tuple[set[str], list[Judged]]] = []
    for column in columns:
        words, members = {text.lower() for text in column.words}, [column]
        words |= {""} if column.is_a("ticks") else set(column.scale.weights if column.scale else ())
        for other in [each for each in families if not words.isdisjoint(each[0])]:
            families.remove(other)
            words, members = words | other[0], other[1] + members
        families.append((words, members))
    return [members for _, members in families]


def repeats_its_heading(column: Judged) -> bool:
    return column.is_a("ticks") and all(text.casefold() in column.heading.casefold() for text in column.words)


def _goes_with(column: Judged, numeric: list[Judged], options: Options) -> bool:
    """Whether the numbers beside a column of answers fit them, unlike counts beside a gene's strand."""
    if not column.scale or not (numeric or options.layout == "matrix"):
        return False
    return all(set(each.numbers.values()) <= {0, 1} for each in numeric) or any(
        not each.words.keys().isdisjoint(column.words) for each in numeric
    )


def _has_only_strays(column: Judged) -> bool:
    is_rare = sum(column.words.values()) <= min(_MOST_STRAYS, column.n_lines / FEWEST_ALIKE)
    return column.is_text and is_rare and all(len(text) <= _SIGN_LENGTH for text in column.words)


def name_column(
    survey: Survey, cells: list[Judged], options: Options
) -> tuple[Judged | None, list[Proposal]]:
    """The column that names the rows, if any, and the close rivals."""
    if survey.row or options.row_names is False:
        return survey.row, []
    if options.row_names:
        return survey.free[0], []
    best, *others = ranked = sorted(_namings(survey, cells), key=lambda each: -each.points)
    texts = [each for each in ranked if each.choice and each.choice.is_text and len(each.choice.places) == 1]
    if len(texts) > 1 and not options.layout and best.points <= FAIR:
        titles = survey.titles([each.choice for each in texts])
        choices = [each.options for each in ranked if each.choice]
        raise Unclear(
            f"None of {titles} names each line of a matrix.",
            [*choices[:2], {"layout": "edges"}, *choices[2:]],
        )
    return best.choice, [
        each for each in others if best.points - each.points < CLEAR or (each in texts and each.points >= 0)
    ]


def _namings(survey: Survey, cells: list[Judged]) -> Iterator[Proposal]:
    def naming(column: Judged, points: float) -> Proposal:
        return Proposal(points, "", {"row_column": survey.reference(column)}, column)

    in_cells, start = set(cells), min((each.at for each in cells if not each.is_first), default=0)
    texts = [
        each
        for each in survey.free
        if each.is_text
        and each.kind.role != "aside"
        and each not in in_cells
        and (each.kind.role == "names" or each.is_first)
    ]
    for place, column in enumerate(texts):
        is_distinct = (
            column.n_values >= MOSTLY_DISTINCT * column.n_lines and column.n_filled == column.n_lines
        )
        points = STRONG if column.names_each_line else CLEAR if is_distinct else 0
        points -= CLEAR * (1 - column.n_filled / column.n_lines)
        yield naming(
            column,
            points + WEAK / (1 + place) - CLEAR * (column.at > start > 0) - FAIR * column.is_a("dates"),
        )
    if len(texts) > 1 and not any(each.names_each_line for each in texts):
        yield naming(survey.profile((texts[0].at, texts[1].at)), 0)
    if (
        (first := survey.free[0]).is_first
        and not first.is_text
        and (own := _as_names(first, bool(texts), any(each.is_sparse for each in cells))) is not None
    ):
        yield naming(first, own)
    if not any(each.n_values >= MOSTLY_DISTINCT * each.n_lines for each in texts):
        ids = (each for each in survey.free[1 : len(texts) + 1] if each.is_a("ids", "line numbers"))
        yield from (naming(each, FAIR + WEAK / 2) for each in ids if each.names_each_line)
    if not any(each.at < start for each in texts):
        yield Proposal(0, "", {"row_names": False})


def _as_names(first: Judged, has_texts: bool, has_gaps: bool) -> float | None:
    """The points for a first column of numbers. `has_gaps` says that other columns have many zeros."""
    if first.has_header and not first.heading and not (has_texts and first.is_a("line numbers")):
        return DECISIVE
    if not first.is_whole or (first.is_sparse and not first.is_a("line numbers")):
        return None
    if not first.names_each_line:
        return -WEAK if first.is_a("ids") else None
    if first.is_a("line numbers") and (
        has_texts or not first.has_header or not first.means("index", "id", "site", "label")
    ):
        return FAIR
    if first.is_a("ids", "line numbers") or first.means("otu") or "/" in first.heading:
        return STRONG
    if first.n_lines < _FEWEST_IDS:
        return FAIR if first.is_a("times") else None
    # Ids are all of one magnitude, and amounts that never repeat are not.
    is_even = first.n_lines >= FEW_LINES and first.values.max() < 2 * first.values.min() and has_gaps
    return FAIR if first.is_a("times") or is_even else -WEAK

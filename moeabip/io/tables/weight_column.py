"""Which column of an edge list holds its weights, if any."""

from collections.abc import Iterator

import numpy as np

from moeabip.io.notes import Recipe, Unclear, listed
from moeabip.io.options import Options
from moeabip.io.tables import headings
from moeabip.io.tables.columns import Survey
from moeabip.io.tables.ends import Pair
from moeabip.io.tables.kinds import Judged
from moeabip.io.tables.lists import parts_of
from moeabip.io.tables.points import CLEAR, DECISIVE, FAIR, FEW_LINES, LIKELY, STRONG, Proposal, decided
from moeabip.io.tables.profile import MOST_ANSWERS
from moeabip.io.tables.weighing import Weigher, one_by_one

# A weight is ruled out more readily than a side, so a weaker dependence on an end will do.
_CHANCE = 0.05
# Each code is offered as the edge where there are at most so many.
_FEW_CODES = 4
# Amounts crowd at their low end, so their median is below this share of their range. Ids are spread evenly.
_CROWDED = 0.3


def chosen_weight(survey: Survey, pair: Pair, options: Options) -> Recipe:
    """The options that name the weight column, and leave out the other columns that could be one."""
    rest = [each for each in survey.free if each not in pair and not each.is_a("empty")]
    judge, notes = _Judge(survey, pair, rest, options), survey.notes
    if survey.weight:
        weight: Judged | None = survey.weight
    elif options.unweighted:
        weight = judge.column_of_zeros()
    else:
        judge.refuse_attribute_lines()
        proposals = list(judge.proposals())
        rivals = [each.choice for each in proposals if each.choice and each.points > -CLEAR]
        refusal = (
            f"It is not clear which column is the weight, if any: {survey.titles([*dict.fromkeys(rivals)])}."
        )
        best = decided(proposals, notes, refusal)
        if "values" in best.options:
            raise Unclear(
                f"{survey.title(best.choice)} holds answers or codes, which are no amounts.",
                [each.options for each in proposals if each.points > -CLEAR],
            )
        weight = best.choice
    ignored = [each for each in rest if each is not weight]
    if weight:
        notes.tell(f"Weights are {survey.title(weight)}.")
    if ignored:
        notes.tell(f"Ignored {survey.titles(ignored)}.")
    if not survey.weight:
        judge.doubt_dropped(ignored, weight)
    if weight:
        return {"weight_column": survey.reference(weight)}
    return {"skip_columns": survey.references(ignored)} if ignored else {}


class _Judge:
    def __init__(self, survey: Survey, pair: Pair, rest: list[Judged], options: Options) -> None:
        self.survey, self.pair, self.rest, self.options = survey, pair, rest, options
        self.points = {each: self._points(each) for each in rest}

    def _describes_an_end(self, column: Judged) -> bool:
        """On a line that lists several names, everything describes the record."""
        has_lists = (self.options.split or any(end.list_mark for end in self.pair)) and len(self.rest) > 1
        is_constant = column.n_values == 1 and column.n_lines > 2
        return bool(
            is_constant or has_lists or any(end.surely_determines(column, _CHANCE) for end in self.pair)
        )

    def _counts_names(self, column: Judged) -> bool:
        mark = self.options.split
        return bool(mark) and any(
            all(
                size == str(len(parts_of(text, str(mark))))
                for size, text in zip(column.texts, end.texts, strict=True)
            )
            for end in self.pair
        )

    def _are_answers(self, column: Judged) -> bool:
        """Whether it has a few words or codes that differ from edge to edge."""
        is_few = column.is_a("names") and 1 < column.n_values <= min(MOST_ANSWERS, column.n_filled / 2)
        return (column.is_a("answers", "codes") or is_few) and not self._describes_an_end(column)

    def _is_mapped(self, column: Judged) -> bool:
        return bool(self.options.values) and any(map(Weigher(self.options).maps, column.counts))

    def _points(self, column: Judged) -> float:
        table, places = self.survey.body.table, [end.at for end in self.pair]
        is_third = column is self.rest[0] and sorted(places) == [0, 1]
        if table.format == "KONECT":
            # The third column is the weight by definition, but some unweighted files have their times there.
            is_time = column.is_a("times or ids") and "unweighted" in table.head[0][1]
            return -DECISIVE if not is_third else -FAIR if is_time else DECISIVE
        if self._counts_names(column):
            return -DECISIVE
        if self._is_mapped(column) and (column.is_text or column.is_a("codes")):
            return 2 * DECISIVE
        if column.is_a("weights"):
            return DECISIVE + CLEAR * (headings.key(column.heading) == "weight")
        if column.is_text and column.numbers and len(self.rest) == 1 and not column.means("end", "id"):
            # A few words among the weights are a fault, which is reported with its line.
            return STRONG
        points = column.kind.as_weight
        if column.is_text and self._are_answers(column):
            has_each_pair = self.pair[0].n_values * self.pair[1].n_values == column.n_lines
            points = (
                FAIR + FAIR * has_each_pair if column.scale else FAIR if column.means("answer") else -DECISIVE
            )
        if is_third and not column.has_header and column.is_a("whole numbers", "measures"):
            return FAIR + FAIR * (self._looks_like_amounts(column) or table.format == "ncol")
        if points > 0 and self._describes_an_end(column):
            # The custom of a third column outweighs that, if the headings show that the custom is followed.
            is_alias = (
                any(column.determines(end) and end.determines(column) for end in self.pair)
                and column.is_whole
            )
            is_customary = column.is_a("measures") or any(
                headings.is_familiar(end.heading) for end in self.pair
            )
            return (
                LIKELY
                if is_third and is_customary and not (is_alias or column.is_text)
                else -FAIR
                if is_third
                else -CLEAR
            )
        is_id = (
            column.is_whole
            and column.is_unique
            and column.n_lines >= FEW_LINES
            and not self._looks_like_amounts(column)
        )
        return min(points, 0) if is_id else points

    @staticmethod
    def _looks_like_amounts(column: Judged) -> bool:
        if not column.is_whole or column.n_lines < FEW_LINES:
            return True
        is_crowded = np.median(column.values) - column.values.min() < _CROWDED * np.ptp(column.values)
        return column.n_values > MOST_ANSWERS and is_crowded

    def _offers(self, column: Judged) -> list[Recipe]:
        """The ways to take a column as the weight. Codes, and unfamiliar answers, need values."""
        own = {"weight_column": self.survey.reference(column)}
        needs_values = column.is_a("codes") or (column.is_text and not column.numbers and not column.scale)
        if not needs_values or column.n_values > MOST_ANSWERS or self._is_mapped(column):
            return [own]
        return [own | {"values": values} for values in one_by_one(sorted(column.counts))]

    def proposals(self) -> Iterator[Proposal]:
        survey = self.survey
        ranked = sorted(
            (each for each in self.rest if self.points[each] > -CLEAR), key=lambda each: -self.points[each]
        )
        best = max(self.points.values(), default=0)
        tied = [each for each in ranked if self.points[each] > best - LIKELY]
        taken = [
            Proposal(
                best if each in tied else self.points[each],
                f"Took {survey.title(each)} as the weight.",
                offer,
                each,
            )
            for each in ranked
            for offer in self._offers(each)
        ]
        # Where amounts tie, having none is as likely to be meant; and likelier if lines repeat their pairs.
        points, reason = (
            best if tied[1:] and 0 < best < CLEAR else 0,
            f"Ignored {survey.titles(ranked)}, so each line counts 1.",
        )
        none = [Proposal(points, reason, {"skip_columns": survey.references(ranked)})]
        none += [Proposal(points, reason, {"unweighted": True})] if best > 0 else []
        has_repeats = 2 * self.pair[0].repeats_with(self.pair[1]) > self.pair[0].n_lines
        yield from [*none, *taken] if has_repeats else [*taken[:1], *none[::-1], *taken[1:]]
        if (
            len(tied) == 1
            and 0 < best < CLEAR
            and (only := tied[0]).is_whole
            and 1 < only.n_values <= _FEW_CODES
        ):
            for values in one_by_one(sorted(text for text, value in only.numbers.items() if value)):
                yield Proposal(0, "", {"weight_column": survey.reference(only), "values": values}, only)

    def column_of_zeros(self) -> Judged | None:
        """Where weights are to be ignored, a weight of 0, or a plain no, is still no edge."""
        first, *others = [*sorted(self.rest, key=lambda each: -self.points[each]), None]
        if (
            not first
            or self.points[first] <= 0
            or (others[0] and self.points[first] - self.points[others[0]] < LIKELY)
        ):
            return None
        is_plain = self._is_mapped(first) or (first.scale and first.scale.is_plain)
        return first if is_plain or not (first.words or first.n_filled < first.n_lines) else None

    def doubt_dropped(self, ignored: list[Judged], weight: Judged | None) -> None:
        """Warn of the answers and amounts that differ from edge to edge, unless a doubt offers them."""
        amounts: list[Judged] = []
        is_edge_each = not weight and not self.pair[0].repeats_with(self.pair[1])
        offered = [
            rival.get("weight_column") for rivals in self.survey.notes.doubts.values() for rival in rivals
        ]
        for column in (each for each in ignored if self.survey.reference(each) not in offered):
            title, offers = self.survey.title(column), self._offers(column)
            if (
                self._are_answers(column)
                and (self.points[column] > 0 or is_edge_each)
                and not column.means("circumstance")
            ):
                answers = listed(column.counts, MOST_ANSWERS)
                self.survey.notes.doubt(f"Ignored {title}, so lines with {answers} count alike.", *offers)
            elif column.kind.is_data and self.points[column] > 0 and not self.options.unweighted:
                amounts.append(column)
        if amounts:
            # Beside other measurements, a "weight" may be that of a body.
            none = {"skip_columns": self.survey.references([*filter(None, [weight]), *amounts])}
            offers = [offer for each in amounts for offer in self._offers(each)]
            self.survey.notes.guess(
                f"Ignored the amounts in {self.survey.titles(amounts)}.", *offers[:1], none, *offers[1:]
            )

    def refuse_attribute_lines(self) -> None:
        """A column headed "value" may hold names or numbers, as a column of attributes says."""
        for column in (
            each
            for each in self.survey.columns
            if each.means("weight") and len(each.words) > 1 and each.numbers
        ):
            for key in (
                each for each in self.survey.columns if each.is_text and 1 < each.n_values <= each.n_lines / 2
            ):
                kinds = {
                    (name, text in column.numbers) for name, text in zip(key.texts, column.texts, strict=True)
                }
                if key is not column and len(kinds) == key.n_values and not column.scale:
                    raise Unclear(
                        f"{self.survey.title(column)} holds names or numbers as "
                        f"{self.survey.title(key)} says, so "
                        f"each record is spread over several lines. Pivot the table to a column for each of "
                        f"{listed(key.counts)}, as with pandas' pivot or tidyr's pivot_wider."
                    )

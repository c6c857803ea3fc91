"""The answers, marks and classes that people write in place of numbers."""

import re
from collections.abc import Mapping
from typing import NamedTuple

# Words are of a scale if this share of them are. The others are signs, or so few that they are typos.
_OF_SCALE, _TYPOS = 2 / 3, 0.05


class Scale(NamedTuple):
    """Its words in lower case, with their weights.

    `is_plain` says that they mean edge or no edge. Otherwise the weights are only an offer.
    Those in `unsure` are no edge too, though they do not say no.
    """

    name: str
    weights: dict[str, float]
    is_plain: bool
    unsure: frozenset[str] = frozenset()

    def has(self, text: str) -> bool:
        return text.lower() in self.weights or text.lower() in self.unsure

    def weight(self, text: str) -> float:
        return self.weights.get(text.lower(), 0)


def _yes_or_no(name: str, yes: str, no: str, unsure: str = "") -> Scale:
    weights = dict.fromkeys(yes.split("|"), 1.0) | dict.fromkeys(no.split("|"), 0.0)
    return Scale(name, weights, True, frozenset(filter(None, re.split(r"\|", unsure))))


def _graded(name: str, levels: str, lowest: int = 1) -> Scale:
    """Levels from low to high between bars, each with its spellings between slashes."""
    weights = {
        text: float(at) for at, level in enumerate(levels.split("|"), lowest) for text in level.split("/")
    }
    return Scale(name, weights, False, frozenset(_NO_ANSWER.split("|")))


_NO_ANSWER = "?|dk|don't know|do not know|unknown|unsure|not sure|no answer|refused|not applicable|maybe"
_NO_VOTE = "nay|abstain|abstained|abstention|absent|present|not voting|did not vote|nv|excused|paired"
# Words count only with their own kind, since "x" beside "y" are names. The first scale that fits is taken.
SCALES = (
    _yes_or_no("marks", "x|+|*|\xd7|\u2713|\u2714|\u2022|\u25cf", "-|\u2212"),
    _yes_or_no("yes or no", "y|yes|ja|oui|si|s\xed|sim", "n|no|nein|nee|non|n\xe3o", _NO_ANSWER),
    _yes_or_no("presence", "present|presence|p", "absent|absence|a", "?"),
    _yes_or_no("truth", "t", "f", "?"),
    _yes_or_no("tick boxes", "checked|selected|ticked|on", "unchecked|not selected|unticked|off"),
    _yes_or_no("votes", "yea|aye|yes|y|for|pour", "no|n|against|contre", f"{_NO_VOTE}|?"),
    # Van der Maarel's ordinal scale.
    _graded("cover classes", "r|+|1|2m|2/2a|2b|3|4|5"),
    _graded("DAFOR classes", "r|o|f|a|d"),
    _graded(
        "agreement",
        "strongly disagree|disagree/somewhat disagree|neutral/neither/neither agree nor disagree"
        "|agree/somewhat agree|strongly agree",
    ),
    _graded("frequency", "never|rarely/seldom|sometimes/occasionally|often/frequently|very often/always", 0),
    _graded("levels", "very low|low|medium/moderate|high|very high"),
    _graded("abundance classes", "absent|rare|occasional/uncommon|frequent/common|abundant|dominant", 0),
)
_NOES = {
    text
    for each in SCALES
    if each.is_plain
    for text in (*each.weights, *each.unsure)
    if not each.weight(text)
}


def is_no(text: str) -> bool:
    return text.lower() in _NOES


def scale_of(words: Mapping[str, int]) -> Scale | None:
    """The scale that has most of these words, by their counts, if the others are stray signs."""
    held = [sum(count for text, count in words.items() if scale.has(text)) for scale in SCALES]
    scale = SCALES[held.index(max(held))]
    is_telling = any(text.lower() in scale.weights or text.lower() == "nay" for text in words)
    n_others = sum(count for text, count in words.items() if not scale.has(text) and text.isalpha())
    is_whole = max(held) >= _OF_SCALE * sum(words.values()) and n_others <= _TYPOS * max(held)
    return scale if is_telling and is_whole else None

"""Evidence as points, and the three outcomes of weighing rival readings by it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from moeabip.io.notes import Notes, Recipe, Unclear

# A cue's weight. Two fair ones make a reading clear, and a decisive one outweighs all but several strong
# ones.
WEAK, FAIR, STRONG, DECISIVE = 1.0, 2.0, 4.0, 8.0
# The lead from which a reading is taken with a warning, and without one.
LIKELY, CLEAR = 1.0, 3.0
# In fewer lines than this, a column may lack repeats by chance.
FEW_LINES = 8
# An edge list has two ends and a weight.
EDGE_WIDTH = 3


class Proposal(NamedTuple):
    """`reason` says what it does, as a sentence. `options` choose it, and `choice` is for its proposer."""

    points: float
    reason: str
    options: Recipe
    choice: Any = None


def decided(proposals: Iterable[Proposal], notes: Notes, refusal: str | None = None) -> Proposal:
    """The leader. One that is only likely gets a doubt; with none, `refusal` is raised, if there is one."""
    best, *others = sorted(proposals, key=lambda each: -each.points)
    rivals = [each.options for each in others if best.points - each.points < CLEAR]
    if refusal and rivals and best.points - others[0].points < LIKELY:
        raise Unclear(refusal, [best.options, *rivals])
    if rivals:
        notes.guess(best.reason, *rivals)
    return best

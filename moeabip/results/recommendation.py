"""The recommended member of a front, `select("auto")`. It looks at no known labels."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress

import numpy as np

from moeabip._compiled import Array
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.density import has_few_edges
from moeabip.graph.followers import layer_slices
from moeabip.graph.numbering import intersect, renumber
from moeabip.graph.partition import passing_labels
from moeabip.problems import Objective
from moeabip.problems.objectives.base import traits_of
from moeabip.problems.objectives.names import rebuild
from moeabip.results import selection
from moeabip.results.records import Record

# On a front with a peak, the pick is the lowest k with this share of the whole gain.
_NEARLY_ALL = 0.99
# On a front without a peak, the merit of a k is its excess gain divided by this power of k. Each k then has a
# vote of (merit / best merit) ** _SHARPNESS, which is a half at 98.6% of the best.
_COUNT_POWER, _SHARPNESS = 0.25, 48
# The pace of the gain is its rise per root of k. A drop by _STEEP_DROP marks a k in any case. A drop by
# _CLEAR_DROP does if the pace then stays level, within _LEVEL, as it does in noise.
_STEEP_DROP, _CLEAR_DROP, _LEVEL = 6, 2, 1.3
# At one k cohesion decides, unless its best partition has less than this share of the best gain in contrast.
_ENOUGH_CONTRAST = 0.5
# Agreement is measured between at most this many members, on at most this many vertices.
_MOST_MEMBERS, _MOST_VERTICES = 48, 20_000


def recommendation(result: Record, rows: slice, lengths: Callable[[], Array]) -> tuple[Partition, str]:
    """The member to recommend among these rows, and why. `lengths` gives their description lengths."""
    members, layer, F = result.front[rows], result.settings.get("layer", "rows"), result.F
    records = result.settings.get("objectives") or [
        {"name": name, "own": False} for name in result.objectives
    ]
    # A user's own objective cannot be rebuilt, and stands as None.
    objectives = [rebuild(record) for record in records]
    is_score = [not (each and each.counts_communities) for each in objectives]
    scores = list(compress(objectives, is_score))
    is_modular = all(each and traits_of(each).is_modularity for each in scores)
    if is_modular and "auto" not in result.settings:
        if len(scores) == 1:
            return members[int(F[rows, is_score.index(True)].round(12).argmin())], "it has the highest Q"
        return selection.highest(members), "it has the highest Q"
    if members[0].k < members[-1].k and is_modular and has_few_edges(result.graph, layer):
        reason = "it has the shortest description, which guards a sparse network against fitting noise"
        return selection.shortest(members, lengths()), reason
    if len(members) > 1 and members[0].k == members[-1].k and has_safeguard(objectives):
        place, reason = best_trade_off(result.graph, list(filter(None, objectives)), F[rows])
        return members[place], reason
    sums = np.zeros(len(F))
    for record, objective, values in compress(zip(records, objectives, F.T, strict=True), is_score):
        unit = record.get("unit") or (objective and objective.unit) or np.ptp(values) or 1.0
        sums += (values.max() - values) / unit
    has_peak = any(
        objective.has_peak if objective else record.get("has_peak", True)
        for record, objective in compress(zip(records, objectives, strict=True), is_score)
    )
    place, reason = recommended(members, sums[rows], layer, has_peak)
    if 2 * _n_singles(members[place]) > members[place].k and not is_modular:
        reason = "it has the highest Q, and the best on the objectives' sum is mostly single vertices"
        return selection.highest(members), reason
    return members[place], reason


def _n_singles(member: Partition) -> int:
    return int((np.bincount(passing_labels(member)[member.graph.degrees > 0]) == 1).sum())


def has_safeguard(objectives: Sequence[Objective | None]) -> bool:
    """Whether the scores are one without a peak, such as cohesion, and its safeguard."""
    scores = [each for each in objectives if not (each and each.counts_communities)]
    roles = [traits_of(each).is_safeguard for each in scores if each and not each.has_peak]
    return len(scores) == 2 and sorted(roles) == [False, True]


def best_trade_off(graph: BipartiteGraph, objectives: Sequence[Objective], F: Array) -> tuple[int, str]:
    """The position to recommend among trade-offs with one k of a score and its safeguard, and the reason.

    Cohesion uses all the data, so it decides. Contrast is there for when a popular col misleads it.
    """
    columns = [column for column, each in enumerate(objectives) if not each.counts_communities]
    main, guard = sorted(columns, key=lambda column: traits_of(objectives[column]).is_safeguard)
    gains = -F[:, guard] - objectives[guard].value(graph, np.zeros(graph.n_vertices, np.int32))
    if gains[best := int(F[:, main].argmin())] >= _ENOUGH_CONTRAST * gains.max():
        return best, "it is the most cohesive"
    sums = sum(F[:, column] / (objectives[column].unit or 1.0) for column in columns)
    return int(np.argmin(sums)), "the most cohesive one misses the broad divisions, so contrast counts too"


def recommended(members: Sequence[Partition], sums: Array, layer: str, has_peak: bool) -> tuple[int, str]:
    """The position of the member to recommend among those of a front, and the reason.

    `has_peak` is False where the scores grow with k, so that the front ends only where the search did.
    """
    counts = np.array([member.n_communities for member in members])
    order = np.lexsort((-sums.round(12), counts))
    rows = order[np.unique(counts[order], return_index=True)[1]]
    gains, counts = sums[rows] - sums[rows[0]], counts[rows]
    if len(rows) == 1 or gains.max() <= 0:
        return int(rows[0]), "the front has no other k" if len(rows) == 1 else "no higher k scores better"
    if has_peak or len(rows) < 4:
        return int(rows[np.argmax(gains >= _NEARLY_ALL * gains.max())]), "no higher k scores much better"
    gains = concave(counts, gains)
    if (clear := clear_step(counts, gains)) is not None:
        reason = "each further community gains far less, and no more than splitting noise would"
        return int(rows[clear]), reason
    merits = _excess(counts, gains) / counts**_COUNT_POWER
    if merits.max() <= 0:
        return int(rows[1]), "no k gains more than splitting noise would, so this is only the first split"
    # Many k have nearly the best merit, so they vote. Each also votes for the k that the front lacks beside
    # it.
    says = (np.maximum(merits, 0) / merits.max()) ** _SHARPNESS * np.gradient(counts)
    heard = np.sort(np.argsort(-says, kind="stable")[: min(_MOST_MEMBERS, np.count_nonzero(says))])
    agreement = _agreement([members[row] for row in rows[heard]], layer)
    best = (agreement * says[heard]).sum(axis=1).round(12).argmax()
    return int(rows[heard[best]]), "no k stands out, so this is the most typical of the good partitions"


def concave(counts: Array, gains: Array) -> Array:
    """The least concave curve above the gains. It evens out a k at which the search fell short."""
    corners: list[int] = []
    for place in range(len(counts)):
        while len(corners) > 1:
            first, middle = corners[-2:]
            if gains[middle] > np.interp(counts[middle], counts[[first, place]], gains[[first, place]]):
                break
            corners.pop()
        corners.append(place)
    return np.interp(counts, counts[corners], gains[corners])


def _pace(counts: Array, gains: Array, low: float, high: float) -> float:
    """The gain per root of k between two k, or infinity where the front does not reach."""
    high = min(high, counts[-1])
    return (
        float(np.diff(np.interp([low, high], counts, gains))[0] / (high**0.5 - low**0.5))
        if high > low
        else np.inf
    )


def _excess(counts: Array, gains: Array) -> Array:
    """The gain beyond that of noise, which grows with the root of k. The front's end is the control."""
    noise = min(_pace(counts, gains, share * counts[-1], counts[-1]) for share in (0.5, 0.75))
    return gains - max(noise, 0) * (np.sqrt(counts) - np.sqrt(counts[0]))


def clear_step(counts: Array, gains: Array) -> int | None:
    """The place after which the pace drops most, if it drops clearly anywhere."""
    pace, best, best_drop = partial(_pace, counts, gains), None, 0.0
    # The last fifth of the front has too little after it to be judged by.
    for place in np.flatnonzero(1.2 * counts[:-2] <= counts[-1])[1:].tolist():
        k = counts[place]
        before, after = pace(counts[place - 1], k), pace(k, 2 * k)
        drop, is_level = before / max(after, 1e-12), after <= _LEVEL * pace(2 * k, 4 * k)
        is_weighty = _CLEAR_DROP * before >= pace(counts[0], k)
        if is_weighty and drop > best_drop and drop >= (_CLEAR_DROP if is_level else _STEEP_DROP):
            best, best_drop = place, drop
    return best


def _agreement(members: Sequence[Partition], layer: str) -> Array:
    """The normalised mutual information of each pair, on the layer's vertices with edges."""
    graph = members[0].graph
    own = layer_slices(graph, layer)[0]
    vertices = own.start + np.flatnonzero(graph.degrees[own])
    vertices = vertices[:: -(-len(vertices) // _MOST_VERTICES)]
    labellings = [passing_labels(member)[vertices] for member in members]
    for labels in labellings:
        renumber(labels)
    entropies, agreement = [_entropy(labels) for labels in labellings], np.eye(len(members))
    for first, second in zip(*np.triu_indices(len(members), 1), strict=True):
        both, joint = (
            entropies[first] + entropies[second],
            _entropy(intersect(labellings[first], labellings[second])),
        )
        agreement[first, second] = agreement[second, first] = 2 * (both - joint) / both if both else 1.0
    return agreement


def _entropy(labels: Array) -> float:
    shares = np.bincount(labels) / len(labels)
    return float(-(shares * np.log(shares)).sum())

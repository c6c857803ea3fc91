"""The partitions that nothing seen so far dominates."""

from collections.abc import Callable, Sequence

import numpy as np

from moeabip._compiled import Array, kernel
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.partition import Packed, from_packed, pack_all
from moeabip.graph.quotient import Quotient

# Values this close, for their size, differ by rounding alone.
NOISE = 1e-12
# With two or more scores one k can have any number of trade-offs. A search keeps this many by default.
MAX_PER_K = 16


class Front:
    """Partitions by rising k: their rows of `F`, their `counts` of communities, and the packed `members`.

    Parameters
    ----------
    floors : per objective, the size below which a value has the same rounding noise as one of that size.
    weights : per objective, what turns a difference into a gain. Only `offer`'s return value uses them.
    max_per_k : beyond this many members with one k, the most crowded go, but not the best by `weights`.
        None keeps all.
    """

    def __init__(self, floors: Array, weights: Array | None = None, max_per_k: int | None = None) -> None:
        self.floors, self.max_per_k = np.asarray(floors, np.float64), max_per_k
        self.weights = np.ones(len(floors)) if weights is None else weights
        self.F, self.counts = np.zeros((0, len(floors))), np.zeros(0, np.int64)
        self.members: list[Packed] = []

    def __len__(self) -> int:
        return len(self.F)

    def partitions(self, graph: BipartiteGraph, barber_column: int | None = None) -> tuple[Partition, ...]:
        known = [None] * len(self) if barber_column is None else (0.0 - self.F[:, barber_column]).tolist()
        rows = zip(self.members, self.counts.tolist(), known, strict=True)
        return tuple(from_packed(graph, *row) for row in rows)

    def restore(self, F: Array, members: Sequence[Packed], counts: Sequence[int] | Array) -> Array:
        """Hold exactly these members, and return the order that they take."""
        F, counts = np.array(F, np.float64, order="C"), np.array(counts, np.int64)
        order = _by_rising_k(F, counts)
        # One statement, so that Ctrl-C cannot leave the three out of step.
        vars(self).update(F=F[order], counts=counts[order], members=[members[row] for row in order])
        return order

    def keep_only(self, row: int) -> None:
        self.restore(self.F[[row]], [self.members[row]], self.counts[[row]])

    def insist_on(self, values: Array, member: Packed, k: int) -> None:
        """Hold this member even if others dominate it. Those with its k go, and those that it dominates."""
        is_beaten = _leads(self.F, np.array([values], np.float64), self.floors, self.weights) == 0
        stays = np.flatnonzero((self.counts != k) & ~is_beaten)
        members = [*(self.members[row] for row in stays), member]
        self.restore(np.vstack([self.F[stays], values]), members, [*self.counts[stays], k])

    def offer_labels(self, quotient: Quotient, F: Array, labels_of: Callable[[Array], Array]) -> float:
        """`offer`, where `labels_of` gives the labels of the quotient's nodes for rows of F."""

        def packed(rows: Array) -> tuple[list[Packed], Array]:
            labels = labels_of(rows)
            return [quotient.pack(row.copy()) for row in labels], labels.max(axis=1) + 1 + quotient.n_settled

        return self.offer(F, packed)

    def offer_partitions(self, F: Array, partitions: Sequence[Partition]) -> float:
        packed, counts = pack_all(partitions), np.array([member.n_communities for member in partitions])
        return self.offer(F, lambda rows: ([packed[row] for row in rows], counts[rows]))

    def offer_front(self, other: "Front") -> float:
        return self.offer(other.F, lambda rows: ([other.members[row] for row in rows], other.counts[rows]))

    def offer(self, F: Array, members_of: Callable[[Array], tuple[list[Packed], Array]]) -> float:
        """Take in the rows of F that nothing dominates, and return the largest gain among them.

        `members_of` is asked for the partitions and counts of those rows only.
        """
        F = np.array(F, np.float64, order="C")
        gains = _leads(F, self.F, self.floors, self.weights)
        rows = np.flatnonzero(gains > 0)
        if len(rows) == 0:
            return 0.0
        rows = rows[_undominated(F[rows], self.floors)]
        stays = np.flatnonzero(_leads(self.F, F[rows], self.floors, self.weights) > 0)
        new_members, new_counts = members_of(rows)
        members = [self.members[row] for row in stays.tolist()] + new_members
        values, counts = (
            np.concatenate([self.F[stays], F[rows]]),
            np.concatenate([self.counts[stays], new_counts]),
        )
        order = _by_rising_k(values, counts)
        kept = (
            order
            if self.max_per_k is None or len(order) <= self.max_per_k
            else order[_thinned(values[order], counts[order], self.max_per_k, self.weights)]
        )
        vars(self).update(
            F=values[kept], counts=counts[kept], members=[members[row] for row in kept.tolist()]
        )
        return float(gains[rows[kept[kept >= len(stays)] - len(stays)]].max(initial=0.0))


def _by_rising_k(F: Array, counts: Array) -> Array:
    return np.lexsort((*F.T[::-1], counts))


@kernel
def _lead(own: float, rival: float, floor: float) -> float:
    """By how much `own` is the lower, or 0 if it is not or only by rounding."""
    lead = rival - own
    return lead if lead > NOISE * max(floor, min(abs(own), abs(rival))) else 0.0


@kernel
def _leads(candidates: Array, rivals: Array, floors: Array, weights: Array) -> Array:
    """For each candidate, the least by which it beats a rival in the objective where it does best."""
    leads = np.empty(len(candidates))
    for row in range(len(candidates)):
        least = np.inf
        for rival in range(len(rivals)):
            lead = 0.0
            for column in range(len(floors)):
                lead = max(
                    lead,
                    _lead(candidates[row, column], rivals[rival, column], floors[column]) * weights[column],
                )
            least = min(least, lead)
            if least == 0:
                break
        leads[row] = least
    return leads


@kernel
def _undominated(F: Array, floors: Array) -> Array:
    """A mask of the rows that no other row dominates. Of equal rows, the first stays."""
    keep = np.empty(len(F), np.bool_)
    for row in range(len(F)):
        keep[row] = True
        for rival in range(len(F)):
            is_beaten = rival < row
            for column in range(F.shape[1]):
                if _lead(F[row, column], F[rival, column], floors[column]) > 0:
                    is_beaten = False
                    break
                is_beaten |= _lead(F[rival, column], F[row, column], floors[column]) > 0
            if is_beaten:
                keep[row] = False
                break
    return keep


def _thinned(F: Array, counts: Array, max_per_k: int, weights: Array) -> Array:
    """A mask of the rows to keep. A crowded k loses the members nearest to another.

    It keeps its best weighted sum, and the best on each objective where there is room for those.
    """
    keep = np.ones(len(F), bool)
    for k in np.flatnonzero(np.bincount(counts - counts.min()) > max_per_k) + counts.min():
        rows = np.flatnonzero(counts == k)
        span = np.ptp(F[rows], axis=0)
        points = (F[rows] - F[rows].min(axis=0)) / np.where(span > 0, span, 1.0)
        # Rounded, so that an objective's unit does not decide ties.
        distances = np.abs(points[:, None] - points).sum(axis=2).round(9)
        np.fill_diagonal(distances, np.inf)
        best = ((F[rows] - F[rows].min(axis=0)) * weights).sum(axis=1).round(12).argmin()
        distances[[best, *points[:, span > 0].argmin(axis=0)][:max_per_k]] = np.inf
        for _ in range(len(rows) - max_per_k):
            nearest = distances.min(axis=1)
            crowded = nearest.argmin()
            distances[crowded] = distances[:, crowded] = np.inf
            keep[rows[crowded]] = False
    return keep

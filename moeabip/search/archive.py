"""The best partitions that a search has seen."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.callback import Callback

from moeabip._compiled import Array, kernel
from moeabip._errors import InputError
from moeabip.graph import Partition
from moeabip.graph.partition import Packed
from moeabip.problems import BarberModularity, CommunityCount, CommunityProblem

# Values closer than this differ by rounding alone.
NOISE = 1e-12
# With three or more objectives, one k can have any number of trade-offs.
MAX_PER_K = 16


def score_columns(problem: CommunityProblem) -> Array:
    """Which columns of F measure quality, as opposed to counting communities."""
    if not problem._is_as_listed:
        return np.ones(problem.n_obj, bool)
    return np.array([not isinstance(objective, CommunityCount) for objective in problem.objectives])


class FrontArchive(Callback):
    """A pymoo callback that keeps every non-dominated partition evaluated, not only the last population's.

    After `minimize(problem, algorithm, callback=archive)`, read `archive.front` and `archive.F`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.F = np.zeros((0, 0))
        self._counts = np.zeros(0, np.int64)
        self._members: list[Packed] = []
        self._problem: CommunityProblem | None = None

    @property
    def front(self) -> tuple[Partition, ...]:
        """Partitions of the original graph by rising k, in the order of the rows of `F`."""
        if self._problem is None:
            return ()
        graph, objectives = self._problem._quotient.graph, self._problem.objectives
        known: list[Any] = [None] * len(self.F)
        if BarberModularity() in objectives and self._problem._is_as_listed:
            known = (0.0 - self.F[:, objectives.index(BarberModularity())]).tolist()
        rows = zip(self._members, self._counts.tolist(), known, strict=True)
        return tuple(Partition._from_packed(graph, *row) for row in rows)

    def notify(self, algorithm: Any) -> None:
        self._offer_newcomers(algorithm)

    def _restore(self, problem: CommunityProblem, F: Array, members: list[Packed]) -> None:
        self._problem, self.F, self._members = problem, F, members
        self._counts = (
            np.array([member.node_labels.max() + 1 for member in members]) + problem._quotient.n_settled
        )

    def _offer_newcomers(self, algorithm: Any) -> float:
        problem = algorithm.problem
        # MOEA/D reports only its last child of a generation, so its population stands in for the rest.
        newcomers = algorithm.off if isinstance(algorithm.off, np.ndarray) else algorithm.pop
        if problem.has_constraints():
            newcomers = [individual for individual in newcomers if individual.feas]
        F = np.array([individual.F for individual in newcomers]).reshape(-1, problem.n_obj)
        return self._offer(problem, F, lambda rows: problem._locus.decode([newcomers[row].X for row in rows]))

    def _offer(self, problem: CommunityProblem, F: Array, labels_of: Callable[[Array], Array]) -> float:
        """Take in the rows of F that nothing dominates, and return the largest margin by which one is new."""
        if self._problem is None:
            self._problem, self.F = problem, np.zeros((0, F.shape[1]))
        if (
            problem._quotient.graph != self._problem._quotient.graph
            or problem.objectives != self._problem.objectives
        ):
            raise InputError(
                "This FrontArchive holds another problem's front; make a new one for each problem."
            )
        # A community fewer is no gain in itself: it only decides which members a newcomer has to beat.
        scaled = np.where(score_columns(problem), 1.0, 1e100)
        F = np.array(F, np.float64, order="C")
        margins = _leads(F, self.F, scaled)
        rows = np.flatnonzero(margins > NOISE)
        if len(rows) == 0:
            return 0.0
        rows = rows[_undominated(F[rows])]
        labels, quotient = labels_of(rows), problem._quotient
        stays = np.flatnonzero(_leads(self.F, F[rows], np.ones_like(scaled)) > NOISE)
        members = [self._members[row] for row in stays] + [quotient.pack(row.copy()) for row in labels]
        values = np.concatenate([self.F[stays], F[rows]])
        counts = np.concatenate([self._counts[stays], labels.max(axis=1) + 1 + quotient.n_settled])
        kept = _thinned(values, counts)
        # One statement, so that Ctrl-C cannot leave the three out of step.
        self.__dict__.update(F=values[kept], _counts=counts[kept], _members=[members[row] for row in kept])
        return float(margins[rows[kept[kept >= len(stays)] - len(stays)]].max(initial=0.0))


@kernel
def _leads(candidates: Array, rivals: Array, scale: Array) -> Array:
    """For each candidate, the least by which it beats a rival in the objective where it does best."""
    leads = np.empty(len(candidates))
    for row in range(len(candidates)):
        least = np.inf
        for rival in range(len(rivals)):
            lead = -np.inf
            for column in range(len(scale)):
                lead = max(lead, (rivals[rival, column] - candidates[row, column]) * scale[column])
            least = min(least, lead)
            if least <= NOISE:
                break
        leads[row] = least
    return leads


@kernel
def _undominated(F: Array) -> Array:
    """A mask of the rows that no other row dominates. Of equal rows, the first stays."""
    keep = np.empty(len(F), np.bool_)
    for row in range(len(F)):
        keep[row] = True
        for rival in range(len(F)):
            beats = is_beaten = False
            for column in range(F.shape[1]):
                beats |= F[rival, column] - F[row, column] > NOISE
                is_beaten |= F[row, column] - F[rival, column] > NOISE
            if not beats and (is_beaten or rival < row):
                keep[row] = False
    return keep


def _thinned(F: Array, counts: Array) -> Array:
    """The rows to keep, by rising k. A crowded k loses the members nearest to another, never an extreme."""
    keep = np.ones(len(F), bool)
    for k in np.flatnonzero(np.bincount(counts - counts.min()) > MAX_PER_K) + counts.min():
        rows = np.flatnonzero(counts == k)
        points = F[rows] / np.maximum(np.ptp(F[rows], axis=0), NOISE)
        distances = np.abs(points[:, None] - points).sum(axis=2)
        np.fill_diagonal(distances, np.inf)
        distances[points.argmin(axis=0)] = np.inf
        for _ in range(len(rows) - MAX_PER_K):
            crowded = distances.min(axis=1).argmin()
            distances[crowded] = distances[:, crowded] = np.inf
            keep[rows[crowded]] = False
    order = np.lexsort((*F.T[::-1], counts))
    return order[keep[order]]

"""What a search returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from moeabip._compiled import Array
from moeabip._errors import InputError, check_choice, check_count
from moeabip.graph import BipartiteGraph, Partition
from moeabip.search.archive import NOISE


class Progress(NamedTuple):
    """The state of a search after one generation.

    `best` is the highest modularity so far: the sum of the objectives other than k, with its sign turned.
    """

    generation: int
    n_evaluations: int
    seconds: float
    best: float
    front_size: int


class Level(NamedTuple):
    """One NSGA-II stage of a search: the size of the graph that it ran on, and what it took.

    `seconds` includes building that graph. `best` is as in Progress.
    """

    name: str
    n_vertices: int
    n_edges: int
    generations: int
    seconds: float
    best: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The front of a search, and how it came about.

    Attributes
    ----------
    graph : the graph that was searched.
    front : the non-dominated partitions by rising k. With "2d" that is the best one seen at each k.
    objectives, F : the objectives' names, and their values to minimise with a row per front member.
    n_evaluations : how many partitions the search scored.
    stop_reason : "stagnation", "budget", "generations", "no new offspring", "time limit" or "interrupted".
    seed : the seed that repeats the search, also when none was given.
    settings : the other arguments of `detect`.
    history : a Progress for each generation.
    levels : a Level for each stage, in the order that they ran.
    """

    graph: BipartiteGraph
    front: tuple[Partition, ...]
    objectives: tuple[str, ...]
    F: Array
    n_evaluations: int
    stop_reason: str
    seed: int
    settings: Mapping[str, Any]
    history: tuple[Progress, ...]
    levels: tuple[Level, ...]

    def select(self, criterion: str = "modularity", *, k: int | None = None) -> Partition:
        """The front member with the highest Barber Q, among those with `k` communities if `k` is given."""
        check_choice("criterion", criterion, ("modularity",))
        members = self.front if k is None else self._with_count(check_count("k", k))
        highest = max(member.modularity for member in members)
        return next(member for member in members if member.modularity >= highest - NOISE)

    def _with_count(self, k: int) -> tuple[Partition, ...]:
        members = tuple(member for member in self.front if member.n_communities == k)
        if not members:
            counts = [member.n_communities for member in self.front]
            nearest = min(counts, key=lambda count: abs(count - k))
            raise InputError(
                f"The front has no partition with k={k}. It runs from k={counts[0]} to k={counts[-1]}, "
                f"and holds a k only where the search beat every smaller k;"
                f" the nearest is k={nearest}."
            )
        return members

    def __repr__(self) -> str:
        first, last = self.front[0].n_communities, self.front[-1].n_communities
        return f"Result({len(self.front)} partitions, k={first}..{last}, stopped by {self.stop_reason})"

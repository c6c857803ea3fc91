"""The stages for scores with a peak. Each function runs one round, and says whether another follows."""

from collections.abc import Callable

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.numbering import identity
from moeabip.operators.trials import changed
from moeabip.operators.uncoarsening import reconnected
from moeabip.problems.community import StageProblem
from moeabip.problems.improver import Scales
from moeabip.problems.space import Space
from moeabip.results.plan import Stage
from moeabip.search.enumeration import connected_partitions
from moeabip.search.filling import complete_front, offer_merges
from moeabip.search.front_shape import height, unlike_members
from moeabip.search.run import distinct
from moeabip.search.search import PEAK_TIME, Search, moved

_LOWEST_RESOLUTION, _HIGHEST_RESOLUTION = 0.5, 64.0
# Partitions agree if they have hardly more cores than communities.
_AGREEING_CORES, _STRAY_CORES = 1.1, 2
# A round along the front costs more than a generation, so it must gain this many times the tolerance.
_TOLERANCES_PER_ROUND = 20
_PARTITIONS_PER_OFFER, _POLISHING_BATCH, _MOST_POLISHING_ROUNDS = 2048, 256, 20


def scales(search: Search, stage: Stage) -> bool:
    """Offer modular partitions from coarse to fine, by resolution and by size, and climb from the best."""
    space, state, count = search.base, search.state, 2 * stage.population
    resolutions = np.geomspace(_LOWEST_RESOLUTION, _HIGHEST_RESOLUTION, count)
    sizes = np.geomspace(2, max(2, space.quotient.sizes.sum() / 2), count).round()
    ladder = Scales(np.append(resolutions, np.ones(count)), np.append(np.full(count, np.inf), sizes))
    labels = np.tile(identity(space.n_nodes), (2 * count, 1))
    space.improver.improve(labels, np.arange(2 * count), search.rng, scales=ladder)
    best = search.run.take_in("scales", space, space.placed(labels)).labels[: stage.population // 2]
    state.elite, state.work = np.concatenate([state.elite, best]), state.work + len(labels) * space.cost
    return False


def levels(search: Search, stage: Stage) -> bool:
    """Evolve on each of the matcher's levels. Only the graph's connected communities join the front."""
    base, state = search.base, search.state
    for level, space in search.levels():
        with search.run.coarse_front(base) as front:
            labels = _carried(search, state.elite, base, space)
            labels = search.evolve(
                f"level {level}", space, labels, stage.population, stage, own_front=front
            ).labels
        state.elite = _carried(search, labels, space, base)
    return False


def _carried(search: Search, labels: Array, source: Space, target: Space) -> Array:
    labels = moved(labels, source, target)
    return reconnected(StageProblem(target), labels, search.rng) if len(labels) else labels


def start(search: Search, stage: Stage) -> bool:
    """Improve the partitions that there are so far, and fresh ones up to the population."""
    outcome = search.evolve("graph", search.base, search.state.elite, stage.population, stage)
    search.state.elite, search.state.best = outcome.labels[: stage.population], outcome.best
    return False


def climb(search: Search, stage: Stage) -> bool:
    """Recombine the elite, on its cores and then on the graph. An idle round renews all but its best."""
    state, base, size = search.state, search.base, stage.population
    elite, agrees = state.elite, False
    if len(elite) and search.is_out_of_time(PEAK_TIME):
        return False
    if state.idle:
        fresh = search.evolve("graph", base, elite[:0], size, Stage("start")).labels
        elite = np.concatenate([_champion(search), elite[:1], fresh])[:size]
    if search.plan.on_cores and len(elite):
        cores = base.cores(elite)
        agrees = state.round == 0 and cores.n_nodes <= _AGREEING_CORES * (elite[0].max() + 1) + _STRAY_CORES
        bred = search.evolve(
            "cores", cores, moved(elite, base, cores), _size_on(cores.cost, stage), stage
        ).labels
        # Half of the old elite stays, or the next cores would be no finer than the communities.
        elite = np.concatenate([moved(bred[: size // 2], cores, base), elite])
    outcome = search.evolve("graph", base, elite, size, stage)
    has_gained = outcome.best > state.best + stage.tolerance
    kept = outcome.labels if outcome.best >= state.best else np.concatenate([state.elite[:1], outcome.labels])
    if search.plan.on_cores and outcome.children is not None:
        # A child that lost is often better in some part of the graph, which the next cores can take from it.
        kept = distinct(np.concatenate([kept, outcome.children]))
    state.elite, state.best = kept[: 2 * size], max(state.best, outcome.best)
    return (has_gained or not agrees) and search.goes_on(stage, has_gained, PEAK_TIME)


def _champion(search: Search) -> Array:
    """The best partition of an earlier lap, as one row, or as none unless it beats this lap's."""
    front, state = search.run.front, search.state
    if state.lap == 0 or len(front) == 0:
        return state.elite[:0]
    merits = search.run.criteria.merits(front.F)
    return search.members([int(merits.argmax())]) if merits.max() > state.best else state.elite[:0]


def _size_on(cost: int, stage: Stage) -> int:
    """A smaller graph affords a larger population, and still three generations."""
    return int(np.clip(stage.round_work / (3 * cost), stage.population, max(stage.population, 24)))


def merge(search: Search, stage: Stage) -> bool:
    """Offer the best partition's communities merged greedily, one pair at a time."""
    if len(best := search.state.elite[:1]):
        communities = search.base.cores(best)
        offer_merges(search.run, communities, moved(best, search.base, communities)[0])
    return False


def spread(search: Search, stage: Stage) -> bool:
    """Recombine unlike members of the front, on their cores and then on the graph, and fill the gaps in k."""
    run, base, before = search.run, search.base, height(search.run)
    if search.is_out_of_time():
        return False
    recombine(search, stage, lambda: _members(search, stage.population))
    if run.criteria.is_connected:
        complete_front(run, base, stage.work)
    return search.goes_on(stage, height(run) > before + _TOLERANCES_PER_ROUND * stage.tolerance * abs(before))


def _members(search: Search, count: int) -> Array:
    return np.concatenate([search.members(unlike_members(search.run, count)), search.state.elite])[:count]


def recombine(search: Search, stage: Stage, members: Callable[[], Array]) -> None:
    """Evolve what `members` takes from the front, on its cores and then on the graph, mostly at its own k."""
    base = search.base
    if search.plan.on_cores:
        cores = base.cores(labels := members())
        search.evolve(
            "front on cores", cores, moved(labels, base, cores), _size_on(cores.cost, stage), stage, True
        )
        if search.is_out_of_time():
            return
    search.evolve("front on graph", base, members(), stage.population, stage, True)


def polish(search: Search, stage: Stage) -> bool:
    """Offer small random changes of the front's members, more of them after an idle round.

    Moves that follow the gains may disconnect a community, and they reach only the front's convex hull.
    """
    run, state, rng, before = search.run, search.state, search.rng, search.run.front.F
    if len(run.front) == 0:
        return False
    labels = search.members(range(len(run.front)))[rng.integers(len(run.front), size=_POLISHING_BATCH)]
    for _ in range(1 + state.idle):
        labels = changed(search.base, labels, labels.max(axis=1) + rng.integers(0, 3, len(labels)), rng)
    run.offer(search.base, labels)
    state.idle = state.idle + 1 if run.front.F is before else 0
    return state.idle < stage.rounds and state.round < _MOST_POLISHING_ROUNDS and not run.is_out_of_time()


def enumerate_all(search: Search, stage: Stage) -> bool:
    labels = connected_partitions(search.base.quotient.adjacency)
    for first in range(0, len(labels), _PARTITIONS_PER_OFFER):
        search.run.offer(search.base, labels[first : first + _PARTITIONS_PER_OFFER])
    return False

"""The stages that group one layer by its profiles, whose scores have no peak over k, or by evidence."""

import numpy as np

from moeabip._utils.random import new_stream
from moeabip.graph import Partition
from moeabip.graph.base import adjacency_of
from moeabip.graph.idle import pooled
from moeabip.graph.partition import pack_all
from moeabip.graph.signed import least_opposed, only_against
from moeabip.metrics.description import description_lengths
from moeabip.problems.space import Space
from moeabip.refinement.levels import leiden_labels
from moeabip.refinement.merging import spread
from moeabip.results.plan import Stage
from moeabip.results.scales import is_outdone
from moeabip.results.selection import shortest
from moeabip.search.search import PEAK_TIME, Search, adopted, moved
from moeabip.search.stages import recombine
from moeabip.splitting.finest import Finest, finest_of

# The first round tries every k up to _EVERY_COUNT, then steps of _COUNT_STEP up to _FIRST_COUNTS.
_EVERY_COUNT, _COUNT_STEP, _FIRST_COUNTS, _MOST_COUNTS = 20, 1.15, 32, 256
_STEADY_PACE = 0.75


def counts(search: Search, stage: Stage) -> bool:
    """Offer a partition at each of a range of k. Each round doubles it, while a higher k may be better."""
    run, last = search.run, _FIRST_COUNTS << search.state.round
    spaces = [*(space for _, space in search.levels()), search.base]
    most = int(run.criteria.has_gene.sum() // run.criteria.real_groups.least_members)
    if search.layer and not finest_of(run.criteria.graph, search.layer).has_parts:
        # The groups are known, so any other partition only fills the front, as far as the budget goes.
        most = min(most, int((2 * _EVERY_COUNT * stage.work / search.base.cost) ** 0.5))
    _offer_ladder(search, spaces, last // 2 + 1 if search.state.round else 1, last, most := max(most, 1))
    if not (best := _best_by_count(search)):
        return False
    # While there are groups to tell apart, the gain keeps pace with the root of k.
    roots = np.sqrt([min(best), max(best) / 2, max(best)])
    gains = np.diff(np.interp(roots**2, list(best), list(best.values())))
    is_growing = gains[1] * (roots[1] - roots[0]) > _STEADY_PACE * gains[0] * (roots[2] - roots[1])
    return bool(is_growing and last < min(most, _MOST_COUNTS) and not run.is_out_of_time(PEAK_TIME))


def _offer_ladder(search: Search, spaces: list[Space], first: int, last: int, most: int) -> None:
    """Improve random labels in each space in turn, for the steps from `first` to `last` up to `most`."""
    source, n_genes = spaces[0], len(spaces[0].genome.upper)
    ladder = last / _COUNT_STEP ** np.arange(np.log(last / first) / np.log(_COUNT_STEP))
    caps = np.union1d(np.arange(first, _EVERY_COUNT + 1), ladder.round()).astype(np.int64)[::-1]
    if len(caps := np.ascontiguousarray(caps[caps <= min(most, n_genes)])) == 0:
        return
    labels = source.genome.decode(search.rng.integers(caps[:, None], size=(len(caps), n_genes)))
    for space in spaces:
        source, labels = space, moved(labels, source, space)
        space.improver.improve(labels, np.arange(len(caps)), search.rng, caps, spread=0.0)
        search.state.work += caps.sum() * space.cost / _EVERY_COUNT
    search.run.take_in("counts", source, source.placed(labels))


def derive(search: Search, stage: Stage) -> bool:
    """From the top down, derive each partition from the next finer one, and from the next coarser.

    A start from random labels often splits one group and joins two others, which moves do not mend.
    """
    counts = search.run.front.counts
    for k in np.union1d(counts, np.arange(1, min(counts.max(initial=1), 2 * _FIRST_COUNTS)))[
        -2:0:-1
    ].tolist():
        _derive_from_both_sides(search, k)
    return False


def refine(search: Search, stage: Stage) -> bool:
    """Evolve the members for a few generations, while some k gains."""
    if not (before := _best_by_count(search)):
        return False
    recombine(search, stage, lambda: search.members(spread(len(search.run.front), stage.population)))
    after = _best_by_count(search)
    return search.goes_on(
        stage, max(after.get(k, merit) - merit for k, merit in before.items()) > stage.tolerance
    )


def divide(search: Search, stage: Stage) -> bool:
    """Put the finest groups that the data supports on the front, even if the scores prefer others.

    A score may gain more by cutting a large group at random than by setting a small one apart.
    """
    run, space, criteria, layer = search.run, search.whole, search.run.criteria, search.layer or "rows"
    graph, finest = criteria.graph, finest_of(criteria.graph, layer)
    groups = np.array(finest.on(graph, layer))
    if len(against := only_against(graph)):
        groups[against] = least_opposed(graph, against, groups)
    partition = pooled(Partition(graph, groups))
    labels = adopted(space, pack_all([partition]))
    if space.violations(labels)[0] > 0 or (criteria.has_peak and finest.has_parts):
        return False
    if criteria.by_edges and len(run.front):
        rival = shortest(run.partitions(), description_lengths(graph, run.front.members))
        if finest.k == 1 or is_outdone(finest, partition, rival):
            return False
    if not (criteria.has_peak or finest.has_parts):
        _offer_around(search, finest, partition)
    run.front.insist_on(space.score(labels)[0], space.quotient.pack(labels[0]), int(labels.max()) + 1)
    return False


def _offer_around(search: Search, finest: Finest, partition: Partition) -> None:
    """Offer unions of the finest groups, and modules that the trials were too weak to find."""
    base, graph = search.base, partition.graph
    cores = base.cores(adopted(base, pack_all([partition])))
    _offer_ladder(search, [cores], 1, min(finest.k, _FIRST_COUNTS), finest.k - 1)
    modules = Partition(
        graph, leiden_labels(adjacency_of(graph), 1 / graph.total_weight, new_stream(search.rng))
    )
    if is_outdone(finest, partition, modules):
        search.run.offer(base, adopted(base, pack_all([modules])))


def fill(search: Search, stage: Stage) -> bool:
    """Derive again each k whose member a better partition with fewer communities has displaced."""
    front = search.run.front
    for k in range(2, min(front.counts.max(initial=0), _EVERY_COUNT + 1)):
        if k not in front.counts and k < front.counts[-1]:
            _derive_from_both_sides(search, k)
    return False


def _derive_from_both_sides(search: Search, k: int) -> None:
    """Offer two partitions with this k, from the best members with the next higher and the next lower."""
    run, space, front, ks = search.run, search.base, search.run.front, search.run.front.counts
    if run.is_out_of_time():
        search.state.reason = "time limit"
        return
    merits = run.criteria.merits(front.F)
    sources = ks[ks > k].min(initial=ks[-1]), ks[ks < k].max(initial=ks[0])
    labels = search.members([int(np.where(ks == source, merits, -np.inf).argmax()) for source in sources])
    space.improver.improve(labels, np.arange(2), search.rng, np.full(2, k), spread=0.0)
    run.offer(space, labels)
    search.state.work += space.cost * 2 * k / _EVERY_COUNT


def _best_by_count(search: Search) -> dict[int, float]:
    front = search.run.front
    merits = search.run.criteria.merits(front.F)
    return dict(sorted(zip(front.counts.tolist(), merits.tolist(), strict=True)))

"""Cheap partitions for every k, from greedy merges of the front's members."""

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.adjacency import components, edge_ends, split_disconnected
from moeabip.graph.labels import identity
from moeabip.operators.base import guiding_modularity
from moeabip.problems import CommunityProblem
from moeabip.problems.objectives import NullModelModularity
from moeabip.refinement.merging import apply_merges, merge_sequence
from moeabip.search.archive import score_columns
from moeabip.search.reduction import cores
from moeabip.search.run import Run

# A chain has a partition for each k, unless scoring them all would take more edge visits than this.
_CHAIN_WORK = 200_000_000
_SHORTEST_CHAIN, _LONGEST_CHAIN = 64, 2048
# Filling a gap costs a contraction, so on a large graph only the gaps at small k are filled.
_GAP_WORK, _FEWEST_GAPS = 20_000_000, 4


def spread(count: int, wanted: int) -> Array:
    """Up to `wanted` of 0..count-1 with both ends, closer together near 0, where Q changes fastest."""
    if count <= wanted:
        return np.arange(count)
    return np.arange(wanted) + np.rint((count - wanted) * np.linspace(0, 1, wanted) ** 3).astype(int)


def offer_merges(run: Run, atoms: CommunityProblem) -> None:
    """Offer every k from one community per node down to one per component."""
    _offer_chain(run, atoms, np.zeros(atoms.n_var, np.int32), 1, atoms.n_var)


def complete_front(run: Run, problem: CommunityProblem) -> None:
    """Offer the k that the front lacks below its largest, as partitions of the problem's nodes."""
    quotient, archive = problem._quotient, run.archive
    if quotient.n_components + quotient.n_settled < archive._counts[0]:
        run.offer(problem, components(quotient.adjacency)[None])
    n_gaps = max(_FEWEST_GAPS, _GAP_WORK // (problem._cost + quotient.graph.n_vertices))
    gaps = np.flatnonzero(np.diff(archive._counts) > 1)[:n_gaps]
    if len(gaps) > _FEWEST_GAPS:
        # One contraction that keeps all the members involved makes each gap's own cheap.
        involved = np.array([quotient.adopt(archive._members[row]) for row in {-1, *gaps, *(gaps + 1)}])
        problem = CommunityProblem(quotient := cores(quotient, involved), problem.objectives)
    # What fills one gap can displace the next member and open another, so the gaps go by rising k.
    reached = 0
    for _ in range(n_gaps):
        gaps = np.flatnonzero((np.diff(archive._counts) > 1) & (archive._counts[:-1] > reached))
        if len(gaps) == 0:
            break
        reached = archive._counts[gaps[0]]
        members = np.array([quotient.adopt(archive._members[row]) for row in (gaps[0], gaps[0] + 1, -1)])
        _offer_between(run, problem, members)


def _offer_between(run: Run, base: CommunityProblem, members: Array) -> None:
    """Offer the k between the first two members, by merging the second and by splitting the first.

    The other members show where to split.
    """
    atoms = CommunityProblem(cores(base._quotient, members), base.objectives)
    lower, upper = (atoms._quotient.adopt(base._quotient.pack(labels)) for labels in members[:2])
    fewest = split_disconnected(atoms._quotient.adjacency, lower) + 1
    most = split_disconnected(atoms._quotient.adjacency, upper) - 1
    if fewest <= most:
        _offer_chain(run, atoms, np.zeros_like(upper), fewest, most, start=upper)
        _offer_chain(run, atoms, lower, fewest, most)


def _offer_chain(
    run: Run, atoms: CommunityProblem, walls: Array, fewest: int, most: int, start: Array | None = None
) -> None:
    """Merge greedily from `start`, never across the communities of `walls`, and offer k in [fewest, most]."""
    graph, scale = guiding_modularity(atoms)
    tails, heads = edge_ends(graph)
    inside = walls[tails] == walls[heads]
    indptr = np.concatenate([[0], np.cumsum(inside)]).astype(np.uint32)[graph.indptr]
    walled = graph._replace(indptr=indptr, indices=graph.indices[inside], weights=graph.weights[inside])
    start = identity(atoms.n_var) if start is None else start
    k = int(start.max()) + 1
    pairs, gains = merge_sequence(walled, scale, start, k, fewest)
    lengths = np.arange(len(pairs), max(k - most, 0) - 1, -1)
    is_score = score_columns(atoms)
    # Where the merges are made on the only score, their gains already tell it.
    is_known = is_score.sum() == 1 and isinstance(atoms.objectives[is_score.argmax()], NullModelModularity)
    affordable = _CHAIN_WORK // (atoms.n_var if is_known else atoms._cost)
    lengths = lengths[spread(len(lengths), np.clip(affordable, _SHORTEST_CHAIN, _LONGEST_CHAIN))]
    if len(lengths) == 0:
        return
    chain = np.tile(start, (len(lengths), 1))
    for labels, length in zip(chain, lengths, strict=True):
        apply_merges(labels, k, pairs[:length])
    if is_known:
        risen = np.concatenate([[0], np.cumsum(gains)])[lengths] / atoms.graph.total_weight
        run.offer(
            atoms, chain, atoms._score(start[None]) - np.where(is_score, risen[:, None], lengths[:, None])
        )
    else:
        run.offer(atoms, chain)

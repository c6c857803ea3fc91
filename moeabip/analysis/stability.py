"""How much a pick changes with the seed, and with the data."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from moeabip._compiled import Array
from moeabip._utils.errors import InputError, check_count
from moeabip._utils.random import Seed, as_generator
from moeabip.analysis.effort import Effort, check_select, graph_and_effort, nearest_pick
from moeabip.analysis.parallel.progress import Meter, OnProgress, check_progress
from moeabip.analysis.parallel.tasks import check_jobs, run_tasks, task_seeds
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.base import read_only, refuse_unless_plain
from moeabip.graph.bipartite import with_edges
from moeabip.graph.convert import GraphLike
from moeabip.graph.followers import layer_slices
from moeabip.graph.idle import n_groups
from moeabip.graph.numbering import intersect
from moeabip.graph.partition import passing_labels
from moeabip.results.picks import picked
from moeabip.search import Result

# Whole edges are dropped. Resampling single counts would keep every heavy cell, and the pick that rests on
# them.
DROPPED_SHARE = 0.2


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """A pick beside the picks of searches with other seeds, and of searches on resampled data.

    Attributes
    ----------
    partition : Partition
        The reference pick.
    ari : numpy.ndarray
        For each seed, the adjusted Rand index of its pick with the reference.
    k : numpy.ndarray
        For each seed, its pick's number of communities.
    q : numpy.ndarray
        For each seed, its pick's Barber Q.
    vertices : numpy.ndarray
        For each vertex, rows first, the mean Jaccard index of its community in the reference and in a run.
    resampled_ari : numpy.ndarray or None
        As `ari`, for the runs without a random fifth of the edges.
    resampled_vertices : numpy.ndarray or None
        As `vertices`, for those runs.

    Examples
    --------
    >>> stability(np.kron(np.eye(2), np.ones((4, 4))), 2, preset="fast").k.tolist()
    [2, 2]
    """

    partition: Partition
    ari: Array
    k: Array
    q: Array
    vertices: Array
    resampled_ari: Array | None = None
    resampled_vertices: Array | None = None

    @property
    def mean_ari(self) -> float:
        """The mean of `ari`: 1 if all seeds agree, and near 0 by chance."""
        return float(self.ari.mean())

    @property
    def mean_resampled_ari(self) -> float | None:
        """The mean of `resampled_ari`, or None without resamples."""
        return None if self.resampled_ari is None else float(self.resampled_ari.mean())

    def __repr__(self) -> str:
        resampled = (
            "" if self.resampled_ari is None else f"mean_resampled_ari={self.mean_resampled_ari:z.3f}, "
        )
        return f"Stability(mean_ari={self.mean_ari:z.3f}, {resampled}{len(self.ari)} runs)"


def stability(
    source: Result | GraphLike,
    n_runs: int = 20,
    *,
    select: str | int = "auto",
    preset: str | None = None,
    seed: Seed = 0,
    n_jobs: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress = None,
) -> Stability:
    """Search with `n_runs` other seeds and on `n_runs` resamples, and compare each pick with the first.

    Agreement between seeds shows only that the search converged. A resample lacks a random fifth of the
    edges, so agreement there shows that the pick does not rest on a few cells.

    Agreement is the adjusted Rand index of Hubert and Arabie (1985), Journal of Classification 2, 193. It
    leaves out vertices without edges and, where one layer was grouped, the other layer.

    Parameters
    ----------
    source : Result or graph
        A Result's settings and constraints are repeated, and a graph is searched first.
    n_runs : int
        The number of other seeds, and of resamples.
    select : str or int
        A criterion of `Result.select`, such as an objective's name, or a number of communities. A run whose
        front lacks that number gives its nearest. The default, "auto", is each run's `best`.
    preset : str, optional
        How hard to search a graph, as in `detect`. None is "default", or the Result's own.
    seed : int, numpy.random.Generator or None
        The same seed gives the same result, whatever `n_jobs` is.
    n_jobs : int, optional
        The number of processes, as in joblib. By default one per core, if the batch is long enough.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers take the place of those processes.
    progress : callable, optional
        Called with a `BatchProgress` at the start and after each of the `2 * n_runs` searches.

    Returns
    -------
    Stability
        The agreement of each run with the first pick, and a figure for each vertex.

    Examples
    --------
    >>> stability(np.kron(np.eye(2), np.ones((4, 4))), 3, preset="fast")
    Stability(mean_ari=1.000, mean_resampled_ari=1.000, 3 runs)
    """
    refuse_unless_plain(source, "stability")
    n_runs, generator = check_count("n_runs", n_runs), as_generator(seed)
    check_jobs(n_jobs, scheduler)
    check_progress(progress)
    graph, effort = graph_and_effort(source, preset)
    check_select(select, source, effort)
    result = source if isinstance(source, Result) else effort.search(graph, seed)
    reference = picked(result, select) if isinstance(select, str) else result.select(k=select)
    meter, task = Meter(progress, 2 * n_runs), partial(_rerun, graph, effort, select)
    runs = run_tasks(task, task_seeds(generator, n_runs), n_jobs, scheduler, meter)
    picks, k, q = zip(*runs, strict=True)
    agreement = partial(_agreement, reference, effort.layer)
    ari, vertices = agreement([(labels, graph.degrees > 0) for labels in picks])
    wanted = select if isinstance(select, str) else n_groups(reference)
    resample = partial(_resampled_run, graph, effort, wanted)
    resampled = agreement(run_tasks(resample, task_seeds(generator, n_runs), n_jobs, scheduler, meter))
    return Stability(
        reference, *(read_only(np.array(values)) for values in (ari, k, q, vertices, *resampled))
    )


def _agreement(
    reference: Partition, layer: str | None, runs: list[tuple[Array, Array]]
) -> tuple[Array, Array]:
    """Each run's ARI and each vertex's mean Jaccard index, from each run's labels and linked vertices.

    Where one layer is grouped, only its vertices count as members. The others merely follow.
    """
    own = passing_labels(reference)
    ari, overlaps, n_seen = [], np.zeros(len(own)), np.zeros(len(own))
    counts = np.ones(len(own), bool)
    if layer is not None:
        counts[layer_slices(reference.graph, layer)[1]] = False
    for labels, has_edges in runs:
        groupings = [groups[has_edges] for groups in (own, labels, intersect(own, labels))]
        sizes = [np.bincount(groups[counts[has_edges]], minlength=len(own)) for groups in groupings]
        ari.append(_adjusted_rand(*sizes))
        first, second, both = (
            size[groups].clip(min=1e-9) for size, groups in zip(sizes, groupings, strict=True)
        )
        overlaps[has_edges] += both / (first + second - both)
        n_seen += has_edges
    # A vertex that lost its edges in every run has shown no stability.
    unseen = (reference.graph.degrees == 0).astype(np.float64)
    return np.array(ari), np.divide(overlaps, n_seen, out=unseen, where=n_seen > 0)


def _resampled_run(
    graph: BipartiteGraph, effort: Effort, select: str | int, seed: int
) -> tuple[Array, Array]:
    generator = as_generator(seed)
    # A vertex that is cut off could meet no constraint that needs company.
    sample = _resample(graph, generator, keep_connected=bool(effort.constraints))
    try:
        result = effort.search(sample, generator)
    except InputError as error:
        if not effort.constraints:
            raise
        raise effort.unmet("resampled network", "stability cannot be measured") from error
    if isinstance(select, str):
        pick = picked(result, select)
    else:
        nearest = min(result.front, key=lambda member: abs(n_groups(member) - select))
        pick = result.select(k=nearest.n_communities)
    return passing_labels(pick), sample.degrees > 0


def _resample(graph: BipartiteGraph, generator: np.random.Generator, keep_connected: bool) -> BipartiteGraph:
    edges, ranks = graph.biadjacency.tocoo(), 1 + generator.permutation(graph.n_edges)
    kept = ranks <= graph.n_edges - int(DROPPED_SHARE * graph.n_edges)
    if keep_connected:
        links = sparse.coo_array((ranks, (edges.row, edges.col + graph.n_rows)), (graph.n_vertices,) * 2)
        kept |= np.isin(ranks, minimum_spanning_tree(links).data)
    return with_edges(
        graph, sparse.coo_array((edges.data[kept], (edges.row[kept], edges.col[kept])), graph.shape)
    )


def _rerun(graph: BipartiteGraph, effort: Effort, select: str | int, seed: int) -> tuple[Array, int, float]:
    pick = nearest_pick(effort.search(graph, seed), select)
    return passing_labels(pick), pick.n_communities, pick.modularity


def _adjusted_rand(*sizes: Array) -> float:
    """From the group sizes of two partitions and of their intersection."""
    first, second, both = (int(counts @ (counts - 1)) for counts in sizes)
    if first == second == both:
        return 1.0
    n = int(sizes[0].sum())
    expected = first * second / (n * (n - 1))
    return (both - expected) / ((first + second) / 2 - expected)

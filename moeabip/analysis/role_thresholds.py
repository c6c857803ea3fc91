"""The values of c and z that vertices reach by chance."""

from functools import partial

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError, check_choice, check_count, check_share
from moeabip._utils.random import Seed, as_generator
from moeabip.analysis.effort import Effort, check_select, graph_and_effort
from moeabip.analysis.nulls import NULL_MODELS, chosen_null_model
from moeabip.analysis.parallel.progress import Meter, OnProgress, check_progress
from moeabip.analysis.parallel.tasks import check_jobs, run_tasks, task_seeds
from moeabip.analysis.roles import MEASURES, RoleThresholds, role_scores
from moeabip.graph import BipartiteGraph
from moeabip.graph.base import refuse_unless_plain
from moeabip.graph.convert import GraphLike
from moeabip.search import Result


def role_thresholds(
    source: Result | GraphLike,
    n_nulls: int = 100,
    *,
    by: str = "weight",
    quantile: float = 0.95,
    select: str | int = "auto",
    null_model: str = "auto",
    preset: str | None = None,
    seed: Seed = 0,
    n_jobs: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress = None,
) -> RoleThresholds:
    """Thresholds for `roles` that suit this network: high values of c and z in its null networks.

    Each null network is searched for its own communities. The c and z of all vertices with edges are then
    pooled for each layer. So about `1 - quantile` of the vertices pass each threshold by chance alone.

    Parameters
    ----------
    source : Result or graph
        A Result's search is repeated on the nulls. A graph's nulls get the default search.
    n_nulls : int
        The number of null networks.
    by : {"weight", "degree", "dependence"}
        What an edge counts for, as in `roles`.
    quantile : float
        The share of the nulls' values that lie at or below a threshold.
    select : str or int
        The partition to take in each null: a criterion of `Result.select`, or a number of communities.
        Use the one that gave your own partition. The default, "auto", is each null's `best`; or after
        `objectives="auto"`, its member with as many communities as the result's `best`.
    null_model : {"auto", "curveball", "shuffle", "patefield", "vaznull"}
        As in `significance`, except that weights are never damped for the search.
    preset : str, optional
        How hard to search the nulls of a graph, as in `detect`. A Result has its own.
    seed : int, numpy.random.Generator or None
        The same seed gives the same thresholds, whatever `n_jobs` is.
    n_jobs : int, optional
        The number of processes, as in joblib. By default one per core, if the batch is long enough.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers take the place of those processes.
    progress : callable, optional
        Called with a `BatchProgress` at the start and after each null network.

    Returns
    -------
    RoleThresholds
        The pair `(c, z)` for each layer. Give it to `roles`, with the same `by`.

    Examples
    --------
    >>> from moeabip import detect
    >>> from moeabip.analysis import roles
    >>> result = detect(np.kron(np.eye(2), np.ones((4, 4))), preset="fast")
    >>> limits = role_thresholds(result, 5, by="degree")
    >>> set(roles(result.best, by="degree", thresholds=limits)["role"])
    {'peripheral'}
    """
    refuse_unless_plain(source, "role_thresholds")
    n_nulls, generator = check_count("n_nulls", n_nulls), as_generator(seed)
    check_choice("by", by, MEASURES)
    check_share("quantile", quantile)
    check_jobs(n_jobs, scheduler)
    check_progress(progress)
    graph, effort = graph_and_effort(source, preset)
    check_select(select, source, effort)
    if select == "auto" and effort.auto and isinstance(source, Result):
        # A null network has no groups to recommend, and in a single one every c is 0.
        select = source.select("auto").k
    task = partial(_null_scores, graph, chosen_null_model(graph, null_model), effort, select, by)
    scores = run_tasks(task, task_seeds(generator, n_nulls), n_jobs, scheduler, Meter(progress, n_nulls))
    rows, cols = (np.quantile(np.hstack(layer), quantile, axis=1) for layer in zip(*scores, strict=True))
    return RoleThresholds(tuple(rows), tuple(cols), by)


def _null_scores(
    graph: BipartiteGraph, null_model: str, effort: Effort, select: str | int, by: str, seed: int
) -> list[Array]:
    """For each layer of one null network, an array with a line for c and a line for z."""
    generator = as_generator(seed)
    null = NULL_MODELS[null_model](graph, seed=generator)
    try:
        pick = effort.pick(null, generator, select)
    except InputError as error:
        if not effort.constraints:
            raise
        raise effort.unmet("null network", "thresholds cannot be found") from error
    scores = np.array(role_scores(pick, by)[:2])[:, null.degrees > 0]
    return np.split(scores, [np.count_nonzero(null.degrees[: null.n_rows])], axis=1)

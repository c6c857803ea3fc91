"""Independent searches of one graph."""

import warnings
from dataclasses import replace
from functools import partial

from moeabip._utils.errors import InputError, check_choice, check_count, check_positive
from moeabip._utils.random import Seed
from moeabip.analysis.effort import Effort, restart_seeds
from moeabip.analysis.merging import merged
from moeabip.analysis.parallel.progress import Meter, OnProgress, check_progress
from moeabip.analysis.parallel.tasks import as_finished
from moeabip.graph.convert import GraphLike, as_bipartite
from moeabip.problems.constraints.names import Constraints
from moeabip.problems.objectives.names import Objectives
from moeabip.results.plan import PRESETS, Plan
from moeabip.search import Result
from moeabip.search.misreading import warn_if_misread
from moeabip.search.options import CoarseningChoice, chosen_coarsening
from moeabip.search.question import as_question


def detect_many(
    graph: GraphLike,
    n_runs: int,
    *,
    objectives: Objectives = "2d",
    preset: str = "default",
    k: int | None = None,
    layer: str | None = None,
    genome: str | None = None,
    constraints: Constraints = (),
    coarsening: CoarseningChoice = "auto",
    time_limit: float | None = None,
    seed: Seed = 0,
    n_jobs: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress = None,
) -> Result:
    """Run `detect` with several seeds, and merge the fronts.

    Ctrl-C returns the searches that finished, with a warning and `stop_reason == "interrupted"`.

    Parameters
    ----------
    graph : BipartiteGraph or matrix
        The network, in any form that `detect` takes.
    n_runs : int
        The number of searches.
    objectives : str or sequence
        What each search optimises, as in `detect`.
    preset : str
        How hard each search works, as in `detect`.
    k : int, optional
        Find exactly this many communities.
    layer : {"rows", "cols"}, optional
        Group only this layer.
    genome : {"locus", "labels"}, optional
        Whether communities must be connected, as in `detect`.
    constraints : sequence
        What every partition must meet, such as `MaxSize(36)`.
    coarsening : str, Matcher or Coarsening
        How to shrink a large graph, as in `detect`.
    time_limit : float, optional
        The seconds allowed for each search.
    seed : int, numpy.random.Generator or None
        The seed of the first search. The others follow from it, whatever `n_jobs` is.
    n_jobs : int, optional
        The number of processes, as in joblib. By default one per core, if the batch is long enough.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers take the place of those processes.
    progress : callable, optional
        Called with a `BatchProgress` at the start and after each search.

    Returns
    -------
    Result
        `merge_fronts` of the searches.

    Examples
    --------
    >>> detect_many([[1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 1, 1]], 3, preset="fast").select()
    Partition(k=2, modularity=0.326531)
    """
    seeds, graph = restart_seeds(seed, check_count("n_runs", n_runs)), as_bipartite(graph, takes_any=True)
    if isinstance(preset, Plan):
        raise InputError("detect_many takes a preset's name; run a Plan with detect, then merge_fronts.")
    chosen_coarsening(coarsening, graph, check_choice("preset", preset, PRESETS))
    time_limit = None if time_limit is None else check_positive("time_limit", time_limit)
    question = as_question(graph, objectives, constraints, k, layer, "auto", genome)
    chosen = objectives if isinstance(objectives, str) else question.objectives
    effort = Effort(
        chosen, preset, coarsening, time_limit, 1, question.constraints, layer=layer, genome=genome
    )
    warn_if_misread(graph)
    check_progress(progress)
    search, meter = partial(effort.search, graph), Meter(progress, n_runs)
    done: dict[int, Result] = {}
    try:
        for place, result in as_finished(search, seeds, n_jobs, scheduler):
            done[place] = result
            meter.advance()
    except KeyboardInterrupt:
        if not done:
            raise
        warnings.warn("The search was interrupted; the result holds the finished runs.", stacklevel=2)
    whole = merged([done[place] for place in sorted(done)])
    return whole if len(done) == n_runs else replace(whole, stop_reason="interrupted")

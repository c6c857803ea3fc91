"""The one call from a graph to its front."""

import warnings
from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from moeabip._errors import InputError, check_choice, check_count, check_positive
from moeabip._random import Seed, as_generator
from moeabip.graph import Partition
from moeabip.graph.base import read_only
from moeabip.graph.convert import GraphLike, as_bipartite
from moeabip.graph.labels import as_labels
from moeabip.problems.objectives import Objectives, as_objectives
from moeabip.search.chains import complete_front
from moeabip.search.driver import Driver
from moeabip.search.presets import MEMETIC, PRESETS
from moeabip.search.published import published_search
from moeabip.search.result import Progress, Result
from moeabip.search.run import Run
from moeabip.search.scaling import CoarseningChoice, chosen_coarsening


def detect(
    graph: GraphLike,
    objectives: Objectives = "2d",
    preset: str = "default",
    seed: Seed = 0,
    *,
    coarsening: CoarseningChoice = "auto",
    start: Iterable[Partition | ArrayLike] = (),
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best partition of `graph` at each number of communities, with NSGA-II.

    Parameters
    ----------
    graph : a BipartiteGraph, an igraph or NetworkX graph, a DataFrame, or a SciPy or NumPy matrix.
    objectives : "2d" (Barber's Q and k), "3d" (both projections' Q and k), or a list; see CommunityProblem.
    preset : "fast", "default" and "thorough" are memetic. "paper" is the published search.
    seed : an int, a Generator, or None for a new one. The same seed gives the same front.
    coarsening : "cores" runs V-cycles on the groups of vertices that good partitions share, and "auto" does
        so above 20,000 edges. "gmb", "clpb", a Matcher or a Coarsening first evolves on that matcher's
        coarsest graph. None or "none" searches the graph as it is.
    start : partitions or label vectors to improve on, such as known classes or an earlier front.
    time_limit : seconds after which no new generation starts. A search that reaches it is not repeatable.
    progress : called with a Progress after each generation.

    Ctrl-C returns the front so far, with a warning and `stop_reason == "interrupted"`.

    >>> detect([[1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 1, 1]]).select("modularity")
    Partition(k=2, modularity=0.326531)
    """
    check_choice("preset", preset, PRESETS)
    time_limit = None if time_limit is None else check_positive("time_limit", time_limit)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}; give a function that takes a Progress, such as print.")
    number = _seed_number(seed)
    run = Run(time_limit, progress)
    graph, chosen = as_bipartite(graph), as_objectives(objectives)
    multilevel, matching = chosen_coarsening(coarsening, graph, preset)
    driver = (
        None
        if preset == "paper"
        else Driver(run, graph, chosen, MEMETIC[preset], number, multilevel, matching)
    )
    given = [
        as_labels(labels, graph.n_vertices) for labels in ([start] if isinstance(start, Partition) else start)
    ]
    if driver is not None:
        driver.start_from(given)
    elif given:
        raise InputError("The paper preset has its own start; leave out start, or choose another preset.")
    try:
        reason = published_search(run, graph, chosen, number, matching) if driver is None else driver.search()
    except KeyboardInterrupt:
        if len(run.archive.F) == 0:
            raise
        reason = "interrupted"
        if driver is not None:
            complete_front(run, driver.base)
        warnings.warn("The search was interrupted; the result holds the front so far.", stacklevel=2)
    return Result(
        graph=graph,
        front=run.archive.front,
        objectives=tuple(objective.name for objective in chosen),
        F=read_only(run.archive.F),
        n_evaluations=run.n_evaluations,
        stop_reason=reason,
        seed=number,
        settings={
            "preset": preset,
            "coarsening": repr(matching) if matching else "cores" if multilevel else "none",
            "time_limit": time_limit,
        },
        history=tuple(run.history),
        levels=tuple(run.levels),
    )


def _seed_number(seed: Seed) -> int:
    if seed is None or hasattr(seed, "integers"):
        return int(as_generator(seed).integers(2**53))
    return check_count("seed", seed, minimum=0)

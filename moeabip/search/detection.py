"""The one call from a graph to its front."""

import platform
import sys
import warnings
from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from moeabip import __version__
from moeabip._errors import InputError, check_choice, check_count, check_positive
from moeabip._files import FilePath
from moeabip._random import Seed, as_generator
from moeabip.graph import Partition
from moeabip.graph.base import read_only
from moeabip.graph.convert import GraphLike, as_bipartite
from moeabip.graph.labels import as_labels, identity
from moeabip.graph.partition import Packed
from moeabip.problems.locus import fingerprints
from moeabip.problems.objectives import LabelFunction, Objective, Objectives, as_objectives
from moeabip.search.chains import complete_front
from moeabip.search.checkpoint import Checkpoint
from moeabip.search.driver import Driver
from moeabip.search.presets import MEMETIC, PRESETS
from moeabip.search.published import PublishedSearch
from moeabip.search.result import Progress, Result
from moeabip.search.run import Run
from moeabip.search.scaling import CoarseningChoice, chosen_coarsening
from moeabip.search.stage import Stage

_LIBRARIES = ("numpy", "scipy", "numba", "pymoo", "igraph")


def detect(
    graph: GraphLike,
    objectives: Objectives = "2d",
    preset: str = "default",
    seed: Seed = 0,
    *,
    coarsening: CoarseningChoice = "auto",
    start: Iterable[Partition | ArrayLike] = (),
    time_limit: float | None = None,
    checkpoint: FilePath | None = None,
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
    checkpoint : a file that follows the search. The same call resumes from it, to the same result.
    progress : called with a Progress after each generation.

    Ctrl-C returns the front so far, with a warning and `stop_reason == "interrupted"`.

    >>> detect([[1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 1, 1]]).select("modularity")
    Partition(k=2, modularity=0.326531)
    """
    check_choice("preset", preset, PRESETS)
    time_limit = None if time_limit is None else check_positive("time_limit", time_limit)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}; give a function that takes a Progress, such as print.")
    run, file = Run(time_limit, progress), None if checkpoint is None else Checkpoint(checkpoint)
    number = file.saved.seed if seed is None and file and file.saved else _seed_number(seed)
    graph, chosen = as_bipartite(graph), as_objectives(objectives)
    multilevel, matching = chosen_coarsening(coarsening, graph, preset)
    given = [
        as_labels(labels, graph.n_vertices) for labels in ([start] if isinstance(start, Partition) else start)
    ]
    search: Driver | PublishedSearch
    if preset == "paper":
        search = PublishedSearch(run, graph, chosen, number, matching)
    else:
        search = Driver(run, graph, chosen, MEMETIC[preset], number, multilevel, matching)
    search.start_from(given)
    settings = {
        "objectives": [_described(objective) for objective in chosen],
        "preset": preset,
        "coarsening": _coarsening_name(coarsening, multilevel, matching),
        "start": [int(fingerprints(labels[None])[0]) for labels in given],
        "time_limit": time_limit,
    }

    def result(reason: str) -> Result:
        return Result(
            graph=graph,
            front=run.archive.front,
            objectives=tuple(objective.name for objective in chosen),
            F=read_only(run.archive.F),
            n_evaluations=run.n_evaluations,
            stop_reason=reason,
            seed=number,
            settings=settings,
            history=tuple(run.history),
            levels=tuple(run.levels),
            versions=_versions(),
        )

    if file is not None:
        file.belongs_to(graph, {"seed": number, **settings})
        if file.saved is not None and file.saved.stop_reason != "interrupted":
            return file.saved
        _follow(file, run, search, lambda: result("interrupted"))
    try:
        finished = result(search.search())
    except KeyboardInterrupt:
        if len(run.archive.F) == 0:
            raise
        if preset != "paper":
            complete_front(run, search.base)
        warnings.warn("The search was interrupted; the result holds the front so far.", stacklevel=2)
        return result("interrupted")
    if file is not None:
        file.write(finished)
    return finished


def _follow(
    file: Checkpoint, run: Run, search: Driver | PublishedSearch, so_far: Callable[[], Result]
) -> None:
    """Put the search where the checkpoint left off, and keep the checkpoint up to date."""
    if file.saved is not None and file.saved.versions["moeabip"] == __version__:
        run.continue_from(search.base, file.saved, file.paused())
        if isinstance(search, Driver):
            search.plan = file.plan(search.base.n_var)
    elif file.saved is not None:
        warnings.warn(
            "The checkpoint is from another release: the search starts again, with its front.", stacklevel=3
        )
        for member in file.saved._members:
            run.offer_pieces(search.base, Packed(identity(len(member.node_of)), member.unpack()))

    def write(stage: Stage | None) -> None:
        if file.is_due and len(run.archive.F):
            file.write(so_far(), search.plan, None if stage is None else stage.pause())

    run.at_rest = write


def _seed_number(seed: Seed) -> int:
    if seed is None or hasattr(seed, "integers"):
        return int(as_generator(seed).integers(2**53))
    return check_count("seed", seed, minimum=0)


def _coarsening_name(choice: CoarseningChoice, multilevel: bool, matching: object) -> str:
    if isinstance(choice, str):
        return choice
    if matching is not None:
        return repr(matching)
    return "cores" if multilevel else "none"


def _described(objective: Objective) -> dict[str, object]:
    options = {name: value for name, value in vars(objective).items() if name not in ("function", "layer")}
    return {"name": objective.name, "own": isinstance(objective, LabelFunction), **options}


def _versions() -> dict[str, str]:
    used = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"moeabip": __version__, "python": platform.python_version(), **used}

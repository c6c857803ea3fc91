"""Repeating a search with the same settings on another graph or seed."""

import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from moeabip._utils.errors import InputError, check_choice, check_count
from moeabip._utils.random import Seed
from moeabip.analysis.merging import merged
from moeabip.analysis.parallel.tasks import task_seeds
from moeabip.analysis.recorded_coarsening import rebuilt_coarsening
from moeabip.graph import BipartiteGraph, Partition
from moeabip.graph.convert import GraphLike, as_bipartite
from moeabip.problems import Objective
from moeabip.problems.constraints import names as constraint_names
from moeabip.problems.constraints.base import Constraint
from moeabip.problems.constraints.exact_count import ExactCount
from moeabip.problems.objectives.names import as_objectives, for_graph, rebuild
from moeabip.results.columns import objective_columns
from moeabip.results.front import MAX_PER_K
from moeabip.results.picks import picked
from moeabip.search import Result
from moeabip.search.detect import answer
from moeabip.search.misreading import already_warned
from moeabip.search.options import CoarseningChoice, seed_number
from moeabip.search.peak import peak_partition
from moeabip.search.planner import PRESETS, SMALL_EDGES
from moeabip.search.question import Question, as_question


def restart_seeds(seed: Seed, n_runs: int) -> list[int]:
    """`seed` and others. They come from a stream of their own, which `stability` with that seed is not."""
    first = seed_number(seed)
    return [first, *task_seeds(np.random.default_rng([first, 1]), n_runs - 1)]


class Effort(NamedTuple):
    """The arguments of `detect` that say what it looks for, and how hard, and how many runs are merged.

    `pick_layer` is the layer that "auto" was asked to group where it searched both, and `auto` is its record
    of what it chose. `is_small` says that one short climb comes near enough to the highest Q of
    the whole search.
    """

    objectives: tuple[Objective, ...] | str
    preset: str
    coarsening: CoarseningChoice
    time_limit: float | None
    n_runs: int = 1
    constraints: tuple[Constraint, ...] = ()
    max_per_k: int | str | None = "auto"
    layer: str | None = None
    pick_layer: str | None = None
    genome: str | None = None
    auto: str | None = None
    is_small: bool = False

    def with_any_k(self) -> "Effort":
        kept = tuple(each for each in self.constraints if not isinstance(each, ExactCount))
        # With a set k, communities need not be connected, and the other constraints may rest on that.
        genome = self.genome or ("labels" if kept and kept != self.constraints else None)
        return self._replace(constraints=kept, layer=None if self.pick_layer else self.layer, genome=genome)

    @property
    def has_peak_search(self) -> bool:
        """Whether the search is for Barber's Q on a graph as it is, so that its front can be left out."""
        is_plain = not (self.constraints or self.layer or self.genome or self.time_limit) and self.is_small
        is_2d = self.objectives in (as_objectives("2d"), as_objectives(["barber", "persistence"]))
        return is_plain and self.preset in PRESETS and is_2d

    def highest_q(self, graph: BipartiteGraph, seed: Seed) -> float:
        if not self.has_peak_search:
            return self.search(graph, seed).select().modularity
        seeds = restart_seeds(seed, self.n_runs)
        return max(peak_partition(graph, self.preset, each).modularity for each in seeds)

    def pick(self, graph: BipartiteGraph, seed: Seed, select: str | int) -> Partition:
        """One partition of a new search. The highest Q comes from the shorter search, where there is one."""
        # A plain search for Q recommends the highest Q, but "auto" needs the front to choose from.
        is_highest_q = select == "modularity" or (select == "auto" and self.auto is None)
        if not (is_highest_q and self.has_peak_search):
            return nearest_pick(self.search(graph, seed), select)
        peaks = (peak_partition(graph, self.preset, each) for each in restart_seeds(seed, self.n_runs))
        return max(peaks, key=lambda peak: peak.modularity)

    def unmet(self, network: str, consequence: str) -> InputError:
        """The error for a drawn network that cannot meet the constraints. Skipping it would bias the rest."""
        return InputError(
            f"No partition of one {network} was found to meet {' and '.join(map(repr, self.constraints))}, "
            f"so {consequence} under these constraints; loosen them, or use a search without them."
        )

    def search(self, graph: BipartiteGraph, seed: Seed) -> Result:
        """As `detect`, but Ctrl-C is raised: half a search must not pass for a whole one."""
        if self.n_runs > 1:
            once = self._replace(n_runs=1)
            return merged([once.search(graph, each) for each in restart_seeds(seed, self.n_runs)])
        with already_warned(), ExitStack() as stack:
            # Only the main thread gets Ctrl-C, and warning filters are not safe to change from others.
            if threading.current_thread() is threading.main_thread():
                stack.enter_context(warnings.catch_warnings())
                warnings.filterwarnings("ignore", "The search was interrupted")
            result = answer(graph, self._question(graph), self.preset, seed, self.coarsening, self.time_limit)
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        return result

    def _question(self, graph: BipartiteGraph) -> Question:
        """With the record of "auto", by which a repeat is searched and picked as the original was."""
        question = as_question(
            graph, self.objectives, self.constraints, None, self.layer, self.max_per_k, self.genome
        )
        record = {"layer": self.pick_layer or self.layer, "auto": self.auto} if self.auto else {}
        return question._replace(record=record | question.record)


def check_select(select: str | int, source: Result | GraphLike, effort: Effort) -> None:
    if not isinstance(select, str):
        check_count("select", select)
        return
    names = [objective.name for objective in as_objectives(effort.objectives)]
    if isinstance(source, Result):
        names += [column.heading for column in objective_columns(names, source.settings, source.F)]
    check_choice("select", select, dict.fromkeys(["modularity", "mdl", "knee", "auto", *names]))


def nearest_pick(result: Result, select: str | int) -> Partition:
    """The pick by a criterion, or the one whose number of communities is nearest to `select`."""
    if isinstance(select, str):
        return picked(result, select)
    counts = np.array([member.n_communities for member in result.front])
    return result.select(k=counts[np.abs(counts - select).argmin()])


def graph_and_effort(source: Result | GraphLike, preset: str | None) -> tuple[BipartiteGraph, Effort]:
    if isinstance(source, Result):
        graph, effort = source.graph, _recorded(source)
        if preset not in (None, effort.preset):
            raise InputError(
                f"preset is {preset!r}, but the result was searched with {effort.preset!r} and the efforts "
                "must match; leave preset out, or give result.graph."
            )
    else:
        graph = as_bipartite(source, takes_any=True)
        effort = Effort(
            as_objectives(for_graph("2d", graph)), "default" if preset is None else preset, "auto", None
        )
    # Decided once, since a null with more edges could fall on the other side of the limit.
    is_small = effort.coarsening == "none" or (effort.coarsening == "auto" and graph.n_edges <= SMALL_EDGES)
    return graph, effort._replace(is_small=is_small)


def _recorded(result: Result) -> Effort:
    settings = result.settings
    if result.stop_reason == "interrupted":
        raise _unrepeatable("was interrupted")
    if "algorithm" in settings or "preset" not in settings:
        raise _unrepeatable("ran an algorithm of your own, or ran through minimize")
    if settings.get("mixed"):
        raise _unrepeatable("was merged from runs with different settings")
    if settings.get("own_plan"):
        raise _unrepeatable("followed a plan of your own")
    if settings["start"]:
        raise _unrepeatable("began from the partitions in start=")
    coarsening = settings["coarsening"]
    if coarsening not in ("auto", "none", "cores", "gmb", "clpb"):
        coarsening = rebuilt_coarsening(coarsening)
    if coarsening is None:
        raise _unrepeatable("used a matcher of your own, or one of an older release")
    objectives = _rebuilt("an objective", rebuild, settings["objectives"])
    constraints = _rebuilt("a constraint", constraint_names.rebuild, settings.get("constraints", []))
    layer, pick_layer = settings.get("layer"), None
    # What "auto" chose is kept, since a null or a resample could tip it the other way.
    if "auto" in settings and all(objective.has_peak for objective in objectives):
        layer, pick_layer = layer if constraint_names.has_exact_count(constraints) else None, layer
    how = (settings["preset"], coarsening, settings["time_limit"])
    n_runs = len(set(settings.get("seeds", [result.seed])))
    return Effort(
        objectives,
        *how,
        n_runs,
        constraints,
        settings.get("max_per_k", MAX_PER_K),
        layer,
        pick_layer,
        settings.get("genome"),
        settings.get("auto"),
    )


def _rebuilt(kind: str, build: Callable[[Any], Any], records: list[dict[str, Any]]) -> tuple[Any, ...]:
    parts = tuple(map(build, records))
    if None in parts:
        raise _unrepeatable(
            f"had {kind} of your own or with your data, {records[parts.index(None)]['name']!r}"
        )
    return parts


def _unrepeatable(cause: str) -> InputError:
    return InputError(
        f"The search {cause}, so it cannot be repeated with the same effort; "
        "give result.graph to have it searched afresh."
    )

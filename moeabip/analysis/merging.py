"""One front from several searches of a graph."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from moeabip._utils.errors import InputError
from moeabip.graph.base import read_only
from moeabip.graph.partition import pack_all
from moeabip.problems import BarberModularity
from moeabip.problems.criteria import same_records
from moeabip.problems.objectives.names import describe, rebuild
from moeabip.results.front import MAX_PER_K, Front
from moeabip.results.scales import finest_member
from moeabip.results.selection import position
from moeabip.search import Result


def merge_fronts(results: Iterable[Result]) -> Result:
    """The partitions that no other dominates, among searches of one graph with the same objectives.

    The constraints must be the same too. A function of your own counts as the same if it has the same name,
    and the same values on a few fixed partitions.

    Parameters
    ----------
    results : iterable of Result
        One or more searches of the same graph.

    Returns
    -------
    Result
        The merged front. `n_evaluations` is the sum, and `seed` is the first search's. `settings["seeds"]`
        lists every seed, and `settings["mixed"]` says whether the other settings differed. `history`,
        `levels` and `stop_reason` are those of the search with the highest Q, except that one interrupted
        search marks the whole.

    Examples
    --------
    >>> from moeabip import detect
    >>> merge_fronts(detect([[1, 0], [0, 1]], seed=seed) for seed in (4, 5)).settings["seeds"]
    [4, 5]
    """
    runs = list(results) if isinstance(results, Iterable) else [results]
    if not runs or not all(isinstance(run, Result) for run in runs):
        raise InputError("merge_fronts needs one or more Results; give a list of what detect returns.")
    first = runs[0]
    if any(run.graph != first.graph for run in runs):
        raise InputError("The results are of different graphs; merge searches of one graph.")
    for part in ("objectives", "constraints"):
        if not all(same_records(first.settings.get(part, []), run.settings.get(part, [])) for run in runs):
            raise InputError(f"The results have different {part}; merge searches with the same ones.")
    return merged(runs)


def merged(runs: list[Result]) -> Result:
    """`merge_fronts` of searches that are known to have had the same graph, objectives and constraints."""
    first = runs[0]
    floors = np.array([not record["own"] for record in first.settings["objectives"]], np.float64)
    limits = [run.settings.get("max_per_k", MAX_PER_K if run.settings["preset"] else None) for run in runs]
    units = [getattr(rebuild(record), "unit", None) or 1.0 for record in first.settings["objectives"]]
    front = Front(floors, 1 / np.array(units), max_per_k=None if None in limits else max(limits))
    for run in runs:
        front.offer_partitions(run.F, run.front)
    if "auto" in first.settings and (own := finest_member(first.front, first.settings["layer"])):
        front.insist_on(first.F[position(first.front, own)], pack_all([own])[0], own.k)
    barber = [record == describe(BarberModularity()) for record in first.settings["objectives"]]
    best = max(runs, key=lambda run: run.select().modularity)
    seeds = [seed for run in runs for seed in run.settings.get("seeds", [run.seed])]
    mixed = any(run.settings.get("mixed") or _effort(run) != _effort(first) for run in runs)
    return replace(
        best,
        graph=first.graph,
        front=front.partitions(first.graph, barber.index(True) if any(barber) else None),
        F=read_only(front.F),
        n_evaluations=sum(run.n_evaluations for run in runs),
        n_visits=None if None in (visits := [run.n_visits for run in runs]) else sum(filter(None, visits)),
        stop_reason=next((run for run in runs if run.stop_reason == "interrupted"), best).stop_reason,
        seed=first.seed,
        settings={**first.settings, "seeds": seeds, "mixed": mixed},
    )


def _effort(result: Result) -> dict[str, Any]:
    return {
        name: value
        for name, value in result.settings.items()
        if name not in ("seeds", "mixed", "objectives", "constraints", "recipe")
    }

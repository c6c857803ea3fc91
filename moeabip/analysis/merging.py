"""One front from several searches of a graph."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from moeabip._errors import InputError
from moeabip.graph import Partition
from moeabip.graph.base import read_only
from moeabip.search import Result
from moeabip.search.archive import _thinned, _undominated


def merge_fronts(results: Iterable[Result]) -> Result:
    """The partitions that no other dominates, among searches of one graph with the same objectives.

    `n_evaluations` is the sum, and `seed` is the first search's. `settings["seeds"]` lists every seed, and
    `settings["mixed"]` says whether the other settings differed. `history`, `levels` and `stop_reason` are
    those of the search with the highest Q, except that one interrupted search marks the whole.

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
    if any(run.settings["objectives"] != first.settings["objectives"] for run in runs):
        raise InputError("The results have different objectives; merge searches with the same ones.")
    F, members = first.F[:0], list[Partition]()
    for run in runs:
        F = np.concatenate([F, run.F])
        for member, packed in zip(run.front, run._members, strict=True):
            members.append(
                Partition._from_packed(first.graph, packed, member.n_communities, member.modularity)
            )
        rows = np.flatnonzero(_undominated(F))
        rows = rows[_thinned(F[rows], np.array([members[row].n_communities for row in rows]))]
        F, members = F[rows], [members[row] for row in rows]
    best = max(runs, key=lambda run: run.select().modularity)
    seeds = [seed for run in runs for seed in run.settings.get("seeds", [run.seed])]
    mixed = any(run.settings.get("mixed") or _effort(run) != _effort(first) for run in runs)
    return replace(
        best,
        graph=first.graph,
        front=tuple(members),
        F=read_only(F),
        n_evaluations=sum(run.n_evaluations for run in runs),
        stop_reason=next((run for run in runs if run.stop_reason == "interrupted"), best).stop_reason,
        seed=first.seed,
        settings={**first.settings, "seeds": seeds, "mixed": mixed},
    )


def _effort(result: Result) -> dict[str, Any]:
    return {name: value for name, value in result.settings.items() if name not in ("seeds", "mixed")}

"""One row of `compare`: a method's run, or the best of its restarts within a time limit."""

from contextlib import nullcontext
from typing import Any, NamedTuple

from moeabip.algorithms._budget import Budget
from moeabip.algorithms._contest import is_pymoo_run
from moeabip.analysis.compare.cases import Case, as_cover
from moeabip.analysis.compare.methods import Method, Restarts
from moeabip.analysis.compare.runner import Row, seeds_of_restarts
from moeabip.analysis.compare.scoring import SCORES, scores_of
from moeabip.analysis.merging import merged
from moeabip.baselines._cost import already_announced
from moeabip.generators import Planted
from moeabip.graph import BipartiteGraph, Cover, Partition
from moeabip.graph.answers import one_or_several
from moeabip.results import selection
from moeabip.search import Result

# The columns after graph, method and seed, and their types.
COLUMNS = SCORES | {
    "given_k": "Int64",
    "n_partitions": "Int64",
    "seconds": "float64",
    "error": "str",
    "n_runs": "Int64",
    "startup_seconds": "float64",
}


class Task(NamedTuple):
    case: Case
    method: Method
    seed: int
    time_limit: float | None
    keeps_partition: bool


class _Answer(NamedTuple):
    """What a run offered, as partitions of the graph, and the Cover or Result that they came from."""

    members: list[Partition]
    seed: int
    source: Cover | Result | None = None

    @property
    def modularity(self) -> float:
        return max(member.modularity for member in self.members)


def best_run(task: Task) -> Row:
    case, method, budget = task.case, task.method, Budget(task.time_limit)
    k = case.n_classes if method.is_told_k else None
    with already_announced(isinstance(method.what, str)):
        method.warm_up()
        with budget.running():
            best, n_runs = _restarted(task, budget, k)
            pick = best.source.best if method.is_auto and isinstance(best.source, Result) else None
        cuts = method.other_cuts(case.graph, best.seed)
    members = list(dict.fromkeys([*best.members, *cuts])) if cuts else best.members
    if pick is None:
        pick = selection.highest(sorted(members, key=lambda member: member.n_communities))
    return {
        **scores_of(case, members, pick, best.source if isinstance(best.source, Cover) else None),
        **({} if k is None else {"given_k": k}),
        "n_partitions": len(members),
        "seconds": budget.seconds + budget.startup,
        "n_runs": n_runs,
        "startup_seconds": budget.startup,
        **({"partition": pick.labels.tolist()} if task.keeps_partition else {}),
    }


def _restarted(task: Task, budget: Budget, k: int | None) -> tuple[_Answer, int]:
    """The answer that counts, and the number of runs."""
    case, method, seeds = task.case, task.method, seeds_of_restarts(task.seed)
    best, n_runs, is_last = None, 0, False
    is_once = not (budget.is_limited and method.can_restart)
    while not is_last:
        given = method.run(case.graph, seed := next(seeds), budget, k, case.layer)
        n_runs += len(given) if isinstance(given, Restarts) else 1
        is_last = is_once or budget.share_used >= 1
        # Choosing among restarts is part of restarting. Free of charge, it would let a method that takes
        # microseconds go on for hours.
        with budget.paused() if is_once else nullcontext():
            answer = _as_answer(given, case.graph, seed)
            best = answer if best is None else _better(best, answer, method.is_auto)
    assert best is not None
    return best, n_runs


def _better(best: _Answer, new: _Answer, is_auto: bool) -> _Answer:
    # "auto" does not seek a high Q. Its own rule picks from the best that all its runs found at each k.
    if is_auto and isinstance(best.source, Result) and isinstance(new.source, Result):
        return _as_answer(merged([best.source, new.source]), best.source.graph, best.seed)
    return new if new.modularity > best.modularity else best


def _as_answer(given: Any, graph: BipartiteGraph, seed: int) -> _Answer:
    if isinstance(given, Restarts):
        given = max(given, key=lambda partition: partition.modularity)
    if is_pymoo_run(given):
        given = Result.from_pymoo(given)
    result = given if isinstance(given, Result) else None
    if result is not None and result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    if not isinstance(given, Planted) and (cover := as_cover(given, graph)) is not None:
        return _Answer([cover.to_partition()], seed, cover)
    members = [
        each if isinstance(each, Partition) and each.graph is graph else Partition(graph, each)
        for each in one_or_several(graph, given if result is None else result.front) or [given]
    ]
    return _Answer(members, seed, result)

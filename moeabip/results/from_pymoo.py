"""A Result from a run of pymoo's own `minimize`."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.result import Result as PymooResult

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph.base import read_only
from moeabip.operators.base import algorithm_of
from moeabip.operators.local_search import effort_of
from moeabip.problems import CommunityProblem
from moeabip.problems.community import copied_at, own_values, space_of
from moeabip.results.archive import finds_of
from moeabip.results.finds import Finds, offer_individuals, pooled, violations_of
from moeabip.results.front import Front
from moeabip.results.recipe import recipe_setting
from moeabip.results.records import Level, Progress, Record, library_versions
from moeabip.results.staged import account_of, describe_algorithm


def from_pymoo(res: Any) -> Record:
    res, algorithm = _with_algorithm(res)
    problem, space = res.problem, space_of(res.problem)
    criteria, graph = space.criteria, space.criteria.graph
    individuals = [each for group in (res.opt, res.pop, res.archive) if group is not None for each in group]
    F = own_values(problem, list(res.pop))
    is_listed = _is_listed(problem, list(res.pop), F)
    last_front = Front(criteria.noise_floors if is_listed else np.zeros(F.shape[1]))
    offer_individuals(last_front, problem, individuals)
    front = pooled([Finds(problem, last_front), *finds_of(algorithm, algorithm.callback)])
    if len(front) == 0:
        raise InputError(
            "The pymoo run found no feasible partition; give its algorithm repair=LocalSearchRepair() or "
            "ConstraintRepair(), or more generations."
        )
    own: list[dict[str, Any]] = [
        {"name": f"f{column + 1}", "own": True, "maximize": False} for column in range(F.shape[1])
    ]
    if not is_listed:
        own = [record | {"problem": type(problem).__name__} for record in own]
    records = criteria.records["objectives"] if is_listed else own
    is_score = criteria.is_score if is_listed else np.ones(F.shape[1], bool)
    history = _history(res, algorithm, is_score, _best(front.F, is_score), len(front))
    seed, last, n_edges = algorithm.seed, history[-1], len(space.quotient.adjacency.indices) // 2
    effort = effort_of(algorithm)
    plain = Record(
        graph=graph,
        front=front.partitions(graph),
        objectives=tuple(record["name"] for record in records),
        F=read_only(front.F),
        n_evaluations=history[-1].n_evaluations + effort.n_evaluations,
        n_visits=effort.n_visits,
        stop_reason="termination",
        seed=int(seed) if isinstance(seed, Integral) else None,  # type: ignore[arg-type]
        settings={
            "objectives": records,
            "preset": None,
            "coarsening": "none" if space.n_nodes == graph.n_vertices else "Coarsening",
            **({"layer": criteria.layer} if criteria.layer else {}),
            "start": [],
            "time_limit": None,
            **({"constraints": criteria.records["constraints"]} if criteria.constraints else {}),
            "algorithm": describe_algorithm(algorithm),
            **recipe_setting(graph),
        },
        history=history,
        levels=(Level("graph", problem.n_var, n_edges, last.generation, last.seconds, last.best),),
        versions=library_versions(),
    )
    account = account_of(algorithm, lambda F: _best(F, is_score))
    account["settings"] = {**plain.settings, **account.get("settings", {})}
    return replace(plain, **account)


def _with_algorithm(given: Any) -> tuple[Any, Any]:
    """A pymoo result and the algorithm that made it, from either of the two."""
    if not isinstance(given, PymooResult | Algorithm):
        raise InputError(
            f"res is a {type(given).__name__}; give what pymoo's minimize returned, or its algorithm."
        )
    if given.pop is None or len(given.pop) == 0:
        raise InputError("The pymoo run has evaluated nothing; run it for at least one generation.")
    if isinstance(given, Algorithm):
        return given.result(), given
    space_of(given.problem)
    if (algorithm := algorithm_of(given)) is None:
        raise InputError(
            "This pymoo result does not name its algorithm, which has the seed, the counts and the archive; "
            "give the algorithm itself, as in Result.from_pymoo(algorithm)."
        )
    return given, algorithm


def _is_listed(problem: CommunityProblem, individuals: list[Any], F: Array) -> bool:
    """Whether F is that of the problem's objectives. A subclass or an outside evaluator may give another."""
    space = space_of(problem)
    expected = space.score(space.genome.decode([each.X for each in individuals]))
    return expected.shape == F.shape and np.allclose(F, expected, 1e-9, 1e-9 * np.abs(expected).max(axis=0))


def _best(F: Array, is_score: Array) -> float:
    return float((0.0 - F[:, is_score].sum(axis=1)).max(initial=-np.inf))


def _history(res: Any, algorithm: Any, is_score: Array, best: float, front_size: int) -> tuple[Progress, ...]:
    """An entry for each generation that `save_history` kept and whose time is known, and one for the end."""
    entries, record = [], -np.inf
    for state in (res.history or [])[:-1]:
        individuals, seconds = list(state.opt), copied_at(state.problem) - res.start_time
        F = own_values(res.problem, individuals)[violations_of(res.problem, individuals) <= 0]
        record = max(record, _best(F, is_score))
        if record > -np.inf and 0 <= seconds <= res.exec_time:
            entries.append(Progress(state.n_iter, state.evaluator.n_eval, seconds, record, len(F)))
    counts = algorithm.n_iter - 1, algorithm.evaluator.n_eval
    return (*entries, Progress(*counts, float(res.exec_time), max(best, record), front_size))

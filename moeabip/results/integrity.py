"""Whether what a result file states fits what it holds."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph.base import modularity_of
from moeabip.graph.partition import pack_all, passing_labels
from moeabip.graph.quotient import Quotient
from moeabip.metrics.projection import LAYERS
from moeabip.problems.constraints import names as constraint_names
from moeabip.problems.objectives import names as objective_names
from moeabip.problems.objectives.base import traits_of
from moeabip.problems.objectives.forms import form_of
from moeabip.results.plan import PRESETS
from moeabip.results.recipe import is_recipe
from moeabip.results.records import Record

# Members are scored again until about this many edges and vertices have been visited.
_VISITS = 20_000_000
_SLACK = 1e-6


class Misfit(ValueError):
    """A part of a file that contradicts the rest. The message says which."""


def _is(*kinds: type) -> Callable[[Any], bool]:
    return lambda value: type(value) in kinds


def _each(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(fits, value))


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and type(value.get("name")) is str and type(value.get("own")) is bool


_REQUIRED: dict[str, Callable[[Any], bool]] = {
    "objectives": _each(lambda value: _is_record(value) and (not value["own"] or "maximize" in value)),
    "preset": lambda value: value in (None, *PRESETS),
    "coarsening": _is(str),
    "start": _each(_is(int)),
    "time_limit": lambda value: value is None or (type(value) in (int, float) and value > 0),
}
_OPTIONAL: dict[str, Callable[[Any], bool]] = {
    "constraints": _each(_is_record),
    "layer": lambda value: value in LAYERS,
    "genome": lambda value: value in ("locus", "labels"),
    "max_per_k": lambda value: value is None or (type(value) is int and value > 0),
    "findings": lambda value: (
        bool(value) and _each(lambda fields: _each(_is(str))(fields) and len(fields) == 3)(value)
    ),
    "recipe": is_recipe,
    "seeds": lambda value: bool(value) and _each(_is(int, type(None)))(value),
    **dict.fromkeys(("auto", "algorithm", "weighting"), _is(str)),
    **dict.fromkeys(("mixed", "weak_evidence", "own_plan"), _is(bool)),
}


def require(holds: object, part: str) -> None:
    if not holds:
        raise Misfit(part)


def check(result: Record, signature: Mapping[str, Any]) -> None:
    """Raise Misfit unless the settings and scores fit. `signature` is a checkpoint's copy of the settings."""
    _check_account(result)
    settings = result.settings
    require(isinstance(settings, dict), "settings")
    for name, fits in (_REQUIRED | _OPTIONAL).items():
        require(fits(settings[name]) if name in settings else name in _OPTIONAL, f"setting {name!r}")
    stated = {"seed": result.seed, **settings}
    require(all(stated[name] == signature[name] for name in stated.keys() & signature), "settings")
    require(tuple(record["name"] for record in settings["objectives"]) == result.objectives, "objectives")
    try:
        _check_scores(result)
    except InputError:  # From an objective or a constraint that cannot be built as recorded.
        raise Misfit("settings") from None


def _check_account(result: Record) -> None:
    is_number = _is(int, float)
    require(all(all(map(is_number, state)) for state in result.history), "history")
    require(all(type(name) is str and all(map(is_number, rest)) for name, *rest in result.levels), "levels")
    require(type(result.n_evaluations) is int and type(result.stop_reason) is str, "account of the search")
    require(result.n_visits is None or type(result.n_visits) is int, "account of the search")
    require(result.seed is None or (type(result.seed) is int and result.seed >= 0), "seed")
    require(type(result.versions["moeabip"]) is str, "versions")


def _check_scores(result: Record) -> None:
    graph, F, settings = result.graph, result.F, result.settings
    counts = np.array([member.n_communities for member in result.front])
    q = np.array([member.modularity for member in result.front])
    require(np.isfinite(q).all() and not np.isnan(F).any(), "scores")
    require(np.array_equal(counts, _counts(result)), "numbers of communities")
    rows = _sample(result, q)
    labels = np.array([passing_labels(result.front[row]) for row in rows])
    quotient, actual = Quotient.of(graph), [modularity_of(graph, each) for each in labels]
    require(_agree(q[rows], actual), "modularity")
    for stored, record in zip(F.T, settings["objectives"], strict=True):
        objective, part = objective_names.rebuild(record), f"values of {record['name']!r}"
        if objective is None:
            continue
        if (bounds := traits_of(objective).unrepeatable_within) is not None:
            require(_agree(stored, stored.clip(*bounds)), part)
        elif objective.counts_communities:
            require(np.array_equal(stored, counts), part)
        elif (form := form_of(objective, graph)).is_barber:
            require(_agree(stored, -q), part)
        else:
            require(_agree(stored[rows], form.on(quotient)[0](labels)), part)
    for constraint in map(constraint_names.rebuild, settings.get("constraints", [])):
        # In a run of pymoo's own, a subclass may have had other constraints than those that it lists.
        if constraint is not None and settings["preset"] and (limits := constraint.limits(graph)):
            require(not limits.violations(quotient, labels).any(), "constraints")


def _counts(result: Record) -> list[int]:
    """Each member's k, at the cost of its stored labels and not of all the vertices."""
    counts, nodes = [], {}
    for node_of, labels in pack_all(result.front):
        if id(node_of) not in nodes:
            nodes[id(node_of)] = np.flatnonzero(np.bincount(node_of))
        used = nodes[id(node_of)]
        n_labelled = int(np.searchsorted(used, len(labels)))
        n_shared = np.count_nonzero(np.bincount(labels[used[:n_labelled]]))
        counts.append(int(n_shared) + len(used) - n_labelled)
    return counts


def _sample(result: Record, q: Array) -> Array:
    """All members, or in a large result an even spread and the best on each score."""
    size = max(2, _VISITS // (2 * result.graph.n_edges + result.graph.n_vertices))
    spread = np.linspace(0, len(q) - 1, min(size, len(q))).round().astype(np.int64)
    return np.unique([*spread, q.argmax(), *result.F.argmin(axis=0)])


def _agree(stored: Array, actual: Any) -> bool:
    return np.allclose(stored, actual, _SLACK, _SLACK)

"""What the report says in words: its findings, and the table of settings."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from moeabip.graph import Partition
from moeabip.io.spelling import as_flags
from moeabip.plot.scores import (
    constraint_names,
    further,
    idle_sentence,
    layer_count,
    searched,
    weighting_sentence,
)
from moeabip.plot.separate import communities_text
from moeabip.plot.style import counted
from moeabip.results.result import joins_components
from moeabip.search import Result

_SHOWN_FIRST = ("objectives", "constraints", "algorithm", "preset", "start", "recipe")
_HEADINGS = {
    "auto": "Choice of objectives",
    "max_per_k": "Most partitions for each k",
    "time_limit": "Time limit in seconds",
}


def _parts(result: Result) -> str:
    """How the front treats the components of a graph that has several with edges."""
    graph = result.graph
    if (count := graph.n_components - int((graph.degrees == 0).sum())) == 1:
        return ""
    ending = "a community may join" if joins_components(result) else "no community joins"
    return f" Its edges form {count:,} separate components, which {ending}."


def _summary(partition: Partition) -> str:
    return f"{communities_text(partition)} and Q = {partition.modularity:z.4f}"


def findings(result: Result, verdict: str, layer_names: tuple[str, str]) -> list[str]:
    """The page's first paragraphs: the answer, the verdict, and then what they rest on."""
    graph, highest = result.graph, result.select("modularity")
    answer = f"Recommended: {_summary(result.best)}. {_with_layer_names(result.explanation, layer_names)}"
    network = (
        f"The network has {layer_count(graph.n_rows, layer_names[0])}, "
        f"{layer_count(graph.n_cols, layer_names[1])} and "
        f"{counted(graph.n_edges, 'edge')}, with a total weight of {graph.total_weight:,.10g}."
        f"{_parts(result)}"
    )
    remarks = idle_sentence(result.best, layer_names), weighting_sentence(result)
    kept = f"The search kept {counted(len(result.front), 'partition')}."
    if highest is not result.select("auto"):
        kept += f" The one of highest modularity has {_summary(highest)}."
    paragraphs = [answer, verdict, " ".join(filter(None, (network, *remarks))), kept]
    if bests := [
        f"The {score.superlative}, {score.texts(4)[score.best]}, comes with "
        f"{_summary(result.front[score.best])}."
        for score in further(result)
        if not score.is_standard
    ]:
        paragraphs.append(" ".join(bests))
    if constraints := constraint_names(result):
        paragraphs.append(f"Every partition meets {' and '.join(constraints)}.")
    if result.stop_reason in ("interrupted", "time limit"):
        paragraphs.append(f"The search ended early ({result.stop_reason}), so better partitions may exist.")
    return paragraphs


def _with_layer_names(text: str, layer_names: tuple[str, str]) -> str:
    return re.sub(r"\b(rows|cols)\b", lambda word: layer_names[word[0] == "cols"], text)


def settings_table(result: Result, layer_names: tuple[str, str]) -> list[tuple[str, str]]:
    """A heading and a value for everything that the result records about its search."""
    settings = result.settings
    objectives = [
        name if score.is_standard else f"{score.label} ({'maximised' if score.maximize else 'minimised'})"
        for name, score in zip(result.objectives, searched(result), strict=True)
    ]
    lines = [
        ("Read with", as_flags(settings.get("recipe", {}))),
        ("Objectives", ", ".join(objectives)),
        *_parameters(settings.get("objectives", ())),
        ("Constraints", ", ".join(constraint_names(result))),
        *_parameters(settings.get("constraints", ())),
        ("Algorithm", settings.get("algorithm")),
        ("Preset", settings.get("preset")),
        ("Seed", "not recorded" if result.seed is None else str(result.seed)),
        ("Starting partitions", str(len(settings.get("start", ())))),
        *(
            (_HEADINGS.get(name) or name.replace("_", " ").capitalize(), _in_words(value))
            for name, value in settings.items()
            if name not in _SHOWN_FIRST
        ),
        ("Partitions evaluated", f"{result.n_evaluations:,}"),
        ("Stopped by", result.stop_reason),
        ("Versions", ", ".join(f"{name} {version}" for name, version in result.versions.items())),
    ]
    # A layer keeps the word that `detect` takes, so that the search can be repeated from the table.
    named = {
        layer: f"{layer} ({name})"
        for layer, name in zip(("rows", "cols"), layer_names, strict=True)
        if name != layer
    }
    return [(heading, named.get(value, value)) for heading, value in lines if value]


def _parameters(records: Any) -> Iterator[tuple[str, str]]:
    for record in records:
        for key, value in record.items():
            if key not in ("name", "own"):
                yield f"{record['name']}: {key.replace('_', ' ')}", _in_words(value)


def _in_words(value: Any, separator: str = ", ") -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_in_words(each, ' ')}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return separator.join(_in_words(each, " ") for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "none" if value is None else str(value)

"""GML. igraph's parser turns names such as 007 into numbers and keeps no lines, so it is not used."""

import html
import re
from collections.abc import Iterator

from moeabip._utils.errors import InputError
from moeabip.io.networks.attributed import AttributedGraph
from moeabip.io.networks.source import Source
from moeabip.io.notes import Reading, quoted

# Gephi escapes a quote with a backslash; other writers may end a string with a backslash.
_TOKEN = re.compile(r'"(?:\\"(?=[^"\n]*"(?:[ \t]*(?:\n|\])|(?<=\\")))|[^"])*+"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(source: Source) -> Reading:
    graphs: list[AttributedGraph] = []
    path: list[str] = []
    fields: list[tuple[str, str]] = []
    opened = 0
    for key, value, line in _pairs(source.text()):
        if value == "[":
            path.append(key.lower())
            if path == ["graph"]:
                graphs.append(AttributedGraph(source))
            elif len(path) == 2:
                fields, opened = [], line
        elif key == "]":
            if not path:
                raise InputError(
                    f"The ']' on line {line} closes nothing; remove it or export the file again."
                )
            if path in (["graph", "node"], ["graph", "edge"]):
                _add(graphs[-1], path[1], fields, opened)
            path.pop()
        elif len(path) == 2:
            fields.append((key, _unquoted(value)))
        elif path == ["graph"] and key == "directed":
            graphs[-1].directions.default = "directed" if value == "1" else "undirected"
        elif path == ["graph"] and key in ("name", "label"):
            graphs[-1].name = _unquoted(value)
    if path:
        raise InputError("The GML ends before its last ']', so it is cut short. Export it again.")
    return graphs[source.choose("graph", [graph.name for graph in graphs])].reading()


def _pairs(text: str) -> Iterator[tuple[str, str, int]]:
    """Each key with its value and line. A closing bracket comes as a key."""
    line, position, key = 1, 0, None
    for match in _TOKEN.finditer(text):
        token = match[0]
        line += text.count("\n", position, match.start())
        position = match.start()
        if token[0] == "#":
            continue
        if key is not None and token not in ("]", '"'):
            yield key, token, line
            key = None
        elif key is None and token == "]":
            yield token, "", line
        elif key is None and _KEY.fullmatch(token):
            key = token
        else:
            raise InputError(
                f"On line {line}, {quoted(token)} is out of place; GML holds pairs of a key and a value. "
                "Check the quotes and brackets there."
            )


def _unquoted(value: str) -> str:
    if value[0] != '"':
        return value
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1].replace('\\"', '"'))


def _add(graph: AttributedGraph, kind: str, fields: list[tuple[str, str]], line: int) -> None:
    first = dict(reversed(fields))
    if kind == "node":
        graph.add_vertex(first.get("id"), line)
    else:
        graph.add_edge(first.get("source"), first.get("target"), line)
    items, own = (graph.vertices, ("id",)) if kind == "node" else (graph.edges, ("source", "target"))
    for key, value in fields:
        if key not in own:
            items.set(key, value)

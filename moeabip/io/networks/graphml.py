"""GraphML. Nested graphs are flattened."""

from moeabip._utils.errors import InputError
from moeabip.io.networks.attributed import AttributedGraph, Items
from moeabip.io.networks.sides import DRAWN_LABEL
from moeabip.io.networks.source import Source
from moeabip.io.networks.xml_events import parse
from moeabip.io.notes import Reading

# yEd keeps labels among its graphics. The first one of a vertex is its name.
_LABEL_TAGS = ("NodeLabel", "Label.Text")
_DIRECTIONS = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}


def read(source: Source) -> Reading:
    document = parse(source, _Document)
    graph = document.graphs[source.choose("graph", [graph.name for graph in document.graphs])]
    graph.vertices.fill(document.defaults["node"])
    graph.edges.fill(document.defaults["edge"])
    return graph.reading()


class _Document:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.graphs: list[AttributedGraph] = []
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.titles: dict[tuple[str, str], str] = {}
        self.key = self.domain = ""
        # The open graphs, nodes and edges: the tag, the items it belongs to and its place there.
        self.open: list[tuple[str, Items | None, int]] = []
        self.data_depth = 0

    def start(self, tag: str, fields: dict[str, str], line: int) -> None:
        if self.data_depth:
            self.data_depth += 1
        elif tag == "data":
            self.key, self.data_depth = fields.get("key", ""), 1
        elif tag == "key":
            self.key, self.domain = fields.get("id", ""), fields.get("for", "all")
            self.titles[self.domain, self.key] = fields.get("attr.name", self.key)
        elif tag == "graph":
            if not self.open:
                self.graphs.append(AttributedGraph(self.source, fields.get("id", "")))
                self.graphs[-1].directions.default = fields.get("edgedefault", "undirected")
            self.open.append((tag, None, 0))
        elif tag in ("node", "edge"):
            if not self.open:
                raise InputError(f"The {tag} on line {line} is outside any <graph>; move it into one.")
            graph = self.graphs[-1]
            if tag == "node":
                graph.add_vertex(fields.get("id"), line)
            else:
                direction = _DIRECTIONS.get(fields.get("directed", ""))
                graph.add_edge(fields.get("source"), fields.get("target"), line, direction)
            items = graph.vertices if tag == "node" else graph.edges
            self.open.append((tag, items, len(items.lines) - 1))
            for title in fields.keys() & {"weight", "label", "name"}:
                items.attributes[title].given[len(items.lines) - 1] = fields[title]
        elif tag == "hyperedge":
            raise InputError(f"Line {line} holds a hyperedge; write it as a vertex with ordinary edges.")

    def end(self, tag: str, text: str) -> None:
        if self.data_depth:
            self.data_depth -= 1
            owner, items, place = self.open[-1] if self.open else ("", None, 0)
            if items is not None and not self.data_depth:
                title = self.titles.get((owner, self.key)) or self.titles.get(("all", self.key), self.key)
                items.set(title, text, place)
            elif items is not None and owner == "node" and tag in _LABEL_TAGS and text.strip():
                items.attributes[DRAWN_LABEL].given.setdefault(place, " ".join(text.split()))
        elif tag == "default" and (self.domain, self.key) in self.titles:
            for owner, defaults in self.defaults.items():
                if self.domain in (owner, "all"):
                    defaults[self.titles[self.domain, self.key]] = text
        elif tag in ("graph", "node", "edge"):
            self.open.pop()

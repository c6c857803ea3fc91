"""GEXF, Gephi's format."""

from moeabip.io.limits import check_edges, check_vertices
from moeabip.io.networks.attributed import AttributedGraph, Items
from moeabip.io.networks.source import Source, as_number, whole_number
from moeabip.io.networks.xml_events import parse
from moeabip.io.notes import Reading

_TIMES = frozenset(("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"))


def read(source: Source) -> Reading:
    document = parse(source, _Document)
    graph = document.graph
    source.choose("graph", [""])
    for (title, place), texts in document.timed.items():
        _add_up(graph, title, place, texts)
    graph.vertices.fill(document.defaults["node"])
    graph.edges.fill(document.defaults["edge"])
    for tag, found in (("nodes", len(graph.places)), ("edges", len(graph.ends))):
        if document.counts.get(tag, 0) > found:
            source.notes.doubt(f"The file states {document.counts[tag]:,} {tag}, but holds only {found:,}.")
    if document.is_dynamic:
        source.notes.doubt("The graph changes over time; its times were ignored and all edges were read.")
    return graph.reading()


def _add_up(graph: AttributedGraph, title: str, place: int, texts: list[str]) -> None:
    """Give an edge the sum of its values over time. They outrank a fixed value beside them."""
    attributes, values = graph.edges.attributes, [as_number(text) for text in texts]
    if title.casefold() == "weight" and "weight" in attributes:
        attributes["weight"].given.pop(place, None)
    # An invalid value is kept in place of the sum, so that it is reported if this attribute is used as the
    # weight.
    faults = (text for text, value in zip(texts, values, strict=True) if value is None or value < 0)
    attributes[title].given[place] = next(faults, repr(sum(filter(None, values))))
    if len(texts) > 1:
        graph.summed.add(title)


class _Document:
    def __init__(self, source: Source) -> None:
        self.graph = AttributedGraph(source)
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.titles: dict[tuple[str, str], str] = {}
        self.counts: dict[str, int] = {}
        self.domain = self.title = ""
        self.open: list[tuple[str, Items, int]] = []
        self.timed: dict[tuple[str, int], list[str]] = {}  # By edge attribute and edge.
        self.is_dynamic = False

    def start(self, tag: str, fields: dict[str, str], line: int) -> None:
        graph = self.graph
        if tag == "graph":
            graph.directions.default = fields.get("defaultedgetype", "undirected").lower()
            self.is_dynamic = fields.get("mode") == "dynamic"
        elif tag == "attributes":
            self.domain = fields.get("class", "node")
        elif tag == "attribute":
            self.title = fields.get("title", fields.get("id", ""))
            self.titles[self.domain, fields.get("id", "")] = self.title
        elif tag in ("nodes", "edges") and "count" in fields:
            self.counts[tag] = whole_number(fields["count"], line, "the count")
            check = check_vertices if tag == "nodes" else check_edges
            check(self.counts[tag], graph.source.limits)
        elif tag == "node":
            graph.add_vertex(fields.get("id"), line)
            graph.vertices.set("label", fields.get("label", ""))
            self.open.append((tag, graph.vertices, len(graph.places) - 1))
        elif tag == "edge":
            graph.add_edge(fields.get("source"), fields.get("target"), line, fields.get("type", "").lower())
            graph.edges.set("weight", fields.get("weight", ""))
            self.open.append((tag, graph.edges, len(graph.ends) - 1))
        elif tag == "attvalue" and self.open:
            owner, items, place = self.open[-1]
            key = fields.get("for", fields.get("id", ""))
            title, text = self.titles.get((owner, key), key), fields.get("value", "")
            # To Gephi the id makes an attribute the weight, whatever its title.
            is_retitled = (owner, key) == ("edge", "weight") and title.casefold() != key
            for each in (title, key) if is_retitled else (title,):
                if owner == "edge" and text.strip() and not _TIMES.isdisjoint(fields):
                    self.timed.setdefault((each, place), []).append(text)
                elif each == title or place not in items.attributes[each].given:
                    items.set(each, text, place)

    def end(self, tag: str, text: str) -> None:
        if tag == "default" and self.domain in self.defaults:
            self.defaults[self.domain][self.title] = text
        elif tag in ("node", "edge"):
            self.open.pop()

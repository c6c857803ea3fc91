"""Graphs whose vertices and edges carry named attributes: what GraphML, GEXF and GML share."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from moeabip._utils.errors import InputError
from moeabip.io.limits import check_edges, check_expansion, check_vertices
from moeabip.io.networks.edges import Edges, from_sides
from moeabip.io.networks.marks import Marks
from moeabip.io.networks.sides import DRAWN_LABEL, marked_sides, unmarked_sides
from moeabip.io.networks.source import Source, as_number, find
from moeabip.io.notes import Notes, Reading, Unclear, listed, quoted

_NAME_TITLES = ("name", "label", "shared name", DRAWN_LABEL, "id")
_WEIGHT_TITLES = ("weight", "weights", "value")
_BOOKKEEPING = ("id", "suid", "key", "networkx_key", "edge id", "label", "name", "shared name")


@dataclass
class Items:
    """The vertices or the edges of a graph: the line of each, and their attributes by title."""

    lines: list[int] = field(default_factory=list)
    attributes: defaultdict[str, Marks] = field(default_factory=lambda: defaultdict(Marks))

    def set(self, title: str, text: str, place: int | None = None) -> None:
        """Give an item, by default the latest, a value. Values that clash are joined, so none hides."""
        place = len(self.lines) - 1 if place is None else place
        if text := text.strip():
            given = self.attributes[title].given
            earlier = given.get(place, text)
            given[place] = text if earlier == text else f"{earlier[:200]}; {text}"

    def fill(self, defaults: Mapping[str, str]) -> None:
        for title, text in defaults.items():
            if text.strip() and self.lines:
                self.attributes[title].default = text.strip()


@dataclass
class AttributedGraph:
    source: Source
    name: str = ""
    # Each edge is "directed", "undirected" or "mutual", which is an arc each way.
    directions: Marks = field(default_factory=lambda: Marks(default="undirected"))
    vertices: Items = field(default_factory=Items)
    edges: Items = field(default_factory=Items)
    places: dict[str, int] = field(default_factory=dict)
    ends: list[tuple[str, str]] = field(default_factory=list)
    summed: set[str] = field(default_factory=set)  # The edge attributes that were added up over time.

    def add_vertex(self, key: str | None, line: int) -> None:
        if key is None:
            raise InputError(f"The vertex on line {line} has no id; give it one.")
        if key in self.places:
            raise InputError(f"On line {line}, the id {quoted(key)} is used again; give each vertex its own.")
        self.places[key] = len(self.places)
        self.vertices.lines.append(line)
        check_vertices(len(self.places), self.source.limits)

    def add_edge(self, tail: str | None, head: str | None, line: int, direction: str | None = None) -> None:
        if tail is None or head is None:
            raise InputError(f"The edge on line {line} lacks a source or a target; give it both.")
        if direction:
            self.directions.given[len(self.ends)] = direction
        self.ends.append((tail, head))
        self.edges.lines.append(line)
        check_edges(len(self.ends), self.source.limits)

    def reading(self) -> Reading:
        if not self.ends:
            raise InputError("The graph has no edges; export it again with them.")
        directions = self.directions.texts(len(self.ends))
        edges = Edges(directed="directed" in directions and "undirected" not in directions)
        weights = self._weights()
        known: dict[str | None, float] = {None: 1.0}
        for place, ((tail, head), line) in enumerate(zip(self.ends, self.edges.lines, strict=True)):
            if tail not in self.places or head not in self.places:
                unknown = quoted(head if tail in self.places else tail)
                raise InputError(f"The edge on line {line} names {unknown}, which is no vertex's id; add it.")
            if (text := weights.get(place)) not in known:
                known[text] = self.source.edge_weight(text or "", line)
            edges.add(self.places[tail], self.places[head], known[text], line)
            if edges.directed and self.directions.get(place) == "mutual":
                edges.add(self.places[head], self.places[tail], known[text], line)
        is_col = marked_sides(self.source, self.vertices.attributes, edges, self.vertices.lines)
        if is_col is None:
            cure = (
                "Give every vertex a two-valued attribute 'type' or 'bipartite', or name the one that marks "
                "the sides with --side-attribute (side_attribute)."
            )
            is_col = unmarked_sides(self.source, edges, len(self.places), cure)
        reading = from_sides(self.source, edges, is_col, self._names(), list(self.places), "edges")
        if weights == Marks() and self._numeric() and reading.graph.total_weight == reading.graph.n_edges:
            self.source.notes.settle(unweighted=True)
        return reading

    def _names(self) -> list[str]:
        attributes, names = self.vertices.attributes, list(self.places)
        titles = _present(_NAME_TITLES, list(attributes))
        for title in reversed(titles):
            names = [attributes[title].get(place) or name for place, name in enumerate(names)]
        # Vertices that share a default name each get a copy of it.
        check_expansion(sum(map(len, names)), len(self.source.data), self.source.limits)
        rivals = [attributes[title] for title in titles if title.casefold() in ("name", "label")]
        if len(rivals) == 2 and any(rivals[1].get(at) not in (None, name) for at, name in enumerate(names)):
            self.source.notes.doubt("Vertices have both a name and a label; the names were used.")
        return names

    def _numeric(self) -> list[str]:
        """The edge attributes that could be weights."""
        return [
            title
            for title, marks in self.edges.attributes.items()
            if title.casefold() not in _BOOKKEEPING
            and None not in map(as_number, marks.texts(len(self.ends)))
        ]

    def _weights(self) -> Marks:
        source, attributes = self.source, self.edges.attributes
        titles = list(attributes)
        chosen = _present(_WEIGHT_TITLES if source.weight is None else (str(source.weight),), titles)
        if source.weight is not None and not chosen:
            raise Unclear(
                f"The edges have no attribute {quoted(str(source.weight))}; they have "
                f"{listed(titles) or 'none'}. Correct --weight-column (weight_column).",
                ({"weight_column": title} for title in self._numeric()),
            )
        notes = Notes() if source.unweighted else source.notes
        if source.weight is None and not (chosen and chosen[0].casefold() == "weight"):
            numeric = self._numeric()
            chosen = [title for title in chosen if title in numeric]
            rivals = [{"weight_column": title} for title in numeric if title not in chosen[:1]]
            if chosen:
                text = f"The edge attribute {quoted(chosen[0])} was read as the weight."
                notes.doubt(text, *rivals, {"unweighted": True})
            elif numeric:
                notes.doubt(
                    f"No edge attribute is called 'weight', so each edge counts 1; {listed(numeric)} went "
                    "unused.",
                    *rivals,
                )
        if not chosen:
            return Marks()
        # A file may spell the title in two ways, as GEXF does with an edge's own weight and its attribute.
        folded = chosen[0].casefold()
        spellings = [chosen[0], *(title for title in titles if title.casefold() == folded)]
        if source.weight in titles and source.weight != "weight":
            spellings = chosen
        if len(set(spellings)) == 1:
            notes.settle(weight_column=chosen[0])
        weights = Marks()
        for title in reversed(spellings):
            weights.given |= attributes[title].given
            weights.default = attributes[title].default or weights.default
        if self.summed.intersection(spellings):
            notes.doubt("Some edges have several weights over time; these were added up.")
        missing = weights.n_missing(len(self.ends))
        # GEXF itself says that an edge without a weight has weight 1.
        if missing and (source.format, chosen[0]) != ("GEXF", "weight"):
            notes.doubt(f"Edges without {quoted(chosen[0])} ({missing:,}) were given weight 1.")
        return weights


def _present(wanted: tuple[str, ...], titles: list[str]) -> list[str]:
    return [titles[place] for name in wanted if (place := find(name, titles)) is not None]

"""Pajek networks (.net) and projects (.paj). igraph reads neither projects nor single relations."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.io.limits import check_claim, check_vertices
from moeabip.io.networks.edges import Edges, from_sides
from moeabip.io.networks.marks import Marks
from moeabip.io.networks.sides import marked_sides, unmarked_sides
from moeabip.io.networks.source import Source, find, index, whole_number
from moeabip.io.notes import Reading, listed, quoted

_HEADING = re.compile(r"\*\s?([A-Za-z]*)\s*(.*)")
_RELATION = re.compile(r':\s*(\d{1,9})\s*"?([^"]*)')
_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?=\s|$)|(\S*))')
_ENTITIES = {"&#34;": '"', "&quot;": '"', '\\"': '"', "&amp;": "&"}
_ENTITY = re.compile("|".join(map(re.escape, _ENTITIES)))
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_OBJECTS = ("vector", "permutation", "cluster", "hierarchy")
_DRAWING_KEYS = frozenset("w c p s a ap l lp lr lphi lc la fos font h1 h2 a1 a2 k1 k2".split())  # noqa: SIM905
_SHAPES = frozenset("ellipse box diamond triangle cross empty house man woman ic bc lc shape".split())  # noqa: SIM905


@dataclass
class _Section:
    kind: str
    rest: str
    line: int
    body: list[tuple[int, str]] = field(default_factory=list)

    def sizes(self) -> list[int]:
        return [whole_number(word, self.line, "a size") for word in self.rest.partition("%")[0].split()[:2]]


@dataclass
class _Object:
    """A network, a partition or another part of a project."""

    kind: str
    name: str
    vertices: _Section | None = None
    links: list[_Section] = field(default_factory=list)


def read(source: Source) -> Reading:
    objects = _objects(source)
    networks = [(item, item.vertices) for item in objects if item.kind == "network" and item.vertices]
    names = [item.name for item, _ in networks]
    default = next((place for place, (_, vertices) in enumerate(networks) if len(vertices.sizes()) == 2), 0)
    wanted = None if source.relation is None else str(source.relation)
    if wanted is not None and (find(wanted, names) is not None or (len(names) > 1 and wanted.isdigit())):
        place, wanted = source.choose("network", names), None
    else:
        place = replace(source, relation=None).choose("network", names, default)
    network, vertices = networks[place]
    if not vertices.sizes():
        raise InputError(f"*Vertices on line {vertices.line} gives no count; add the number of vertices.")
    count, n_rows = [*vertices.sizes(), 0][:2]
    check_vertices(count, source.limits)
    if n_rows and n_rows >= count:
        raise InputError(
            f"On line {vertices.line}, the first mode leaves no vertex for the second; lower it."
        )
    edges = Edges()
    sections = _chosen_links(replace(source, relation=wanted), network.links)
    for section in sections:
        if section.kind == "matrix":
            _add_matrix(source, edges, section, count, n_rows)
        else:
            _add_lines(source, edges, section, count)
    if not len(edges.tails):
        raise InputError("The network has no edges; the file may be cut short. Export it again.")
    n_cells = sum(len(text.split()) for each in sections if each.kind == "matrix" for _, text in each.body)
    check_claim(count, len(edges.tails) + len(vertices.body) + n_cells, source.limits)
    is_col = np.arange(count) >= n_rows
    if not n_rows or source.side_attribute is not None:
        is_col = _sides(source, objects, edges, count)
    layout = "matrix" if all(section.kind == "matrix" for section in sections) else "edges"
    return from_sides(source, edges, is_col, _labels(vertices, count), range(1, count + 1), layout)


def _objects(source: Source) -> list[_Object]:
    objects: list[_Object] = []
    section = None
    for line, raw in enumerate(source.text().split("\n"), 1):
        text = raw.strip()
        if not text or text.startswith(("%", "#")):
            continue
        heading = _HEADING.match(text)
        if heading is None:
            if section is None:
                source.notes.doubt("Text above the first * line was skipped.")
            else:
                section.body.append((line, text))
            continue
        section = _Section(heading[1].lower(), heading[2], line)
        if section.kind in ("network", "partition", *_OTHER_OBJECTS):
            objects.append(_Object(section.kind, section.rest.strip('"')))
        elif section.kind == "vertices":
            if not objects or objects[-1].vertices:
                objects.append(_Object("network", ""))
            objects[-1].vertices = section
        elif section.kind in _LINKS and objects and objects[-1].vertices and objects[-1].kind == "network":
            objects[-1].links.append(section)
        elif section.kind not in ("description", "end"):
            raise InputError(
                f"On line {line}, {quoted(text)} is unknown or out of place. A network has *Vertices, then "
                "*Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix."
            )
    return objects


def _chosen_links(source: Source, links: list[_Section]) -> list[_Section]:
    """The sections of the relation asked for, or of all relations."""
    relations: dict[int, list[_Section]] = {}
    titles: dict[int, str] = {}
    for section in links:
        heading = _RELATION.match(section.rest)
        number = int(heading[1]) if heading else 1
        titles[number] = titles.get(number) or (heading[2].strip() if heading else "")
        if heading or section.kind == "matrix":
            relations.setdefault(number, []).append(section)
            continue
        parts: dict[int, _Section] = {}
        for line, text in section.body:  # A single line may name its relation, as in "2: 1 5".
            prefix = re.match(r"(\d{1,9})\s*:\s*(?=\S)", text) if ":" in text else None
            number = int(prefix[1]) if prefix else 1
            if number not in parts:
                parts[number] = replace(section, body=[])
                relations.setdefault(number, []).append(parts[number])
            parts[number].body.append((line, text[prefix.end() :] if prefix else text))
    numbers = sorted(relations)
    names = [titles.get(number) or str(number) for number in numbers]
    if source.relation is not None:
        source.notes.settle(sheet=source.relation)
        if source.relation not in names and source.relation in map(str, numbers):
            return relations[int(source.relation)]
        return relations[numbers[source.choose("relation", names)]]
    if len(numbers) > 1:
        source.notes.doubt(
            f"The network's {len(names)} relations ({listed(names)}) were read together.",
            *({"sheet": name} for name in names),
        )
    return [section for number in numbers for section in relations[number]]


def _add_lines(source: Source, edges: Edges, section: _Section, count: int) -> None:
    if section.body and section.kind.startswith("edges"):
        edges.directed = False
    for line, text in section.body:
        first, *words = text.partition("%")[0].split() or [text]
        tail = index(first, count, line)
        if section.kind.endswith("list"):
            for word in words:
                if word.startswith("-"):
                    source.notes.doubt("Minus signs before the vertex numbers in a list were ignored.")
                edges.add(tail, index(word.removeprefix("-"), count, line), 1.0, line)
            continue
        if not words:
            raise InputError(f"The edge on line {line} has one end; the file may be cut short. Complete it.")
        is_plain = len(words) == 1 or (len(words) > 2 and words[1].lower() in _DRAWING_KEYS)
        weight = 1.0 if is_plain or words[1].startswith("[") else source.edge_weight(words[1], line)
        edges.add(tail, index(words[0], count, line), weight, line)


def _add_matrix(source: Source, edges: Edges, section: _Section, count: int, n_rows: int) -> None:
    found = sum(len(text.split()) for _, text in section.body)
    expected = n_rows * (count - n_rows) if n_rows else count * count
    if not found or found not in (expected, count * count):
        raise InputError(
            f"The matrix on line {section.line} has {found:,} values, but *Vertices calls for {expected:,}. "
            "The file is cut short or was edited; export it again."
        )
    offset = n_rows if found == expected else 0
    cells = ((line, word) for line, text in section.body for word in text.split())
    for place, (line, word) in enumerate(cells):
        if word != "0" and (weight := source.cell_weight(word, line)):
            row, col = divmod(place, count - offset)
            edges.add(row, offset + col, weight, line)


def _labels(vertices: _Section, count: int) -> list[str]:
    labels: dict[int, str] = {}
    for line, text in vertices.body:
        [(number, in_quotes, bare), *_] = _VERTEX.findall(text)
        vertex = index(number, count, line)
        if vertex in labels:
            raise InputError(f"Line {line} lists vertex {number} again; is an *Edges line missing above it?")
        if bare.startswith('"'):
            raise InputError(f"The label on line {line} lacks its closing quote; add it.")
        words = text.split()[1:]
        if bare and all(word[0].isalpha() for word in words) and not _SHAPES.intersection(words[1:]):
            bare = " ".join(words)  # Typed by hand, without the quotes that spaces call for.
        labels[vertex] = _ENTITY.sub(lambda entity: _ENTITIES[entity[0]], in_quotes or bare).strip()
    return [labels.get(vertex) or str(vertex + 1) for vertex in range(count)]


def _sides(source: Source, objects: list[_Object], edges: Edges, count: int) -> Array:
    partitions: dict[str, Marks] = {}
    for number, item in enumerate((item for item in objects if item.kind == "partition"), 1):
        if item.vertices and item.vertices.sizes()[:1] == [count]:
            classes = [word for _, text in item.vertices.body for word in text.split()]
            if len(classes) != count:
                raise InputError(
                    f"The partition on line {item.vertices.line} has {len(classes):,} values for {count:,} "
                    "vertices. The file is cut short or was edited; export it again."
                )
            partitions[item.name or str(number)] = Marks(dict(enumerate(classes)))
    is_col = marked_sides(source, partitions, edges, range(count))
    cure = (
        f"List one side first and give its size, as in '*Vertices {count} SIZE', or name a partition that "
        "marks the sides with --side-attribute (side_attribute)."
    )
    return unmarked_sides(source, edges, count, cure) if is_col is None else is_col

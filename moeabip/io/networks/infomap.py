"""Infomap's link list, where `*Bipartite N` says that the ids from N on are the second side."""

import re

import numpy as np

from moeabip._utils.errors import InputError
from moeabip.io.limits import check_vertices
from moeabip.io.networks.edges import Edges, from_sides
from moeabip.io.networks.source import Source, whole_number
from moeabip.io.notes import Reading, quoted

_VERTEX_HEADINGS = ("*vertices", "*nodes")
_LINK_HEADINGS = ("*bipartite", "*links", "*edges", "*arcs")
_NAME = re.compile(r'\S+\s*(?:"(.*)"|(\S*))')


def read(source: Source) -> Reading:
    source.choose("network", [""])
    # Unlike Pajek's, the ids may start at 0 and have gaps.
    names: dict[int, str] = {}
    links: list[tuple[int, int, float, int]] = []
    heading, first_col = "", 0
    for line, text in enumerate(source.text().split("\n"), 1):
        if not (words := text.partition("#")[0].split()):
            continue
        if words[0].startswith("*"):
            heading = words[0].lower()
            if heading not in _VERTEX_HEADINGS + _LINK_HEADINGS:
                raise InputError(f"On line {line}, {quoted(words[0])} is not read; give one layer of links.")
            if heading == "*bipartite":
                first_col = whole_number(" ".join(words[1:2]), line, "the second side's first id")
        elif heading in _VERTEX_HEADINGS:
            if (vertex := whole_number(words[0], line, "the id")) in names:
                raise InputError(f"Line {line} lists vertex {vertex} again; give each vertex its own id.")
            names[vertex] = "".join(_NAME.findall(text)[0]).strip()
        elif len(words) == 1:
            raise InputError(f"The link on line {line} has one end; the file may be cut short. Complete it.")
        else:
            tail, head = (whole_number(word, line, "an id") for word in words[:2])
            links.append((tail, head, source.edge_weight(words[2], line) if words[2:] else 1.0, line))
    if not links:
        raise InputError("The network has no links; the file may be cut short. Export it again.")
    ids = sorted({*names, *(end for link in links for end in link[:2])})
    check_vertices(len(ids), source.limits)
    places, edges = {vertex: place for place, vertex in enumerate(ids)}, Edges()
    for tail, head, weight, line in links:
        edges.add(places[tail], places[head], weight, line)
    is_col = np.array([vertex >= first_col for vertex in ids])
    return from_sides(source, edges, is_col, [names.get(each) or str(each) for each in ids], ids, "edges")

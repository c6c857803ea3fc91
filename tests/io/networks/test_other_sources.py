"""Infomap, directions, formats that are only named, tried advice, and graph objects."""

import io

import igraph
import networkx as nx
import numpy as np
import pytest

from moeabip import BipartiteGraph, InputError
from moeabip.io import inspect
from moeabip.io.foreign import refuse_foreign_text


def reading(text, **options):
    return inspect(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("above", "rows", "cols"),
    [
        ("# links\n*Bipartite 7\n", ["0", "3"], ["7", "20"]),
        ('*Vertices\n0 "a #1" 0.5\n3 b\n7 "x"\n*bipartite 7\n*Edges\n', ["a #1", "b"], ["x", "20"]),
        ("*Vertices 4\n" + "# far down\n" * 7000 + "*Bipartite 7\n", ["0", "3"], ["7", "20"]),
    ],
    ids=["bare", "named", "long"],
)
def test_infomap_ids_may_have_gaps(above, rows, cols):
    found = reading(above + "0 7 2.5\n20 3\n3 7 4 # note\n")
    assert (found.format, found.graph) == ("Infomap", BipartiteGraph([[2.5, 0], [4, 1]], rows, cols))


def test_an_infomap_link_within_a_side_is_refused():
    with pytest.raises(InputError, match=r"line 3.*within"):
        reading("*Bipartite 3\n1 3\n1 2\n")


def xml(opening, edges):
    nodes = "".join(f'<node id="{name}"/>' for name in "axy")
    links = "".join(f'<edge source="{a}" target="{b}" weight="3" {more}/>' for (a, b), more in edges.items())
    return f"<{opening}>{nodes}{links}</graph></{opening.partition('>')[0]}>"


@pytest.mark.parametrize(
    ("opening", "edges"),
    [
        ("gexf><graph", dict.fromkeys(["ax", "xa", "ay", "ya"], 'type="directed"')),
        ('gexf><graph defaultedgetype="directed"', {"ax": 'type="mutual"', "ay": "", "ya": ""}),
        ('gexf><graph defaultedgetype="mutual"', {"ax": "", "ay": ""}),
        ('graphml><graph edgedefault="undirected"', dict.fromkeys(["ax", "xa", "ay", "ya"], 'directed="1"')),
    ],
)
def test_an_edge_has_its_own_direction(opening, edges):
    assert reading(xml(opening, edges)).graph.to_numpy().tolist() == [[3, 3]]


FOREIGN = {
    "MEDLINE": "\nPMID- 123\nOWN - NLM\nAU  - Ames J\n",
    "Web of Science": "FN Clarivate Analytics\nVR 1.0\nPT J\nAU Ames, J\nER\n",
    "Science's plain": "PT J\nAU Ames, J\nER\n",
    "RIS": "Provider: A, B\n\nTY  - JOUR\nAU  - Ames, J\nER  - \n",
    "BibTeX": "Scopus\nEXPORT DATE: 1 May 2024\n\n@article{a1,\n author = {Ames, J},\n}\n",
    "Canoco": "Dunes, 1982\n(I5,5(I5,F5.1))\n5\n    1    1  2.0\n",
    "JSON": '[\n {"plant": "rose", "visitor": "bee"}\n]',
    "code fence": '```json\n{\n "id": 1\n}\n```',
    "HTML": "<!DOCTYPE html>\n<html><table><tr><td>1</td></tr></table></html>",
}


@pytest.mark.parametrize("name", FOREIGN)
@pytest.mark.parametrize("options", [{}, {"layout": "sets"}, {"sheet": 1}, {"side_attribute": "a"}])
def test_a_format_that_is_not_read_is_named(name, options):
    for data in (FOREIGN[name].encode(), FOREIGN[name].replace("\n", "\r\n").encode("utf-16")):
        with pytest.raises(InputError, match=f"{name}.*is not read"):
            inspect(io.BytesIO(data), **options)


@pytest.mark.parametrize(
    "text",
    [
        "PT\tAU\tTI\nJ\tAmes, J\tMoss\n",
        "PMID,Authors\n1,Ames J\n",
        "PT A\nAU B\nER C\n",
        "@ann,#bees\n@bob,#flies\n",
        'id,cite\n1,"@article{a,\n author = {A}}"\n',
        "<html>,page1\n<body>,page2\n",
        '{"a": 1}\tbee\n',
        "[[Rose]],[[Bee]]\n",
        "plot,code\n(I5),(F3.0)\n",
    ],
)
def test_tables_are_not_taken_for_other_formats(text):
    refuse_foreign_text(text.encode())


def test_a_pasted_matrix_market_header_is_not_taken_for_a_table():
    text = "%%MatrixMarket\xa0matrix coordinate real\xa0general\n1 2 1\n1 2 3\n"
    assert reading(text).graph == BipartiteGraph([[0, 3]])
    with pytest.raises(InputError, match="MatrixMarket header"):
        reading("\x1b[31m" + text)


def gml(edge):
    nodes = "node [id 1 kind 0 hue 1] node [id 2 kind 1 hue 0] node [id 3 kind 1 hue 0]"
    return f"graph [{nodes} edge [source 1 target 2 {edge}] edge [source 1 target 3 {edge}]]"


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        (gml(""), "2 x 1, 2 edges: --side-attribute hue"),
        (gml("visits 4"), "--weight-column visits\n      total weight 8"),
        (gml("value 4"), "--unweighted\n      total weight 2"),
        ("dl nr=1, nc=2, nm=2\ndata:\n1 2\n3 4\n", "--sheet 2\n      total weight 7"),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 1 2\n",
            "3 x 3, 4 edges: --layout",
        ),
    ],
)
def test_advice_was_tried_and_the_recipe_needs_none(text, offer):
    first = reading(text)
    second = reading(text, **first.recipe)
    assert offer in " ".join(first.doubts)
    assert second.graph == first.graph and "give the options" not in " ".join(second.doubts)


def test_a_graph_object_has_its_weight_whatever_the_case():
    network = nx.Graph([("a", "x", {"Weight": 5}), ("a", "y", {"Weight": 2})])
    assert BipartiteGraph.from_networkx(network).total_weight == 7
    assert BipartiteGraph.from_igraph(igraph.Graph.from_networkx(network)).total_weight == 7
    assert BipartiteGraph.from_networkx(network, weight=None).total_weight == 2
    with pytest.warns(UserWarning, match="weight='value'"):
        assert BipartiteGraph.from_networkx(nx.Graph([("a", "x", {"value": 5})])).total_weight == 1


def test_masked_cells_are_no_edges_and_byte_order_does_not_matter():
    masked = np.ma.masked_invalid([[1, np.nan], [2, 3]])
    for matrix in (masked, list(masked), masked.astype(">f4"), masked.filled(0).astype(">i2")):
        assert BipartiteGraph(matrix).to_numpy().tolist() == [[1, 0], [2, 3]]

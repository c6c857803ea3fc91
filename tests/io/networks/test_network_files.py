import io
import re
import zipfile

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from moeabip import BipartiteGraph, InputError
from moeabip.io import inspect
from moeabip.io.limits import Limits
from moeabip.io.networks import read_network, recognize

from support import graphs, seeds, shared

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [
    "NA",
    "007",
    "1e5",
    "7",
    "Apis mellifera",
    "Ærø",
    "花",
    "a,b",
    "x<y&z",
    "O'Neil",
    "data",
    "n=3",
    "#1",
    "%",
]
WEB = BipartiteGraph([[2, 1, 0], [0, 0, 3.5]], ["NA", "007"], ["1e5", "red rose", "007"])


def read(data, encoding="utf-8", limits=None, **options):
    data = data.encode(encoding) if isinstance(data, str) else data
    options = {"weight": None, "relation": None, "side_attribute": None, "unweighted": False} | options
    kind = recognize(data, "file")
    return read_network(
        kind, data, decode=lambda: data.decode(encoding), limits=limits or Limits(), **options
    )


def advised(text, weight=None, relation=None, **options):
    """Through `inspect`, which adds the options that were tried."""
    data = text.encode() if isinstance(text, str) else text
    return inspect(io.BytesIO(data), weight_column=weight, sheet=relation, **options)


def dense(reading):
    return reading.graph.biadjacency.toarray().tolist()


@st.composite
def named_graphs(draw):
    matrix, rng = draw(graphs()).biadjacency.toarray(), np.random.default_rng(draw(seeds))
    return BipartiteGraph(np.round(matrix, 3), *(rng.permutation(NAMES)[:size] for size in matrix.shape))


def cells(graph):
    return [
        (i, j, w)
        for i, row in enumerate(graph.biadjacency.toarray().tolist())
        for j, w in enumerate(row)
        if w
    ]


def quote(names):
    return " ".join(f'"{name}"' for name in names)


def matrix_lines(graph):
    return [" ".join(f"{w:g}" for w in row) for row in graph.biadjacency.toarray()]


def pajek(graph, section="Edges"):
    lines = [f"*Vertices {graph.n_vertices} {graph.n_rows}"]
    lines += [f'{v} "{name}" 0.1 0.2 box' for v, name in enumerate(graph.row_names + graph.col_names, 1)]
    links = [f"{i + 1} {graph.n_rows + j + 1} {w}" for i, j, w in cells(graph)]
    return "\n".join([*lines, f"*{section}", *(matrix_lines(graph) if section == "Matrix" else links), ""])


def ucinet(graph, form):
    rows, cols = graph.row_names, graph.col_names
    labels = f"ROW LABELS:\n{quote(rows)}\nCOLUMN LABELS:\n{quote(cols)}"
    body = {
        "fullmatrix": matrix_lines(graph),
        "edgelist2": [f"{i + 1} {j + 1} {w}" for i, j, w in cells(graph)],
        "edgelist2 labels embedded": [f"{quote([rows[i], cols[j]])} {w}" for i, j, w in cells(graph)],
        "fm labels embedded": [quote(cols), *map('"{}" {}'.format, rows, matrix_lines(graph))],
    }[form]
    labels = "" if form.startswith("fm") else labels
    return "\n".join([f"DL NR={len(rows)}, NC = {len(cols)}", f"FORMAT = {form}", labels, "DATA:", *body, ""])


def saved(write, *objects, **options):
    file = io.BytesIO()
    write(file, *objects, **options)
    return file.getvalue()


def networkx(graph, write):
    network = nx.Graph()
    for v, name in enumerate(graph.row_names + graph.col_names):
        network.add_node(v, name=name, bipartite=int(v >= graph.n_rows))
    network.add_weighted_edges_from((graph.n_rows + j, i, w) for i, j, w in cells(graph))
    return saved(lambda file: write(network, file))


WRITERS = {
    "pajek edges": pajek,
    "pajek arcs": lambda graph: pajek(graph, "Arcs"),
    "pajek matrix": lambda graph: pajek(graph, "Matrix"),
    "dl matrix": lambda graph: ucinet(graph, "fullmatrix"),
    "dl embedded matrix": lambda graph: ucinet(graph, "fm labels embedded"),
    "dl edges": lambda graph: ucinet(graph, "edgelist2"),
    "dl embedded edges": lambda graph: ucinet(graph, "edgelist2 labels embedded"),
    "graphml": lambda graph: networkx(graph, nx.write_graphml),
    "gexf": lambda graph: networkx(graph, nx.write_gexf),
    "gml": lambda graph: networkx(graph, nx.write_gml),
}
UNNAMED_WRITERS = {
    "mtx": lambda graph: saved(scipy.io.mmwrite, graph.biadjacency, symmetry="general"),
    "dense mtx": lambda graph: saved(scipy.io.mmwrite, graph.biadjacency.toarray(), symmetry="general"),
    "dense npz": lambda graph: saved(np.savez, graph.biadjacency.toarray()),
} | {
    f"{kind} npz": lambda graph, kind=kind: saved(sparse.save_npz, graph.biadjacency.copy().asformat(kind))
    for kind in ("csr", "csc", "coo", "bsr", "dia")
}


def sample(form):
    data = (WRITERS | UNNAMED_WRITERS)[form](WEB)
    return data.encode() if isinstance(data, str) else data


@pytest.mark.parametrize("form", WRITERS)
@given(graph=named_graphs())
def test_named_graphs_come_back_equal(form, graph):
    assert read(WRITERS[form](graph)).graph == graph


@pytest.mark.parametrize("form", UNNAMED_WRITERS)
@given(graph=graphs())
def test_matrices_come_back_equal(form, graph):
    reading = read(UNNAMED_WRITERS[form](graph))
    assert reading.graph == graph
    assert any("square" in note for note in reading.notes) == (graph.n_rows == graph.n_cols)


@pytest.mark.parametrize("form", ["graphml", "gml", "pajek"])
@given(graph=named_graphs())
def test_igraph_files_come_back_equal(form, graph, tmp_path_factory):
    network = igraph.Graph.Biadjacency(graph.biadjacency.toarray().tolist(), weighted=True)
    network.vs["name"] = network.vs["label"] = list(graph.row_names + graph.col_names)
    if form == "pajek":
        network.vs["id"] = network.vs["name"]
    else:
        network.vs["type"] = list(map(int, network.vs["type"])) if form == "gml" else network.vs["type"]
    path = tmp_path_factory.getbasetemp() / f"igraph.{form}"
    network.write(str(path), format=form)
    reading = read(path.read_bytes())
    assert (reading.graph, reading.notes) == (graph, ())


@pytest.mark.parametrize("form", [*WRITERS, "mtx"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \n\n"])
def test_encodings_and_line_ends_change_nothing(form, encoding, line_end):
    assert read(sample(form).decode().replace("\n", line_end), encoding) == read(sample(form))


@pytest.mark.parametrize("form", WRITERS | UNNAMED_WRITERS)
def test_damaged_files_raise_only_input_error(form):
    data, rng = sample(form), np.random.default_rng(0)
    scraps = [b"", b"-", b'"', b"\0", b"\n", b" ", b"9" * 12, b"1e999", b"[", b"]", b"*", b"0", b"!", b"\xff"]
    damaged = [data[:size] for size in range(0, len(data), len(data) // 100 + 1)]
    for start in rng.integers(len(data), size=400):
        scrap = scraps[rng.integers(len(scraps))] if rng.random() < 0.6 else rng.bytes(1)
        damaged.append(data[:start] + scrap + data[start + rng.choice([0, 1, 1, 5]) :])
    refused = 0
    for text in filter(lambda text: recognize(text, ""), damaged):
        try:
            read(text, "latin-1")
        except InputError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize("form", ["mtx", "dense mtx", "pajek matrix", "dl matrix", "graphml", "gexf", "gml"])
def test_a_lost_last_line_is_noticed(form):
    with pytest.raises(InputError, match="cut short"):
        read(sample(form).rstrip().rpartition(b"\n")[0])


def test_the_reference_graphml():
    graph = read(shared("userfiles/bipartite.graphml").read_bytes()).graph
    assert (graph.shape, graph.n_edges, graph.total_weight) == ((67, 261), 1388, 2610)


@pytest.mark.parametrize(
    "text",
    ["DL,a,b\nx,1,0\n", "dl n\n1 2\n", "graph,node\na,b\n", "graph [1],b\n", "*vertices,b\n", "<html>", ""],
)
def test_tables_are_not_recognized(text):
    assert recognize(text.encode(), "web.gml") is None


def gml(sides, edges, head=""):
    nodes = "".join(f"node [ id {v} {side} ]\n" for v, side in enumerate(sides))
    links = "".join("edge [ source {} target {} {} ]\n".format(*edge.split(" ", 2), "") for edge in edges)
    return f"graph [ {head}\n{nodes}{links}]"


MM = "%%MatrixMarket matrix coordinate "
TYPED = ["type 0", "type 1", "type 1"]
RELATIONS = '*Vertices 3 1\n*Arcs :1 "likes"\n1 2 4\n*Edgeslist :2 "eats"\n1 2 3\n'
PROJECT = "*Network web\n*Vertices 4\n*Edges\n1 2\n3 4 2\n*Partition mode\n*Vertices 4\n1\n2\n2\n1\n"
STACK = "dl nr 1, nc 2, nm 2\nmatrix labels:\nMay,June\ndata:\n1 2\n3 4\n"
KEYED = """<graphml><key id="t" for="node" attr.name="Type"><default>False</default></key>
<key id="w" for="edge" attr.name="Weight"><default>2</default></key><graph>
<node id="a"><data key="t">true</data></node><node id="b"/><edge source="a" target="b"/></graph></graphml>"""


@pytest.mark.parametrize(
    ("text", "options", "matrix", "note"),
    [
        (KEYED, {}, [[2]], None),
        (gml(TYPED, ["0 1 weight 2", "1 0 weight 3"]), {}, [[5, 0]], "added up"),
        (gml(TYPED, ["0 1 weight 2", "1 0 weight 2"], "directed 1"), {}, [[2, 0]], "counted once"),
        (gml(TYPED, ["0 1 weight 2", "0 2 weight 0"]), {"unweighted": True}, [[1, 0]], "weight 0"),
        (gml(TYPED, ["0 1 weight 2", "0 2"]), {}, [[2, 1]], "given weight 1"),
        (gml(TYPED, ["0 1 year 1999"]), {}, [[1, 0]], "--weight-column"),
        (gml(TYPED, ["0 1 visits 9 weight 2"]), {"weight": "Visits"}, [[9, 0]], None),
        (gml(['type "bee"', 'type "rose"'], ["1 0"]), {}, [[1]], "'bee'"),
        (gml(["guild 2", "guild 1", "guild 2"], ["1 0"]), {}, [[1, 0]], "'guild'"),
        (gml(["guild 2", "guild 1", "guild 2"], ["1 0"]), {"side_attribute": "guild"}, [[1, 0]], None),
        (gml([""] * 3, ["0 1", "1 2"]), {}, [[1], [1]], "connected"),
        (gml([""] * 4, ["0 1", "3 2"], "directed 1"), {}, [[1, 0], [0, 1]], "senders"),
        (RELATIONS, {}, [[5, 1]], "read together"),
        (RELATIONS, {"relation": "eats"}, [[1, 1]], None),
        (RELATIONS, {"relation": "1"}, [[4, 0]], None),
        ("*Vertices 3 1\n*Arcs\n1: 1 2\n2: 1 3 5 c Red\n", {"relation": "2"}, [[0, 5]], None),
        (PROJECT, {}, [[1, 0], [0, 2]], "'mode'"),
        (PROJECT + "*Network other\n" + RELATIONS, {"relation": "web"}, [[1, 0], [0, 2]], "'mode'"),
        (STACK, {}, [[1, 2]], "--sheet"),
        (STACK, {"relation": "june"}, [[3, 4]], None),
        ("dl nr=1 nc=2 nm=2 format=el2 data:\n1 1\n!\n1 2 7\n", {"relation": "2"}, [[0, 7]], None),
        ("dl nr=2,nc=2 format=nodelist2\nrow labels embedded\ndata:\na 1 2\nb\n", {}, [[1, 1], [0, 0]], None),
        ("dl nr=2 nc=1 format=edgelist2\nlabels embedded:\ndata:\na x\n", {}, [[1], [0]], "cut short"),
        ("DL n=3 format=edgelist1\nlabels:\na,b,c\ndata:\n1 2\n2 3\n", {}, [[1], [1]], "connected"),
        (MM + "pattern symmetric\n3 3 2\n2 1\n3 2\n", {}, [[1], [1]], "connected"),
        (MM + "integer symmetric\n2 2 2\n1 1 4\n2 1 3\n", {"layout": "matrix"}, [[4, 3], [3, 0]], None),
        (
            "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3",
            {"layout": "matrix"},
            [[1, 2], [2, 3]],
            None,
        ),
    ],
)
def test_each_choice_is_stated(text, options, matrix, note):
    reading = advised(text, **options)
    assert dense(reading) == matrix
    assert note in " ".join(reading.notes) if note else reading.notes == ()


def test_only_guesses_are_doubts():
    assert advised(gml(TYPED, ["0 1", "0 1"])).doubts == ()
    assert "--sheet" in advised(STACK).doubts[0]


def test_embedded_labels_match_listed_ones_in_any_case():
    text = "dl nr=2 nc=1 format=el2\nrow labels:\na b\nlabels embedded\ndata:\nB x 2"
    assert dense(read(text)) == [[0], [2]]


def test_repeated_labels_stay_apart():
    reading = read('*Vertices 4 2\n1 "a"\n2 "a"\n3 "a"\n*Edges\n1 3\n')
    assert (reading.graph.row_names, reading.graph.col_names) == (("a (1)", "a (2)"), ("a", "4"))
    assert "share a name" in reading.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gml(TYPED, ["0 1", "1 2"]), "line 6, the edge from '1' to '2' lies within"),
        (gml(TYPED, ["0 1 weight -1"]), "line 5, the weight '-1' is negative"),
        (gml(["type 0", ""], ["0 1"]), "line 3 has no 'type'"),
        (gml([""] * 4, ["0 1", "2 3"]), "--side-attribute"),
        (gml([""] * 3, ["0 1", "1 2", "2 0"]), "one-mode"),
        ("*Vertices 3 2\n*Edges\n1 2\n", "line 3"),
        ("*Vertices 3 2\n*Edges\n1 3 many\n", "line 3"),
        ("dl nr=1 nc=2\ndata:\n1 x\n", "line 3"),
        (MM + "real general\n2 3 2\n1 1 1\n2 2 3x\n", "line 4"),
        (MM + "real general\n2 3 1\n0 1 1\n", "line 3"),
        (MM + "real symmetric\n2 2 1\n1 1 1\n", "--layout"),
        (MM + "real general\n3000000000 3 1\n1 1 1\n", "--max-vertices"),
        (MM + "real general\n3 3 3000000000\n1 1 1\n", "--max-edges"),
        ("*Vertices 3000000000 2\n*Edges\n1 3\n", "--max-vertices"),
        ("dl nr=3000000000 nc=2\ndata:\n1 1\n", "--max-vertices"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]>' + KEYED, "entities are not expanded"),
        (saved(np.savez, np.array([[None]])), "pickled"),
        (saved(np.savez, format="csr", shape=[10**10, 2], data=[1]), "--max-vertices"),
        (saved(np.savez, format="csr", shape=[1, 2], data=[1], indices=[9], indptr=[0, 1]), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_archives_are_measured_before_unpacking():
    with pytest.raises(InputError, match="--max-bytes"):
        read(saved(np.savez_compressed, np.zeros((500, 500))), limits=Limits(max_bytes=100_000))
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a.npy", saved(np.lib.format.write_array_header_1_0, header))
    with pytest.raises(InputError, match="--max-bytes"):
        read(file.getvalue())

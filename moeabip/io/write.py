"""Tables and networks for other programs."""

import codecs
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any
from xml.sax.saxutils import escape

from moeabip._utils.destinations import writing
from moeabip._utils.errors import InputError
from moeabip._utils.files import FilePath
from moeabip.graph import BipartiteGraph, Cover, Partition
from moeabip.graph.bipartite import signed_matrix
from moeabip.graph.partition import two_layered
from moeabip.io.csv_text import csv_pieces, text_cell

if TYPE_CHECKING:
    from moeabip.search import Result

__all__ = ["text_cell", "write_csv", "write_graphml"]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_GRAPHML_KEYS = (
    ("node", "name", "string"),
    ("node", "label", "string"),
    ("node", "bipartite", "int"),
    ("node", "type", "boolean"),
    ("node", "community", "int"),
    ("edge", "weight", "double"),
)


def write_csv(table: Any, path: FilePath) -> None:
    """Write a table for spreadsheets: UTF-8 with the byte-order mark that Excel needs, and no formulas.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. The index is left out.

    Parameters
    ----------
    table : pandas.DataFrame, Partition, Cover or Result
        What to write. Of the last three, their `to_pandas()` is written.
    path : str or path
        The file. An existing one is replaced only once the new one is complete.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from moeabip import BipartiteGraph
    >>> partition = Partition(BipartiteGraph([[1]], ["clover"], ["bee"]), [0, 0])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_csv(partition, path := pathlib.Path(folder, "members.csv"))
    ...     path.read_text("utf-8-sig").splitlines()
    ['name,layer,community', 'clover,row,0', 'bee,col,0']
    """
    table = _as_table(table)
    with writing(path) as file:
        file.write(codecs.BOM_UTF8)
        file.writelines(csv_pieces(table))


def _as_table(table: Any) -> Any:
    import pandas as pd

    if isinstance(table, pd.DataFrame):
        return table
    # The search's package is slow to import, and a DataFrame does not need it.
    from moeabip.search import Result

    if not isinstance(table, Partition | Cover | Result):
        raise InputError(
            f"table is a {type(table).__name__}; give a pandas DataFrame, a Partition, a Cover or a Result."
        )
    if not isinstance(table.graph, BipartiteGraph):
        raise InputError("table belongs to a unipartite graph; give a DataFrame of its names and labels.")
    return table.to_pandas()


def write_graphml(partition: "Partition | Result", path: FilePath) -> None:
    """Write a network with its communities as GraphML, for Gephi, Cytoscape, igraph and NetworkX.

    Each vertex has its name as `name` and `label`, its layer as `bipartite` (1 for cols) and `type` (true for
    cols), and its `community`. Each edge has its `weight`.

    Parameters
    ----------
    partition
        A Partition of a BipartiteGraph, or a Result for its `best`.
    path
        The file. An existing one is replaced only once the new one is complete.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from moeabip import BipartiteGraph, Partition, read
    >>> partition = Partition(BipartiteGraph([[1]], ["clover"], ["bee"]), [0, 0])
    >>> with TemporaryDirectory() as folder:
    ...     write_graphml(partition, path := Path(folder, "web.graphml"))
    ...     read(path).col_names
    ('bee',)
    """
    if not isinstance(partition, Partition):
        from moeabip.results.picks import best_of

        partition = best_of(partition)
    with writing(path) as file:
        file.writelines(line.encode() + b"\n" for line in _graphml_lines(partition))


def _graphml_lines(partition: Partition) -> Iterable[str]:
    graph = two_layered(partition.graph)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for owner, name, kind in _GRAPHML_KEYS:
        yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>'
    yield '<graph edgedefault="undirected">'
    for vertex, (name, label) in enumerate(
        zip((*graph.row_names, *graph.col_names), partition.labels, strict=True)
    ):
        text = escape(_NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], name), {"\r": "&#13;"})
        is_col = vertex >= graph.n_rows
        # NetworkX looks for the layer in `bipartite`, and igraph in `type`.
        values = {
            "name": text,
            "label": text,
            "bipartite": int(is_col),
            "type": str(is_col).lower(),
            "community": label,
        }
        data = "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())
        yield f'<node id="n{vertex}">{data}</node>'
    edges = signed_matrix(graph).tocoo()
    for row, col, weight in zip(
        edges.row.tolist(), (edges.col + graph.n_rows).tolist(), edges.data.tolist(), strict=True
    ):
        yield f'<edge source="n{row}" target="n{col}"><data key="weight">{weight!r}</data></edge>'
    yield "</graph>\n</graphml>"

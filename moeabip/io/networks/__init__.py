"""Files written by network software, as opposed to tables."""

import re
from collections.abc import Callable
from importlib import import_module

from moeabip._utils.errors import InputError
from moeabip.io.binary import opening_text
from moeabip.io.limits import Limits, check_bytes
from moeabip.io.networks.source import Source
from moeabip.io.notes import Notes, Reading

__all__ = ["read_network", "recognize"]

_MODULES = {
    "MatrixMarket": "matrix_market",
    "npz": "npz",
    "Pajek": "pajek",
    "Infomap": "infomap",
    "UCINET DL": "ucinet",
    "GraphML": "graphml",
    "GEXF": "gexf",
    "GML": "gml",
}
_XML_PROLOG = r"\s*+(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!doctype[^\[>]*(?:\[.*?\]\s*)?>\s*)*+"
_COMMENTS = r"(?:\s|[#%][^\n]*)*+"
_GML_PROLOG = rf'{_COMMENTS}(?:(?!graph\b)\w++\s+(?:"[^"]*"|[\w.+-]++){_COMMENTS})*+'
_OPENINGS = {
    "MatrixMarket": r"\s*%%?matrixmarket\s",
    "GraphML": _XML_PROLOG + r"<(?:\w+:)?graphml[\s>]",
    "GEXF": _XML_PROLOG + r"<(?:\w+:)?gexf[\s>]",
    "GML": rf"{_GML_PROLOG}graph\s*\[{_COMMENTS}\w+[\s\[]",
    "Pajek": rf"(?:{_COMMENTS}[^\n]*+\n){{0,3}}?{_COMMENTS}\*[ ]?vertices[ \t]+\d",
    "UCINET DL": _COMMENTS
    + r"dl[\s,:]++(?:(?:n[rcm]?|format)\s*=|(?=n[rcm]?\s+\d|title|(?:row )?labels).*\bdata\s*:)",
}


def recognize(data: bytes, name: str) -> str | None:
    """The network format that `data` starts in, or None. Content decides, as file names often mislead."""
    if data.startswith(b"PK\x03\x04"):
        first_member = data[30 : 30 + int.from_bytes(data[26:28], "little")]
        return "npz" if first_member.endswith(b".npy") else None
    head = opening_text(data)
    # Infomap's lists may open as Pajek's do, with any number of vertices above the heading that tells them.
    is_starred = re.match(rf"{_COMMENTS}\*(?:vertices|nodes|bipartite|links|edges|arcs)\s", head, re.I)
    if is_starred and re.search(rb"\*bipartite[ \t]+\d", data.replace(b"\0", b""), re.I):
        return "Infomap"
    return next((kind for kind, opening in _OPENINGS.items() if re.match(opening, head, re.I | re.S)), None)


def read_network(
    format: str,
    data: bytes,
    *,
    decode: Callable[[], str],
    weight: str | None,
    relation: str | None,
    side_attribute: str | None,
    unweighted: bool,
    limits: Limits,
    layout: str | None = None,
    notes: Notes | None = None,
) -> Reading:
    """Read `data` in a format that `recognize` named. `layout="matrix"` settles a symmetric matrix."""
    if format not in ("GraphML", "GEXF", "GML"):
        if weight is not None:
            raise InputError(f"{format} has no edge attributes; leave out --weight-column (weight_column).")
        if side_attribute is not None and format != "Pajek":
            raise InputError(f"{format} has no attributes; leave out --side-attribute (side_attribute).")
    check_bytes(len(data), limits)
    source = Source(
        format, data, decode, weight, relation, side_attribute, unweighted, limits, layout, notes or Notes()
    )
    reading: Reading = import_module(f"{__name__}.{_MODULES[format]}").read(source)
    return reading

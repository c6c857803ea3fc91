"""The graph, the front and the cover, packed for report_page/unpack.js."""

import zlib
from base64 import b64encode
from itertools import count
from typing import Any

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.errors import InputError
from moeabip.graph import BipartiteGraph, Cover, Partition
from moeabip.graph.cover import strengths_on
from moeabip.graph.partition import pack_all
from moeabip.plot.flows import flows
from moeabip.plot.scores import default_axes, find_score, further
from moeabip.plot.separate import Tally
from moeabip.plot.style import COLOURS
from moeabip.results.picks import scales_by_position
from moeabip.results.selection import position
from moeabip.search import Result

_FIRST_PRIVATE_CHARACTER = 0xE000
# The height of a label in the figure of scales, over that of the figure in page.css.
_LABEL_SHARE = 14 / 300


def names_data(graph: BipartiteGraph) -> dict[str, str]:
    """The names, joined by a character that none of them holds. That is several times faster than JSON."""
    names, separator = graph.row_names + graph.col_names, "\0"
    text = separator.join(names)
    if text.count(separator) >= len(names):
        used = set(text)
        separator = next(each for each in map(chr, count(_FIRST_PRIVATE_CHARACTER)) if each not in used)
        text = separator.join(names)
    return {
        "separator": separator,
        "names": _deflated(text.encode(errors="backslashreplace"), zlib.Z_HUFFMAN_ONLY),
    }


def edges_data(graph: BipartiteGraph) -> dict[str, str | None]:
    matrix = graph.biadjacency
    return {
        "starts": _integers(matrix.indptr),
        "neighbors": _integers(matrix.indices),
        "weights": None if (matrix.data == 1).all() else _numbers(matrix.data.astype("<f8")),
    }


def front_data(
    result: Result,
    selected: int,
    stand_ins: dict[int, Partition],
    counts: list[Tally],
    layer_names: tuple[str, str],
) -> dict[str, Any]:
    """Each array is compressed alone, so the page unpacks only what it shows.

    The members at the positions in `stand_ins` are shown with the labels of those partitions.
    """
    groupings: dict[str, int] = {}
    known: dict[int, int] = {}
    front, members = [], list(pack_all(result.front))
    for place, partition in stand_ins.items():
        if partition is not result.front[place]:
            (members[place],) = pack_all([partition])
    for member, packed, length, tally in zip(
        result.front, members, result.description_lengths, counts, strict=True
    ):
        if id(packed.node_of) not in known:
            known[id(packed.node_of)] = groupings.setdefault(_integers(packed.node_of), len(groupings))
        front.append(
            {
                "k": member.n_communities,
                "groups": tally.groups,
                "separate": tally.note,
                "q": member.modularity,
                "length": f"{length:,.1f}",
                "grouping": known[id(packed.node_of)],
                "labels": _integers(packed.node_labels),
            }
        )
    return {
        "groupings": list(groupings),
        "front": front,
        "scores": _scores(result, layer_names),
        "axes": default_axes(result),
        "selected": selected,
        "highest": position(result.front, result.select("modularity")),
        "shortest": position(result.front, result.select("mdl")),
        "recommended": position(result.front, result.select("auto")),
        "layer": result.settings.get("layer", "rows"),
        "colours": COLOURS,
    }


def scales_data(result: Result) -> dict[str, Any]:
    """The figure of `plot.scales`, with each scale's position on the front."""
    columns, bands = flows(result)
    scales = [
        {"position": place, "bars": _records(bars), "named": bars.named(_LABEL_SHARE).tolist()}
        for place, bars in zip(scales_by_position(result), columns, strict=True)
    ]
    return {"scales": scales, "bands": [*map(_records, bands)]}


def _records(columns: tuple[Array, ...]) -> list[tuple[float, ...]]:
    return list(zip(*(values.round(6).tolist() for values in columns), strict=True))


def cover_data(result: Result, cover: Cover) -> dict[str, Any]:
    if not isinstance(cover, Cover):
        raise InputError(f"cover is a {type(cover).__name__}; give what analysis.overlap returns.")
    strengths = strengths_on(result.graph, cover)
    return {
        "k": cover.k,
        "counts": _integers(np.diff(strengths.indptr)),
        "communities": _integers(strengths.indices),
        "percents": _integers(np.rint(100 * strengths.data)),
    }


def _scores(result: Result, layer_names: tuple[str, str]) -> list[dict[str, Any]]:
    """What the front can be drawn against. Those with `texts` also describe each member."""
    k, q, length = (find_score(result, "score", name) for name in ("k", "barber_q", "description_length"))
    others = further(result)
    labels = {
        f"{layer}_q": f"Q of the projection on the {name}"
        for layer, name in zip(("rows", "cols"), layer_names, strict=True)
        if name != layer
    }
    return [
        {
            "heading": score.heading,
            "label": labels.get(score.heading, score.label),
            "values": score.values.tolist(),
            "whole": score.is_whole,
            "texts": score.texts(4) if any(score is other for other in others) else None,
            "best": None if score.is_standard else score.best,
            "superlative": score.superlative,
        }
        for score in (k, q, *others, length)
    ]


def _integers(values: Array) -> str:
    # Differences compress far better, because labels and nodes mostly rise with the vertex.
    steps = values.astype("<i4")
    steps[1:] = values[1:] - values[:-1]
    return _numbers(steps)


def _numbers(values: Array) -> str:
    # With all first bytes together, then all second bytes and so on, zlib need only look for runs.
    return _deflated(values.view(np.uint8).reshape(-1, values.itemsize).T.tobytes(), zlib.Z_RLE)


def _deflated(content: bytes, strategy: int) -> str:
    packer = zlib.compressobj(1, strategy=strategy)
    return b64encode(packer.compress(content) + packer.flush()).decode()

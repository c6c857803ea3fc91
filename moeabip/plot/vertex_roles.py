"""The plot of the vertices' roles."""

from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from moeabip.analysis import roles as role_table
from moeabip.analysis.roles import C_THRESHOLD, Z_THRESHOLD, RoleThresholds, as_thresholds
from moeabip.graph import Partition
from moeabip.graph.base import refuse_unless_plain
from moeabip.plot.fonts import legible
from moeabip.plot.margins import settled_size, write_title
from moeabip.plot.partitions import checked_partition, headline
from moeabip.plot.point_names import PointNames
from moeabip.plot.scores import checked_layer_names
from moeabip.plot.style import COLOURS, GREY, LITERAL, axes, finish, short
from moeabip.search import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VECTOR_POINTS = 4000
_MOST_OTHERS_NAMED = 8
_FEW_HUBS = 12
_SHORT_NAME, _LONGEST_NAME = 8, 48
_KEY_POINTS, _LEGEND_POINTS = 6.5, 40
# Names may cover this share of the Axes. Beyond it, the lines that lead to them cannot be followed.
_NAMES_SHARE = 0.25
_HUBS_WHEN_CROWDED = 30


def roles(
    partition: Partition | Result,
    ax: "Axes | None" = None,
    *,
    by: str = "weight",
    thresholds: RoleThresholds | tuple[float, float] | None = None,
    layer_names: tuple[str, str] = ("rows", "cols"),
    size: tuple[float, float] | None = None,
    dpi: float | None = None,
) -> "Axes":
    """Draw each vertex's participation c against its within-module z, and name the hubs.

    Dashed lines part the four roles of `moeabip.analysis.roles`. Every hub is named: beside its point or,
    where many names are long, in a numbered key. If they cannot all fit, those with the highest z are named
    and the title says so. Where hubs are few, up to eight other outlying vertices are named too.

    Parameters
    ----------
    partition
        A partition of a bipartite graph, or a Result for its `best`.
    ax
        The matplotlib Axes to draw on. By default a new pyplot figure is made.
    by
        What an edge counts for in c and z: "weight", "degree" or "dependence", as in `analysis.roles`.
    thresholds
        What `analysis.role_thresholds` returns, or one pair `(c, z)`; by default `(0.62, 2.5)`. Where the
        layers' thresholds differ, each layer's lines have its colour.
    layer_names
        What to call the rows and the cols, such as `("plants", "pollinators")`.
    size
        The new figure's width and height in inches. By default they suit what is drawn.
    dpi
        The new figure's dots per inch, which `savefig` then uses. By default matplotlib's setting.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on. Save the picture with its `figure.savefig(path)`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from moeabip import BipartiteGraph
    >>> halves = Partition(BipartiteGraph([[3, 1], [0, 2]]), [0, 1, 0, 1])
    >>> roles(halves, Figure().add_subplot()).get_xlabel()
    'Participation c'
    """
    refuse_unless_plain(partition, "plot.roles")
    partition = checked_partition(partition)
    layers = checked_layer_names(layer_names)
    limits = as_thresholds(thresholds, by)
    table = role_table(partition, by, thresholds=limits).dropna(subset=["c", "z"])
    is_hub = table["role"].str.endswith("hub")
    hubs = table[is_hub].sort_values("z", ascending=False, kind="stable")
    ax = axes(ax, size, dpi, _usual_size(hubs))
    area = np.clip(900 / np.sqrt(max(len(table), 1)), 10, 36)
    for layer, marker, colour in zip(("row", "col"), "o^", COLOURS, strict=False):
        points = table.loc[table["layer"] == layer, ["c", "z"]].round(3).drop_duplicates().to_numpy()
        style: dict[str, Any] = {"marker": marker, "color": colour, "alpha": 0.65, "linewidths": 0}
        # The smaller layer lies on top, where the larger cannot hide it.
        style |= {"zorder": 2 + 1 / (1 + len(points)), "rasterized": len(points) > _MOST_VECTOR_POINTS}
        ax.scatter(points[:, 0], points[:, 1], s=area, **style)
    pairs = {limits.rows: COLOURS[0], limits.cols: COLOURS[1]}
    for place, ((c, z), colour) in enumerate(pairs.items()):
        # One layer's dashes fall in the other's gaps, so both show where the layers share a threshold.
        style = {"color": colour, "linestyle": (4 * place, (4, 4)), "linewidth": 0.8}
        if len(pairs) == 1:
            style |= {"color": GREY, "linestyle": "--"}
        ax.axvline(c, **style)
        ax.axhline(z, **style)
    heights = [z for _, z in pairs]
    low, high = min(-1, *heights, table["z"].min()), max(max(heights) + 0.5, table["z"].max())
    pad = 0.1 * (high - low)
    ax.set(xlim=(-0.03, 1), ylim=(low - pad, high + pad))
    for (y, x), words in np.ndenumerate((("peripheral", "connector"), ("module hub", "network hub"))):
        style = {"color": "0.4", "style": "italic", "ha": ("left", "right")[x], "va": ("bottom", "top")[y]}
        ax.text(0.01 + 0.98 * x, 0.01 + 0.98 * y, words, transform=ax.transAxes, fontsize=9, **style)
    handles = list(ax.collections)
    span: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    legend = ax.legend(handles, map(short, layers), frameon=False, fontsize=9, handletextpad=0, **span)
    for text in legend.get_texts():
        text.set(**LITERAL)
    measure = "" if by == "weight" else f", by {by}"
    finish(ax, f"Participation c{measure}", f"Within-module z{measure}")
    ax.grid(False)

    write_title(ax, headline(partition))
    names, n_named = _name_hubs(ax, table, hubs, headline(partition))
    if n_named == len(hubs) <= _FEW_HUBS:
        others = table[~is_hub]
        reach = np.maximum(others["c"] / C_THRESHOLD, others["z"] / Z_THRESHOLD)
        for vertex in others.loc[reach[reach > 0.6].nlargest(_MOST_OTHERS_NAMED).index].itertuples():
            names.write(short(vertex.name), np.array([vertex.c, vertex.z]), within=12)
    return legible(ax)


def _key_size(hubs: Any) -> tuple[float, float] | None:
    """The width and height in points of a key to the hubs in one column, if their names call for a key."""
    lengths = hubs["name"].str.len().clip(upper=_LONGEST_NAME)
    if len(hubs) <= _FEW_HUBS or lengths.mean() <= _SHORT_NAME:
        return None
    return 0.56 * _KEY_POINTS * (lengths.max() + 5), 1.3 * _KEY_POINTS * (len(hubs) + 1)


def _usual_size(hubs: Any) -> tuple[float, float]:
    if (key := _key_size(hubs)) and (n_columns := np.ceil(key[1] / 72 / 7)) <= 3:
        return 6 + n_columns * key[0] / 72, max(5.5, key[1] / 72 / n_columns + 1.8)
    return (7, 5) if len(hubs) <= _FEW_HUBS else (8.5, 7.5)


def _write_key(ax: "Axes", hubs: Any) -> bool:
    """List the hubs by number under the legend, if their names call for that and the list fits."""
    if not (key := _key_size(hubs)):
        return False
    width, height = settled_size(ax)
    n_columns = int(np.ceil(key[1] / max(height - _LEGEND_POINTS, 1)))
    if n_columns * key[0] > 0.7 * width:
        return False
    lines = [f"{number}  {short(name, _LONGEST_NAME)}" for number, name in enumerate(hubs["name"], 1)]
    style: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", **LITERAL}
    for column, part in enumerate(np.array_split(np.array(lines, object), n_columns)):
        heading = "" if column else "Hubs"
        offset = 8 + column * key[0], -_LEGEND_POINTS
        ax.annotate(
            "\n".join([heading, *part]),
            (1, 1),
            offset,
            va="top",
            fontsize=_KEY_POINTS,
            linespacing=1.25,
            **style,
        )
    # The layout makes room for what hangs beside the Axes only in part at each pass.
    settled_size(ax)
    return True


def _name_hubs(ax: "Axes", table: Any, hubs: Any, title: str) -> tuple[PointNames, int]:
    if _write_key(ax, hubs):
        texts = [str(number + 1) for number in range(len(hubs))]
    else:
        texts = [short(name, _LONGEST_NAME) for name in hubs["name"]]
    points = hubs[["c", "z"]].to_numpy()
    # The largest type in which the first 1, 2, 3 ... texts, with a gap after each, keep to their share.
    letters = np.cumsum([len(text) + 2 for text in texts])
    font_sizes = np.sqrt(_NAMES_SHARE * settled_size(ax).prod() / (0.8 * letters))
    if (font_sizes >= 5).all():
        is_roomy = len(hubs) <= _FEW_HUBS and ax.bbox.width / ax.figure.dpi > 3.5
        font_size = font_sizes.min(initial=8 if is_roomy else 6.5)
        names = PointNames(ax, table[["c", "z"]].to_numpy(), font_size)
        # From the lowest up, since the room above the crowd is the room to spare.
        n_named = sum(map(names.write, texts[::-1], points[::-1]))
        if n_named < len(hubs):
            write_title(ax, title, f"{n_named:,} of the {len(hubs):,} hubs are named.")
        return names, n_named

    def say(count: int) -> None:
        write_title(ax, title, f"{count:,} of the {len(hubs):,} hubs are named, by highest z.")

    # The longer title takes its room before the names are placed.
    texts = texts[: min(_HUBS_WHEN_CROWDED, (font_sizes >= 8).sum())]
    say(len(texts))
    settled_size(ax)
    names = PointNames(ax, table[["c", "z"]].to_numpy(), 6)
    n_named = sum(takewhile(bool, map(names.write, texts, points)))
    say(n_named)
    return names, n_named

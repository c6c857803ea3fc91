"""Where the bars and bands of the figure of scales lie. `plot.scales` and the page both draw this."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.followers import layer_slices
from moeabip.graph.partition import passing_labels
from moeabip.plot.arrangement import apart, looks, places_in
from moeabip.search import Result

# Shares of the figure's height: of all the gaps in a column, and of one gap at most.
_ALL_GAPS, _WIDEST_GAP = 0.16, 0.04
# Further bands between two scales would be thinner than a pixel.
_MOST_BANDS = 1500


class Bars(NamedTuple):
    """A scale's communities from the top down. Tops and heights are shares of the figure's height."""

    numbers: Array
    sizes: Array
    colours: Array
    tops: Array
    heights: Array

    def named(self, line: float) -> Array:
        """The largest bars whose labels do not collide, if a label takes the share `line` of the height."""
        largest = np.argsort(-self.sizes, kind="stable")[: int(2 / line)]
        # Beside hundreds of thin bars, a label could mean any of them.
        room = self.heights[largest] + _gap(len(self.sizes))
        largest = largest[room >= line / 2]
        return largest[apart((self.tops + self.heights / 2)[largest], line)]


class Bands(NamedTuple):
    """The vertices that a community shares with one of the next scale: where they leave and arrive."""

    colours: Array
    starts: Array
    ends: Array
    heights: Array


def counted_vertices(result: Result) -> Array:
    """The vertices that count for a community's size: those with edges, of the grouped layer if any."""
    vertices = np.arange(result.graph.n_vertices)
    if layer := result.settings.get("layer"):
        vertices = vertices[layer_slices(result.graph, layer)[0]]
    return vertices[result.graph.degrees[vertices] > 0]


def flows(result: Result) -> tuple[list[Bars], list[Bands]]:
    """The bars of each scale, and the bands between each scale and the next."""
    vertices = counted_vertices(result)
    unit = (1 - _ALL_GAPS) / len(vertices)
    columns, places = [], [np.zeros(len(vertices), np.int64)]
    for scale in result.scales:
        labels = passing_labels(scale)
        numbers, own, sizes = np.unique(labels[vertices], return_inverse=True, return_counts=True)
        order = _order(places[-1], own, sizes)
        gap = _gap(len(order))
        heights = unit * sizes[order]
        tops = np.cumsum(heights + gap) - heights - gap
        tops += (1 - tops[-1] - heights[-1]) / 2
        colours = looks(result.graph, labels)[1][numbers[order]]
        columns.append(Bars(numbers[order], sizes[order], colours, tops, heights))
        places.append(places_in(order)[own])
    pairs = zip(pairwise(columns), pairwise(places[1:]), strict=True)
    return columns, [_bands(*bars, *own, unit) for bars, own in pairs]


def _gap(n_bars: int) -> float:
    return min(_WIDEST_GAP, _ALL_GAPS / max(n_bars - 1, 1))


def _shared(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """The pairs of labels that occur, in rising order, and how often."""
    width = int(second.max()) + 1
    pairs, counts = np.unique(first * width + second, return_counts=True)
    return pairs // width, pairs % width, counts


def _order(before: Array, own: Array, sizes: Array) -> Array:
    """Each community beside the bar that gives it most members, so that few bands cross."""
    communities, sources, counts = _shared(own, before)
    by_count = np.lexsort((-counts, communities))
    main = sources[by_count[np.unique(communities[by_count], return_index=True)[1]]]
    # One that also draws on a neighbouring bar goes to that side of its siblings.
    lean = np.round(np.bincount(own, before) / sizes - main, 1)
    return np.lexsort((-sizes, lean, main))


def _bands(left: Bars, right: Bars, first: Array, second: Array, unit: float) -> Bands:
    sources, targets, counts = _shared(first, second)
    heights = unit * counts

    def stacked(bars: Bars, own: Array) -> Array:
        order = np.argsort(own, kind="stable")
        above = (np.cumsum(heights[order]) - heights[order])[places_in(order)]
        return bars.tops[own] + above - (np.cumsum(bars.heights) - bars.heights)[own]

    kept = np.argsort(-counts, kind="stable")[:_MOST_BANDS]
    parts = left.colours[sources], stacked(left, sources), stacked(right, targets), heights
    return Bands(*(values[kept] for values in parts))

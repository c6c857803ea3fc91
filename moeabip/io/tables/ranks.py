"""Lines that hold the weight of other lines again: the groups of a pivot table, and higher taxa."""

import re

import numpy as np
from scipy import sparse

from moeabip._compiled import Array

NESTED = "whose lower ranks are listed too"
_RANK_MARKS = re.compile(r"[|;]")
# The shares in a table of lineages are rounded.
_ROUNDING = 2e-2
# An outline has at most so many levels above its items, as with order, family and genus.
_DEEPEST = 3
# Sums agree but for the error of floating point.
_EXACT = 1e-11


def higher_ranks(names: list[str], totals: Array) -> dict[int, int]:
    """The place and depth of each lineage, such as "A|B", whose weight includes that of one like "A|B|C"."""
    if not _RANK_MARKS.search("".join(names)):
        return {}
    paths = [tuple(filter(None, map(str.strip, _RANK_MARKS.split(name)))) for name in names]
    places, below = {path: place for place, path in enumerate(paths)}, np.zeros(len(names))
    for path, total in zip(paths, totals, strict=True):
        if path[:-1] and path[:-1] in places:
            below[places[path[:-1]]] += total
    parents = np.flatnonzero(below)
    # Lineages also stop early for what was not identified further, and then hold nothing twice.
    if not len(parents) or (totals[parents] < below[parents] * (1 - _ROUNDING)).any():
        return {}
    is_exact = np.isclose(totals[parents], below[parents], _ROUNDING)
    return {place: len(paths[place]) for place in parents.tolist()} if is_exact.any() else {}


def group_sums(matrix: sparse.csr_array) -> list[int]:
    """The rows that are sums of a group below or above them, if every other row is in such a group."""
    # One number stands for each row. Unrelated factors keep different rows from having the same.
    sizes = matrix @ np.sqrt(np.arange(matrix.shape[1]) + np.pi)
    for places in (np.flatnonzero(sizes), np.flatnonzero(sizes)[::-1]):
        sums: list[int] = []
        for depth in range(_DEEPEST, 0, -1):
            heads = _heads(sizes[places], depth)
            sums += places[heads].tolist()
            places = np.delete(places, heads)
        # Among zeros and ones, a few rows add up by chance.
        if sums and matrix[sums].max() > 1:
            return sorted(sums)
    return []


def _heads(sizes: Array, depth: int) -> list[int]:
    """Each is followed by lines that add up to it `depth` times, and those reach to the next."""
    ends, heads, head = np.cumsum(sizes), list[int](), 0
    while head < len(sizes):
        wanted = ends[head] + depth * sizes[head]
        last = int(np.searchsorted(ends, wanted * (1 - _EXACT)))
        if last in (head, len(sizes)) or ends[last] > wanted * (1 + _EXACT):
            return []
        heads.append(head)
        head = last + 1
    # Lines that merely come in equal sets are no outline.
    return heads if 1 < len(heads) < len(sizes) / (depth + 1) else []

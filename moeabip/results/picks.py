"""The partition that a report, a plot or an analysis takes from a result."""

from typing import TypeVar

from moeabip.graph import Partition
from moeabip.results.result import Result
from moeabip.results.selection import position

Other = TypeVar("Other")


def best_of(found: Result | Other) -> Partition | Other:
    """A Result stands for its `best`. Anything else is left for the caller to check."""
    return found.best if isinstance(found, Result) else found


def picked(result: Result, criterion: str) -> Partition:
    """As `result.select`, but the recommended partition is `result.best`."""
    return result.best if criterion == "auto" else result.select(criterion)


def scales_by_position(result: Result) -> dict[int, Partition]:
    """Each scale, coarse to fine, under the position on the front of the member that it was made from."""
    pairs = zip(result._scale_members, result.scales, strict=True)
    return {position(result.front, member): scale for member, scale in pairs}


def front_position(result: Result, partition: Partition) -> int:
    """Where this very member of the front stands, or the member behind this very scale."""
    places = (place for place, scale in scales_by_position(result).items() if scale is partition)
    place = next(places, None)
    return position(result.front, partition) if place is None else place

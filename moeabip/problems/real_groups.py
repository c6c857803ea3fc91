"""What keeps a set number of communities from being made up with a few vertices split off."""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array
from moeabip._utils.random import new_stream
from moeabip.graph.quotient import Quotient
from moeabip.problems.constraints.base import Limits
from moeabip.refinement.levels import leiden_labels

# With a set k, a community needs the first share of the mean size. If k is above that of the highest Q, it
# also needs the second share of the k-th largest community that forms at a higher resolution.
_SHARE_OF_MEAN, _SHARE_OF_SMALLEST = 0.1, 0.75
_LOWEST_RESOLUTION, _STEP, _MOST_STEPS = 0.1, 1.2, 40


class RealGroups(NamedTuple):
    """The vertices with a gene that a community needs, and the least resolution for local search, or 0."""

    least_members: float
    least_resolution: float


def real_groups(
    whole: Quotient, members: Array, limits: Limits, resolution: float | None, plain_size: float
) -> RealGroups:
    """For `limits.n_communities` groups. `resolution` is the objectives' own, or None if edges do not count.

    No more is asked of a group than `plain_size`, which one that the data supports has.

    Above the peak of Q, the best k communities are the peak's and a few loose vertices. So the resolution
    is raised until k communities form by themselves, and the smallest of those sets the least size.
    """
    k = limits.n_communities
    most = int(members.sum()) // k
    usual = min(max(2, int(_SHARE_OF_MEAN * most)), plain_size)
    least = float(min(max(usual, limits.smallest), most))
    if k == 1 or resolution is None:
        return RealGroups(least, 0.0)
    resolutions, found = max(resolution, _LOWEST_RESOLUTION) * _STEP ** np.arange(_MOST_STEPS), []
    for tried in resolutions:
        labels = leiden_labels(whole.adjacency, tried / whole.graph.total_weight, new_stream(0))
        sizes = np.bincount(labels, members)
        found.append(np.sort(sizes[sizes >= least])[::-1])
        if len(found[-1]) >= k or 2 * len(found[-1]) < max(map(len, found)):
            break
    step = int(np.argmax([len(sizes) for sizes in found]))
    if step == 0:
        return RealGroups(least, 0.0)
    if len(found[step]) >= k:
        least = max(least, min(float(int(_SHARE_OF_SMALLEST * found[step][k - 1])), plain_size))
    # One Leiden pass may find slightly fewer communities than the highest Q has. So if one step up in
    # resolution was enough, only the least size changes and the resolution stays.
    return RealGroups(least, float(resolutions[step]) if step > 1 else 0.0)

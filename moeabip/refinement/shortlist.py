"""A straight-line estimate of a node's gain in each community, so that only the likely ones are priced.

It holds where profiles alone count, and for nodes that differ in nothing but their profiles.
"""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, inner_kernel, kernel
from moeabip.refinement.ledger import Extras, Ledger, weighted_terms
from moeabip.refinement.terms import SIZE

# The products at which a line meets the gain are at least this share of a term's own values.
_LEAST_STEP = 1e-6


class Lines(NamedTuple):
    """A node like `model` gains about `offsets[c] + sum_t slopes[t, c] * products[t, c]` in community c."""

    model: int
    offsets: Array
    slopes: Array
    estimates: Array


@kernel
def fit_lines(extras: Extras, ledger: Ledger, model: int, k: int) -> Lines:
    lines = Lines(model, np.empty(k), np.empty((len(extras.shares), k)), np.empty(k))
    for community in range(k):
        refit(extras, ledger, lines, np.int64(community))
    return lines


@inner_kernel
def refit(extras: Extras, ledger: Ledger, lines: Lines, community: int) -> None:
    """Draw the line through the gains of a stranger and of a typical member."""
    terms, totals, trial = extras.terms, ledger.totals[community], ledger.trial
    for column in range(len(trial)):
        trial[column] = totals[column] + terms.values[lines.model, column]
    before = weighted_terms(extras, trial)
    lines.offsets[community] = before - ledger.worth[community]
    for term in range(len(extras.shares)):
        column = terms.starts[term]
        step = max(2 * totals[column] / totals[SIZE], _LEAST_STEP)
        trial[column] += step
        after = weighted_terms(extras, trial)
        lines.slopes[term, community], before = (after - before) / step, after


@inner_kernel
def is_like_model(extras: Extras, lines: Lines, node: int) -> bool:
    values, is_like = extras.terms.values, True
    for column in range(values.shape[1]):
        is_like &= values[node, column] == values[lines.model, column]
    return is_like


@inner_kernel
def shortlist(ledger: Ledger, lines: Lines, own: int, slack: float, seen: Array) -> int:
    """List the other communities within `slack` of the best estimate, and return how many there are."""
    estimates, best, n_seen = lines.estimates, -np.inf, 0
    for community in range(len(estimates)):
        estimate = lines.offsets[community]
        for term in range(len(lines.slopes)):
            estimate += lines.slopes[term, community] * ledger.products[term, community]
        estimates[community] = estimate = estimate if community != own else -np.inf
        best = max(best, estimate)
    for community in range(len(estimates)):
        seen[np.uint32(n_seen)] = community
        n_seen += estimates[community] >= best - slack
    return n_seen

"""What local search adds to the leading relation: further relations, terms, and the constraints' limits.

A ledger keeps each community's totals while nodes move, so that a move is priced without scoring the whole.
"""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, inner_kernel, kernel, prefetch
from moeabip._compiled.lanes import N_LANES, lanes_at, put_lanes
from moeabip.graph.adjacency import Adjacency
from moeabip.refinement.relations import (
    Book,
    Relations,
    contract_relations,
    move_strands,
    open_book,
    price_relations,
)
from moeabip.refinement.terms import (
    INSIDE,
    MEMBERS,
    SIZE,
    Profiles,
    Terms,
    community_totals,
    contract_terms,
    term_value,
)

# A feature with at least k / 4 nodes gets a table of k sums. The tables then hold at most 4 per entry.
_TABLE_FILL = 4
# Room in those tables for communities that open, besides a quarter more than there are.
_SPARE_LABELS = 8
# Profiles with more entries than this do not fit the cache. A cache line holds _LINE numbers.
_CACHED_ENTRIES, _LINE = 300_000, 8
# The rounding noise in a difference of terms, and the step that terms are rounded to, as shares of the total
# edge weight.
_NOISE, _GRID = 1e-13, 1e-11

# Per community: a free slot for links, the two masses of the leading relation, and the number of nodes.
Communities = tuple[Array, Array, Array, Array]


class Extras(NamedTuple):
    """The search raises the sum of these parts, within the limits.

    The leading relation gives `link_share * inside - null model`, each further one its modularity times its
    coefficient, and each term its value times its share.

    Attributes
    ----------
    marks : a row of bits per node. Two nodes with a bit in common may not share a community.
    guide_scale : one over the total edge weight.
    smallest, largest : the vertices that a community may have.
    price : what a move pays for each vertex beyond `largest`. If it is infinite, no move goes beyond.
    """

    terms: Terms
    marks: Array
    relations: Relations
    shares: Array
    coefficients: Array
    link_share: float
    guide_scale: float
    smallest: float
    largest: float
    price: float


class Ledger(NamedTuple):
    """Per community: its totals, marks and weighted terms, and the last priced node's edges and products.

    `table` holds the communities' sums of each long feature from `table_start` on, for labels below
    `capacity`. `alone` is each node's weighted terms as a community of its own.
    """

    totals: Array
    marks: Array
    worth: Array
    alone: Array
    links: Array
    products: Array
    table_start: Array
    table: Array
    capacity: int
    trial: Array
    book: Book


@kernel
def community_marks(marks: Array, labels: Array, k: int) -> Array:
    joined = np.zeros((k, marks.shape[1]), np.uint64)
    for node in range(len(labels)):
        for word in range(marks.shape[1]):
            joined[labels[node], word] |= marks[node, word]
    return joined


@kernel
def contract_extras(graph: Adjacency, extras: Extras, groups: Array, n_groups: int) -> Extras:
    terms = contract_terms(graph, extras.terms, groups, n_groups)
    relations = contract_relations(extras.relations, groups, n_groups)
    return Extras(terms, community_marks(extras.marks, groups, n_groups), relations, *extras[3:])


@inner_kernel
def weighted_terms(extras: Extras, totals: Array) -> float:
    worth = 0.0
    if totals[SIZE] > 0:
        for term in range(len(extras.shares)):
            if extras.shares[term] != 0:
                worth += extras.shares[term] * term_value(extras.terms, term, totals)
        if worth != 0:
            # Rounded, so that an objective's unit does not decide ties.
            steps = extras.guide_scale / _GRID
            worth = np.rint(worth * steps) / steps
    return worth


@kernel
def open_ledger(graph: Adjacency, extras: Extras, labels: Array) -> Ledger:
    terms, profiles, n = extras.terms, extras.terms.profiles, len(labels)
    capacity = n
    if len(profiles.term):
        k = 0
        for label in labels:
            k = max(k, label + 1)
        capacity = min(n, k + k // 4 + _SPARE_LABELS)
    totals, worth, alone = community_totals(graph, terms, labels, capacity), np.zeros(capacity), np.zeros(n)
    if len(extras.shares):
        for community in range(capacity):
            worth[community] = weighted_terms(extras, totals[community])
        for node in range(n):
            alone[node] = weighted_terms(extras, terms.values[node])
    # Sums are read and products written in whole, aligned vectors.
    table_start, size, width = (
        np.empty(len(profiles.term), np.int64),
        0,
        -(-capacity // N_LANES) * N_LANES,
    )
    for feature in range(len(table_start)):
        length = profiles.feature_indptr[feature + 1] - profiles.feature_indptr[feature]
        table_start[feature] = size if _TABLE_FILL * length >= capacity else -1
        size += width * (table_start[feature] >= 0)
    table = np.zeros(size)
    for feature in range(len(table_start)):
        if table_start[feature] >= 0:
            for entry in range(profiles.feature_indptr[feature], profiles.feature_indptr[feature + 1]):
                table[table_start[feature] + labels[profiles.nodes[entry]]] += profiles.node_weights[entry]
    marks, products = (
        community_marks(extras.marks, labels, capacity),
        np.zeros((len(extras.shares), width)),
    )
    trial, book = np.empty(totals.shape[1]), open_book(extras.relations, labels)
    return Ledger(
        totals, marks, worth, alone, np.zeros(capacity), products, table_start, table, capacity, trial, book
    )


@inner_kernel
def may_join(extras: Extras, node: int, totals: Array, marks: Array, community: int) -> bool:
    """Whether the limits let the node into a community, whose rows `totals` and `marks` hold."""
    if totals[community, SIZE] + extras.terms.values[node, SIZE] > extras.largest and extras.price == np.inf:
        return False
    clashes = np.uint64(0)
    for word in range(marks.shape[1]):
        clashes |= marks[community, word] & extras.marks[node, word]
    return clashes == 0


@inner_kernel
def is_too_small(extras: Extras, node: int) -> bool:
    return extras.terms.values[node, SIZE] < extras.smallest


@inner_kernel
def must_stay(extras: Extras, ledger: Ledger, node: int, own: int, least_members: float) -> bool:
    """Whether the node's community would be left with too few members."""
    members = extras.terms.values[node, MEMBERS]
    return least_members > 0 and members > 0 and ledger.totals[own, MEMBERS] - members < least_members


@inner_kernel
def shift_masses(graph: Adjacency, communities: Communities, labels: Array, node: int, target: int) -> None:
    """Move the node, and its masses in the leading relation."""
    _, rows, cols, sizes = communities
    own, labels[node] = labels[node], target
    rows[own] -= graph.row_mass[node]
    cols[own] -= graph.col_mass[node]
    rows[target] += graph.row_mass[node]
    cols[target] += graph.col_mass[node]
    sizes[own] -= 1
    sizes[target] += 1


@inner_kernel
def _fetch_features(profiles: Profiles, ledger: Ledger, node: int, n_sums: int) -> None:
    """Ask for all that the node's features lead to at once, so that the cache misses overlap."""
    for entry in range(profiles.indptr[node], profiles.indptr[node + 1]):
        feature = profiles.features[entry]
        prefetch(profiles.term, feature)
        prefetch(profiles.feature_indptr, feature)
        prefetch(ledger.table_start, feature)
    for entry in range(profiles.indptr[node], profiles.indptr[node + 1]):
        feature = profiles.features[entry]
        start = ledger.table_start[feature]
        if start >= 0:
            for place in range(start, start + n_sums + _LINE - 1, _LINE):
                prefetch(ledger.table, place)
        else:
            first, stop = profiles.feature_indptr[feature], profiles.feature_indptr[feature + 1]
            prefetch(profiles.nodes, first)
            for place in range(np.int64(first), np.int64(stop) + _LINE - 1, _LINE):
                prefetch(profiles.node_weights, place)


@inner_kernel
def _gather_products(
    terms: Terms, ledger: Ledger, labels: Array, node: int, choices: Array, n_choices: int
) -> None:
    """For each of the choices, the product of the node's profile with those of the other members."""
    profiles, products, own = terms.profiles, ledger.products, np.uint32(labels[node])
    n_sums = 0
    for slot in range(n_choices):
        n_sums = max(n_sums, np.int64(choices[slot]) + 1)  # type: ignore[assignment]
    # Whole vectors of sums are quicker than picking the choices, unless those are few and far apart.
    n_sums *= n_sums <= N_LANES * (n_choices + 1)
    for term in range(len(products)):
        for slot in range(n_choices):
            products[term, choices[slot]] = 0
    # The sums include the node itself. Features come term by term, so its share is taken off once for each.
    term, own_product = 0, 0.0
    for entry in range(profiles.indptr[node], profiles.indptr[node + 1]):
        feature, weight = profiles.features[entry], profiles.weights[entry]
        if profiles.term[feature] != term:
            products[term, own] -= own_product
            term, own_product = np.int64(profiles.term[feature]), 0.0  # type: ignore[assignment]
        row, start = products[np.uint32(term)], ledger.table_start[feature]
        own_product += weight * weight
        if start >= 0 and n_sums:
            for first in range(0, n_sums, N_LANES):
                at = term * products.shape[1] + first
                put_lanes(
                    products, at, lanes_at(products, at) + weight * lanes_at(ledger.table, start + first)
                )
        elif start >= 0:
            for slot in range(n_choices):
                row[choices[slot]] += weight * ledger.table[np.uint64(start + choices[slot])]
        else:
            for place in range(profiles.feature_indptr[feature], profiles.feature_indptr[feature + 1]):
                row[np.uint32(labels[profiles.nodes[place]])] += weight * profiles.node_weights[place]
    if len(products):
        products[term, own] -= own_product


@inner_kernel
def gather_all_products(terms: Terms, ledger: Ledger, labels: Array, node: int, seen: Array, k: int) -> None:
    """The same for all k communities, which `seen` then lists."""
    for community in range(k):
        seen[community] = community
    if len(terms.profiles.nodes) > _CACHED_ENTRIES:
        _fetch_features(terms.profiles, ledger, node, k)
    _gather_products(terms, ledger, labels, node, seen, k)


@inner_kernel
def _shift(terms: Terms, ledger: Ledger, node: int, community: int, sign: float, totals: Array) -> None:
    """Write into `totals` those of the community with the node added, or with `sign` -1 taken out."""
    for column in range(len(totals)):
        totals[column] = ledger.totals[community, column] + sign * terms.values[node, column]
    totals[INSIDE] += sign * ledger.links[community]
    for term in range(len(ledger.products)):
        totals[np.uint32(terms.starts[term])] += sign * ledger.products[term, community]


@inner_kernel
def _toll(extras: Extras, size: float, node_size: float) -> float:
    """What a node pays for being in a community that has this size with it."""
    excess = min(node_size, size - extras.largest)
    return extras.price * excess if excess > 0 and extras.price < np.inf else 0.0


@inner_kernel
def add_extra_gains(
    extras: Extras,
    ledger: Ledger,
    labels: Array,
    node: int,
    link: Array,
    seen: Array,
    n_seen: int,
    has_products: bool,
) -> float:
    """Turn the node's weight towards each community in `seen` into its gain from being there, not alone.

    The null model is left to the caller. A community that the node may not join gets minus infinity. Returns
    the gain in its own community, which is infinite if it may not leave. `has_products` says that
    `gather_all_products` has just been called for the node.
    """
    terms, own, trial = extras.terms, np.int64(labels[node]), ledger.trial
    has_terms, own_link = len(extras.shares) > 0, link[own]
    size = terms.values[node, SIZE]
    stay = extras.link_share * own_link - _toll(extras, ledger.totals[own, SIZE], size)
    seen[n_seen], has_relations = own, len(extras.coefficients) > 0
    n_choices = n_seen + (own_link == 0 and not has_products)
    if has_relations:
        price_relations(extras.relations, extras.coefficients, ledger.book, node, seen, n_choices)
        stay += ledger.book.gains[own] + _NOISE / extras.guide_scale
    if has_terms:
        ledger.links[own] = own_link
        if not has_products:
            _gather_products(terms, ledger, labels, node, seen, n_choices)
        _shift(terms, ledger, node, own, -1.0, trial)
        stay += (
            ledger.worth[own]
            - weighted_terms(extras, trial)
            - ledger.alone[node]
            + _NOISE / extras.guide_scale
        )
    if 0 < ledger.totals[own, SIZE] - size < extras.smallest <= ledger.totals[own, SIZE]:
        stay = np.inf
    for slot in range(n_seen):
        other = np.int64(seen[slot])
        if other == own:
            link[own] = stay
        elif not may_join(extras, node, ledger.totals, ledger.marks, other):
            link[other] = -np.inf
        else:
            ledger.links[other] = link[other]
            link[other] = extras.link_share * link[other] - _toll(
                extras, ledger.totals[other, SIZE] + size, size
            )
            if has_relations:
                link[other] += ledger.book.gains[other]
            if has_terms:
                _shift(terms, ledger, node, other, 1.0, trial)
                link[other] += weighted_terms(extras, trial) - ledger.worth[other] - ledger.alone[node]
    return stay


@inner_kernel
def book_move(extras: Extras, ledger: Ledger, node: int, source: int, target: int) -> None:
    """Enter the move of the node that `add_extra_gains` has just priced."""
    terms, profiles = extras.terms, extras.terms.profiles
    if len(extras.coefficients):
        move_strands(extras.relations, ledger.book, node, target)
    if ledger.totals[target, SIZE] == 0:
        ledger.links[target] = 0
        for column in range(ledger.totals.shape[1]):
            ledger.totals[target, column] = 0
        for term in range(len(ledger.products)):
            ledger.products[term, target] = 0
    for community, sign in ((source, -1.0), (target, 1.0)):
        _shift(terms, ledger, node, community, sign, ledger.totals[community])
        ledger.worth[community] = weighted_terms(extras, ledger.totals[community])
        for word in range(ledger.marks.shape[1]):
            ledger.marks[community, word] ^= extras.marks[node, word]
    for entry in range(profiles.indptr[node], profiles.indptr[node + 1]):
        start = ledger.table_start[profiles.features[entry]]
        if start >= 0:
            ledger.table[start + source] -= profiles.weights[entry]
            ledger.table[start + target] += profiles.weights[entry]


@inner_kernel
def merge_gain(extras: Extras, first: int, second: int, link: float, trial: Array) -> float:
    """The gain from merging two nodes with this weight between them, without null models or profiles."""
    values = extras.terms.values
    if not may_join(extras, first, values, extras.marks, second):
        return -np.inf
    for column in range(len(trial)):
        trial[column] = values[first, column] + values[second, column]
    trial[INSIDE] += link
    apart = weighted_terms(extras, values[first]) + weighted_terms(extras, values[second])
    return extras.link_share * link + weighted_terms(extras, trial) - apart


@inner_kernel
def book_merge(extras: Extras, leader: int, partner: int, link: float) -> None:
    """Add the node `partner` to the node `leader`, in place."""
    values = extras.terms.values
    for column in range(values.shape[1]):
        values[leader, column] += values[partner, column]
    values[leader, INSIDE] += link
    for word in range(extras.marks.shape[1]):
        extras.marks[leader, word] |= extras.marks[partner, word]

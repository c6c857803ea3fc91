"""The one routine that visits nodes and moves them, greedily or annealed.

Labels are below n and change in place. `extras` adds further relations, terms and limits to the leading
relation; with None, those branches are not compiled.
"""

from typing import NamedTuple

import numpy as np

from moeabip._compiled import Array, empty, inner_kernel, kernel, prefetch, zeros
from moeabip._utils.random import VISITS, below, visiting_order
from moeabip.graph.adjacency import (
    CACHED_NODES,
    Adjacency,
    fetch_ahead,
    fetch_edges,
    fetch_labelled,
    fetch_neighbors,
    gather_links,
)
from moeabip.refinement.gain import join_gain
from moeabip.refinement.ledger import (
    Communities,
    Extras,
    add_extra_gains,
    book_move,
    gather_all_products,
    is_too_small,
    must_stay,
    open_ledger,
    shift_masses,
)
from moeabip.refinement.link_table import MOST_CELLS, LinkTable, choose_from_table, move_link, open_table
from moeabip.refinement.noise import FINAL_TEMPERATURE, GUMBEL, NOISE_SIZE, TOLERANCE
from moeabip.refinement.stranded import take_stranded_along

# Late greedy sweeps move only a few nodes, but each looks at all.
_MOST_SWEEPS = 100
# A community whose gain is this many times the temperature behind the best wins under 1% of the draws.
_SAFE_LEAD = 5.0
# Where a node may join any community, any move may change its lead. So each sweep wears the lead down by this
# many temperatures, and no node rests for long. The sweeps end when this share of the nodes moves.
_WEAR, _LONGEST_REST, _SETTLED_SHARE = 2.0, 5, 0.001


class Rules(NamedTuple):
    """How local search goes.

    Attributes
    ----------
    max_k : a node leaves for a community of its own only while there are fewer than this.
    temperature, hot_sweeps : the first sweeps draw from a Boltzmann distribution, which cools from there.
    greedy_visits : the most visits per node after those.
    to_all : whether a node may join any community, and not only a neighbour's. Labels then have no gaps.
    least_members : how many members a community must keep. Above 0, none is emptied.
    moves_groups, returns : whether the driver goes on to groups of nodes, and then moves the nodes again.
    table_cells : the largest LinkTable to keep, which changes the time and not the moves.
    """

    max_k: int
    temperature: float = 0.0
    hot_sweeps: int = 0
    greedy_visits: int = 30
    to_all: bool = False
    least_members: float = 0.0
    moves_groups: bool = True
    returns: bool = True
    table_cells: int = MOST_CELLS


@kernel
def with_cap(rules: Rules, max_k: int, temperature: float) -> Rules:
    return Rules(max_k, temperature, *rules[2:])


@kernel
def _vacancies(sizes: Array) -> tuple[Array, int]:
    """A stack of the unused labels, and its height."""
    vacant, n_vacant = empty(len(sizes), np.int32), 0
    for label in range(len(sizes) - 1, -1, -1):
        vacant[n_vacant] = label
        n_vacant += sizes[label] == 0
    return vacant, n_vacant


@kernel
def _communities(graph: Adjacency, labels: Array) -> Communities:
    """The four values of a label lie in one cache line, to be loaded at once."""
    cells = zeros(4 * len(labels), np.float64)
    link, rows, cols, sizes = cells[::4], cells[1::4], cells[2::4], cells.view(np.int64)[3::4]
    for node in range(len(labels)):
        own = np.uint32(labels[node])
        rows[own] += graph.row_mass[node]
        cols[own] += graph.col_mass[node]
        sizes[own] += 1
    return link, rows, cols, sizes


@inner_kernel
def _fetch_node(graph: Adjacency, node: int, labels: Array, leads: Array) -> None:
    prefetch(graph.row_mass, node)
    prefetch(graph.col_mass, node)
    prefetch(labels, node)
    prefetch(leads, node)


@inner_kernel
def _fetch_communities(graph: Adjacency, node: int, labels: Array, link: Array) -> None:
    prefetch(link, labels[node])
    fetch_labelled(graph, node, labels, link)


@inner_kernel
def _list_due(order: Array, leads: Array, safe_lead: float, queue: Array) -> int:
    """List the nodes whose lead is below the safe one, in their order, and return how many there are."""
    count = 0
    for node in order:
        queue[np.uint32(count)] = node
        count += leads[np.uint32(node)] < safe_lead
    return count


@inner_kernel
def _noise_places(stream: Array) -> tuple[int, int]:
    """Where a sweep starts in the table of noise, and its step. An odd step reaches every place."""
    return below(stream, np.int64(NOISE_SIZE)), below(stream, np.int64(NOISE_SIZE)) | 1


@inner_kernel
def _choose(
    scale: float,
    row_mass: float,
    col_mass: float,
    own: int,
    stay: float,
    communities: Communities,
    seen: Array,
    n_seen: int,
    heat: float,
    noise: int,
) -> tuple[int, float, float]:
    """The community that wins the draw, its gain, and the second highest gain.

    `stay` is the gain in the node's own community. Community c gets the noise at place `noise + c`. The
    links are set back to 0.
    """
    link, rows, cols, _ = communities
    best, gain, top, runner_up = own, stay, stay, -np.inf
    best_draw = stay + TOLERANCE * (row_mass + col_mass) + heat * GUMBEL[(noise + own) & (NOISE_SIZE - 1)]
    link[own] = -np.inf
    for slot in range(n_seen):
        other = seen[slot]
        draw = value = join_gain(link[other], scale, row_mass, col_mass, rows[other], cols[other])
        if heat > 0:
            draw += heat * GUMBEL[(noise + other) & (NOISE_SIZE - 1)]
        link[other] = 0
        runner_up, top = max(runner_up, min(value, top)), max(top, value)
        best, gain = (np.int64(other), value) if draw > best_draw else (best, gain)  # type: ignore[assignment]
        best_draw = max(draw, best_draw)
    link[own] = 0
    return best, gain, runner_up


@inner_kernel
def _tell_neighbors(
    graph: Adjacency, node: int, left: int, labels: Array, leads: Array, table: LinkTable, has_table: bool
) -> None:
    """Lower each neighbour's lead by the most that the node's move can have cost it, and enter the move."""
    joined = np.int64(labels[node])
    for edge in range(graph.indptr[node], graph.indptr[node + 1]):
        other, weight = graph.indices[edge], graph.weights[edge]
        leads[other] -= weight * (np.int64(labels[other] != joined) + np.int64(labels[other] == left))
        if has_table:
            move_link(table, np.int64(other), weight, left, joined)


@kernel
def sweep(
    graph: Adjacency, scale: float, labels: Array, rules: Rules, stream: Array, extras: Extras | None
) -> float:
    """Move nodes between communities until none wants to, and return the total gain.

    A node keeps its *lead*, by which its community beat the next best. It is passed over while that lead,
    less what other nodes' moves may have cost it, makes a change impossible or most unlikely.
    """
    n, total_gain, max_k = len(labels), 0.0, rules.max_k
    link, rows, cols, sizes = communities = _communities(graph, labels)
    vacant, n_vacant = _vacancies(sizes)
    seen, queue = empty(n + 1, np.uint32), empty(n + 1, np.int32)
    order, leads, visits_left = visiting_order(stream, n), zeros(n, np.float64), rules.greedy_visits * n
    n_hot = rules.hot_sweeps if rules.temperature > 0 else 0
    # The table learns of a move when the neighbours do, so it is only for sweeps that tell them.
    may_keep_table = extras is None and not rules.to_all and n_vacant > 0
    table = open_table(graph, labels, rules.table_cells if may_keep_table else 0)
    has_table = extras is None and table.width > 0
    if extras is not None:
        ledger, party = open_ledger(graph, extras, labels), empty(n + 1, np.uint32)
        max_k, may_strand = (
            min(max_k, ledger.capacity),
            len(extras.terms.profiles.term) > 0 and not rules.to_all,
        )
    for turn in range(n_hot + _MOST_SWEEPS):
        heat = rules.temperature * (1 - (1 - FINAL_TEMPERATURE) * turn / n_hot) if turn < n_hot else 0.0
        wear = _WEAR * max(heat, FINAL_TEMPERATURE * rules.temperature)
        if turn == 0 or turn == n_hot or rules.to_all:
            for node in range(n):
                leads[node] = leads[node] - wear if rules.to_all and wear > 0 and turn > 0 else -np.inf
        tail, n_moved = _list_due(order, leads, 0.0 if rules.to_all else _SAFE_LEAD * heat, queue), 0
        if heat == 0:
            tail = min(tail, visits_left)
            visits_left -= tail
        stream[VISITS] += tail
        # From single nodes nearly all move, so a second sweep over all is cheaper than telling their
        # neighbours.
        is_silent = turn == 0 and n_vacant == 0
        noise, stride = _noise_places(stream) if heat > 0 else (0, 0)
        for head in range(tail):
            if n > CACHED_NODES:
                fetch_ahead(graph, queue, np.int64(head), tail, labels)
                if head + 8 < tail:
                    _fetch_node(graph, np.int64(queue[head + 8]), labels, leads)
                    _fetch_communities(graph, np.int64(queue[head + 1]), labels, link)
            elif head + 2 < tail and not has_table:
                fetch_edges(graph, np.int64(queue[head + 2]))
            node = np.int64(queue[head])  # type: ignore[assignment]
            own, row_mass, col_mass = np.int64(labels[node]), graph.row_mass[node], graph.col_mass[node]
            if extras is not None and must_stay(extras, ledger, node, own, rules.least_members):
                continue
            may_leave = heat == 0 and sizes[own] > 1 and n - n_vacant < max_k
            best, noise = -1, (noise + stride) & (NOISE_SIZE - 1)
            if has_table:
                best, stay, gain, runner_up = choose_from_table(
                    table, scale, node, row_mass, col_mass, own, heat, noise
                )
            if best < 0:
                n_seen = gather_links(graph, node, labels, link, seen, np.int64(0))
                stay = link[own]
                if extras is not None:
                    if rules.to_all:
                        n_seen = n - n_vacant
                        gather_all_products(extras.terms, ledger, labels, node, seen, n_seen)
                    stay = add_extra_gains(extras, ledger, labels, node, link, seen, n_seen, rules.to_all)
                    may_leave &= not is_too_small(extras, node)
                stay = join_gain(stay, scale, row_mass, col_mass, rows[own] - row_mass, cols[own] - col_mass)
                best, gain, runner_up = _choose(
                    scale, row_mass, col_mass, own, stay, communities, seen, n_seen, heat, noise
                )
            lead = gain - runner_up
            if rules.to_all:
                lead = min(lead, _LONGEST_REST * wear)
            elif extras is not None:
                # Terms and other relations do not move in step with the edges, so any neighbour's move
                # counts.
                lead = 0.0
            elif heat == 0:
                lead = max(min(lead, gain), 0.0)
            elif runner_up == -np.inf:
                # With one community in reach there is no choice, until a neighbour moves.
                lead = _SAFE_LEAD * heat
            leads[node] = -np.inf if is_silent else lead
            if may_leave and gain < -TOLERANCE * (row_mass + col_mass):
                n_vacant -= 1
                best, gain = np.int64(vacant[n_vacant]), 0.0  # type: ignore[assignment]
            if best == own:
                continue
            if n > CACHED_NODES and not is_silent:
                fetch_neighbors(graph, node, leads)
            shift_masses(graph, communities, labels, node, best)
            gain -= stay
            if extras is not None:
                book_move(extras, ledger, node, own, best)
                if may_strand and heat == 0 and sizes[own] > 1:
                    gain = take_stranded_along(
                        graph, scale, extras, ledger, communities, labels, seen, party, node, own, gain
                    )
            # A move that was undone may leave empty the community that it had opened.
            left = best if labels[node] == own else own
            total_gain += gain
            if sizes[left] == 0:
                rows[left] = cols[left] = 0
                vacant[n_vacant] = left
                n_vacant += 1
            if left == own:
                n_moved += 1
                has_table &= best < table.width
                if has_table:
                    table.rows[own], table.cols[own] = rows[own], cols[own]
                    table.rows[best], table.cols[best] = rows[best], cols[best]
                if not (is_silent or rules.to_all):
                    _tell_neighbors(graph, node, own, labels, leads, table, has_table)
        if heat == 0 and n_moved <= rules.to_all * _SETTLED_SHARE * n:
            break
    return total_gain

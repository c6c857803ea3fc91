"""Local search as a pymoo Repair."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.repair import Repair

from moeabip._compiled import Array, kernel, run_batch
from moeabip._errors import check_share
from moeabip._random import new_streams
from moeabip.graph.adjacency import Adjacency
from moeabip.operators.base import check_problem, guiding_modularity, has_own_objective
from moeabip.problems import CommunityProblem, ProjectionModularity
from moeabip.problems.locus import fingerprints
from moeabip.problems.objectives import NullModelModularity
from moeabip.refinement.projection import Witnesses, move_for_projections
from moeabip.refinement.search import improve, reconnect

_SWEEPS = 20
# Starting temperatures, in mean edge weights. The best one differs by graph, so each child draws its own.
_COOLEST, _HOTTEST = 0.25, 2.5
# Of the children whose k is capped, this share gets a smaller k than it had.
_SHRINK_SHARE = 0.3


@kernel
def _improve_all(
    graph: Adjacency, scale: float, all_labels: Array, caps: Array, temperatures: Array, streams: Array
) -> None:
    for item in range(len(all_labels)):
        sweeps = np.int64(_SWEEPS if temperatures[item] > 0 else 0)
        improve(graph, scale, all_labels[item], caps[item], temperatures[item], sweeps, streams[item])


@kernel
def _improve_projections(
    graph: Adjacency,
    scale: float,
    witnesses: Witnesses,
    all_labels: Array,
    caps: Array,
    shares: Array,
    streams: Array,
) -> None:
    for item in range(len(all_labels)):
        labels = all_labels[item]
        k = reconnect(graph, scale, labels, caps[item])
        move_for_projections(graph, witnesses, shares[item], labels, k, streams[item])
        reconnect(graph, scale, labels, k)


class LocalSearchRepair(Repair):
    """Improves each child on the problem's own modularities.

    A child gets a Leiden pass on Barber's or Newman's Q. With projection objectives, it gets vertex moves
    on a randomly weighted sum of them. Your own objectives are left to selection.

    Parameters
    ----------
    prob : chance that a child is improved. The default is 1, or 0.1 beside your own objectives, whose
        optima local search would otherwise always undo.
    hold_k : chance that a child's k is capped, at its present value or, by merging, below it. This is
        what serves the small-k end of the front. Other children take whichever k raises Q.
    anneal : chance that annealed moves come first. They cost about four times the rest, and escape far
        more local optima on dense or noisy graphs.
    """

    def __init__(self, prob: float | None = None, hold_k: float = 0.6, anneal: float = 0.3) -> None:
        super().__init__()
        self.prob = None if prob is None else check_share("prob", prob)
        self.hold_k = check_share("hold_k", hold_k)
        self.anneal = check_share("anneal", anneal)

    def do(self, problem: CommunityProblem, pop: Population, **kwargs: Any) -> Population:
        if len(pop):
            super().do(problem, pop, **kwargs).set("locus", problem._locus)
        return pop

    def _do(
        self,
        problem: CommunityProblem,
        X: Array,
        *,
        random_state: np.random.Generator | None = None,
        first_parents: Array | None = None,
        **_: Any,
    ) -> Array:
        locus = check_problem(problem)._locus
        genomes = locus.checked(X).copy()
        # As the `repair=` of a mutation there is no generator, and the genomes keep the run repeatable.
        rng = random_state or np.random.default_rng(fingerprints(genomes))
        prob = (0.1 if has_own_objective(problem) else 1.0) if self.prob is None else self.prob
        chosen = rng.random(len(genomes)) < prob
        if chosen.any():
            labels = locus.decode(genomes[chosen])
            # Crossover leaves fragments, so the parent's k, where the mating gives it, is the one to hold.
            counts = (labels if first_parents is None else locus.decode(first_parents[chosen])).max(
                axis=1
            ) + 1
            if self._search(problem, labels, self._caps(problem, counts, rng), rng):
                genomes[chosen] = locus.encode(labels)
        return genomes

    def _caps(self, problem: CommunityProblem, counts: Array, rng: np.random.Generator) -> Array:
        fewest = problem._quotient.n_components
        mode, depth = rng.random((2, len(counts)))
        # Log-uniform, because Q changes fastest at small k.
        smaller = fewest - 1 + np.rint((counts - fewest + 1.0) ** depth)
        caps = np.where(mode < self.hold_k * _SHRINK_SHARE, smaller, counts + (depth < 0.2))
        return np.where(mode < self.hold_k, caps, problem.n_var).astype(np.int64)

    def _search(
        self, problem: CommunityProblem, labels: Array, caps: Array, rng: np.random.Generator
    ) -> bool:
        """Improve the labels in place. False if no objective is one that local search knows."""
        graph, scale = guiding_modularity(problem)
        layers = {o.layer for o in problem.objectives if isinstance(o, ProjectionModularity)}
        has_guide = any(isinstance(objective, NullModelModularity) for objective in problem.objectives)
        if not (layers or has_guide) or len(graph.weights) == 0:
            return False
        # Barber's Q is a good guide to the projections, and its Leiden pass can move whole groups.
        is_guided = rng.random(len(labels)) < (0.5 if layers else 1.0)
        heat = graph.weights.mean() * _COOLEST * (_HOTTEST / _COOLEST) ** rng.random(len(labels))
        heat *= rng.random(len(labels)) < self.anneal
        # Annealed children take longest, so threads finish together if those go first.
        guided = np.flatnonzero(is_guided)[np.argsort(heat[is_guided] == 0, kind="stable")]
        part, streams = labels[guided], new_streams(rng, len(labels))
        batches = (part, caps[guided], heat[guided], streams[guided])
        run_batch(_improve_all, (graph, scale), *batches, work=20 * graph.size)
        labels[guided] = part
        if layers:
            projected = ~is_guided if has_guide else np.ones(len(labels), bool)
            shares = (
                rng.random(len(labels)) if len(layers) == 2 else np.full(len(labels), float("rows" in layers))
            )
            part = labels[projected]
            batches = (part, caps[projected], shares[projected], new_streams(rng, len(part)))
            run_batch(
                _improve_projections, (graph, scale, problem._witnesses), *batches, work=20 * graph.size
            )
            labels[projected] = part
        return True

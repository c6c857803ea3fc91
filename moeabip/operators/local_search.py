"""Local search as a pymoo Repair."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.repair import Repair

from moeabip._compiled import Array
from moeabip._utils.errors import check_count, check_share
from moeabip.operators.base import as_genomes, within_bounds
from moeabip.operators.first_population import without_repeats
from moeabip.operators.trials import is_blind, judge, random_weights, try_moves
from moeabip.problems import CommunityProblem
from moeabip.problems.community import space_of
from moeabip.problems.improver import Scales
from moeabip.problems.locus import fingerprints
from moeabip.problems.space import Space
from moeabip.problems.tally import Tally, counting

# Of the children whose k is capped, this share gets a smaller k than it had.
_SHRINK_SHARE = 0.3
# With scores that ignore the edges between communities, such as cohesion, this share of the children gets one
# community more, and as many get one fewer.
_STEP_SHARE = 0.2
# Beside an objective without gains, this share follows modularity. The rest stay near their parents.
_GUIDED_SHARE = 0.5
# How often a child that breaks a constraint is mended again, each time with other random choices.
_RESCUES = 8


class LocalSearchRepair(Repair):
    """Repair that makes each child meet the problem's constraints, and improves it by local search.

    A child gets a Leiden pass on a randomly weighted sum of the objectives, each divided by its unit. That
    needs gains, which a plain function does not offer. With such an objective or constraint, half of the
    children follow Barber's Q at a random resolution or size limit instead, and then all try random moves.

    Parameters
    ----------
    prob
        The chance that a child is improved; by default 1. Every child is made to meet the constraints.
    hold_k
        The chance that a child's k is capped, at about its present value or, by merging, below it. This fills
        the part of the front with few communities. Other children take whichever k is best.
    anneal
        The chance that simulated annealing comes first. It costs a few times as much as the rest, and
        escapes far more local optima on dense or noisy graphs.
    trials
        The number of random moves that each child tries if some objective or constraint has no gains. Each
        calls the objectives once. pymoo does not count that as an evaluation, but a Result does.
    spread
        The chance that a child weighs the objectives at random. The others weigh them evenly.

    Examples
    --------
    >>> import numpy as np
    >>> from pymoo.core.population import Population
    >>> from moeabip.problems import BarberProblem, MaxSize
    >>> problem = BarberProblem(np.ones((4, 4)), constraints=[MaxSize(3)])
    >>> (child,) = LocalSearchRepair()(problem, Population.new(X=[problem.encode([0] * 8)]), seed=0)
    >>> bool(problem.decode(child.X).sizes.max() <= 3)
    True
    """

    def __init__(
        self,
        prob: float | None = None,
        hold_k: float = 0.6,
        anneal: float = 0.3,
        trials: int = 8,
        spread: float = 1.0,
    ) -> None:
        super().__init__()
        self.prob = None if prob is None else check_share("prob", prob)
        self.hold_k = check_share("hold_k", hold_k)
        self.anneal = check_share("anneal", anneal)
        self.trials = check_count("trials", trials, minimum=0)
        self.spread = check_share("spread", spread)
        self._tally = Tally()

    def do(self, problem: CommunityProblem, pop: Population, **kwargs: Any) -> Population:
        """Repair a population in place. pymoo calls this.

        Parameters
        ----------
        problem
            The CommunityProblem that is being solved.
        pop
            The children.
        **kwargs
            What pymoo passes to every operator, such as `random_state` and `algorithm`.

        Returns
        -------
        Population
            `pop`, with the new genomes.

        Examples
        --------
        >>> from pymoo.core.population import Population
        >>> from moeabip.problems import BarberProblem
        >>> problem = BarberProblem([[1, 0], [0, 1]])
        >>> (child,) = LocalSearchRepair().do(problem, Population.new(X=[[0, 0, 0, 0]]), seed=0)
        >>> problem.decode(child.X)
        Partition(k=2, modularity=0.500000)
        """
        if len(pop) == 0:
            return pop
        is_first = not getattr(kwargs.get("algorithm"), "is_initialized", True)
        if is_first:
            self._tally = Tally()
        super().do(problem, pop, **kwargs).set("genome", space_of(problem).genome)
        if is_first:
            # Local search leads many starts to the same partition, so repeats in a first population are
            # changed.
            genomes = pop.get("X")
            rng = _generator(kwargs.get("random_state"), genomes)
            pop.set(
                "X", without_repeats(problem, genomes, rng, lambda X: self._repaired(problem, X, X, 0, rng))
            )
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
        genomes = within_bounds(problem, space_of(problem).genome.checked(X).copy())
        parents, prob = (
            genomes if first_parents is None else first_parents,
            1.0 if self.prob is None else self.prob,
        )
        return self._repaired(problem, genomes, parents, prob, _generator(random_state, genomes))

    def _repaired(
        self, problem: CommunityProblem, genomes: Array, parents: Array, prob: float, rng: np.random.Generator
    ) -> Array:
        """The repaired genomes. The given array may be overwritten."""
        space, is_chosen = space_of(problem), rng.random(len(genomes)) < prob
        is_constrained = bool(space.criteria.constraints) or problem.has_constraints()
        if not (is_chosen.any() or is_constrained) or space.quotient.adjacency.weights.size == 0:
            return genomes
        labels = space.genome.decode(genomes)
        before = labels if is_chosen.all() else labels.copy()
        # Crossover leaves fragments, so k and the community sizes are taken from the parent.
        needs_parents = parents is not genomes and (
            self.hold_k > 0 or is_blind(problem) or not space.criteria.by_edges
        )
        models = space.genome.decode(parents) if needs_parents else labels
        with counting(self._tally):
            self._improve(
                problem, labels, models, self._caps(space, models.max(axis=1) + 1, rng), is_chosen, rng
            )
        if is_chosen.all():
            return as_genomes(problem, labels)
        is_changed = is_chosen | (labels != before).any(axis=1)
        genomes[is_changed] = as_genomes(problem, labels[is_changed])
        return genomes

    def _improve(
        self,
        problem: CommunityProblem,
        labels: Array,
        models: Array,
        caps: Array,
        is_chosen: Array,
        rng: np.random.Generator,
        is_first: bool = False,
    ) -> None:
        """Improve the chosen rows of labels in place, and make all meet the constraints."""
        space = space_of(problem)
        if is_blind(problem):
            self._search_blindly(problem, labels, models.copy(), caps, is_chosen, rng)
            return
        before, rows = labels.copy() if space.criteria.has_limits else labels, np.flatnonzero(is_chosen)
        space.improver.improve(labels, rows, rng, caps, self.anneal, spread=self.spread, is_first=is_first)
        _meet_limits(space, labels, before, rng)

    def _caps(self, space: Space, counts: Array, rng: np.random.Generator) -> Array:
        """The cap on each child's k: none, below `counts`, equal to it, or now and then one above."""
        fewest = space.quotient.n_components if space.criteria.is_connected else 1
        mode, depth = rng.random((2, len(counts)))
        if not space.criteria.by_edges:
            # Such scores grow with k, so no k is best and the cap is a target.
            return np.maximum(counts + (depth < _STEP_SHARE) - (depth > 1 - _STEP_SHARE), 1).astype(np.int64)
        # Log-uniform, because Q changes fastest at small k.
        smaller = fewest - 1 + np.rint((counts - fewest + 1.0) ** depth)
        caps = np.where(mode < self.hold_k * _SHRINK_SHARE, smaller, counts + (depth < 0.2))
        return np.where(mode < self.hold_k, caps, space.n_nodes).astype(np.int64)

    def _search_blindly(
        self,
        problem: CommunityProblem,
        labels: Array,
        models: Array,
        caps: Array,
        is_chosen: Array,
        rng: np.random.Generator,
    ) -> None:
        space, is_guided = space_of(problem), is_chosen & (rng.random(len(labels)) < _GUIDED_SHARE)
        _meet_limits(space, labels, labels.copy(), rng)
        best = judge(problem, labels)
        was_feasible, rows = best.violations == 0, np.flatnonzero(is_guided | (best.violations > 0))
        for rescue in range(_RESCUES):
            if len(rows) == 0:
                break
            # A rescue starts from where the last one ended, so that it can go ever finer or ever coarser.
            trial, models = labels.copy(), labels if rescue else models
            own_caps = self._caps(space, models.max(axis=1) + 1, rng) if rescue else caps
            space.improver.improve(
                trial, rows, rng, own_caps, self.anneal, _draw_scales(space, models, 0.5 / (1 + rescue), rng)
            )
            judged = judge(problem, trial[rows])
            is_kept = judged.violations <= best.violations[rows]
            best.take(rows[is_kept], judged, is_kept)
            rows = np.flatnonzero(best.violations > 0)
        # Where k is an objective a trial keeps to the cap, since the weighted sum leaves k out.
        counts = labels.max(axis=1) + 1
        is_free = space.criteria.is_score.all() | (caps == space.n_nodes) | (best.violations > 0)
        caps = np.where(is_free, space.n_nodes, np.maximum(caps, counts))
        rows = np.flatnonzero(is_chosen | ~was_feasible)
        weights = random_weights(problem, best.scores, len(rows), rng)
        try_moves(problem, best, rows, caps, weights, self.trials, rng)


class ConstraintRepair(LocalSearchRepair):
    """Repair that makes each child meet the problem's constraints, and leaves alone one that meets them.

    It is `LocalSearchRepair(prob=0)`, for a search that is to do without local search.

    Examples
    --------
    >>> from pymoo.core.population import Population
    >>> from moeabip.problems import BarberProblem, Together
    >>> problem = BarberProblem([[1], [1]], constraints=[Together([0, 1])])
    >>> (child,) = ConstraintRepair()(problem, Population.new(X=[[0, 0, 0]]), seed=0)
    >>> problem.decode(child.X).labels.tolist()
    [0, 0, 0]
    """

    def __init__(self) -> None:
        super().__init__(prob=0.0)


def improved(
    repair: LocalSearchRepair, problem: CommunityProblem, labels: Array, caps: Array, rng: np.random.Generator
) -> Array:
    """What the repair makes of rows of labels under these caps on k, without genomes in between."""
    labels, is_chosen = labels.copy(), rng.random(len(labels)) < (1.0 if repair.prob is None else repair.prob)
    are_single = bool((labels.max(axis=1) + 1 == labels.shape[1]).all())
    repair._improve(problem, labels, labels, caps, is_chosen, rng, is_first=are_single)
    return space_of(problem).placed(labels)


def effort_of(algorithm: Any) -> Tally:
    """What the algorithm's own local search has spent, which pymoo does not count."""
    parts = (algorithm, getattr(algorithm, "initialization", None), getattr(algorithm, "mating", None))
    repairs = {
        id(repair): repair
        for part in parts
        if isinstance(repair := getattr(part, "repair", None), LocalSearchRepair)
    }
    tallies = [repair._tally for repair in repairs.values()]
    return Tally(sum(each.n_evaluations for each in tallies), sum(each.n_visits for each in tallies))


def _draw_scales(space: Space, models: Array, least: float, rng: np.random.Generator) -> Scales:
    """For each row of labels either a resolution, or a size limit near that of its largest community."""
    counts = models.max(axis=1) + 1 - space.quotient.n_components * space.criteria.is_connected
    sizes = np.array([np.bincount(row, space.quotient.sizes).max() for row in models])
    is_limited, draws = rng.random(len(models)) < 0.5, rng.random(len(models))
    # A resolution r cuts a large community into about r parts, and its fringe into many more.
    resolutions = least * (2 * np.sqrt(counts + 1) / least**2) ** draws
    limits = np.maximum(np.floor(sizes * least * (1.25 / least) ** draws), 2)
    return Scales(np.where(is_limited, 1.0, resolutions), np.where(is_limited, limits, np.inf))


def _meet_limits(space: Space, labels: Array, before: Array, rng: np.random.Generator) -> None:
    """Mend the rows that break the limits, in place. None ends further from them than in `before`."""
    limits = space.criteria.limits
    if not space.criteria.has_limits:
        return
    violations = space.excess(limits, labels)
    for rescue in range(_RESCUES + 1):
        if len(rows := np.flatnonzero(violations)) == 0:
            break
        trial = (before if rescue == 0 else labels)[rows]
        if rescue:
            space.improver.meet_limits(trial, rng)
        after = space.excess(limits, trial)
        is_kept = after <= violations[rows] if rescue else after == 0
        labels[rows[is_kept]], violations[rows[is_kept]] = trial[is_kept], after[is_kept]


def _generator(given: np.random.Generator | None, genomes: Array) -> np.random.Generator:
    # As the `repair=` of a mutation there is no generator, and the genomes keep the run repeatable.
    return given or np.random.default_rng(fingerprints(genomes))

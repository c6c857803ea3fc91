"""Long annealing of the first starts, which on a dense or noisy graph ends far above any local search."""

import numpy as np

from moeabip._compiled import Array
from moeabip.graph.adjacency import Adjacency
from moeabip.search.memetic.context import Context
from moeabip.search.memetic.presets import CLIMBING_TIME
from moeabip.search.memetic.steps import Step

# An annealed child takes this many sweeps, and costs as much as _COST plain ones.
_SWEEPS, _COST = 50, 3
# The first round starts from this range of melting points, but from no more than _HOTTEST mean edge weights.
_LOWEST, _HIGHEST, _HOTTEST = 1.2, 3.5, 10.0
# A round takes at most this share of the budget. Later ones stay within _SPREAD of the best temperature.
_ROUND_SHARE, _FEWEST, _SPREAD = 0.15, 4, 1.2
# Starts this close in Q have found the same communities. A round that gains _LARGE_GAIN has not finished.
_AGREEING_Q, _LARGE_GAIN = 2e-4, 5e-3


def melting_point(graph: Adjacency, k: int) -> float:
    """About the temperature above which a random graph with these degrees holds no k communities.

    Zhang and Moore (2014), PNAS 111, 18144.
    """
    degrees, typical = graph.degrees.astype(np.float64), graph.weights.mean()
    excess = np.square(degrees).sum() / degrees.sum() - 1
    weight = typical * np.sqrt(np.square(graph.weights / typical).mean())
    return float(min(weight / np.log1p(k / (np.sqrt(excess) - 1)), _HOTTEST / _HIGHEST * typical))


class AnnealStarts(Step):
    """Anneal the elite from a ladder of temperatures, and then the best again while that gains much."""

    def run(self, search: Context) -> float:
        run, base, state, rng = search.run, search.base, search.state, search.generator()
        scores = _scores(search, state.elite)
        if np.ptp(scores) <= _AGREEING_Q:
            return float(scores[0])
        count = int(np.clip(_ROUND_SHARE * search.budget / (_COST * base.cost), _FEWEST, search.climbers))
        labels = np.resize(state.elite, (count, base.n_nodes))
        melting = melting_point(base.quotient.adjacency, int(labels[0].max()) + 1)
        temperatures = rng.permutation(melting * np.geomspace(_LOWEST, _HIGHEST, count))
        elite, best = state.elite, scores[0]
        while not run.is_out_of_time(CLIMBING_TIME):
            base.improver.anneal(labels, temperatures, _SWEEPS, rng)
            state.work += _COST * count * base.cost
            found = _scores(search, labels)
            outcome = run.take_in("graph", base, np.concatenate([labels, elite]))
            elite, gain, best = outcome.labels[: search.climbers], found.max() - best, outcome.scores[0]
            if gain < _LARGE_GAIN or state.work > search.preset.peak_share * search.budget:
                break
            labels = np.tile(elite[0], (count, 1))
            temperatures = temperatures[found.argmax()] * np.geomspace(1 / _SPREAD, _SPREAD, count)
        state.elite = elite
        return float(best)


def _scores(search: Context, labels: Array) -> Array:
    return search.run.criteria.merits(search.base.score(labels), np.zeros(len(labels)))

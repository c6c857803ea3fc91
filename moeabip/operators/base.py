"""What the operators share."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from moeabip._compiled import Array
from moeabip._errors import InputError, check_share
from moeabip.graph.adjacency import Adjacency
from moeabip.problems import BarberModularity, CommunityProblem, LabelFunction
from moeabip.problems.objectives import NullModelModularity


def check_problem(problem: object) -> CommunityProblem:
    if not isinstance(problem, CommunityProblem):
        raise InputError(
            f"moeabip's operators cannot work on a {type(problem).__name__}; "
            "use a BarberProblem, a ProjectionProblem or another CommunityProblem."
        )
    return problem


def has_own_objective(problem: CommunityProblem) -> bool:
    return any(isinstance(objective, LabelFunction) for objective in problem.objectives)


def guiding_modularity(problem: CommunityProblem) -> tuple[Adjacency, float]:
    """The graph and scale for moves and merges: the problem's own modularity, or else Barber's."""
    own = (objective for objective in problem.objectives if isinstance(objective, NullModelModularity))
    guide = next(own, BarberModularity())
    quotient = problem._quotient
    return guide._with_masses(quotient.adjacency), guide.resolution / quotient.graph.total_weight


class LocusSampling(Sampling):
    """A sampling whose individuals carry their decoder, for PartitionDuplicates."""

    def do(self, problem: CommunityProblem, n_samples: int, *args: Any, **kwargs: Any) -> Population:
        population = super().do(check_problem(problem), n_samples, *args, **kwargs)
        population.set("locus", problem._locus)
        return population


class GeneMutation(Mutation):
    """Picks each gene with probability `prob_var` (1 / genes by default) and lets `_redraw` change it."""

    def __init__(self, prob: float = 1.0, prob_var: float | None = None) -> None:
        per_gene = None if prob_var is None else check_share("prob_var", prob_var)
        super().__init__(prob=check_share("prob", prob), prob_var=per_gene)

    def _do(
        self, problem: CommunityProblem, X: Array, *, random_state: np.random.Generator, **_: Any
    ) -> Array:
        genomes = check_problem(problem)._locus.checked(X).copy()
        # Drawing the count and then the places avoids a random number for every gene.
        count = random_state.binomial(genomes.size, self.get_prob_var(problem))
        places = random_state.choice(genomes.size, count, replace=False, shuffle=False)
        genes = genomes.reshape(-1)
        genes[places] = self._redraw(problem, places % problem.n_var, genes[places], random_state)
        return genomes

    def _redraw(
        self, problem: CommunityProblem, nodes: Array, genes: Array, rng: np.random.Generator
    ) -> Array:
        raise NotImplementedError

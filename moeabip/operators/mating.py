"""NSGA-II's mating on whole arrays."""

import math
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair, Repair
from pymoo.core.variable import get

from moeabip._compiled import Array
from moeabip._errors import InputError, check_count
from moeabip.operators.base import check_problem
from moeabip.operators.duplicates import GenomeDuplicates, PartitionDuplicates, first_sightings
from moeabip.problems import CommunityProblem

_MOST_SURPLUS = 4.0


def binary_tournaments(F: Array, crowding: Array, count: int, rng: np.random.Generator) -> Array:
    """The winners of `count` duels, decided by dominance, then crowding distance, then chance."""
    rounds = np.tile(np.arange(len(F)), (-(-2 * count // len(F)), 1))
    first, second = rng.permuted(rounds, axis=1).reshape(-1)[: 2 * count].reshape(-1, 2).T
    difference = F[first] - F[second]
    better, worse = (difference < 0).any(axis=1), (difference > 0).any(axis=1)
    first_wins = np.where(better != worse, better, crowding[first] >= crowding[second])
    return first * first_wins + second * ~first_wins


class BatchMating(InfillCriterion):
    """A faster `mating=` for NSGA2, with the same selection and the same use of the operators.

    pymoo builds an object for every attempt, and runs an operator on all children before it draws who is
    affected. This keeps children in one array until they are accepted, and draws first. It also tells the
    repair each child's first parent.

    Parameters
    ----------
    crossover, mutation, repair : pymoo operators; the crossover has two parents and two children.
    eliminate_duplicates : GenomeDuplicates, or PartitionDuplicates (the default).
    max_attempts : how many batches to breed while too few children are new.
    """

    def __init__(
        self,
        crossover: Crossover,
        mutation: Mutation,
        repair: Repair | None = None,
        eliminate_duplicates: GenomeDuplicates | None = None,
        max_attempts: int = 100,
    ) -> None:
        duplicates = eliminate_duplicates or PartitionDuplicates()
        if (crossover.n_parents, crossover.n_offsprings) != (2, 2) or not isinstance(
            duplicates, GenomeDuplicates
        ):
            raise InputError(
                "BatchMating needs a crossover of two parents and two children, and GenomeDuplicates or "
                "PartitionDuplicates; for other operators leave out `mating=`."
            )
        super().__init__(repair, duplicates, check_count("max_attempts", max_attempts))
        self.crossover, self.mutation = crossover, mutation

    def do(
        self,
        problem: CommunityProblem,
        pop: Population,
        n_offsprings: int,
        *,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Population:
        locus = check_problem(problem)._locus
        X, F = locus.checked([member.X for member in pop]), np.array([member.F for member in pop])
        crowding = np.array([member.data.get("crowding", 0.0) for member in pop])
        seen = set(self.eliminate_duplicates._keys(locus, X))
        accepted: list[Array] = []
        # Breeding for the expected rate of duplicates saves most further attempts. Without a repair that
        # is cheap, and most children of a plain search are copies.
        surplus = _MOST_SURPLUS if isinstance(self.repair, NoRepair) else 1.0
        n_bred = 0
        for _attempt in range(self.n_max_iterations):
            n_couples = math.ceil((n_offsprings - len(accepted)) * surplus / 2)
            if n_couples <= 0:
                break
            winners = binary_tournaments(F, crowding, 2 * n_couples, random_state)
            children = self._breed(problem, X[winners], random_state=random_state, **kwargs)
            fresh = first_sightings(self.eliminate_duplicates._keys(locus, children), seen)
            accepted += [children[row] for row in fresh]
            n_bred += len(children)
            surplus = max(surplus, min(n_bred / max(len(accepted), 1), _MOST_SURPLUS))
        # A view would keep its whole batch alive, and a configuration each would only take time.
        return Population([_individual(genome.copy(), pop[0].config) for genome in accepted[:n_offsprings]])

    def _breed(self, problem: CommunityProblem, parents: Array, **kwargs: Any) -> Array:
        """A child for each parent, whose mate is its neighbour in the array."""
        rng = kwargs["random_state"]
        children = parents.copy()
        couples = children.reshape(-1, 2, problem.n_var).swapaxes(0, 1)
        crossed = np.flatnonzero(rng.random(len(children) // 2) < get(self.crossover.prob))
        if len(crossed):
            couples[:, crossed] = _apply(self.crossover, problem, couples[:, crossed], **kwargs)
        mutated = np.flatnonzero(rng.random(len(children)) < get(self.mutation.prob))
        if len(mutated):
            children[mutated] = _apply(self.mutation, problem, children[mutated], **kwargs)
        return self.repair._do(problem, children, first_parents=parents, **kwargs)


def _individual(genome: Array, config: dict[str, Any]) -> Individual:
    individual = Individual(config)
    individual.X = genome
    return individual


def _apply(operator: Crossover | Mutation, problem: CommunityProblem, X: Array, **kwargs: Any) -> Array:
    result = operator._do(problem, X if operator.vtype is None else X.astype(operator.vtype), **kwargs)
    if operator.repair is not None:
        result = operator.repair._do(problem, result.reshape(-1, problem.n_var), **kwargs)
    return (np.rint(result) if result.dtype.kind == "f" else result).reshape(X.shape)

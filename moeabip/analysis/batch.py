"""Independent seeded tasks, spread over processes by joblib."""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, TypeVar

from moeabip._errors import InputError
from moeabip._random import Seed, as_generator

Outcome = TypeVar("Outcome")


def check_jobs(n_jobs: object) -> None:
    if n_jobs is not None and (isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs is {n_jobs!r}; give a number of processes, or -1 for one per core.")


def task_seeds(seed: Seed, count: int) -> list[int]:
    """One seed per task, drawn up front so that no outcome depends on who runs it."""
    return as_generator(seed).integers(2**53, size=count).tolist()


def run_tasks(function: Callable[[Any], Outcome], tasks: Iterable[Any], n_jobs: int | None) -> list[Outcome]:
    """`function` of each task, in order, on the backend of an active `joblib.parallel_config` if any."""
    from joblib import Parallel, delayed

    check_jobs(n_jobs)
    # Memory-mapped arguments would be read-only, which to the kernels is another type.
    return Parallel(n_jobs=n_jobs, max_nbytes=None)(delayed(function)(task) for task in tasks)

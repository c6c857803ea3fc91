"""Independent seeded tasks, spread over processes by joblib."""

import math
import time
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, TypeVar

from moeabip._errors import InputError
from moeabip._random import Seed, as_generator

Outcome = TypeVar("Outcome")

_SECONDS_FOR_PROCESSES = 6.0


def check_jobs(n_jobs: object) -> None:
    if n_jobs is not None and (isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs is {n_jobs!r}; give a number of processes, or -1 for one per core.")


def task_seeds(seed: Seed, count: int) -> list[int]:
    """One seed per task, drawn up front so that no outcome depends on who runs it."""
    return as_generator(seed).integers(2**53, size=count).tolist()


def run_tasks(function: Callable[[Any], Outcome], tasks: Iterable[Any], n_jobs: int | None) -> list[Outcome]:
    """`function` of each task, in order, on the backend of an active `joblib.parallel_config` if any.

    With neither that nor `n_jobs`, tasks run here until the rest look long enough to pay for processes.
    """
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    check_jobs(n_jobs)
    waiting, done = list(tasks), list[Outcome]()
    backend, configured_jobs = get_active_backend()
    if n_jobs is None and configured_jobs is None and type(backend).__name__ == "LokyBackend":
        n_jobs, quickest = -1, math.inf
        # The quickest task is the measure, since the first may compile.
        while waiting and (len(done) < 2 or quickest * len(waiting) < _SECONDS_FOR_PROCESSES):
            started = time.perf_counter()
            done.append(function(waiting.pop(0)))
            quickest = min(quickest, time.perf_counter() - started)
        if not waiting:
            return done
    # Memory-mapped arguments would be read-only, which to the kernels is another type.
    return done + Parallel(n_jobs=n_jobs, max_nbytes=None)(delayed(function)(task) for task in waiting)

"""Saving a search as it goes, so that it can resume to the same result.

A checkpoint is a result file with a `resume` section: the state between two rounds, and for the published
search its run in progress.
"""

import os
import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from moeabip import __version__
from moeabip._compiled import Array
from moeabip._utils.destinations import check_checkpoint, warn_of_checkpoint
from moeabip._utils.errors import InputError
from moeabip._utils.files import FilePath
from moeabip.graph.partition import pack_all, passing_labels
from moeabip.problems.criteria import Criteria, same_records
from moeabip.problems.space import Space
from moeabip.refinement.merging import spread
from moeabip.results import storage
from moeabip.results.integrity import require
from moeabip.results.loading import as_result
from moeabip.results.plan import Plan
from moeabip.results.result import Result
from moeabip.search.driver import start_from
from moeabip.search.evolution import Evolution, Paused
from moeabip.search.search import Search, State

# Writes are at least this far apart, and take at most one part in _TIME_PER_WRITE of the search.
_LEAST_SECONDS = 0.5
_TIME_PER_WRITE = 20
_RESCORED_MEMBERS = 32
# With other values of these, it is the same question, and the front so far is a start for it.
_OF_PLAN = ("preset", "own_plan", "time_limit")


class Checkpoint:
    """The file at `path`. `saved` is the front so far, or None if there is no file yet."""

    def __init__(self, path: FilePath) -> None:
        check_checkpoint(path)
        self.path, self.saved = os.fspath(path), None
        self._next_write, self._has_warned = 0.0, False
        self._signature: Mapping[str, Any] = {}
        if os.path.isfile(path) and os.path.getsize(path) > 0:
            with storage.opened(path, to_resume=True) as (self._document, self._arrays):
                self.saved = as_result(self._document, self._arrays)
            if "resume" not in self._document:
                raise InputError(f"{self.path} is a saved result, not a checkpoint; choose another path.")

    def belongs_to(self, criteria: Criteria, columns: Array, signature: Mapping[str, Any]) -> None:
        """Name the search that writes this file, and refuse the file of another one.

        `columns` gives the criteria's objective for each column of the file's F.
        """
        self._signature = signature
        if self.saved is None:
            return
        before = self._document["resume"]["signature"]
        if self.saved.graph != criteria.graph:
            raise self._of_another("a different graph")
        for name in {**before, **signature}:
            if name in ("objectives", "constraints"):
                if not same_records(before.get(name, []), signature.get(name, [])):
                    raise self._of_another(f"different {name}")
            elif name not in _OF_PLAN and before.get(name, "") != signature.get(name, ""):
                raise self._of_another(f"a different {name}")
        if any(record["own"] for records in criteria.records.values() for record in records):
            self._check_scores(self.saved, Space(criteria, criteria.whole), columns)

    def _check_scores(self, saved: Result, space: Space, columns: Array) -> None:
        """A user's code may have changed in a way that only the front shows."""
        rows = spread(len(saved.front), _RESCORED_MEMBERS)
        labels = np.array([passing_labels(saved.front[row]) for row in rows])
        slack = 1e-9 * np.maximum(np.abs(saved.F).max(axis=0), space.criteria.noise_floors[columns])
        if (np.abs(space.score(labels)[:, columns] - saved.F[rows]) > slack).any():
            raise self._of_another("different objectives")
        if space.violations(labels).any():
            raise self._of_another("different constraints")

    def _of_another(self, difference: str) -> InputError:
        return InputError(
            f"{self.path} is the checkpoint of a search with {difference}; "
            "repeat that search's arguments, or choose another path."
        )

    def is_answer_to(self, plan: Plan, time_limit: float) -> bool:
        """Whether the file holds a finished search that running this plan should not replace."""
        saved = self.saved
        if saved is None or saved.stop_reason == "interrupted":
            return False
        if saved.stop_reason == "time limit":
            if time_limit > saved.settings["time_limit"]:
                return False
        elif plan.repeats and saved.history[-1].seconds < time_limit < np.inf:
            return False
        same_preset = saved.settings["preset"] == plan.preset
        return saved.plan == plan or (saved.versions["moeabip"] != __version__ and same_preset)

    def follow(self, search: Search, order: Array, so_far: Callable[[], Result]) -> None:
        """Put the search where the file left off, and keep the file up to date. `order` undoes `columns`."""
        run, saved = search.run, self.saved
        if saved is not None and saved.versions["moeabip"] == __version__ and saved.plan == search.plan:
            run.front.restore(
                saved.F[:, order], pack_all(saved.front), [each.n_communities for each in saved.front]
            )
            with storage.blamed_on(self.path):
                run.continue_from(saved, self._paused())
                search.state = self._state(search)
            if saved.stop_reason != "interrupted":
                search.begin_lap()
        elif saved is not None:
            cause = (
                "has another plan" if saved.versions["moeabip"] == __version__ else "is from another release"
            )
            warnings.warn(f"The checkpoint {cause}: the search starts again from its front.", stacklevel=3)
            # The best come first, since only they will fit into the population.
            rows = np.argsort(-run.criteria.merits(saved.F[:, order]), kind="stable")
            start_from(search, [passing_labels(saved.front[row]) for row in rows])

        def write(evolution: Evolution | None) -> None:
            if self.is_due and len(run.front):
                self.write(so_far(), search.state, evolution.pause() if evolution else None)

        run.at_rest = write

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_write

    def write(self, result: Result, schedule: State | None = None, paused: Paused | None = None) -> None:
        started = time.monotonic()
        document, arrays = storage.contents(result)
        document["resume"] = {"signature": self._signature}
        for section, state in (("schedule", schedule), ("stage", paused)):
            fields = {} if state is None else dict(vars(state))
            if members := fields.pop("members", None):
                arrays |= storage.member_arrays("own", members)
            arrays |= {f"{section}/{key}": v for key, v in fields.items() if isinstance(v, np.ndarray)}
            document["resume"][section] = {
                key: v for key, v in fields.items() if not isinstance(v, np.ndarray)
            }
        try:
            storage.write(self.path, document, arrays, compress=False)
        except InputError as error:
            # A full disk must not end the search. The last state stays whole, and later writes may succeed.
            if not self._has_warned:
                warn_of_checkpoint(self.path, error)
            self._has_warned = True
        self._next_write = started + max(_LEAST_SECONDS, _TIME_PER_WRITE * (time.monotonic() - started))

    def _state(self, search: Search) -> State:
        state, n_nodes = State(**self._section("schedule")), search.base.n_nodes
        is_in_range = 0 <= state.elite.min(initial=0) <= state.elite.max(initial=0) < n_nodes
        is_in_plan = 0 <= state.stage <= len(search.plan.stages)
        require(state.elite.shape[1:] == (n_nodes,) and is_in_range and is_in_plan, "search state")
        return state

    def _paused(self) -> Paused | None:
        if self.saved is None or not self._document["resume"]["stage"]:
            return None
        n_vertices, has_own = self.saved.graph.n_vertices, "own/labels" in self._arrays
        members = storage.stored_members("own", self._arrays, n_vertices) if has_own else []
        return Paused(**self._section("stage"), members=members)

    def _section(self, section: str) -> dict[str, Any]:
        arrays = {
            key.partition("/")[2]: v for key, v in self._arrays.items() if key.startswith(f"{section}/")
        }
        return self._document["resume"][section] | arrays

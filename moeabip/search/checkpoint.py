"""Saving a search as it goes, so that it can resume to the same result.

A checkpoint is a result file with a `resume` section: the plan, and the stage in progress if there is one.
"""

import os
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from moeabip._errors import InputError
from moeabip._files import FilePath, check_writable
from moeabip.graph import BipartiteGraph
from moeabip.search import storage
from moeabip.search.plan import Plan
from moeabip.search.result import Result
from moeabip.search.stage import Paused

# Writes are at least this far apart, and take at most one part in _TIME_PER_WRITE of the search.
_LEAST_SECONDS = 0.5
_TIME_PER_WRITE = 20


class Checkpoint:
    """The file at `path`. `saved` is the front so far, or None if there is no file yet."""

    def __init__(self, path: FilePath) -> None:
        check_writable(path)
        self.path, self.saved = os.fspath(path), None
        self._next_write = 0.0
        self._signature: Mapping[str, Any] = {}
        if os.path.isfile(path) and os.path.getsize(path) > 0:
            with storage.opened(path) as (self._document, self._arrays):
                self.saved = storage.as_result(self._document, self._arrays)
            if "resume" not in self._document:
                raise InputError(f"{self.path} is a saved result, not a checkpoint; choose another path.")

    def belongs_to(self, graph: BipartiteGraph, signature: Mapping[str, Any]) -> None:
        """Name the search that writes this file, and refuse the file of another one."""
        self._signature = signature
        if self.saved is None:
            return
        before = {"graph": self.saved.graph, **self._document["resume"]["signature"]}
        for name, value in {"graph": graph, **signature}.items():
            if before.get(name, value) != value:
                raise InputError(
                    f"{self.path} is the checkpoint of a search with a different {name}; "
                    "repeat that search's arguments, or choose another path."
                )

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_write

    def write(self, result: Result, plan: Plan | None = None, paused: Paused | None = None) -> None:
        started = time.monotonic()
        document, arrays = storage.contents(result)
        document["resume"] = {"signature": self._signature}
        for section, state in (("plan", plan), ("stage", paused)):
            fields = {} if state is None else dict(vars(state))
            if members := fields.pop("members", None):
                arrays |= storage.member_arrays("own", members)
            arrays |= {f"{section}/{key}": v for key, v in fields.items() if isinstance(v, np.ndarray)}
            document["resume"][section] = {
                key: v for key, v in fields.items() if not isinstance(v, np.ndarray)
            }
        storage.write(self.path, document, arrays, compress=False)
        self._next_write = started + max(_LEAST_SECONDS, _TIME_PER_WRITE * (time.monotonic() - started))

    def plan(self, n_nodes: int) -> Plan:
        plan = Plan(**self._section("plan"))
        for labels in (plan.elite, plan.champions):
            if (
                labels.shape[1:] != (n_nodes,)
                or not 0 <= labels.min(initial=0) <= labels.max(initial=0) < n_nodes
            ):
                raise InputError(f"{self.path} is damaged; delete it to start again.")
        return plan

    def paused(self) -> Paused | None:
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

"""Which stage of the memetic search comes next.

A climb looks for the highest Q. On a small graph it is one stage. On a large one it is a start followed by
V-cycles: evolve on the cores that the elite shares, then carry the population up and evolve it there.
Climbs repeat from fresh starts, and each winner is recombined with the earlier ones. The last stages spread
the population over every k, first on the best partition's communities and then on the graph.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from moeabip._compiled import Array
from moeabip.search.presets import Preset

_V_CYCLE = ["cores", "graph"]
_FRONT = ["merges", "coarse front", "front"]


@dataclass
class Plan:
    """All that one stage hands to the next. Partitions are rows of labels of the base problem, best first.

    Attributes
    ----------
    elite : the present climb's population.
    champions : the winner of each climb so far.
    best, climb_best : the highest score of the finished climbs, and of the present one.
    failures : climbs in a row that did not raise `best`.
    is_unanimous : whether the first starts agreed, so that more climbing would be wasted.
    """

    elite: Array
    champions: Array
    queue: list[str] = field(default_factory=lambda: ["start"])
    stage: int = 0
    work: float = 0.0
    best: float = -np.inf
    climb_best: float = -np.inf
    failures: int = 0
    n_cycles: int = 0
    idle_cycles: int = 0
    is_recombining: bool = False
    is_unanimous: bool = False
    reason: str = "stagnation"

    def begin_climb(self, n_levels: int) -> None:
        if len(self.champions):
            self.elite = self.elite[:0]
        self.climb_best, self.idle_cycles, self.is_recombining = -np.inf, 0, False
        self.queue += [*(f"level:{level}" for level in range(n_levels, 0, -1)), "graph"]

    def after_graph(
        self, score: float, preset: Preset, multilevel: bool, may_go_on: Callable[[], bool]
    ) -> None:
        """Queue what follows a stage on the graph, whose best individual has this score."""
        is_start = self.climb_best == -np.inf
        self.idle_cycles = 0 if score > self.climb_best + preset.cycle_tolerance else self.idle_cycles + 1
        self.climb_best = max(self.climb_best, score)
        if multilevel and (is_start or (self.idle_cycles < preset.cycle_patience and may_go_on())):
            self.queue += _V_CYCLE
            return

        is_rival, lead = len(self.champions) > 0 and not self.is_recombining, self.climb_best - self.best
        winner = self.elite[:1]
        self.champions = np.concatenate([winner, self.champions] if lead > 0 else [self.champions, winner])
        self.failures = 0 if lead > preset.peak_tolerance else self.failures + is_rival
        self.best = max(self.best, self.climb_best)
        if is_rival and abs(lead) > preset.peak_tolerance and may_go_on():
            self.elite = np.concatenate([self.champions, self.elite[1:4]])[: preset.climbers(multilevel)]
            self.is_recombining, self.climb_best, self.idle_cycles = True, self.best, 0
            self.queue += _V_CYCLE if multilevel else ["graph"]
        else:
            self.queue += ["start"] if self.failures < preset.confirmations and may_go_on() else _FRONT

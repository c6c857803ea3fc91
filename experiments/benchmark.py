"""moeabip beside its fastest peers: one scorer, the same run, medians, and compile time apart."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from tempfile import TemporaryDirectory
from typing import Any

import numba
import numpy as np
import pandas as pd

import moeabip
from moeabip import BipartiteGraph, Partition
from moeabip.generators import block_model

from common import ROOT, arguments, data, network, planted, show, timed, warm_up
from peers import hp_mocd, igraph_leiden, leidenalg_barber, sknetwork_louvain
from stock import stock_search

Method = Callable[[BipartiteGraph, int], tuple[Partition, float]]
Rows = Iterator[dict[str, Any]]

PLANTED = {"planted 140k": (15_000, 140_000, 150), "planted 1M": (100_000, 1_000_000, 100)}
# A method stops repeating once it has used this many seconds on a graph.
ENOUGH_SECONDS = 6


def ours(preset: str) -> Method:
    def method(graph: BipartiteGraph, seed: int) -> tuple[Partition, float]:
        result, seconds = timed(moeabip.detect, graph, preset=preset, seed=seed)
        return result.select("modularity"), seconds

    return method


def medians(method: Method, graph: BipartiteGraph, repeats: int) -> tuple[float, float]:
    """The median Barber Q and seconds over seeds."""
    runs: list[tuple[float, float]] = []
    while len(runs) < repeats and sum(seconds for _, seconds in runs) < ENOUGH_SECONDS:
        partition, seconds = method(graph, len(runs))
        runs.append((moeabip.metrics.barber_modularity(graph, partition.labels), seconds))
    return tuple(np.median(runs, axis=0))


class Benchmark:
    def __init__(self, quick: bool) -> None:
        self.quick, self.repeats = quick, 1 if quick else 5
        self.known = pd.read_csv(data("networks.csv"), index_col="network", nrows=1 if quick else None)

    def graphs(self, *names: str) -> Iterator[tuple[str, BipartiteGraph]]:
        for name in self.known.index if self.quick else names:
            yield name, planted(*PLANTED[name]).graph if name in PLANTED else network(name)

    def beside(self, preset: str, peer_name: str, peer: Method, *names: str) -> Rows:
        for name, graph in self.graphs(*names):
            (q, seconds), (peer_q, peer_seconds) = (
                medians(m, graph, self.repeats) for m in (ours(preset), peer)
            )
            yield {
                "network": name,
                "edges": graph.n_edges,
                "Q": q,
                f"{peer_name} Q": peer_q,
                "s": round(seconds, 3),
                f"{peer_name} s": round(peer_seconds, 3),
                "time ratio": round(seconds / peer_seconds, 4),
            }

    def louvain(self) -> Rows:
        """`fast` beside one scikit-network Louvain run"""
        return self.beside("fast", "Louvain", sknetwork_louvain, *self.known.index, *PLANTED)

    def hpmocd(self) -> Rows:
        """`fast` beside pymocd's HP-MOCD"""
        return self.beside("fast", "HP-MOCD", hp_mocd, *self.known.index)

    def leidenalg(self) -> Rows:
        """`default` beside one leidenalg run"""
        return self.beside("default", "leidenalg", leidenalg_barber, "producer", *PLANTED)

    def leiden(self) -> Rows:
        """`default` beside igraph's Leiden, restarted for the same time"""
        for name, graph in self.graphs(*self.known.index):
            q, seconds = medians(ours("default"), graph, min(3, self.repeats))
            peer = igraph_leiden(graph, budget=seconds)[0].modularity
            known = self.known.loc[name, ["leiden_best", "best_known"]]
            yield {
                "network": name,
                **known,
                "Q": q,
                "Leiden Q": peer,
                "lead": q - peer,
                "s": round(seconds, 1),
            }

    def thorough(self) -> Rows:
        """`thorough` against the best known Q"""
        for name, graph in self.graphs(*self.known.index):
            q, seconds = medians(ours("thorough"), graph, 1)
            yield {"network": name, "best_known": self.known.best_known[name], "Q": q, "s": round(seconds, 1)}

    def paper(self) -> Rows:
        """The `paper` preset beside the stock pymoo build, in 3d on the Figure 9b model"""
        graph = block_model((200, 300), (40, 60), 1000, 0.2).graph
        limit, generations = (0.05, 3) if self.quick else (None, 1000)
        seconds = np.median(
            [timed(moeabip.detect, graph, "3d", "paper", seed, time_limit=limit)[1] for seed in range(3)]
        )
        stock = timed(stock_search, graph, generations, 0)[1]
        yield {"s": seconds, "stock s": stock, "times faster": stock / seconds}

    def threads(self) -> Rows:
        """One thread against all"""
        most = numba.get_num_threads()
        for name, graph in self.graphs("producer"):
            for preset in ("fast", "default"):
                seconds = []
                for count in (1, most):
                    numba.set_num_threads(count)
                    seconds.append(medians(ours(preset), graph, self.repeats)[1])
                yield {
                    "network": name,
                    "preset": preset,
                    "1 thread s": seconds[0],
                    f"{most} threads s": seconds[1],
                    "speed-up": seconds[0] / seconds[1],
                }

    def startup(self) -> Rows:
        """The command, from start to exit"""

        def seconds(*words: object, **environment: str) -> float:
            command = [sys.executable, "-m", "moeabip", *map(str, words)]
            return timed(
                subprocess.run, command, env=os.environ | environment, capture_output=True, check=True
            )[1]

        detect = ("detect", ROOT / "problems/southern_women.csv")
        for label, words in (("--help", ["--help"]), ("Southern Women, warm", detect)):
            yield {"run": label, "s": np.median([seconds(*words) for _ in range(self.repeats)])}
        if not self.quick:
            with TemporaryDirectory() as empty:
                yield {"run": "Southern Women, first run ever", "s": seconds(*detect, NUMBA_CACHE_DIR=empty)}


PARTS = ("louvain", "leiden", "leidenalg", "hpmocd", "thorough", "paper", "threads", "startup")


def main() -> None:
    args = arguments(
        __doc__, lambda parser: parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    )
    warm_up()
    benchmark = Benchmark(args.quick)
    for part in args.only:
        rows = getattr(benchmark, part)
        show(rows.__doc__, list(rows()), 6)


if __name__ == "__main__":
    main()

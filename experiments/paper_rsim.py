"""Table 4 of the RSim paper: Newman's Q after heavy-edge matching, Fast Greedy and each refiner."""

from collections.abc import Iterator
from typing import Any

import igraph
import numpy as np
import pandas as pd
from scipy import sparse

import moeabip
from moeabip.multilevel import HEM, coarsen, solve_multilevel
from moeabip.refinement import KK, RFG, RSim

from common import arguments, data, show, timed
from figures import panels, save, show_ranks

NETWORKS = ["karate", "netscience", "polblogs", "power", "router", "astro_ph"]
MEASURES = ["aa", "cn", "hd", "hp", "jac", "lhn", "ra", "sal", "sor", "wic"]
VARIANTS = {f"RSim-{measure}": RSim(measure) for measure in MEASURES}
REFINERS = {**VARIANTS, "RFG": RFG(), "KK": KK(), "baseline": None}


def unipartite(name: str) -> moeabip.Graph:
    edges = pd.read_csv(data(f"unipartite/{name}.csv")).to_numpy()
    n = edges.max() + 1
    half = sparse.csr_array((np.ones(len(edges)), tuple(edges.T)), shape=(n, n))
    return moeabip.Graph(half + half.T)


def fast_greedy(graph: moeabip.Graph) -> list[int]:
    upper = sparse.triu(graph.adjacency).tocoo()
    peer = igraph.Graph(graph.n_vertices, np.column_stack([upper.row, upper.col]))
    return peer.community_fastgreedy(weights=upper.data.tolist()).as_clustering().membership


def runs(graph: moeabip.Graph, levels: int, seed: int) -> Iterator[dict[str, Any]]:
    """Every refiner starts from the same hierarchy and the same coarse partition."""
    hierarchy = coarsen(graph, HEM(), levels=levels, seed=seed)
    coarse = fast_greedy(hierarchy.coarsest)
    for name, refiner in REFINERS.items():
        found, seconds = timed(solve_multilevel, hierarchy, lambda _: coarse, refiner=refiner, seed=seed)
        yield {"levels": levels, "refiner": name, "Q": found.modularity, "ms": 1000 * seconds}


def means(table: pd.DataFrame, value: str) -> pd.DataFrame:
    return table.pivot_table(value, "refiner", "network", sort=False)


def draw_gains(axes: Any, quality: pd.DataFrame, levels: int) -> None:
    gain = quality - quality.loc["baseline"]
    bars = {"best RSim": gain.loc[list(VARIANTS)].max()}
    bars |= {name: gain.loc[name] for name in ("RSim-cn", "RFG", "KK")}
    pd.DataFrame(bars).plot.bar(ax=axes, rot=30, title=f"Levels: {levels}")
    axes.set(xlabel="", ylabel="Q minus the baseline's")


def main() -> None:
    args = arguments(__doc__, lambda parser: parser.add_argument("--seeds", type=int, default=10))
    names, n_seeds = (NETWORKS[:2], 1) if args.quick else (NETWORKS, args.seeds)
    graphs = {name: unipartite(name) for name in names}
    list(runs(graphs["karate"], 1, 0))  # Loads the kernels before any timing.
    figure, all_axes = panels(1, 2)
    for levels, axes in zip((1, 3), all_axes, strict=True):
        table = pd.DataFrame(
            {"network": name, **run}
            for name, graph in graphs.items()
            for seed in range(n_seeds)
            for run in runs(graph, levels, seed)
        )
        quality = means(table, "Q")
        show(f"Table 4: mean Q of {n_seeds} seeds, levels = {levels}", quality.reset_index(), 4)
        show_ranks("Figure 7a", quality.round(4).T)
        show(f"Figure 8: ms to project and refine, levels = {levels}", means(table, "ms").reset_index(), 1)
        draw_gains(axes, quality, levels)
    save(figure, __file__, args.quick)


if __name__ == "__main__":
    main()

"""Figures 6 to 10 and Table 2 of the CLPb paper: five matchers, with super-vertices read as communities."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import moeabip
from moeabip import metrics
from moeabip.generators import Planted, bnoc
from moeabip.multilevel import OPM, CLPb, GMb, MLPb, RGMb, coarsen

from common import arguments, network, show, timed
from figures import curves, panels, save, show_ranks

# The published rivals have no hub limit, and ours would hide their cost on dense graphs.
MATCHERS = {
    "CLPb": CLPb(),
    "MLPb": MLPb(hub_limit=None),
    "GMb": GMb(hub_limit=None),
    "RGMb": RGMb(hub_limit=None),
    "OPM": OPM(hub_limit=None),
}
NETWORKS = ["crime", "malaria", "house", "robertson", "reactome", "condmat"]
COMMUNITIES = 20


def planted(n_vertices: int, k: int, noise: float, seed: int) -> Planted:
    """Before the noise, half of the pairs inside a community are edges."""
    return bnoc(n_vertices // 2, k, balanced=True, dispersion=1.0, success=0.5, noise=noise, seed=seed)


def dense(n_vertices: int, density: float, seed: int) -> Planted:
    """A share `density` of all pairs are edges. BNOC cannot fill more than its communities' share of them."""
    labels = np.arange(n_vertices // 2) % COMMUNITIES
    inside = min(1.0, 0.7 * COMMUNITIES * density)
    between = (COMMUNITIES * density - inside) / (COMMUNITIES - 1)
    chance = np.where(labels[:, None] == labels, inside, between)
    edges = np.random.default_rng(seed).random(chance.shape) < chance
    return Planted(moeabip.BipartiteGraph(sparse.csr_array(edges)), np.tile(labels, 2))


def layer_nmi(truth: Planted, groups: np.ndarray) -> float:
    """The mean over the two layers, because a super-vertex never spans both."""
    layers = slice(truth.graph.n_rows), slice(truth.graph.n_rows, None)
    return float(np.mean([metrics.normalized_mutual_info(truth.labels[at], groups[at]) for at in layers]))


def runs(truth: Planted, k: int, seed: int) -> Iterator[dict[str, Any]]:
    for name, matcher in MATCHERS.items():
        hierarchy, seconds = timed(coarsen, truth.graph, matcher, min_vertices=k, seed=seed)
        yield {
            "matcher": name,
            "seed": seed,
            "NMI": layer_nmi(truth, hierarchy.vertex_map()),
            "seconds": seconds,
            "groups": hierarchy.coarsest.n_vertices / 2,
        }


def sweep(setting: str, values: Sequence[float], n_vertices: int, n_seeds: int) -> pd.DataFrame:
    lines = []
    for value in values:
        for seed in range(n_seeds):
            k = COMMUNITIES
            if setting == "noise":
                truth = planted(n_vertices, k, value, seed)
            elif setting == "density":
                truth = dense(n_vertices, value, seed)
            else:
                size, k = (n_vertices, int(value)) if setting == "communities" else (int(value), value // 100)
                truth = planted(size, int(k), 0.3, seed)
            lines += [{setting: value, **run} for run in runs(truth, int(k), seed)]
    return pd.DataFrame(lines)


def largest_component(graph: moeabip.BipartiteGraph) -> moeabip.BipartiteGraph:
    kept = graph.components == np.bincount(graph.components).argmax()
    return moeabip.BipartiteGraph(graph.biadjacency[kept[: graph.n_rows]][:, kept[graph.n_rows :]])


def reductions(name: str, n_seeds: int) -> Iterator[dict[str, Any]]:
    graph = largest_component(network(name))
    for percent in (30, 50, 80):
        sizes = tuple(size - size * percent // 100 for size in graph.shape)
        for matcher_name, matcher in MATCHERS.items():
            for seed in range(n_seeds):
                hierarchy = coarsen(graph, matcher, min_vertices=sizes, seed=seed)
                yield {
                    "reduction": percent,
                    "network": name,
                    "matcher": matcher_name,
                    "Q": metrics.murata_modularity(graph, hierarchy.vertex_map()),
                    "removed": 100 * (1 - hierarchy.coarsest.n_vertices / graph.n_vertices),
                }


def means(table: pd.DataFrame, value: str, index: str | list[str]) -> pd.DataFrame:
    return table.pivot_table(value, index, "matcher", sort=False)


def accuracy(axes: Sequence[Any], quick: bool) -> None:
    settings: dict[str, Sequence[float]] = {
        "noise": [0.1, 0.5] if quick else [step / 10 for step in range(11)],
        "communities": [5, 40] if quick else [2, 5, 10, 20, 50, 100, 200, 350, 500],
    }
    n_vertices, n_seeds = (400, 1) if quick else (2000, 3)
    ranks = []
    for panel, part, (setting, values) in zip(axes, "ab", settings.items(), strict=True):
        table = sweep(setting, values, n_vertices, n_seeds)
        nmi = means(table, "NMI", setting)
        show(f"Figure 6{part}: mean NMI of {n_seeds} graphs of {n_vertices} vertices", nmi.reset_index(), 3)
        show("Super-vertices per layer at the end", means(table, "groups", setting).reset_index(), 1)
        curves(panel, nmi, legend=part == "a", title=f"Figure 6{part}", ylabel="NMI")
        ranks.append(means(table, "NMI", [setting, "seed"]))
    show_ranks("Figure 7", pd.concat(ranks))


def cost(axes: Sequence[Any], quick: bool) -> None:
    settings: dict[str, Sequence[float]] = {
        "density": [0.05, 0.5] if quick else [0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.99],
        "vertices": [500, 1000] if quick else [1000, 5000, 10000, 20000, 40000],
    }
    for panel, number, (setting, values) in zip(axes, (8, 9), settings.items(), strict=True):
        seconds = means(sweep(setting, values, 200 if quick else 1500, 1), "seconds", setting)
        show(f"Figure {number}: seconds to coarsen", seconds.reset_index(), 3)
        show("Total time over CLPb's", [(seconds.sum() / seconds["CLPb"].sum()).to_dict()], 1)
        curves(panel, seconds, title=f"Figure {number}", ylabel="seconds", yscale="log")


def real_networks(axes: Sequence[Any], quick: bool) -> None:
    names, n_seeds = (NETWORKS[:2], 1) if quick else (NETWORKS, 3)
    table = pd.DataFrame(line for name in names for line in reductions(name, n_seeds))
    quality = means(table, "Q", ["reduction", "network"]).sort_index()
    best = quality.assign(best=quality.idxmax(axis=1))
    show(
        f"Table 2: Murata's Q with a percentage of the vertices removed, {n_seeds} seeds",
        best.reset_index(),
        4,
    )
    show("Mean percentage that was removed", means(table, "removed", "reduction").reset_index(), 1)
    ranks = show_ranks("Figure 10d", quality)
    curves(axes[0], quality.groupby("reduction").mean(), title="Table 2", ylabel="mean Murata's Q")
    ranks.plot.bar(ax=axes[1], rot=0, title="Figure 10d", ylabel="mean rank (1 is best)")


def main() -> None:
    quick = arguments(__doc__).quick
    sweep("noise", [0.3], 400, 1)  # Loads the kernels before any timing.
    figure, axes = panels(2, 3)
    accuracy(axes[0::3], quick)
    cost(axes[1::3], quick)
    real_networks(axes[2::3], quick)
    save(figure, __file__, quick)


if __name__ == "__main__":
    main()

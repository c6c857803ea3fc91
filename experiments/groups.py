"""How well `objectives="auto"` finds the known classes of real networks, and how long it takes."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scaling import megabytes

import moeabip
from moeabip.baselines import knn_leiden
from moeabip.generators import block_model
from moeabip.metrics import adjusted_mutual_info, adjusted_rand

from common import arguments, network, planted, show, timed
from inputs import GRAPHS, HELD_OUT, LABELLED, known_ami, labelled
from selection import FIGURES

PEERS = ["louvain", "knn_leiden", "kmeans_given_k"]


def ami(partition: moeabip.Partition, classes: pd.Series) -> float:
    return adjusted_mutual_info(classes.dropna().to_numpy(), partition.row_labels[classes.notna()])


def scores(name: str, seeds: range, preset: str) -> dict[str, object]:
    graph, classes = labelled(name)
    free = [moeabip.detect(graph, "auto", preset, seed) for seed in seeds]
    told = [moeabip.detect(graph, "auto", preset, seed, k=classes.nunique()).best for seed in seeds]
    return {
        "network": name,
        "classes": classes.nunique(),
        "k": np.median([result.best.k for result in free]),
        "best": np.mean([ami(result.best, classes) for result in free]),
        "best scale": np.mean([max(ami(scale, classes) for scale in result.scales) for result in free]),
        "told k": np.mean([ami(partition, classes) for partition in told]),
        **known_ami(name)[PEERS],
    }


def real_networks(names: list[str], seeds: range, preset: str) -> None:
    table = pd.DataFrame([scores(name, seeds, preset) for name in names]).set_index("network")
    parts = {"chose the constants": ~table.index.isin(HELD_OUT), "held out": table.index.isin(HELD_OUT)}
    means = {title: table[part].mean(skipna=False) for title, part in parts.items() if part.any()}
    overall = means["all"] = table.mean(skipna=False)
    show("AMI with the rows' known classes", table.reset_index(), 3)
    show("Means", pd.DataFrame(means).T.drop(columns=["classes", "k"]).reset_index(names="networks"), 4)
    assert overall[["best", "told k"]].min() > 0.3, "The groups have little to do with the known classes"
    # The peers have no scores on a stand-in.
    assert np.isnan(overall.louvain) or overall.best > overall.louvain, "Louvain finds the classes better"


def block_models(n_instances: int, preset: str) -> None:
    rows = []
    for (figure, settings), seed in product(FIGURES.items(), range(n_instances)):
        known = block_model(*settings, seed=seed)
        truth, row = known.labels[: known.graph.n_rows], {"figure": figure}
        for objectives, pick in (("auto", "auto"), ("2d", "mdl")):
            found = moeabip.detect(known.graph, objectives, preset, seed).select(pick)
            row[pick] = adjusted_rand(truth, found.row_labels)
        rows.append(row)
    show("The rows' ARI on the block models", pd.DataFrame(rows).groupby("figure").mean().reset_index(), 3)


def recommended(graph: moeabip.BipartiteGraph, preset: str = "default") -> moeabip.Partition:
    return moeabip.detect(graph, "auto", preset).best


def warm_up() -> None:
    for n_edges in (1000, 6000):
        recommended(planted(400, n_edges, 4).graph, "fast")


def times(names: list[str], preset: str) -> None:
    warm_up()
    knn_leiden(planted(400, 6000, 4).graph)
    rows = []
    for name in names:
        graph = network(name)
        ours, peer = timed(recommended, graph, preset)[1], timed(knn_leiden, graph)[1]
        rows.append({"network": name, "edges": graph.n_edges, "seconds": ours, "over kNN": ours / peer})
    show("The time of auto, and its ratio to that of kNN with Leiden", rows, 2)


def planted_groups(n_edges: int) -> dict[str, float]:
    warm_up()
    best, seconds = timed(recommended, planted(n_edges // 20, n_edges, 10).graph)
    return {"edges": n_edges, "k": best.k, "seconds": seconds, "MB": megabytes()}


def sizes() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = pd.DataFrame(pool.map(planted_groups, (500_000, 5_000_000) * 3))
    medians = runs.groupby("edges").median().reset_index()
    show("auto on ten planted groups", medians.assign(growth=medians.seconds / medians.seconds[0]), 1)


def main() -> None:
    def extend(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--only", choices=("real", "blocks", "time", "size"), help="run one part")

    args = arguments(__doc__, extend)
    names, preset = (["zoo", "mites"], "fast") if args.quick else (LABELLED, "default")
    if args.only in (None, "real"):
        real_networks(names, range(1 if args.quick else 3), preset)
    if args.only in (None, "blocks"):
        block_models(1 if args.quick else 10, preset)
    if args.only in (None, "time"):
        times([name for name in names if args.quick or GRAPHS.edges[name] > 100_000], preset)
    if args.only in (None, "size") and not args.quick:
        sizes()


if __name__ == "__main__":
    main()

"""Signed weights: known parties in roll calls, and planted camps that rate the same items."""

import numpy as np
import pandas as pd

import moeabip
from moeabip.metrics import adjusted_mutual_info, adjusted_rand

from common import arguments, data, show


def parties(path):
    table = []
    for line in pd.read_csv(path).itertuples():
        graph = moeabip.read(data(f"signed/{line.network}.csv.gz"), signed=True)
        known = pd.read_csv(data(f"signed/{line.network}.labels.csv"), index_col="row")["label"]
        labels = known[list(map(int, graph.row_names))].to_numpy()
        picks = {
            "2d": moeabip.detect(graph),
            "auto": moeabip.detect(graph, "auto"),
            "auto, given k": moeabip.detect(graph, "auto", k=line.classes),
            "auto, positive only": moeabip.detect(graph.biadjacency, "auto"),
        }
        scores = {
            name: adjusted_mutual_info(labels[labels >= 0], each.best.row_labels[labels >= 0])
            for name, each in picks.items()
        }
        table.append({"network": line.network, **scores, "leidenalg": line.signed_leidenalg})
    show("AMI with the parties", table, 3)


def camps(rng):
    """Each camp has its own opinion of each item, and members rate some items, from -2 to 2, with slips."""
    k, n_rows, n_cols = rng.integers(2, 5), rng.integers(80, 300), rng.integers(60, 200)
    truth = rng.choice(k, n_rows, p=rng.dirichlet(np.full(k, 10)))
    opinions = rng.permuted(np.tile(np.resize([1, -1], k), (n_cols, 1)), axis=1).T[truth]
    ratings = opinions * rng.choice([2, 1, -1], opinions.shape, p=[0.4, 0.5, 0.1])
    ratings *= rng.random(opinions.shape) < rng.uniform(0.3, 0.8)
    return moeabip.BipartiteGraph.from_biadjacency(ratings, signed=True), truth


def main() -> None:
    args, table = arguments(__doc__), []
    for seed in range(2 if args.quick else 15):
        graph, truth = camps(np.random.default_rng([25, seed]))
        found = {name: moeabip.detect(graph, name).best.row_labels for name in ("2d", "auto")}
        table.append({"camps": truth.max() + 1} | {name: adjusted_rand(truth, found[name]) for name in found})
    means = pd.DataFrame(table).groupby("camps", as_index=False).agg(["mean", "min", "count"])
    show(
        "ARI with planted camps",
        [{" ".join(key): value for key, value in line.items()} for line in means.to_dict("records")],
        3,
    )
    assert min(line["auto"] for line in table) > 0.5, "auto misses plain camps"
    if not args.quick and (path := data("signed.csv")):
        parties(path)


if __name__ == "__main__":
    main()

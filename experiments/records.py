"""The default search against the best known modularity of 23 pollination webs, and against known fronts."""

import pandas as pd

import moeabip

from common import arguments, data, show, shuffled, timed, warm_up, web


def record_row(record: pd.Series, n_seeds: int) -> dict[str, object]:
    graph = web(record.web, record.weighted)
    result, seconds = timed(moeabip.detect, graph)
    found = result.select("modularity").modularity
    others = [
        moeabip.detect(shuffled(graph, seed), seed=seed).select().modularity for seed in range(1, n_seeds + 1)
    ]
    return {
        **record[["web", "weighted", "published_best", "condor_median", "best_known"]],
        "moeabip": found,
        "reached": found >= record.best_known - 1e-6,
        "shuffled_hits": sum(value >= record.best_known - 1e-6 for value in others),
        "seconds": seconds,
    }


def front_rows(name: str, known: pd.DataFrame) -> list[dict[str, object]]:
    found = {member.n_communities: member.modularity for member in moeabip.detect(web(name, False)).front}
    return [{**row, "moeabip": found.get(row.k)} for _, row in known.iterrows()]


def main() -> None:
    quick = arguments(__doc__).quick
    n_seeds = 1 if quick else 5
    warm_up()
    records = pd.read_csv(data("records.csv"), nrows=2 if quick else None)
    table = pd.DataFrame([record_row(record, n_seeds) for _, record in records.iterrows()])
    show("Highest Q", table, 6)
    print(f"\nReached: {table.reached.sum()} of {len(table)}. Slowest web: {table.seconds.max():.2f} s.")
    print(f"With rows and cols shuffled: {table.shuffled_hits.sum()} of {n_seeds * len(table)} runs.")
    known = pd.read_csv(data("fronts.csv")).groupby("web")
    show("Q at each k, unweighted", [row for name, rows in known for row in front_rows(name, rows)], 6)


if __name__ == "__main__":
    main()

"""Whether `auto` returns exactly the groups of a table that plainly has some, and claims none in its twin.

Each of the 2 to 32 groups has 12 to 60 rows, and 12 to 30 cols of its own that it uses 12 to 40 times as
often as the others do. Rows and cols differ in activity. The twin is drawn alike, without that preference.
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd

import moeabip
from moeabip.metrics import adjusted_rand

from common import arguments, show

Cells = Callable[[np.random.Generator, np.ndarray], np.ndarray]
# From the expected cells to drawn ones.
KINDS: dict[str, Cells] = {
    "links": lambda rng, mean: rng.random(mean.shape) < mean / (1 + mean),
    "visits": lambda rng, mean: rng.negative_binomial(1, 1 / (1 + 2 * mean)),
    "words": lambda rng, mean: rng.multinomial(rng.integers(30, 300, len(mean)), mean / mean.sum(1)[:, None]),
    "gene counts": lambda rng, mean: rng.poisson(rng.gamma(2, 2 * mean)),
    "baskets with bursts": lambda rng, mean: (
        (rng.random(mean.shape) < -np.expm1(-mean)) * rng.zipf(2.5, mean.shape)
    ),
    "intensities above a limit": lambda rng, mean: np.maximum(
        mean * rng.lognormal(0, 1, mean.shape) - 0.5, 0
    ),
}


def drawn_pair(cells: Cells, rng: np.random.Generator, most_groups: int) -> tuple[np.ndarray, ...]:
    """The rows' groups, a table with them, and one without."""
    k = round(2 * (most_groups / 2) ** rng.random())
    rows, cols = (np.repeat(np.arange(k), rng.integers(12, most + 1, k)) for most in (60, 30))
    activity = np.outer(rng.lognormal(0, 0.3, len(rows)), rng.lognormal(0, 0.5, len(cols)))
    preference = np.where(rows[:, None] == cols, 1, 1 / rng.uniform(12, 40))
    return rows, cells(rng, activity * preference), cells(rng, activity * preference.mean())


def claims_groups(result: moeabip.Result) -> bool:
    return moeabip.analysis.verdict(result).level == "structure"


def judged(kind: str, seed: list[int], most_groups: int) -> dict[str, object]:
    groups, table, twin = drawn_pair(KINDS[kind], np.random.default_rng(seed), most_groups)
    found, has_edges = moeabip.detect(table, "auto"), table.any(axis=1)
    labels, groups = found.best.row_labels[has_edges], groups[has_edges]
    return {
        "kind": kind,
        "pairs": 1,
        "right": len(set(labels)) == len(set(groups)) and adjusted_rand(groups, labels) >= 0.95,
        "confirmed": claims_groups(found),
        "claimed without groups": claims_groups(moeabip.detect(twin, "auto", "fast")),
    }


def main() -> None:
    def extend(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--seed", type=int, default=0, help="for another draw")

    args = arguments(__doc__, extend)
    n_pairs, most_groups = (1, 3) if args.quick else (30, 32)
    runs = pd.DataFrame(
        judged(kind, [args.seed, place, pair], most_groups)
        for place, kind in enumerate(KINDS)
        for pair in range(n_pairs)
    )
    assert not args.quick or (runs.right.all() and runs.confirmed.all())
    show("Right means the true k and an ARI of 0.95", runs.groupby("kind", sort=False).sum().reset_index())


if __name__ == "__main__":
    main()

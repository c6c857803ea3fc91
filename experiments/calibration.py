"""How often the significance test rejects on graphs without structure, and how long 100 nulls take."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from moeabip.analysis import significance

from common import arguments, show, timed, warm_up, web

SHAPE = (14, 18)
LEVEL = 0.05
# With 19 nulls, p <= 0.05 has a probability of exactly 5% where there are no ties.
N_NULLS = 19


def structureless(kind: str, rng: np.random.Generator) -> np.ndarray:
    """Independent cells with uneven margins, drawn without the null generators.

    Given its margins, such a binary matrix is uniform and such a table of counts is hypergeometric.
    """
    rates = np.outer(*(rng.lognormal(0, 0.6, size) for size in SHAPE))
    return rng.random(SHAPE) < rates / (rates + 3) if kind == "binary" else rng.poisson(0.6 * rates)


def p_value(kind: str, seed: int) -> float:
    rng = np.random.default_rng(seed)
    return significance(structureless(kind, rng), N_NULLS, preset="fast", seed=rng).p


def rejections(kind: str, p: pd.Series) -> dict[str, object]:
    rejected = p <= LEVEL
    shares = {"share": rejected.mean(), "mean p": p.mean()}
    return {"data": kind, "graphs": len(p), "rejected": rejected.sum(), **shares}


def main() -> None:
    quick = arguments(__doc__).quick
    warm_up()
    graph, n_nulls = web("memmott1999"), 2 if quick else 100
    test, seconds = timed(significance, graph, n_nulls)
    line = {"nulls": n_nulls, "Q": test.q, "z": test.z, "p": test.p, "seconds": seconds}
    show("memmott1999, default settings", [line], 3)
    kinds = ["binary", "counts"] * (1 if quick else 100)
    p = pd.Series(Parallel(1 if quick else 2)(delayed(p_value)(kind, i) for i, kind in enumerate(kinds)))
    rows = [rejections(*group) for group in (*p.groupby(np.array(kinds)), ("all", p))]
    show(f"Rejections at {LEVEL:.0%}, with {N_NULLS} nulls each and the fast preset", rows, 3)


if __name__ == "__main__":
    main()

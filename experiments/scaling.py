"""Time and peak memory on very large graphs and on hubs. Each case runs in a process of its own."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scipy import sparse

import moeabip
from moeabip.multilevel import CLPb, GMb, coarsen

from common import arguments, network, planted, show, timed, warm_up, web
from peers import sknetwork_louvain

SIZES, TURNS = [(10**5, 10**6, 100), (10**6, 10**7, 200), (10**7, 10**8, 2000)], 3


def megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def planted_case(n_vertices: int, n_edges: int, k: int) -> dict[str, object]:
    warm_up()
    moeabip.detect(web("southern_women"), coarsening="cores")
    truth = planted(n_vertices, n_edges, k)
    graph = truth.graph
    result, seconds = timed(moeabip.detect, graph, preset="fast")
    score = moeabip.metrics.normalized_mutual_info(truth.labels, result.select())
    return {
        "case": f"fast, k={k}",
        "edges": graph.n_edges,
        "seconds": seconds,
        "MB": megabytes(),
        "NMI": score,
    }


def hub_case(method: str, hub_degree: int) -> dict[str, object]:
    """Five cols joined to `hub_degree` rows each, beside a planted graph."""
    warm_up()
    coarsen(web("southern_women"), GMb())
    rng, rest = np.random.default_rng(0), planted(4 * hub_degree, int(7.5 * hub_degree), 20).graph
    hubs = np.column_stack([rng.permutation(rest.n_rows) < hub_degree for _ in range(5)])
    graph = moeabip.BipartiteGraph(sparse.hstack([rest.biadjacency, hubs]))
    _, seconds = (
        timed(coarsen, graph, GMb(), levels=3) if method == "GMb" else timed(moeabip.detect, graph, "3d")
    )
    return {"case": f"{method}, hubs", "edges": graph.n_edges, "seconds": seconds, "MB": megabytes()}


def clpb_against_louvain() -> list[dict[str, object]]:
    graph = network("reactome")
    runs = [timed(coarsen, graph, CLPb(), min_vertices=(3000, 7000), seed=seed) for seed in range(7)]
    louvain = np.median([sknetwork_louvain(graph)[1] for _ in range(7)])
    ratio = np.median([seconds for _, seconds in runs]) / louvain
    return [{"coarsest": runs[0][0].coarsest.shape, "Louvain s": louvain, "CLPb / Louvain": ratio}]


def main() -> None:
    if arguments(__doc__).quick:
        rows = [planted_case(2000, 21_000, 10), hub_case("GMb", 200)]
        assert rows[0]["NMI"] > 0.99
    else:
        # The sizes take turns, because a machine's speed drifts.
        cases = [(planted_case, *size) for size in SIZES] * TURNS
        cases += [(hub_case, "GMb", 20_000), (hub_case, "3d search", 20_000)]
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            rows = [pool.submit(*case).result() for case in cases]
    show("Memory is the process's peak, with the graph and its generation", rows, 3)
    show("Medians", pd.DataFrame(rows).groupby("case", sort=False, as_index=False).median(), 3)
    show("CLPb on reactome", clpb_against_louvain(), 3)


if __name__ == "__main__":
    main()

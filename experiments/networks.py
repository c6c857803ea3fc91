"""The default search against the best known Q of ten networks, and against one leidenalg run in time."""

import pandas as pd

import moeabip

from common import arguments, data, network, planted, show, timed, warm_up
from peers import leidenalg_barber


def quality_row(known: pd.Series, n_seeds: int) -> dict[str, object]:
    graph = network(known.network)
    runs = [timed(moeabip.detect, graph, seed=seed) for seed in range(n_seeds)]
    found, front = [result.select().modularity for result, _ in runs], runs[0][0].front
    return {
        **known[["network", "edges", "leiden_best", "best_known"]],
        "seed 0": found[0],
        "worst seed": min(found),
        "k": f"{front[0].n_communities}..{front[-1].n_communities}",
        "members": len(front),
        "seconds": round(runs[0][1], 1),
    }


def time_row(name: str, graph: moeabip.BipartiteGraph) -> dict[str, object]:
    (result, seconds), (peer, peer_seconds) = timed(moeabip.detect, graph), leidenalg_barber(graph)
    ours = {"Q": result.select().modularity, "seconds": seconds, "time / leidenalg": seconds / peer_seconds}
    return {"network": name, "edges": graph.n_edges, "leidenalg Q": peer.modularity, **ours}


def main() -> None:
    quick = arguments(__doc__).quick
    warm_up()
    known = pd.read_csv(data("networks.csv"), nrows=1 if quick else None)
    show("Default preset", [quality_row(row, 1 if quick else 3) for _, row in known.iterrows()])
    graphs = {"planted": planted(500, 3000, 5)[0]}
    if not quick:
        graphs = {"producer": network("producer")}
        graphs |= {
            "planted 140k": planted(15_000, 160_000, 150)[0],
            "planted 1M": planted(10**5, 1_013_000, 100)[0],
        }
    show("The whole front beside one leidenalg run", [time_row(*item) for item in graphs.items()])


if __name__ == "__main__":
    main()

"""The BNOC paper: edge counts, time to generate, and link clustering's NMI against noise."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from moeabip import baselines, metrics
from moeabip.generators import bnoc

from common import ROOT, arguments, show, timed

# Vertices, dispersion = success, and the paper's edges and seconds (the text under its Figures 9 and 10).
PUBLISHED = [
    (2_000, 0.1, 5_000, 0.2),
    (2_000, 0.9, 400_000, 0.3),
    (100_000, 0.1, 200_000, 19),
    (100_000, 0.9, 25_000_000, 20),
]


def balanced(n_vertices, k, value, seed):
    return bnoc(n_vertices // 2, k, dispersion=value, success=value, balanced=True, seed=seed).graph


def edge_counts(quick):
    lines = []
    for n_vertices, value, published, _ in PUBLISHED[: 2 if quick else 4]:
        # The paper does not state the communities. At 100,000 vertices, 100 come near both of its counts.
        k, seeds = (2, range(10)) if n_vertices == 2_000 else (100, range(1))
        edges = sum(balanced(n_vertices, k, value, seed).n_edges for seed in seeds) / len(seeds)
        expected = (n_vertices / 2) ** 2 / k * (1 - (1 - value) ** value)
        setting = {"vertices": n_vertices, "communities": k, "d = s": value}
        lines.append(setting | {"paper": published, "expected": round(expected), "edges": round(edges)})
    return pd.DataFrame(lines)


def times(quick):
    bnoc()
    published = {(n_vertices, value): seconds for n_vertices, value, _, seconds in PUBLISHED}
    lines = []
    for value, n in product(
        (0.1, 0.9), (2_000, 4_000) if quick else (2_000, 10_000, 25_000, 50_000, 100_000)
    ):
        for seed in range(3):
            graph, seconds = timed(balanced, n, n // 100, value, seed)
            line = {"d = s": value, "vertices": n, "edges": graph.n_edges, "seconds": seconds}
            lines.append(line | {"paper": published.get((n, value))})
    return pd.DataFrame(lines).groupby(["d = s", "vertices"], as_index=False).median()


def link_scores(quick, n_seeds):
    sizes, dispersions = ((200,), (0.9,)) if quick else ((500, 1000), (0.5, 0.7, 0.9))
    noises = (0.1, 0.3) if quick else (0, 0.1, 0.15, 0.2, 0.25, 0.3)
    lines = []
    for n, dispersion, noise, seed in product(sizes, dispersions, noises, range(n_seeds)):
        n_rows = round(n * 0.8 / 1.8)
        planted = bnoc(
            (n_rows, n - n_rows),
            n // 50,
            overlap=n // 20,
            max_memberships=n // 100,
            dispersion=dispersion,
            noise=noise,
            seed=seed,
        )
        found = baselines.link_clustering(planted.graph, seed=seed)
        lines.append(
            {
                "vertices": n,
                "dispersion": dispersion,
                "noise": noise,
                "nmi": metrics.overlapping_nmi(planted, found),
                "accuracy": metrics.overlap_accuracy(planted, found),
                "communities": len(found),
            }
        )
    return pd.DataFrame(lines)


def draw(seconds, scores, path):
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for value, part in seconds.groupby("d = s"):
        (line,) = left.loglog(part["vertices"], part["seconds"], "o-", label=f"d = s = {value}")
        left.loglog(part["vertices"], part["paper"], "x", color=line.get_color(), label="the paper's")
    left.set(xlabel="vertices", ylabel="seconds", title="Time to generate")
    for n, part in scores.groupby("vertices"):
        right.plot(part.groupby("noise")["nmi"].mean(), "o-", label=f"{n} vertices")
    right.set(xlabel="noise", ylabel="overlapping NMI", ylim=(0, 1), title="Link clustering")
    left.legend()
    right.legend()
    figure.savefig(path, dpi=100)


def main():
    args = arguments(
        __doc__, lambda parser: parser.add_argument("--seeds", type=int, default=2, help="graphs per setting")
    )
    show("Edges", edge_counts(args.quick))
    seconds = times(args.quick)
    show("Time to generate, with a community per 100 vertices (median of 3)", seconds, 3)
    scores = link_scores(args.quick, args.seeds)
    for first, second in (("vertices", "dispersion"), ("dispersion", "vertices")):
        table = scores.drop(columns=second).groupby([first, "noise"], as_index=False).mean()
        show(f"Link clustering, by {first} and noise", table, 3)
    draw(seconds, scores, "paper_bnoc.png" if args.quick else ROOT / "docs/images/paper_bnoc.png")


if __name__ == "__main__":
    main()

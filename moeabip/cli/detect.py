"""Find the communities of a network."""

import argparse
import csv
import warnings

from moeabip.cli.reading import add_reading_arguments, read_input, report_reading
from moeabip.cli.terminal import note, progress_line, say, say_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument(
        "--objectives", choices=("2d", "3d"), default="2d", help="what to optimise (default: 2d)"
    )
    parser.add_argument("--preset", choices=("fast", "default", "thorough", "paper"), default="default")
    parser.add_argument(
        "--seed", type=int, default=0, help="the same seed gives the same result (default: 0)"
    )
    parser.add_argument("--coarsening", choices=("auto", "none", "cores", "gmb", "clpb"), default="auto")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="start no generation after this")
    parser.add_argument("--out", metavar="CSV", help="write each vertex's community")


def run(args: argparse.Namespace) -> None:
    from moeabip import detect

    reading = read_input(args)
    report_reading(reading)
    graph = reading.graph
    with progress_line() as progress, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The search was interrupted")
        result = detect(
            graph,
            args.objectives,
            args.preset,
            args.seed,
            coarsening=args.coarsening,
            time_limit=args.time_limit,
            progress=progress,
        )
    if result.stop_reason == "interrupted":
        note("Interrupted: this is the best front so far.")
    pick = result.select("modularity")
    rows = [
        (str(p.n_communities), f"{p.modularity:z.6f}", "<- highest Q" * (p is pick)) for p in result.front
    ]
    say_table(("k", "Q", ""), rows)
    say(f"\nPick: {pick.n_communities} communities, Q = {pick.modularity:z.6f}")
    if args.out:
        with open(args.out, "w", newline="", encoding="utf-8") as file:
            layers = ["row"] * graph.n_rows + ["col"] * graph.n_cols
            members = zip((*graph.row_names, *graph.col_names), layers, pick.labels, strict=True)
            csv.writer(file).writerows([("name", "layer", "community"), *members])

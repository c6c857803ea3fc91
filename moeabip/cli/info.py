"""Show how a file is read."""

import argparse

from moeabip.cli.reading import add_reading_arguments, form, read_input
from moeabip.cli.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from moeabip.io.notes import listed

    reading = read_input(args)
    graph = reading.graph
    alone = int((graph.degrees == 0).sum())
    facts = {
        "Layout": form(reading),
        "Rows": f"{graph.n_rows} ({listed(graph.row_names, 4)})",
        "Cols": f"{graph.n_cols} ({listed(graph.col_names, 4)})",
        "Edges": graph.n_edges,
        "Total weight": f"{graph.total_weight:.12g}",
        "Components": f"{graph.n_components}" + f" (vertices without edges: {alone})" * bool(alone),
    }
    for label, value in (*facts.items(), *(("Note", text) for text in reading.notes)):
        say(f"{label + ':':<14}{value}")

"""Show how a file is read."""

import argparse

from moeabip.cli.reading import add_reading_arguments, form, read_input
from moeabip.cli.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)


def _ends(names: tuple[str, ...]) -> str:
    """The first names and the last, where totals and other strays would be."""
    from moeabip.io.notes import listed

    return listed(names) if len(names) <= 6 else f"{listed(names[:4])}, ..., {listed(names[-2:])}"


def run(args: argparse.Namespace) -> None:
    from moeabip.graph.signed import has_no_edges
    from moeabip.io.spelling import as_flags

    reading = read_input(args)
    graph = reading.graph
    alone = int(has_no_edges(graph).sum())
    facts = {
        "Layout": form(reading),
        "Rows": f"{graph.n_rows} ({_ends(graph.row_names)})",
        "Cols": f"{graph.n_cols} ({_ends(graph.col_names)})",
        "Edges": graph.n_edges,
        "Total weight": f"{graph.total_weight:.12g}",
        "Components": f"{graph.n_components}" + f" (vertices without edges: {alone})" * bool(alone),
        "Options": as_flags(reading.recipe) or "none are needed",
    }
    for label, value in (*facts.items(), *(("Note", text) for text in reading.notes)):
        say(f"{label + ':':<14}{value}")

"""Slices in `detect` and `show`: reading them from several files, and flags that need a plain graph."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from moeabip._utils.errors import InputError
from moeabip.cli.reading import read_input, report_reading
from moeabip.cli.terminal import note

if TYPE_CHECKING:
    from moeabip import BipartiteGraph

_ONLY_IF_PLAIN = (
    *("attributes", "prove", "stability", "role_nulls", "overlap", "submodules", "markers"),
    *("name_variants", "name_variants_all", "report"),
)
_PLOTS_OF_ANY = ("slices", "front", "convergence", "matrix")


def add_slices_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--slices",
        nargs="+",
        default=[],
        metavar="FILE",
        help="further files; each, and FILE before them, is one slice, in this order unless --no-ordered",
    )


def read_network(args: argparse.Namespace) -> "BipartiteGraph":
    """The graph of FILE, or the slices of several files, each with its report."""
    from moeabip.graph.base import refuse_unless_plain
    from moeabip.graph.copies import mismatches
    from moeabip.graph.slices import copies_of, joined

    if not args.slices:
        report_reading(reading := read_input(args))
        return reading.graph
    if args.slice_column is not None:
        raise InputError(
            "The slices are in one table or in several files; leave out --slice-column or --slices."
        )
    files, graphs = [args.file, *args.slices], {}
    stems = [Path(file).name.partition(".")[0] for file in files]
    if len(set(names := stems if len(set(stems)) == len(files) else files)) < len(files):
        raise InputError("A file is given twice; give each slice once.")
    for name, file in zip(names, files, strict=True):
        note(f"Slice {name}:")
        report_reading(
            reading := read_input(argparse.Namespace(**{**vars(args), "file": file, "ordered": None}))
        )
        refuse_unless_plain(reading.graph, "--slices")
        graphs[name] = reading.graph
    slices = joined(graphs, args.ordered is not False)
    for message in mismatches(copies_of(slices), slices.names):
        note(f"Warning: {message}")
    return slices


def check_flags_suit(args: argparse.Namespace, graph: "BipartiteGraph") -> None:
    from moeabip import Slices
    from moeabip.graph.base import refuse_unless_plain

    plots, is_sliced = [kind for kind, _ in args.plot], isinstance(graph, Slices)
    if not is_sliced and (args.switches or "slices" in plots):
        raise InputError("--switches and --plot slices need slices; search with --slice-column or --slices.")
    names = (*_ONLY_IF_PLAIN, "layer") if is_sliced else (*_ONLY_IF_PLAIN, "nulls")
    unfit = [f"--{name.replace('_', '-')}" for name in names if vars(args).get(name)]
    unfit += [
        f"--plot {kind}"
        for kind in plots
        if kind not in _PLOTS_OF_ANY and not (is_sliced and kind == "network")
    ]
    unfit += ["--select knee"] * (is_sliced and args.select == "knee")
    for flag in unfit:
        refuse_unless_plain(graph, flag)

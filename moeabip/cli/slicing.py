"""Slices in `detect` and `show`: reading them from several files, and the flags that do not apply."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from moeabip._utils.errors import InputError
from moeabip.cli.reading import read_input, report_reading
from moeabip.cli.terminal import note

if TYPE_CHECKING:
    from moeabip import BipartiteGraph

_NOT_ON_SLICES = (
    *("layer", "attributes", "prove", "stability", "role_nulls", "overlap", "submodules", "markers"),
    *("name_variants", "name_variants_all", "report"),
)
_PLOTS_OF_SLICES = ("slices", "front", "convergence", "matrix", "network")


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
        graphs[name] = reading.graph
    slices = joined(graphs, args.ordered is not False)
    for message in mismatches(copies_of(slices), slices.names):
        note(f"Warning: {message}")
    return slices


def check_flags_suit(args: argparse.Namespace, graph: "BipartiteGraph") -> None:
    from moeabip import Slices

    plots = [kind for kind, _ in args.plot]
    if not isinstance(graph, Slices):
        if args.switches or "slices" in plots:
            raise InputError(
                "--switches and --plot slices need slices; search with --slice-column or --slices."
            )
        return
    unfit = [f"--{name.replace('_', '-')}" for name in _NOT_ON_SLICES if vars(args).get(name)]
    unfit += [f"--plot {kind}" for kind in plots if kind not in _PLOTS_OF_SLICES]
    if unfit := unfit + ["--select knee"] * (args.select == "knee"):
        raise InputError(f"{unfit[0]} does not apply to slices; leave it out, or use it on one slice alone.")

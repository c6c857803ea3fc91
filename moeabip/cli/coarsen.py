"""Shrink a network level by level, and write the levels and the vertex maps."""

import argparse
import codecs
import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from moeabip import InputError
from moeabip._utils.destinations import write_together
from moeabip.cli.coarsening_flags import DEFAULT_MATCHER, add_coarsening_arguments, coarsening_options
from moeabip.cli.failures import attempt
from moeabip.cli.pictures import check_picture, save_picture, warnings_as_notes
from moeabip.cli.reading import add_reading_arguments, read_input
from moeabip.cli.targets import check_paths
from moeabip.cli.terminal import note, say, say_table

_OUTPUTS = re.compile(r"level-\d+\.csv|vertices\.csv")
_LINES_AT_ONCE = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument("--plot", metavar="FILE", help="draw the levels as png, pdf or svg")
    parser.add_argument("--force", action="store_true", help="replace the output of an earlier run")
    parser.add_argument(
        "--seed", type=int, default=0, help="the same seed gives the same result (default: 0)"
    )
    parser.add_argument(
        "--modularity",
        action="store_true",
        help="estimate the Q that is still attainable on each level, for the table and the picture",
    )
    add_coarsening_arguments(parser, "How to make the levels.")
    parser.set_defaults(matcher=[DEFAULT_MATCHER])


def run(args: argparse.Namespace) -> None:
    from moeabip import multilevel
    from moeabip.graph.base import refuse_unless_plain

    options = coarsening_options(args)
    folder = Path(args.out)
    earlier = _checked_target(folder, Path(args.file), args.force)
    if args.plot is not None:
        check_picture(args.plot)
        # A picture may go into a folder that this run is about to make.
        if folder.exists() or Path(args.plot).parent.resolve() != folder.resolve():
            check_paths([args.plot], args.force, in_use=[args.file, folder])
    reading = read_input(args)
    for doubt in reading.doubts:
        note(f"Note: {doubt}")
    refuse_unless_plain(graph := reading.graph, "Writing the levels")
    hierarchy = multilevel.coarsen(graph, **options, seed=args.seed)
    tables = {f"level-{level}.csv": _edge_lines(each) for level, each in enumerate(hierarchy.graphs)}
    written = ""
    with attempt("--out"):
        _write_all(folder, {**tables, "vertices.csv": _vertex_lines(hierarchy)}, earlier)
        written = f"\nWrote {len(tables) + 1} files to {folder}"
    if args.plot:
        from moeabip import plot

        with attempt("--plot"), warnings_as_notes():
            save_picture(plot.hierarchy(hierarchy, modularity=args.modularity), args.plot)
    _say_levels(hierarchy.to_pandas(modularity=args.modularity))
    say(f"\n{hierarchy.stop_reason}{written}")


def _say_levels(table: Any) -> None:
    cells = table.reset_index().astype(str)
    if has_q := "attainable_q" in table:
        cells["attainable_q"] = [f"{q:z.4f}" for q in table["attainable_q"]]
    headings = [name.replace("_q", " Q") for name in cells.columns]
    say_table([*headings, ""], [[*line, ""] for line in cells.to_numpy()])
    if has_q:
        say("\nAttainable Q is a lower estimate: the best that a quick search found on the level.")


def _checked_target(folder: Path, source: Path, force: bool) -> list[Path]:
    """The files of an earlier run, if they may be replaced."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} is not a folder that can be written to; choose another --out.")
    earlier = sorted(path for path in folder.glob("*.csv") if _OUTPUTS.fullmatch(path.name))
    for path in earlier:
        if path.is_dir() or path.resolve() == source.resolve():
            raise InputError(f"{path} is the input or a folder, so it must stay; choose another --out.")
    if earlier and not force:
        raise InputError(f"{earlier[0]} exists; choose another --out, or add --force to replace it.")
    return earlier


def _write_all(folder: Path, tables: dict[str, Iterable[Iterable[object]]], earlier: list[Path]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # An earlier run's files go only once all the new ones are whole.
    write_together({folder / name: _as_csv(iter(lines)) for name, lines in tables.items()})
    for path in earlier:
        if path.name not in tables:
            path.unlink()


def _as_csv(lines: Iterator[Iterable[object]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8
    while True:
        csv.writer(text := io.StringIO()).writerows(islice(lines, _LINES_AT_ONCE))
        if not text.tell():
            return
        yield text.getvalue().encode()


def _vertex_name(graph: Any, vertex: int) -> str:
    return f"r{vertex}" if vertex < graph.n_rows else f"c{vertex - graph.n_rows}"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _edge_lines(graph: Any) -> Iterator[tuple[str, str, str]]:
    yield "row", "col", "weight"
    matrix = graph.biadjacency
    for row in range(graph.n_rows):
        edges = slice(matrix.indptr[row], matrix.indptr[row + 1])
        for col, weight in zip(matrix.indices[edges].tolist(), matrix.data[edges].tolist(), strict=True):
            yield f"r{row}", f"c{col}", _number(weight)
    # Weight 0 is no edge, but it names a vertex that would otherwise be missing.
    for vertex in (graph.degrees == 0).nonzero()[0].tolist():
        name = _vertex_name(graph, vertex)
        yield (name, "c0", "0") if vertex < graph.n_rows else ("r0", name, "0")


def _vertex_lines(hierarchy: Any) -> Iterator[list[str]]:
    from moeabip.io.write import text_cell

    graphs = hierarchy.graphs
    maps = [hierarchy.vertex_map(level) for level in range(len(graphs))]
    weights = [graph.vertex_weights for graph in graphs]
    yield [
        "name",
        "layer",
        *(f"{what}_{level}" for level in range(len(graphs)) for what in ("level", "weight")),
    ]
    for vertex, name in enumerate((*graphs[0].row_names, *graphs[0].col_names)):
        line = [str(text_cell(name)), "row" if vertex < graphs[0].n_rows else "col"]
        for graph, holder, weight in zip(graphs, maps, weights, strict=True):
            line += _vertex_name(graph, int(holder[vertex])), _number(float(weight[holder[vertex]]))
        yield line

"""Write a random network, and the communities planted in it."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from moeabip import InputError
from moeabip._utils.destinations import write_together
from moeabip.cli.targets import check_paths
from moeabip.cli.terminal import say

_MODELS = {
    "block": "The planted block model: binary, with an exact number of edges.",
    "bnoc": "BNOC: weighted, with overlapping communities.",
    "hnoc": "HNOC: BNOC for any number of layers, with a file for each pair of joined layers.",
}
_LINES_AT_ONCE = 100_000
_NOT_FOR_THE_MODEL = ("run", "model", "out", "force")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    models = parser.add_subparsers(title="models", metavar="MODEL", dest="model", required=True)
    for name, text in _MODELS.items():
        # An option that is not given is left out, so the library's default applies.
        model = models.add_parser(
            name, help=text, description=text, allow_abbrev=False, argument_default=argparse.SUPPRESS
        )
        text = "the edge list; for NAME.csv the communities go to NAME.labels.csv"
        model.add_argument("--out", required=True, metavar="CSV", help=text)
        model.add_argument("--force", action="store_true", default=False, help="replace files that exist")
        model.add_argument("--seed", type=int, help="the same seed gives the same network (default: 0)")
        if name == "block":
            _add_block_arguments(model)
        else:
            _add_benchmark_arguments(model, name == "hnoc")


def _add_block_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    for side in ("row", "col"):
        add(f"--{side}-sizes", nargs="+", type=int, required=True, metavar="N", help=f"{side}s per community")
    add("--edges", dest="n_edges", type=int, required=True, metavar="N", help="the number of edges")
    add("--mixing", type=float, required=True, metavar="SHARE", help="the share of edges between communities")
    add("--all-components", dest="largest_component", action="store_false", help="keep more than the largest")


def _add_benchmark_arguments(parser: argparse.ArgumentParser, layered: bool) -> None:
    add = parser.add_argument_group("per layer", "Give one value, or one for each layer.").add_argument
    for flag, text in {
        "vertices": "a size for each layer (default: 10 10 10)" if layered else "default: 10 20",
        "communities": "default: 2",
        "overlap": "how many vertices are in several communities (default: 0)",
        "max-memberships": "the most communities of such a vertex (default: 2)",
    }.items():
        add(f"--{flag}", nargs="+", type=int, metavar="N", help=text)
    text = "the communities' relative sizes, such as 0.3,0.7; or equal (the default), or balanced"
    add("--probabilities", nargs="+", type=_shares, metavar="P,P", help=text)
    add("--balanced", action="store_true", help="make the sizes exactly equal in every layer")
    remark = "The three numbers take one value, or one for each pair in the schema." if layered else None
    add = parser.add_argument_group("edges", remark).add_argument
    if layered:
        parser.set_defaults(vertices=[10, 10, 10])
        text = "the layers to join, from 0, such as 0,1 1,2 2,2 (default: a chain)"
        add("--schema", nargs="+", type=_pair, metavar="A,B", help=text)
    for flag, text in {
        "dispersion": "above 0; more gives more edges (default: 0.1)",
        "success": "between 0 and 1; more gives more and heavier edges (default: 0.9)",
        "noise": "the share of edges that is moved or added (default: 0.01)",
    }.items():
        add(f"--{flag}", nargs="+" if layered else 1, type=float, metavar="X", help=text)
    text = "move the noise edges out of the communities (the default), or add them at any empty pairs"
    add("--noise-mode", choices=("move", "add"), help=text)
    add("--normalize", action="store_true", help="scale each row's weights to length 1")
    add("--unweighted", action="store_true", help="give every edge weight 1")


def _shares(text: str) -> list[float] | str:
    try:
        return text if text in ("equal", "balanced") else [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 0.3,0.7 or equal or balanced") from None


def _pair(text: str) -> tuple[int, int]:
    try:
        first, second = map(int, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a pair of layers, such as 0,1") from None
    return first, second


def run(args: argparse.Namespace) -> None:
    from moeabip import generators

    out = Path(args.out)
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out is {args.out!r}, but the network is written as CSV; end the name in .csv.")
    options = {name: value for name, value in vars(args).items() if name not in _NOT_FOR_THE_MODEL}
    if args.model == "hnoc":
        # The names of the files depend on the schema, which the generator checks and completes.
        layers = generators.hnoc(**_benchmark_options(options, len(args.vertices), ("vertices", "schema")))
        paths = _relation_paths(out, layers.schema)
        _check_targets(paths, args.force)
        networks = layers.relations
    else:
        paths = [out]
        _check_targets(paths, args.force)
        if args.model == "block":
            networks = (generators.block_model(**options),)
        else:
            networks = (generators.bnoc(**_benchmark_options(options, 2)),)
    # Together, so that a network never sits beside another's communities.
    write_together(
        {
            target: map(str.encode, lines(planted))
            for path, planted in zip(paths, networks, strict=True)
            for target, lines in ((path, _edge_lines), (_truth_path(path), _membership_lines))
        }
    )
    for path, planted in zip(paths, networks, strict=True):
        graph = planted.graph
        say(f"Wrote {graph.n_rows} rows, {graph.n_cols} cols and {graph.n_edges} edges to {path}")
        say(f"Wrote their communities to {_truth_path(path)}")


def _benchmark_options(
    options: dict[str, Any], n_layers: int, always_lists: tuple[str, ...] = ()
) -> dict[str, Any]:
    if shares := options.get("probabilities"):
        shares = shares * n_layers if len(shares) == 1 else shares
        options["probabilities"] = tuple(None if isinstance(each, str) else each for each in shares)
        options.setdefault("balanced", tuple(each == "balanced" for each in shares))
    return {
        name: value[0] if isinstance(value, list) and len(value) == 1 and name not in always_lists else value
        for name, value in options.items()
    }


def _relation_paths(out: Path, schema: tuple[tuple[int, int], ...]) -> list[Path]:
    paths = []
    for place, (first, second) in enumerate(schema):
        earlier = schema[:place].count((first, second))
        paths.append(out.with_stem(f"{out.stem}.{first}-{second}" + (f".{earlier + 1}" if earlier else "")))
    return paths


def _truth_path(path: Path) -> Path:
    return path.with_stem(f"{path.stem}.labels")


def _check_targets(paths: list[Path], force: bool) -> None:
    check_paths([*paths, *map(_truth_path, paths)], force)


def _edge_lines(planted: Any) -> Iterator[str]:
    import numpy as np

    matrix, (n_rows, n_cols) = planted.graph.biadjacency, planted.graph.shape
    # A reader numbers vertices as they appear, so the first lines name them all in order.
    # Where such a pair is no edge it has weight 0, which also keeps the vertices without edges.
    steps = np.arange(max(n_rows, n_cols))
    first_rows, first_cols = np.minimum(steps, n_rows - 1), np.minimum(steps, n_cols - 1)
    edges = matrix.tocoo()
    step = np.maximum(edges.row, edges.col)
    later = (edges.row != first_rows[step]) | (edges.col != first_cols[step])
    yield "row,col,weight\n"
    for columns in (
        (first_rows, first_cols, matrix[first_rows, first_cols]),
        (edges.row[later], edges.col[later], edges.data[later]),
    ):
        for start in range(0, len(columns[0]), _LINES_AT_ONCE):
            lines = zip(*(column[start : start + _LINES_AT_ONCE].tolist() for column in columns), strict=True)
            yield "".join(f"{row},{col},{repr(weight).removesuffix('.0')}\n" for row, col, weight in lines)


def _membership_lines(planted: Any) -> Iterator[str]:
    labels, n_rows = planted.labels.tolist(), planted.graph.n_rows
    further: dict[int, list[int]] = {}
    for community, members in enumerate(planted.communities):
        for vertex in members:
            if labels[vertex] != community:
                further.setdefault(vertex, []).append(community)
    yield "name,layer,community\n"
    for vertex, label in enumerate(labels):
        name = f"{vertex},row" if vertex < n_rows else f"{vertex - n_rows},col"
        for community in (label, *further.get(vertex, ())):
            yield f"{name},{community}\n"

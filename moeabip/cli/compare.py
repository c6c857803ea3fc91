"""Run several methods on networks, and score them alike."""

import argparse
from pathlib import Path
from typing import Any

from moeabip._utils.errors import InputError, check_positive
from moeabip.cli.answer_flags import add_jobs_arguments, whole_number
from moeabip.cli.comparison_text import print_comparison
from moeabip.cli.failures import attempt
from moeabip.cli.reading import add_reading_arguments, read_input, report_reading
from moeabip.cli.targets import check_paths
from moeabip.cli.terminal import batch_progress, note

_METHODS = "moeabip,brim,louvain,leiden,lpawb_plus"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("comparison")
    group.add_argument(
        "--methods",
        default=_METHODS,
        metavar="A,B",
        help=f"also auto, moeabip_overlap, knn_leiden, kmeans and more (default: {_METHODS})",
    )
    group.add_argument(
        "--seeds", type=whole_number, default=3, metavar="N", help="seeds 0 to N - 1 (default: 3)"
    )
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="restart each method for this long with each seed, and score its best run",
    )
    group.add_argument(
        "--labels",
        action="append",
        metavar="CSV",
        help="known communities, once for each FILE in order (default: NAME.labels.csv beside NAME.csv)",
    )
    group.add_argument("--checkpoint", metavar="FILE", help="keep finished rows here, and resume from them")
    add_jobs_arguments(group, "processes (default: 1)")
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="CSV", help="the whole table, with a row per run")
    group.add_argument("--force", action="store_true", help="replace a file that exists")
    add_reading_arguments(parser, several_files=True)


def run(args: argparse.Namespace) -> None:
    from moeabip.analysis.compare.cases import as_cases, default_names
    from moeabip.analysis.compare.methods import as_methods
    from moeabip.analysis.compare.runner import Runner
    from moeabip.analysis.compare.table import comparison_table
    from moeabip.io import write_csv

    methods = [name.strip() for name in args.methods.split(",")]
    as_methods(methods)
    if args.time_limit is not None:
        check_positive("--time-limit", args.time_limit)
    # A pattern such as *.csv also matches the files of labels.
    beside = {_labels_beside(file) for file in args.file}
    files = [file for file in args.file if Path(file) not in beside]
    labels = args.labels or [path if path.is_file() else None for path in map(_labels_beside, files)]
    if len(labels) != len(files):
        raise InputError(f"There are {len(labels)} --labels for {len(files)} files; give one each, in order.")
    if len(set(files)) < len(files):
        raise InputError("A file is given twice; give each once.")
    _check_targets(args, [*files, *labels])
    graphs, names = {}, default_names(files)
    for name, file, known in zip(names, files, labels, strict=True):
        note(f"{file}, with the labels in {known}:" if known else f"{file}:")
        reading = read_input(argparse.Namespace(**{**vars(args), "file": file}))
        report_reading(reading)
        graphs[name] = reading.graph
    cases = as_cases(graphs, dict(zip(names, labels, strict=True)))
    with batch_progress("runs") as progress:
        runner = Runner(args.checkpoint, args.jobs or 1, args.scheduler, progress)
        table = comparison_table(cases, methods, args.seeds, runner, args.time_limit, announce=note)
    try:
        if args.out:
            with attempt("--out"):
                write_csv(table, args.out)
    finally:
        print_comparison(table, any(case.cover for case in cases), args.time_limit)


def _labels_beside(file: str) -> Path:
    return Path(file).parent / f"{Path(file.removesuffix('.gz')).stem}.labels.csv"


def _check_targets(args: argparse.Namespace, inputs: list[Any]) -> None:
    check_paths([args.checkpoint], force=True, in_use=inputs)
    check_paths([args.out], args.force, in_use=[*inputs, args.checkpoint])

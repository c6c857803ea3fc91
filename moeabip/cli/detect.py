"""Find the communities of a network."""

import argparse
import warnings

from moeabip._errors import InputError
from moeabip.cli.answer import _count, add_answer_arguments
from moeabip.cli.outputs import add_output_arguments, check_targets, deliver
from moeabip.cli.reading import add_reading_arguments, read_input, report_reading
from moeabip.cli.terminal import note, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    group.add_argument(
        "--objectives",
        choices=("2d", "3d"),
        default="2d",
        help="Barber's Q (default), or both projections' Q",
    )
    group.add_argument(
        "--preset",
        choices=("fast", "default", "thorough", "paper"),
        default="default",
        help="how hard to search",
    )
    group.add_argument("--seed", type=int, default=0, help="the same seed gives the same result (default: 0)")
    group.add_argument(
        "--coarsening",
        choices=("auto", "none", "cores", "gmb", "clpb"),
        default="auto",
        help="how to shrink a large graph",
    )
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="start no generation after this")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="keep the search's state here, and resume from it"
    )
    group.add_argument(
        "--restarts", type=_count, default=1, metavar="N", help="merge the fronts of N searches (default: 1)"
    )
    add_answer_arguments(parser)
    add_output_arguments(parser)
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from moeabip import detect

    if args.restarts > 1 and args.checkpoint:
        raise InputError("A checkpoint follows one search; leave out --checkpoint or --restarts.")
    check_targets(args, in_use=[args.file, args.checkpoint])
    reading = read_input(args)
    report_reading(reading)
    if args.nulls:
        from moeabip.analysis.nulls import check_counts

        check_counts(reading.graph)
    options = {
        name: vars(args)[name] for name in ("objectives", "preset", "seed", "coarsening", "time_limit")
    }
    with progress_line() as progress, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The search was interrupted")
        if args.restarts > 1:
            from moeabip.analysis import detect_many

            note(f"Searching {args.restarts} times.")
            options |= {"n_jobs": args.jobs, "scheduler": args.scheduler}
            result = detect_many(reading.graph, args.restarts, **options)
        else:
            result = detect(reading.graph, checkpoint=args.checkpoint, progress=progress, **options)
    deliver(result, args)

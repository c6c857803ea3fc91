"""Choose, export and plot from a saved result, without a search."""

import argparse

from moeabip.cli.answer_flags import add_answer_arguments
from moeabip.cli.answer_tests import check_weighting
from moeabip.cli.outputs import add_output_arguments, check_targets, deliver
from moeabip.cli.several import check_flags_suit
from moeabip.cli.traits import add_trait_arguments, read_trait_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="RESULT", help="a file from --save or --checkpoint")
    add_answer_arguments(parser)
    add_trait_arguments(parser)
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from moeabip import load

    check_targets(args, in_use=[args.file, args.traits])
    result = load(args.file)
    check_weighting(args, result.settings.get("weighting"))
    check_flags_suit(args, result.graph)
    deliver(result, args, read_trait_table(args, result.graph))

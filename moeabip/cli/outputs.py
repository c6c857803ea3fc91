"""The outputs of `detect` and `show`: their flags, and the order in which they are delivered."""

import argparse
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

from moeabip._utils.destinations import is_stream
from moeabip._utils.errors import InputError, check_choice
from moeabip.cli.answer import choose
from moeabip.cli.answer_json import as_json
from moeabip.cli.answer_tests import run_tests
from moeabip.cli.answer_text import print_answer
from moeabip.cli.exports import FILES, PLOTS, flag_of, write_files
from moeabip.cli.failures import attempt
from moeabip.cli.pictures import add_picture_arguments, check_picture, check_picture_options
from moeabip.cli.proving import prove
from moeabip.cli.targets import check_paths
from moeabip.cli.terminal import note

if TYPE_CHECKING:
    from moeabip import Result
    from moeabip.analysis.trait_table import Trait


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    for name, (metavar, text, _) in FILES.items():
        group.add_argument(flag_of(name), metavar=metavar, help=text)
    group.add_argument("--save", metavar="FILE", help="the whole result, for `moeabip show` and moeabip.load")
    text = f"draw {', '.join(PLOTS)} as png, pdf or svg; may be repeated"
    group.add_argument("--plot", nargs=2, action="append", default=[], metavar=("KIND", "FILE"), help=text)
    add_picture_arguments(group)
    group.add_argument("--json", action="store_true", help="print JSON instead of the text")
    group.add_argument("--force", action="store_true", help="replace files that exist")


def check_targets(args: argparse.Namespace, in_use: Iterable[str | None]) -> None:
    """Refuse, before any work, a target that cannot or must not be written."""
    for kind, path in args.plot:
        check_choice("The kind of plot", kind, PLOTS)
        check_picture(path)
    check_picture_options(args)
    files = [vars(args)[name] for name in (*FILES, "save")]
    check_paths([*files, *(path for _, path in args.plot)], args.force, in_use)


def deliver(
    result: "Result", args: argparse.Namespace, traits: "list[Trait]", proof_seconds: float | None = None
) -> None:
    if result.stop_reason == "interrupted":
        note("Interrupted: this is the best front so far.")
    elif result.stop_reason == "time limit":
        note("The time limit ended the search; a longer one may find more.")
    # The result goes first, so that a later failure does not cost the search. A stream can take only one.
    waits = bool(proof_seconds and args.save and is_stream(args.save))
    if not waits:
        _save(result, args.save)
    searched, bound = result, None
    if proof_seconds:
        with attempt("--prove"):
            result, bound = prove(searched, proof_seconds)
    if waits or result is not searched:
        _save(result, args.save)
    try:
        answer = choose(result, args.select if args.select_given else "auto")
    except InputError:
        if not args.json:
            print_answer(choose(result))
        raise
    answer.bound = bound
    if traits:
        from moeabip.analysis.traits import tested

        answer.traits = tested(answer.pick, traits)
    try:
        with attempt():
            run_tests(answer, args)
        write_files(answer, args)
    finally:
        if args.json:
            print(json.dumps(as_json(answer), allow_nan=False))
        else:
            print_answer(answer)


def _save(result: "Result", path: str | None) -> None:
    if path:
        with attempt("--save"):
            result.save(path)

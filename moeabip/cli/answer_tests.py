"""The tests of an answer that repeat its search: --nulls, --stability and --role-nulls."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from moeabip._utils.errors import InputError
from moeabip.cli.answer import Answer
from moeabip.cli.terminal import batch_progress, note

if TYPE_CHECKING:
    from moeabip import BipartiteGraph, Result


def check_weighting(args: argparse.Namespace, weighting: str | None) -> None:
    if weighting and (args.nulls or args.role_nulls):
        raise InputError(
            f"Null networks are drawn from the raw data, which --weighting {weighting} replaces; "
            f"leave out {'--nulls' if args.nulls else '--role-nulls'}, or search without --weighting."
        )


def check_null_model(args: argparse.Namespace, graph: "BipartiteGraph") -> None:
    if args.nulls or args.role_nulls:
        from moeabip.analysis.nulls import chosen_null_model

        chosen_null_model(graph, args.null_model)
    elif args.null_model != "auto":
        raise InputError("--null-model says how to draw null networks; add --nulls N, or leave it out.")


def run_tests(answer: Answer, args: argparse.Namespace) -> None:
    """Add the tests that were asked for. Ctrl-C skips them and keeps the answer."""
    check_null_model(args, answer.result.graph)
    if not (args.nulls or args.stability or args.role_nulls):
        return
    if answer.result.stop_reason == "interrupted":
        note("No tests were run, because the effort of an interrupted search cannot be repeated.")
        return
    from moeabip.analysis import role_thresholds, significance, stability

    _check_repeatable(answer.result, args)
    source, select = _to_repeat(answer)
    options = {"seed": answer.result.seed, "n_jobs": args.jobs, "scheduler": args.scheduler}
    try:
        if args.nulls:
            note(f"Searching {args.nulls} null networks.")
            with batch_progress("null networks") as options["progress"]:
                answer.significance = significance(
                    answer.result, args.nulls, null_model=args.null_model, **options
                )
        if args.stability:
            note(f"Searching with {args.stability} other seeds, and on as many resamples.")
            with batch_progress("searches") as options["progress"]:
                answer.stability = stability(source, args.stability, select=select, **options)
        if args.role_nulls:
            note(f"Searching {args.role_nulls} null networks for the roles' thresholds.")
            options |= {"by": args.roles_by, "select": select, "null_model": args.null_model}
            with batch_progress("null networks") as options["progress"]:
                answer.role_thresholds = role_thresholds(answer.result, args.role_nulls, **options)
    except KeyboardInterrupt:
        note("Interrupted: the remaining tests are left out.")


def _to_repeat(answer: Answer) -> "tuple[Result, str | int]":
    """A result and a `select=` with which the library's tests take the answer's partition."""
    if isinstance(answer.select, str):
        return answer.result, answer.select
    # The library goes by the front's k, which may exceed a scale's number or belong to several members.
    result, row = answer.result, slice(answer.position, answer.position + 1)
    return replace(result, front=result.front[row], F=result.F[row]), result.front[answer.position].k


def _check_repeatable(result: "Result", args: argparse.Namespace) -> None:
    from moeabip.analysis.effort import graph_and_effort

    try:
        graph_and_effort(result, None)
    except InputError as error:
        # The library's advice, after the last semicolon, names Python arguments, so it is replaced.
        flags = f"{'--role-nulls, ' if args.role_nulls else ''}--nulls and --stability"
        raise InputError(f"{str(error).rpartition('; ')[0]}; leave out {flags}.") from None

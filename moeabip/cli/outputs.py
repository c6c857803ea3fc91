"""The files that `detect` and `show` write."""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from moeabip._utils.errors import InputError, check_choice
from moeabip.cli.answer import Answer, choose
from moeabip.cli.answer_json import as_json
from moeabip.cli.answer_tests import run_tests
from moeabip.cli.answer_text import print_answer
from moeabip.cli.pictures import (
    add_picture_arguments,
    check_picture,
    check_picture_options,
    layer_options,
    save_picture,
    warnings_as_notes,
)
from moeabip.cli.proving import prove
from moeabip.cli.targets import check_paths
from moeabip.cli.terminal import batch_progress, note

if TYPE_CHECKING:
    from moeabip import Result

_OF_RESULT = ("scales", "front", "front_3d", "convergence")
_PLOTS = (*_OF_RESULT, "matrix", "network", "roles")
_FILES = {
    "out": ("CSV", "each vertex's community and role"),
    "overlap": ("CSV", "overlapping communities: each vertex's communities, and its strength in each"),
    "submodules": ("CSV", "modules within modules: each community divided again, with the evidence"),
    "markers": ("CSV", "the vertices of the other layer that mark each community"),
    "name_variants": ("CSV", "names in one community that may be one vertex spelt twice"),
    "name_variants_all": ("CSV", "the same, whatever their communities"),
    "front": ("CSV", "the scores of every partition on the front"),
    "graphml": ("FILE", "the network with its communities, for Gephi and Cytoscape"),
    "report": ("HTML", "one offline page to explore the front"),
    "save": ("FILE", "the whole result, for `moeabip show` and moeabip.load"),
}


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    for name, (metavar, text) in _FILES.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
    text = f"draw {', '.join(_PLOTS)} as png, pdf or svg; may be repeated"
    group.add_argument("--plot", nargs=2, action="append", default=[], metavar=("KIND", "FILE"), help=text)
    add_picture_arguments(group)
    group.add_argument("--json", action="store_true", help="print JSON instead of the text")
    group.add_argument("--force", action="store_true", help="replace files that exist")


def check_targets(args: argparse.Namespace, in_use: Iterable[str | None]) -> None:
    """Refuse, before any work, a target that cannot or must not be written."""
    for kind, path in args.plot:
        check_choice("The kind of plot", kind, _PLOTS)
        check_picture(path)
    check_picture_options(args)
    check_paths(
        [*(vars(args)[name] for name in _FILES), *(path for _, path in args.plot)], args.force, in_use
    )


def deliver(result: "Result", args: argparse.Namespace, proof_seconds: float | None = None) -> None:
    if result.stop_reason == "interrupted":
        note("Interrupted: this is the best front so far.")
    elif result.stop_reason == "time limit":
        note("The time limit ended the search; a longer one may find more.")
    # The result goes first, so that a later failure does not cost the search.
    if args.save:
        result.save(args.save)
    searched, bound = result, None
    if proof_seconds:
        result, bound = prove(searched, proof_seconds)
    if args.save and result is not searched:
        result.save(args.save)
    try:
        answer = choose(result, args.select if args.select_given else "auto")
    except InputError:
        if not args.json:
            print_answer(choose(result))
        raise
    answer.bound = bound
    try:
        try:
            run_tests(answer, args)
        finally:
            _write_files(answer, args)
    finally:
        if args.json:
            print(json.dumps(as_json(answer), allow_nan=False))
        else:
            print_answer(answer)


def _name_variants(answer: Answer, within_communities: bool) -> Any:
    import pandas as pd

    from moeabip.analysis import name_variants

    tables = {
        layer: name_variants(answer.pick, f"{layer}s", within_communities=within_communities)
        for layer in ("row", "col")
    }
    return pd.concat(tables, names=["layer"]).reset_index("layer")


def _write_files(answer: Answer, args: argparse.Namespace) -> None:
    from moeabip.io import write_csv, write_graphml

    if args.out:
        from moeabip.analysis import roles

        table = roles(answer.pick, args.roles_by, thresholds=answer.role_thresholds)
        if answer.stability:
            table["stability"] = answer.stability.vertices
            table["resampled_stability"] = answer.stability.resampled_vertices
        write_csv(table, args.out)
    if args.overlap:
        from moeabip.analysis import overlap

        answer.cover = overlap(answer.pick if args.select_given else answer.result)
        write_csv(answer.cover.to_pandas(), args.overlap)
    if args.submodules:
        from moeabip.analysis import submodules

        options = {"seed": answer.result.seed, "n_jobs": args.jobs, "scheduler": args.scheduler}
        with batch_progress("communities") as options["progress"]:
            answer.submodules = submodules(
                answer.pick, preset=answer.result.settings.get("preset") or "default", **options
            )
        write_csv(answer.submodules.to_pandas(), args.submodules)
    if args.markers:
        from moeabip.analysis import markers

        write_csv(markers(answer.pick, answer.result.settings.get("layer", "rows"), None), args.markers)
    if args.name_variants:
        write_csv(_name_variants(answer, within_communities=True), args.name_variants)
    if args.name_variants_all:
        write_csv(_name_variants(answer, within_communities=False), args.name_variants_all)
    if args.front:
        write_csv(answer.result.to_pandas(), args.front)
    if args.graphml:
        write_graphml(answer.pick, args.graphml)
    if args.report:
        from moeabip.plot import write_report

        write_report(
            answer.result,
            args.report,
            selected=answer.pick,
            title=Path(args.file).name,
            significance=answer.significance,
            stability=answer.stability,
            cover=answer.cover,
            **layer_options(args),
        )
    if args.plot:
        _write_plots(answer, args)


def _write_plots(answer: Answer, args: argparse.Namespace) -> None:
    from moeabip import plot

    with warnings_as_notes():
        for kind, path in args.plot:
            options = {"size": args.size, "dpi": args.dpi} | (
                {} if kind == "convergence" else layer_options(args)
            )
            if kind == "roles":
                options |= {"by": args.roles_by, "thresholds": answer.role_thresholds}
            axes = getattr(plot, kind)(answer.result if kind in _OF_RESULT else answer.pick, **options)
            save_picture(axes, path, args.dpi)

"""Find the communities of a network."""

import argparse
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from moeabip._utils.errors import InputError, check_positive
from moeabip.cli.answer import check_selection
from moeabip.cli.answer_flags import add_answer_arguments, whole_number
from moeabip.cli.answer_tests import check_null_model, check_weighting
from moeabip.cli.attributes import add_attribute_arguments, check_attribute_arguments, read_attribute_table
from moeabip.cli.coarsening_flags import add_coarsening_arguments, search_coarsening
from moeabip.cli.foresight import check_later_steps
from moeabip.cli.outputs import add_output_arguments, check_targets, deliver
from moeabip.cli.proving import add_prove_argument, check_prove
from moeabip.cli.reading import add_reading_arguments
from moeabip.cli.several import add_several_arguments, check_flags_suit, read_network
from moeabip.cli.terminal import batch_progress, note, progress_line, say
from moeabip.cli.traits import add_trait_arguments, read_trait_table
from moeabip.results.plan import PRESETS

if TYPE_CHECKING:
    from moeabip import BipartiteGraph
    from moeabip.problems import Objective

# The library's table of sets cannot be imported without NumPy.
_SETS = ("2d", "3d", "mocd", "modpso", "moga")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    group.add_argument(
        "--objectives",
        choices=(*_SETS, "auto", "views"),
        default="2d",
        help="2d is Barber's Q and k (default), and 3d both projections' Q and k; "
        "auto finds the groups of one layer; views is each view's own Q; "
        "the others are the pairs of MOCD, MODPSO and MOGA-Net",
    )
    group.add_argument(
        "--layer",
        choices=("rows", "cols"),
        help="group only this layer; the other goes where it is over-represented (default under auto: rows)",
    )
    group.add_argument(
        "--genome",
        choices=("locus", "labels"),
        help="with labels, communities need not be connected (default: locus, without --k or --layer)",
    )
    group.add_argument("--plan", action="store_true", help="show what the search would do, and stop")
    group.add_argument("--k", type=whole_number, metavar="N", help="find exactly N communities")
    group.add_argument(
        "--weighting",
        choices=("tfidf", "log", "presence"),
        help="reweight the edges first; the search and Q then use the new weights",
    )
    group.add_argument(
        "--resolution", type=float, metavar="R", help="of Barber's Q; above 1 favours smaller communities"
    )
    for name, word in (("max", "most"), ("min", "fewest")):
        text = f"the {word} vertices in a community, rows and cols together"
        group.add_argument(f"--{name}-size", type=whole_number, metavar="N", help=text)
    group.add_argument(
        "--preset",
        choices=PRESETS,
        default="default",
        help="how hard to search",
    )
    group.add_argument("--seed", type=int, default=0, help="the same seed gives the same result (default: 0)")
    group.add_argument(
        "--coarsening",
        choices=("auto", "none", "cores", "gmb", "clpb"),
        default="auto",
        help="how to shrink a large graph; gmb, and clpb with weighted votes, go down to a tenth of each "
        "layer unless --levels, --reduction or --min-vertices is given",
    )
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="start no generation after this")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="keep the search's state here, and resume from it"
    )
    group.add_argument(
        "--restarts",
        type=whole_number,
        default=1,
        metavar="N",
        help="merge the fronts of N searches (default: 1)",
    )
    add_prove_argument(group)
    add_coarsening_arguments(
        parser, "Any of these starts the search on the levels that `moeabip coarsen` makes with them."
    )
    add_attribute_arguments(parser)
    add_answer_arguments(parser)
    add_trait_arguments(parser)
    add_output_arguments(parser)
    add_reading_arguments(parser)
    add_several_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from moeabip import detect
    from moeabip.graph.base import recipe_of, record_recipe
    from moeabip.graph.slices import has_copy_links
    from moeabip.problems import MaxSize, MinSize
    from moeabip.search.misreading import already_warned, misreading_sign
    from moeabip.search.question import as_question

    if args.restarts > 1 and args.checkpoint:
        raise InputError("A checkpoint follows one search; leave out --checkpoint or --restarts.")
    check_prove(args)
    coarsening = search_coarsening(args)
    check_attribute_arguments(args)
    if args.attributes is not None and (args.nulls or args.role_nulls or args.stability):
        raise InputError(
            "--nulls, --role-nulls and --stability repeat a search from its saved settings, which do not "
            "hold the attributes; leave them out, or leave out --attributes."
        )
    is_auto = args.objectives == "auto"
    if is_auto:
        _check_auto(args)
    check_weighting(args, args.weighting)
    check_targets(
        args, in_use=[args.file, *args.slices, *args.views, args.checkpoint, args.attributes, args.traits]
    )
    check_flags_suit(args, raw := read_network(args))
    traits = read_trait_table(args, raw)
    objectives = [] if is_auto else _objectives(args, raw)
    if sign := misreading_sign(raw):
        note(f"Warning: {sign}")
    check_null_model(args, raw)
    if args.attributes is not None:
        from moeabip.problems import Homogeneity

        attribute = read_attribute_table(args, raw)
        objectives.append(Homogeneity(attribute.values, numeric=attribute.numeric))
    graph = raw
    if args.weighting:
        graph = graph.reweighted(args.weighting, args.layer or "rows")
        record_recipe(graph, recipe_of(raw))
    if is_auto:
        question = as_question(graph, "auto", (), args.k, args.layer, "auto")
        objectives = list(question.objectives)
    _check_pick(args, graph, objectives)
    sizes = ((MaxSize, args.max_size), (MinSize, args.min_size))
    options = {name: vars(args)[name] for name in ("preset", "seed", "time_limit", "k", "layer", "genome")}
    options |= {"objectives": "auto" if is_auto else objectives, "coarsening": coarsening}
    options |= {"constraints": [kind(size) for kind, size in sizes if size]}
    if args.plan:
        return _show_plan(graph, options)
    check_later_steps(args, graph, options)
    is_q = args.objectives in ("2d", "3d") and args.attributes is None and not has_copy_links(graph)
    with progress_line("Q" if is_q else "score") as progress, already_warned(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The search was interrupted")
        if args.restarts > 1:
            from moeabip.analysis import detect_many

            note(f"Searching {args.restarts} times.")
            options |= {"n_jobs": args.jobs, "scheduler": args.scheduler}
            with batch_progress("searches") as options["progress"]:
                result = detect_many(graph, args.restarts, **options)
        else:
            result = detect(graph, checkpoint=args.checkpoint, progress=progress, **options)
    if args.weighting:
        from moeabip.results.findings import shows_groups
        from moeabip.results.judging import findings_of_any

        # So that `show` can say what the saved weights are, and what the raw ones showed.
        found = findings_of_any(raw, result.settings.get("layer", "rows"))
        record = {
            "weighting": args.weighting,
            "weak_evidence": not shows_groups(found),
            "findings": [list(each) for each in found],
        }
        result = replace(result, settings={**result.settings, **record})
    deliver(result, args, traits, args.prove)


def _show_plan(graph: "BipartiteGraph", options: dict[str, Any]) -> None:
    from moeabip.search.detect import prepared
    from moeabip.search.question import as_question

    objectives, constraints, k, layer = (
        options[name] for name in ("objectives", "constraints", "k", "layer")
    )
    question = as_question(graph, objectives, constraints, k, layer, "auto", options["genome"])
    say(str(prepared(question.part or graph, question, options["preset"], 0, options["coarsening"])[0].plan))


def _check_auto(args: argparse.Namespace) -> None:
    for name, chosen in (
        ("weighting", "weights"),
        ("resolution", "objectives"),
        ("attributes", "objectives"),
    ):
        if vars(args)[name] is not None:
            raise InputError(
                f"--objectives auto chooses the {chosen} by itself; leave out --{name} or --objectives auto."
            )


def _objectives(args: argparse.Namespace, graph: "BipartiteGraph") -> list["Objective"]:
    from moeabip.problems import BarberModularity
    from moeabip.problems.objectives.names import as_objectives, for_graph

    objectives = as_objectives(for_graph(args.objectives, graph))
    if args.resolution is None:
        return list(objectives)
    if not any(isinstance(each, BarberModularity) for each in objectives):
        raise InputError(
            f"--resolution is that of Barber's Q, which --objectives {args.objectives} does not have; "
            "leave out one of the two."
        )
    resolution = check_positive("--resolution", args.resolution)
    return [
        replace(each, resolution=resolution) if isinstance(each, BarberModularity) else each
        for each in objectives
    ]


def _check_pick(args: argparse.Namespace, graph: "BipartiteGraph", objectives: list["Objective"]) -> None:
    """Refuse a --select or --k that no front of this search can answer."""
    import numpy as np

    from moeabip.problems.objectives.names import describe
    from moeabip.results.columns import objective_columns

    if isinstance(args.select, str):
        names, settings = [each.name for each in objectives], {"objectives": [*map(describe, objectives)]}
        columns = objective_columns(names, settings, np.empty((0, len(names))))
        check_selection(args.select, [*names, *(column.heading for column in columns)])
    elif args.k not in (None, args.select):
        raise InputError(f"--k {args.k} finds no partition for --select {args.select}; leave out --select.")
    n, k = graph.n_vertices, args.k if isinstance(args.select, str) else args.select
    if k is None:
        return
    # A scale's number leaves out the vertices without edges.
    if args.max_size and k * args.max_size < (n if args.k else np.count_nonzero(graph.degrees)):
        raise InputError(
            f"{k} communities of --max-size {args.max_size} cannot hold {n} vertices; raise one."
        )
    if args.min_size and k * args.min_size > n:
        raise InputError(
            f"{n} vertices cannot fill {k} communities of --min-size {args.min_size}; lower one."
        )

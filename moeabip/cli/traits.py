"""The test of traits in `detect` and `show`."""

import argparse
import warnings
from typing import TYPE_CHECKING

from moeabip._utils.errors import InputError
from moeabip.cli.terminal import note

if TYPE_CHECKING:
    from moeabip import BipartiteGraph
    from moeabip.analysis.trait_table import Trait


def add_trait_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("traits")
    text = "test whether the communities follow each column of this table, which has a line per vertex"
    group.add_argument("--traits", metavar="FILE", help=text)
    text = "the traits whose numbers are codes, not amounts"
    group.add_argument("--trait-classes", nargs="+", default=[], metavar="COLUMN", help=text)


def read_trait_table(args: argparse.Namespace, graph: "BipartiteGraph") -> "list[Trait]":
    """The vertices' traits, if a table was given. It is matched before the search, to fail early."""
    from moeabip.analysis.trait_table import matched_traits

    if args.traits is None:
        if args.trait_classes or args.trait_tests:
            raise InputError(
                f"--trait-{'tests' if args.trait_tests else 'classes'} needs a table; add --traits FILE."
            )
        return []
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            traits = matched_traits(graph, args.traits, vars(args).get("layer"), args.trait_classes)
    except InputError as error:
        raise InputError(f"--traits {args.traits}: {error}") from None
    for warning in caught:
        note(f"Note on the traits: {warning.message}")
    return traits

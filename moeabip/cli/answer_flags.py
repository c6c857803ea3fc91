"""The flags with which `detect` and `show` choose a partition and test it."""

import argparse
from typing import Any


class _Select(argparse.Action):
    """Notes that the flag was given, since without it the pick is `result.best` and not the highest Q."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        namespace.select, namespace.select_given = values, True


def add_answer_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("choosing and testing")
    group.add_argument(
        "--select",
        type=_selection,
        action=_Select,
        default="modularity",
        metavar="PICK",
        help="the partition to write: modularity, mdl, knee, auto, an objective's name, or a number of "
        "communities, such as that of a scale (default: auto, the recommended partition)",
    )
    parser.set_defaults(select_given=False)
    group.add_argument(
        "--nulls", type=whole_number, metavar="N", help="test the highest Q against N null networks"
    )
    group.add_argument(
        "--null-model",
        choices=("auto", "curveball", "shuffle", "patefield", "vaznull"),
        default="auto",
        help="for --nulls and --role-nulls; auto is curveball for binary data and otherwise shuffle, which "
        "keeps the weights' clumping. patefield and vaznull mistake clumped counts for communities",
    )
    group.add_argument(
        "--stability",
        type=whole_number,
        metavar="N",
        help="compare the pick with N other seeds and N resamples",
    )
    group.add_argument(
        "--roles-by",
        choices=("weight", "degree", "dependence"),
        default="weight",
        help="what an edge counts for in c and z (default: weight); the other two are as in R's czvalues",
    )
    group.add_argument(
        "--role-nulls",
        type=whole_number,
        metavar="N",
        help="take the roles' thresholds from N null networks, instead of c = 0.62 and z = 2.5",
    )
    add_jobs_arguments(group, "processes for repeated searches (default: all cores, if that is faster)")


def add_jobs_arguments(group: Any, text: str) -> None:
    group.add_argument("--jobs", type=whole_number, metavar="N", help=text)
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler instead"
    )


def whole_number(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _selection(text: str) -> str | int:
    return whole_number(text) if text.isdecimal() else text

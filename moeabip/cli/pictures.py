"""The picture files that commands write."""

import argparse
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from moeabip._utils.destinations import writing
from moeabip._utils.errors import check_choice
from moeabip.cli.terminal import note

_DPI = 150


def add_picture_arguments(group: Any) -> None:
    text = "what plots and the report call the two layers, such as: plants pollinators"
    group.add_argument("--layer-names", nargs=2, metavar=("ROWS", "COLS"), help=text)
    text = "the size of each plot in inches (default: chosen to fit the names)"
    group.add_argument("--size", nargs=2, type=float, metavar=("WIDTH", "HEIGHT"), help=text)
    group.add_argument("--dpi", type=float, default=_DPI, help=f"the plots' dots per inch (default: {_DPI})")


def check_picture(path: str) -> None:
    check_choice(f"The ending of {path}", Path(path).suffix.lower(), (".png", ".pdf", ".svg"))


def layer_options(args: argparse.Namespace) -> dict[str, Any]:
    return {"layer_names": tuple(args.layer_names)} if args.layer_names else {}


def check_picture_options(args: argparse.Namespace) -> None:
    from moeabip.plot.scores import checked_layer_names
    from moeabip.plot.style import check_figure

    check_figure(args.size or (12, 12), args.dpi)
    if args.layer_names:
        checked_layer_names(args.layer_names)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Say in one plain line what the plots warn of, however many of them do."""
    from moeabip.plot.fonts import FontWarning

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FontWarning)
        yield
    notes: dict[str, str] = {}
    for warning in caught:
        text = str(warning.message)
        if "constrained_layout" in text:
            text = "A plot is too small for its labels. Give a larger --size."
        notes.setdefault("font" if warning.category is FontWarning else text, text)
    for text in notes.values():
        note(text)


def save_picture(axes: Any, path: str, dpi: float = _DPI) -> None:
    """The file has exactly the figure's size, as a journal asks."""
    from matplotlib import pyplot

    with writing(path) as file:
        axes.figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=dpi)
    pyplot.close(axes.figure)

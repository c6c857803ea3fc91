"""What the reproductions' plots and rankings share."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from moeabip.analysis import rank_methods

from common import ROOT, show


def show_ranks(title: str, scores: pd.DataFrame) -> pd.Series:
    """Print and return the mean ranks of `scores`, which has a line per graph and a column per method."""
    tidy = scores.reset_index(drop=True).rename_axis("graph").reset_index()
    ranking = rank_methods(tidy.melt("graph", var_name="method", value_name="score"), "score")
    tests = f"Friedman's p {ranking.p:.2g}, Nemenyi's critical difference {ranking.critical_difference:.2f}"
    show(f"{title}: mean rank over {ranking.n_graphs} cases; {tests}", [ranking.mean_ranks.to_dict()], 2)
    return ranking.mean_ranks


def panels(n_rows: int, n_cols: int) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(4.2 * n_cols, 3.3 * n_rows), layout="constrained")
    return figure, list(figure.subplots(n_rows, n_cols, squeeze=False).flat)


def curves(axes: Any, table: pd.DataFrame, *, legend: bool = False, **settings: Any) -> None:
    """A line for each column of `table`, against its index."""
    for position, name in enumerate(table):
        line = table[name].dropna()
        axes.plot(line.index, line, marker="os^vDP"[position % 6], markersize=3, linewidth=1, label=name)
    axes.set(xlabel=table.index.name, **settings)
    if legend:
        axes.legend(fontsize="x-small")


def save(figure: Figure, script: str, quick: bool) -> None:
    """Write the script's PNG: to the docs, or to the current folder in quick mode."""
    folder = Path.cwd() if quick else ROOT / "docs" / "images"
    path = folder / f"{Path(script).stem}.png"
    figure.savefig(path, dpi=95)
    # A palette makes the file about three times smaller.
    with Image.open(path) as image:
        indexed = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    indexed.save(path, optimize=True)

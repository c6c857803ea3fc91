import io

import pandas as pd
from matplotlib.figure import Figure

from moeabip import plot
from moeabip.analysis import rank_methods


def test_bars_join_close_methods_and_names_stay_text():
    names = [r"$\bad{$", "<b>", "c", "d"]
    lines = [(graph, name, -place) for graph in range(12) for place, name in enumerate(names)]
    ax = Figure().add_subplot()
    assert (
        plot.critical_difference(rank_methods(pd.DataFrame(lines, columns=["graph", "method", "q"])), ax)
        is ax
    )
    ax.figure.savefig(io.BytesIO(), format="svg")
    bars = [[round(x) for x in line.get_xdata()] for line in ax.lines if line.get_gid() == "group"]
    assert bars == [[1, 2], [2, 3], [3, 4]]
    assert [text.get_text().split()[0] for text in ax.texts[:4]] == names

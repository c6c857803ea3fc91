import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moeabip.io import csv_text

TEXTS = st.text(st.sampled_from("a7é木😀 \t\r\n,\"=+-@\x00\x1c\xa0\u2003\u3000'"), max_size=4)


def cell_by_cell(table):
    def guarded(value):
        is_formula = isinstance(value, str) and (
            value.lstrip().startswith(tuple("=+-@")) or value.startswith(("\t", "\r"))
        )
        return f"'{value}" if is_formula else value

    text, lines = io.StringIO(), table.astype(object).where(table.notna(), "").to_numpy().tolist()
    csv.writer(text).writerows(map(guarded, line) for line in [table.columns, *lines])
    return text.getvalue().encode(errors="backslashreplace")


def written(table):
    return b"".join(csv_text.csv_pieces(table))


@given(st.lists(st.tuples(TEXTS, TEXTS | st.none(), st.floats(), st.integers(-3, 3)), max_size=9), TEXTS)
def test_the_text_is_that_of_the_csv_module(lines, heading):
    table = pd.DataFrame(lines, columns=[heading, "b", "b", 4])
    for each in (table, table.astype(object), table.iloc[1:], table.iloc[:, [1]], table.iloc[:, [2]]):
        assert written(each) == cell_by_cell(each)


@pytest.mark.parametrize("columns", [slice(None), slice(0)])
def test_every_kind_of_column_in_several_blocks(columns, monkeypatch):
    monkeypatch.setattr(csv_text, "_BLOCK", 3)
    monkeypatch.setattr(csv_text, "_PIECE", 2)
    table = pd.DataFrame(
        {
            "zeros": [0.0, -0.0, np.nan, -np.inf],
            "single": np.float32([0.1, 1e20, 3, -1]),
            "flag": [True, False, True, True],
            "huge": np.uint64([2**64 - 1, 0, 1, 1]),
            "count": pd.array([1, None, -2, 1], "Int64"),
            "kind": pd.Categorical(["=a", None, "b,", "=a"]),
            "when": pd.to_datetime(["2020-01-01", None, "2021-02-03", "2020-01-01"]),
            "mixed": [(1, 2), -1, "-1", None],
            "broken": pd.Series(["\ud800", "=\udfff", "", "a"], dtype=object),
            "python": pd.array(["@a", None, "", "b"], "string[python]"),
            "blank": ["", "", "", ""],
        }
    ).iloc[:, columns]
    assert written(table) == cell_by_cell(table)


def test_every_white_space_can_hide_a_formula():
    table = pd.DataFrame({"name": [f"{chr(code)}=1" for code in range(0x3100) if chr(code).isspace()]})
    assert written(table).count(b"'") == len(table)

"""The reference files of each kind of fault, with the graphs that they must give."""

import csv

import numpy as np
import pytest

from moeabip import InputError
from moeabip.cli import main
from moeabip.io import inspect

from advice import cures, pasted
from support import shared

OWN_OPTIONS = {"an option of your choice": "--keep-apart"}
# What is said, or done, without the options.
WITHOUT = {
    "lists_in_cell_semicolon.csv": ([], "--split"),
    "lists_in_cell_comma.csv": ([], "--split"),
    "field_sheet_numeric_covariates.csv": (["--row-column", "plant"], "Left out column 'month', 'time'"),
    "ragged_numbers.txt": ([], "--layout sets"),
    "baskets.csv": ([], "--layout sets"),
    "two_row_header.csv": ([], "'Apus unus'"),
    "same_name_twice.csv": ([], "--keep-apart"),
    "signed.dl": ([], "--unweighted"),
    "timed_weights.gexf": ([], "added up"),
    "yed_labels.graphml": ([], "'Rosa', 'Bellis'"),
}


def test_every_file_gives_its_graph(capsys):
    faults = []
    for line in csv.DictReader(shared("trouble/expected.csv").read_text().splitlines()):
        options = OWN_OPTIONS.get(line["options"], line["options"]).split()
        main(["info", str(shared(f"trouble/{line['file']}")), *options])
        printed = capsys.readouterr()
        facts = {text[:14].strip(): text[14:].split()[0] for text in printed.out.splitlines()}
        wanted = {"Rows:": line["rows"], "Cols:": line["cols"], "Edges:": line["edges"]}
        wanted |= {"Total weight:": line["weight"]}
        if any(value and facts.get(label) != value for label, value in wanted.items()):
            faults.append(f"{line['file']}: {printed.out}{printed.err}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", WITHOUT)
def test_what_is_said_without_the_options(name, capsys):
    options, words = WITHOUT[name]
    main(["info", str(shared(f"trouble/{name}")), *options])
    assert words in "".join(capsys.readouterr())


REFUSED_BY_NAME = {
    "tagged_records.txt": "Web of Science",
    "records.bib": "BibTeX",
    "fortran_table.cep": "Canoco",
    "attribute_value_lines.csv": "Pivot",
}


def figures(path, **options):
    graph = inspect(path, **options).graph
    rows, cols = (int(side.astype(bool).sum()) for side in np.split(graph.degrees, [graph.n_rows]))
    return rows, cols, graph.n_edges, graph.total_weight


def test_every_file_of_the_second_set_is_right_or_has_a_right_cure():
    for line in csv.DictReader(shared("trouble2/expected.csv").read_text().splitlines()):
        path, wanted = (
            shared(f"trouble2/{line['file']}"),
            tuple(float(line[n]) for n in ("rows", "cols", "edges", "weight")),
        )
        if name := REFUSED_BY_NAME.get(line["file"]):
            with pytest.raises(InputError, match=name):
                inspect(path)
            continue
        if line["options"].startswith("--"):
            assert figures(path, **pasted(line["options"])) == wanted, path
        try:
            assert figures(path) == wanted, path
        except InputError as error:
            assert wanted in [figures(path, **each) for each, _ in cures(str(error))], path

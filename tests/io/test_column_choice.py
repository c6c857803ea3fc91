"""Edge lists whose headings, or further columns, point to the wrong vertices or weights."""

import io

import numpy as np
import pandas as pd
import pytest

from moeabip import InputError
from moeabip.io import inspect
from moeabip.io.tables.profile import Profile

from advice import cures

ROWS, COLS = np.nonzero(np.random.default_rng(0).random((20, 30)) < 0.3)
N = len(ROWS)
A, B = [f"a{row}" for row in ROWS], [f"b{col}" for col in COLS]
COUNTS = np.random.default_rng(1).integers(1, 9, N)
WHOLE = (20, 30, N, COUNTS.sum())


def classes(n_classes, n_lines=N):
    return [f"class {each}" for each in np.random.default_rng(2).integers(0, n_classes, n_lines)]


def table(headings, *columns):
    return pd.DataFrame(dict(zip(headings.split(), columns, strict=True))).to_csv(index=False)


def sizes(text, **options):
    graph = inspect(io.StringIO(text), **options).graph
    return (*graph.shape, graph.n_edges, graph.total_weight)


def said(text, **options):
    try:
        return "\n".join(inspect(io.StringIO(text), **options).doubts)
    except InputError as error:
        return str(error)


def offers(text):
    return (options for options, _ in cures(said(text)))


def offered(text):
    return [sizes(text, **options) for options in offers(text)]


@pytest.mark.parametrize(
    "headings", ["gene phenotype source count", "miRNA Target Source count", "drug target source count"]
)
def test_a_familiar_heading_yields_to_a_pair_that_never_repeats(headings):
    text = table(headings, A, B, classes(4), COUNTS)
    assert sizes(text) == WHOLE
    assert any(4 in each[:2] for each in offered(text))


def test_the_pair_that_never_repeats_may_come_last():
    assert sizes(table("eventID host scientificName count", classes(9), A, B, COUNTS)) == WHOLE


def test_a_finer_column_is_offered_where_both_pairs_repeat():
    text = table("gene phenotype source count", A * 2, B * 2, classes(3, 2 * N), [*COUNTS] * 2)
    assert (20, 30, N, 2 * COUNTS.sum()) in offered(text)


@pytest.mark.parametrize("weight", ["count", "quantity"])
def test_a_side_of_integers_beats_a_small_column_of_text(weight):
    assert sizes(table(f"entrez pathway evidence {weight}", 1000 + 7 * ROWS, B, classes(3), COUNTS)) == WHOLE


def test_amounts_that_never_repeat_are_weights():
    amounts = np.random.default_rng(3).lognormal(14, 2, N).astype(int)
    assert len(set(amounts)) == N
    assert sizes(table("country commodity usd", A, B, amounts)) == (20, 30, N, amounts.sum())


@pytest.mark.parametrize("third", [np.full(N, 2), 1 + ROWS % 4, 0.5 + COLS % 7], ids=["same", "row", "price"])
def test_a_third_column_is_the_weight_though_it_follows_from_an_end(third):
    text = table("site species cover", A, B, third)
    assert sizes(text) == (20, 30, N, third.sum())
    assert "--unweighted" in said(text)


def test_a_number_that_is_left_out_is_named_in_the_option():
    assert "--weight-column h3" in said(table("h1 h2 h3", A, B, 1 + ROWS % 4))


def test_a_side_may_differ_on_every_line():
    genes, pathways = [f"G{n}" for n in range(40)], [f"way {n % 6}" for n in range(40)]
    assert sizes(table("gene pathway evidence", genes, pathways, classes(3, 40))) == (40, 6, 40, 40)
    assert sizes(table("specimen shrub bug", genes, pathways, classes(3, 40)))[:2] == (6, 3)


def test_a_column_that_hardly_repeats_displaces_nothing():
    remarks = [f"part {n}" for n in range(N - 1)] + ["part 0"]
    assert sizes(table("performer picture character", A, B, remarks)) == (20, 30, N, N)
    tags = table(
        "userId movieId tag", [1, 1, 1, 2, 2, 3, 3, 4, 4], [1, 4, 7, 1, 9, 4, 9, 1, 7], [*"abcadefgh"]
    )
    assert sizes(tags) == (4, 4, 9, 9)


def test_the_first_two_of_three_levels_are_read_and_the_others_offered():
    text = table("Plant Herbivore Parasitoid", classes(7), A, B)
    assert sizes(text)[:2] == (7, 20)
    assert (20, 30, N, N) in offered(text)


@pytest.mark.parametrize(("n_kinds", "copies"), [(5, 1), (2, 2)])
def test_sites_and_species_beside_a_method_or_a_sex(n_kinds, copies):
    columns = A * copies, B * copies, classes(n_kinds, N * copies), [*COUNTS] * copies
    assert sizes(table("site species method count", *columns)) == (20, 30, N, copies * COUNTS.sum())


def test_a_guessed_weight_is_offered_with_and_without():
    numbers = np.random.default_rng(4).random(N) * 50
    assert (20, 30, N, N) in offered(table("eater how eaten mass", A, classes(2), B, numbers))
    assert sizes(table("eater how eaten decimalLatitude", A, classes(2), B, numbers)) == (20, 30, N, N)


def test_products_that_are_each_bought_once_are_offered():
    n = np.arange(20)
    text = table("order_id product_id position again", 2 + n // 5, 9 + n**3, 1 + n % 5, n % 3 % 2)
    assert (4, 20, 20, 20) in offered(text)


@pytest.mark.parametrize("n_papers", [4, 40])
def test_the_authors_of_an_export_are_offered_and_then_read_without_a_warning(n_papers):
    papers = range(n_papers)
    authors = ["; ".join(f"Name {(n + k) % 4}" for k in range(1 + n % 3)) for n in papers]
    columns = authors, [f"On topic {n}" for n in papers], [f"Journal {n % 3}" for n in papers]
    text = table(
        "Authors Title Journal Year Cited", *columns, [2000 + n % 2 for n in papers], COUNTS[:n_papers]
    )
    options = {"row_column": "Authors", "col_column": "Title", "split": ";"}
    assert "--split ';'" in said(text)
    assert n_papers > 4 or options in offers(text)
    n_edges = sum(1 + n % 3 for n in papers)
    assert sizes(text, **options) == (4, n_papers, n_edges, n_edges)
    assert not said(text, **options)


def test_the_length_of_a_list_is_not_its_weight():
    lists = ["/".join(f"g{(n + k) % 9}" for k in range(2 + n % 3)) for n in range(12)]
    terms, lengths = [f"term {n}" for n in range(12)], np.array([2, 3, 4] * 4)
    assert sizes(table("Description geneID Count", terms, lists, lengths), split="/") == (12, 9, 36, 36)
    assert sizes(table("Description geneID Count", terms, lists, lengths * 0 + 2), split="/")[3] == 72


def test_comparisons_do_not_grow_with_the_square_of_the_columns(monkeypatch):
    calls, pairs_with = [], Profile._pairs_with
    monkeypatch.setattr(Profile, "_pairs_with", lambda *both: calls.append(1) or pairs_with(*both))
    cells = np.random.default_rng(5).integers(0, 9, (200, 30))
    columns = ([f"v{at}_{each}" for each in column] for at, column in enumerate(cells))
    assert "--row-column" in said(table(" ".join(f"q{at}" for at in range(200)), *columns), header=True)
    assert len(calls) < 5000

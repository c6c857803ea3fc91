"""Made-up files in the forms of real exports and field sheets."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from moeabip import BipartiteGraph, InputError
from moeabip.cli import main
from moeabip.io import Limits, inspect


def look(text, name="", **options):
    stream = io.StringIO(text)
    stream.name = name
    return inspect(stream, **options)


def sizes(text, **options):
    graph = look(text, **options).graph
    return (*graph.shape, graph.n_edges, graph.total_weight)


def said(text, **options):
    try:
        return " ".join(look(text, **options).doubts)
    except InputError as error:
        return str(error)


PAPERS = pd.DataFrame(
    {
        "Authors": ["; ".join(f"Name{(n + 3 * a) % 11}, A." for a in range(1 + n % 3)) for n in range(20)],
        "Author(s) ID": [";".join(str(5700 + (n + 3 * a) % 11) for a in range(1 + n % 3)) for n in range(20)],
        "Title": [f"On bees, flies{';' * (n == 4)} and topic {n}" for n in range(20)],
        "Year": [2000 + n % 4 for n in range(20)],
        "Source title": [f"Journal {n % 3}" for n in range(20)],
        **{
            name: [n * 7 % 9 or "" for n in range(20)]
            for name in ("Volume", "Issue", "Page start", "Cited by")
        },
        "Author Keywords": [
            "" if n == 7 else f"word {n % 5}; word {5 + n % 2}; word {(n + 1) % 5}" for n in range(20)
        ],
    }
)


@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_bibliographic_export(separator):
    text = PAPERS.to_csv(index=False, sep=separator)
    for options in ({}, {"split": ";"}):
        assert "11 x 20, 39 edges: --row-column Authors --col-column Title --split ';'" in said(
            text, **options
        )
    assert "--split" in said(text, row_column="Title", col_column="Authors", unweighted=True)
    reading = look(text, row_column="Title", col_column="Authors", split=";")
    assert (reading.graph.shape, reading.graph.total_weight) == ((20, 11), 39)
    assert reading.graph.col_names[0] == "Name0, A."
    both = look(text, row_column="Authors", col_column="Author Keywords", split=";")
    assert both.graph.shape == (11, 7)
    assert sum("name is missing" in doubt for doubt in both.doubts) == 1


def test_names_with_commas_are_no_lists():
    assert not said(
        "author,paper\n" + "".join(f'"Name{n % 4}, {"AB"[n % 2]}.",p{n % 7}\n' for n in range(20))
    )


def test_lists_carry_their_weight_and_may_be_in_brackets():
    assert sizes("plant,bees,visits\nrose,a|b,2\niris,b,3\n", split="|") == (2, 2, 3, 7)
    graph = look("film,actors\nA,\"['x', 'y']\"\nB,\"['y']\"\nC,[]\n", split=",").graph
    assert (graph.shape, graph.col_names) == ((3, 2), ("x", "y"))
    with pytest.raises(InputError, match="max_edges"):
        look("a,b\nx;y;z,u;v\ny;x,v;u\n", split=";", limits=Limits(max_edges=9))


def test_a_table_of_sales_with_typos_in_its_descriptions():
    rng = np.random.default_rng(0)
    invoice, item = np.nonzero(rng.random((40, 60)) < 0.2)
    names = [f"THING {each}" + "?" * (line == 5) for line, each in enumerate(item)]
    table = pd.DataFrame({"InvoiceNo": 536000 + invoice, "StockCode": 85000 + item, "Description": names})
    table["Quantity"], table["InvoiceDate"] = (
        rng.integers(1, 9, len(item)),
        [f"12/{1 + n}/2010 8:26" for n in invoice],
    )
    table["UnitPrice"], table["Country"] = 1.25 + item % 7, [f"Land {n % 3}" for n in invoice]
    graph = look(table.to_csv(index=False)).graph
    assert (graph.shape, graph.total_weight, graph.col_names[0][:2]) == (
        (40, 60),
        table["Quantity"].sum(),
        "85",
    )


def test_known_headings_do_not_make_an_id_and_its_name_the_sides():
    lines = "".join(f"P{n % 5},protein {n % 5},DB{n % 7},DrugBank\n" for n in range(30))
    assert sizes("protein_id,protein_name,compound,origin\n" + lines) == (5, 7, 30, 30)
    assert sizes("target,name,drug,source\n" + lines) == (5, 7, 30, 30)
    assert "name or class" in said(
        "protein_id,protein_name\n" + "".join(f"P{n % 5},p{n % 5}\n" for n in range(30))
    )
    assert "not a network" in said("code,name,family\n" + "".join(f"P{n},p{n},f{n % 3}\n" for n in range(30)))


SHEET = "site,plant,{},bee,bird,fly,moth\n" + "".join(
    f"s{n % 2},p{n % 3},{{}},{n % 2},{n % 3},{int(n == 1)},{4 * (n > 3)}\n" for n in range(6)
)


@pytest.mark.parametrize(
    ("heading", "values"),
    [("abundance", [1, 2, 0, 4, 5, 6]), ("kuu", [5, 5, 6, 6, 7, 7]), ("temp", [1.5, 2, 13, 4, 5, 26])],
)
def test_a_field_sheet_with_a_column_that_is_no_species(heading, values):
    text = SHEET.format(heading, *values)
    assert "--row-column plant" in said(text)
    graph = look(text, row_column="plant", skip_columns=[heading]).graph
    # A telling heading is left out, and an odd column is only questioned.
    assert f"'{heading}'" in said(text, row_column="plant")
    assert look(text, row_column="plant").graph == graph or f"--skip-columns {heading}" in said(
        text, row_column="plant"
    )
    assert (graph.row_names, graph.col_names) == (("p0", "p1", "p2"), ("bee", "bird", "fly", "moth"))
    assert look(text, skip_columns=f"site,{heading}").graph == graph
    assert look(text, row_column=["site", "plant"], skip_columns=3).graph.row_names[:2] == ("s0 p0", "s1 p1")


def test_names_over_several_columns_and_lines():
    merged = ",,Rosa,,Iris,\nGenus,species,alba,minor,alba,nana\n"
    merged += "Apis,una,1,0,2,0\nApis,dua,0,1,0,3\nMusca,una,1,1,0,0\n"
    for options in ({}, {"header_lines": 2, "row_column": "genus+species"}):
        graph = look(merged, **options).graph
        assert graph.row_names == ("Apis una", "Apis dua", "Musca una")
        assert graph.col_names == ("Rosa alba", "Rosa minor", "Iris alba", "Iris nana")
    lines = "plant_genus,plant_species,bee_genus,bee_species\n"
    lines += "Rosa,alba,Apis,una\nIris,alba,Apis,una\nRosa,alba,Musca,una\n"
    for options in ({}, {"row_column": "1+2", "col_column": (3, 4)}):
        assert look(lines, **options).graph == BipartiteGraph(
            [[1, 1], [1, 0]], ["Rosa alba", "Iris alba"], ["Apis una", "Musca una"]
        )


def test_namesakes_are_kept_apart_under_names_that_are_free():
    graph = look(",a,a,a (1)\nx,1,0,2\nx,0,3,0\n", keep_apart=True).graph
    assert (graph.row_names, graph.col_names) == (("x (1)", "x (2)"), ("a (2)", "a (3)", "a (1)"))


@pytest.mark.parametrize(
    ("yes", "no"), [("x", ""), ("X", "0"), ("+", "-"), ("Y", "N"), ("yes", "no"), ("\u2713", "")]
)
def test_marks_of_presence(yes, no):
    text = f"plant,bee,x,n\nrose,{yes},{no},{yes}\niris,{no},{yes},{no}\nsage,{yes},{yes},{no}\n"
    expected = BipartiteGraph([[1, 0, 1], [0, 1, 0], [1, 1, 0]], ["rose", "iris", "sage"], ["bee", "x", "n"])
    assert look(text).graph == look("Survey of 2020\n" + text).graph == expected


def test_marks_in_a_long_table_and_names_that_look_like_marks():
    assert sizes("plant,bee,seen\na,u,yes\na,v,no\nb,u,yes\nb,v,yes\n") == (2, 2, 3, 3)
    assert sizes("a,x,1\na,y,1\nb,x,1\n") == (2, 2, 3, 3)


def test_a_range_loses_nothing():
    assert sizes("1,0,2,1\n,,,\n0,3,1,1\n1,3,3,2\n5,,,\n", cell_range="A1:D5", layout="matrix") == (
        5,
        4,
        11,
        23,
    )
    assert sizes("1,,2,1\n0,,1,1\n", cell_range="A1:D2", layout="matrix") == (2, 4, 5, 6)
    assert look(",a,b\n# 1,1,0\nx,0,2\nA name of very many words,,\n", cell_range="A1:C4").graph.n_rows == 3


def test_a_repeated_warning_is_said_once():
    body = "x,1,0,2\n" + "".join(f"title {n},,,\ny{n},0,1,1\n" for n in range(5))
    assert said(",a,b,c\n" + body).count("single cell") == 1
    assert len(look("plant,bee\nrose,a\n,b\niris,\nsage,b\n,c\n").doubts) == 1


def test_sets():
    baskets = "whole milk\nwhole milk,rye\ntea\nrye\n# a remark\ntea\n"
    graph = look(baskets, layout="sets").graph
    assert (graph.shape, graph.n_edges, graph.col_names[0]) == ((5, 3), 6, "whole milk")
    assert look("ann 1 2\nbob 2\ncy\n", layout="sets", row_names=True).graph == BipartiteGraph(
        [[1, 1], [0, 1], [0, 0]], ["ann", "bob", "cy"], ["1", "2"]
    )
    padded = "i1,i2,i3\na,b,c\nb,c,a\nc,a,\nb,a,c\n"
    assert "--layout sets" in said(padded)
    assert sizes(padded, layout="sets", header=True) == (4, 3, 11, 11)


def test_gmt_and_sif():
    sets = "set one\t\tg1\tg2\t\nset two\tabout it\tg2\n"
    assert sizes(sets, name="a.GMT") == sizes(sets, layout="gmt") == (2, 2, 3, 3)
    assert sizes("s1\thttp://example.org/1\tg1\tg2\ns2\tna\tg2\n") == (2, 2, 3, 3)
    assert sizes("a binds x y\nb blocks y\nalone\n", name="a.sif") == (2, 2, 3, 3)
    assert sizes("drug a\tbinds\tgene x\ndrug b\tbinds\tgene x\n", layout="sif") == (2, 1, 2, 2)


@pytest.mark.parametrize("otus", [("otu1", "otu2", "otu3"), (4479946, 145205, 813)])
def test_otu_tables(otus):
    text = (
        "# From a biom file\n#OTU ID\ts1\ts2\ttaxonomy\n{}\t1.0\t0.0\tk__A; p__B\n{}\t2.0\t5.0\tk__A; p__C\n"
    )
    graph = look((text + "{}\t0.0\t3.0\tk__A; p__B\n").format(*otus)).graph
    assert graph == BipartiteGraph([[1, 0], [2, 5], [0, 3]], otus, ["s1", "s2"])


def test_double_colons():
    assert sizes("1::10::5::978300001\n1::11::3::978300002\n2::10::4::978300003\n") == (2, 2, 3, 12)
    assert sizes("Up, Up::Ann Lee\nUp, Up::Bo\nDown::Bo\n", separator="::") == (2, 2, 3, 3)
    assert look("a.cc,std::map\nb.cc,std::map\n").graph.col_names == ("std::map",)


def test_konects_third_column_is_the_weight():
    assert sizes("% bip posweighted\n1 1 1995\n2 1 2003\n") == (2, 1, 2, 3998)
    assert sizes("% bip unweighted\n1 1 1084585996\n2 1 1084585997\n") == (2, 1, 2, 2)


def test_forms_that_a_spreadsheet_gives_these_files():
    assert sizes(",a,b,\nrose,x,,\niris,x,x,\nsage,,x,\n") == (3, 2, 4, 4)
    assert look("a,b,c,plant\n1,0,2,rose\n1,3,0,iris\n0,0,1,sage\n").graph.row_names == (
        "rose",
        "iris",
        "sage",
    )
    assert sizes("#OTU ID,s1,s2,taxonomy\no1,1,0,k__A; p__B\no2,2,5,k__A; p__C\n") == (2, 2, 3, 8)
    assert "--row-column site --col-column bug" in said(
        "site,bug,guild\nA,a,Bees\nB,a,bees\nA,b,flies\nB,b,flies\nC,c,bees\n"
    )


def field_sheet(share=0.35, n_species=12):
    rng = np.random.default_rng(1)
    counts = rng.geometric(0.22, (20, n_species)) * (rng.random((20, n_species)) < share)
    return pd.DataFrame(counts, [f"P{n}" for n in range(20)], [f"sp{n}" for n in range(n_species)])


LINES = np.arange(20)
COVARIATES = [
    {"Floral abundance": np.resize([3, 900, 250, 40, 1200], 20)},
    {"Flowers": np.resize([3, 130, 90, 160, 895], 20), "Minutes": np.resize([10, 10, 20, 10, 10, 60], 20)},
    {"Wind": LINES % 5, "Cloud": LINES * 2 % 9, "Round": 1 + LINES % 3},
    {"Elevation": LINES * 170 % 900},
    {"Temperature": ["NA" if n == 4 else 18 + n % 11 for n in LINES]},
    {"pH": 4.5 + LINES % 3, "Moisture": 1 + LINES % 5},
]


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("covariates", COVARIATES, ids=lambda each: next(iter(each)))
def test_covariates_are_left_out_with_a_warning(covariates, is_first):
    species = field_sheet()
    parts = [pd.DataFrame(covariates, species.index), species]
    text = pd.concat(parts if is_first else parts[::-1], axis=1).to_csv(index_label="Site")
    assert look(text).graph == look(species.to_csv()).graph
    assert all(f"'{name}'" in said(text) for name in covariates) and "--no-totals" in said(text)
    reading = look(text, skip_columns=list(covariates))
    assert (reading.graph, reading.doubts) == (look(species.to_csv()).graph, ())


def test_covariates_among_dense_counts_few_species_or_without_names():
    dense = field_sheet(share=1)
    assert not said(dense.to_csv())
    assert look(dense.assign(Length=900 + 50 * LINES).to_csv()).graph == look(dense.to_csv()).graph
    dates = {"Year": 2020 + LINES % 2, "Month": 5 + LINES % 3, "Day": 1 + LINES, "Hour": 9 + LINES % 5}
    text = field_sheet(n_species=3).assign(**dates).to_csv(index_label="Site")
    assert look(text).graph.n_cols == 3 and "'Year', 'Month', 'Day', 'Hour'" in said(text)
    assert "--row-column Station" in said(
        field_sheet().set_axis(1 + LINES // 2).to_csv(index_label="Station")
    )


def test_skipped_columns_may_come_before_the_file(tmp_path, capsys):
    field_sheet().to_csv(path := tmp_path / "sheet.csv")
    assert main(["info", "--skip-columns", "sp0", "sp1", str(path)]) == 0
    assert "10 ('sp2'" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["info", "--skip-columns", "sp0"])
    assert "required: FILE" in capsys.readouterr().err


@pytest.mark.parametrize("mark", ["/", " and ", "\n", " "])
def test_the_warning_names_other_list_marks(mark, tmp_path, capsys):
    lists = [mark.join(f"g{(n + 3 * a) % 11}" for a in range(2 + n % 3)) for n in range(20)]
    text = pd.DataFrame({"term": [f"t{n}" for n in range(20)], "gene": lists}).to_csv(index=False)
    cure = shlex.split(re.search(r"--split ('.*?'|/)", said(text))[0])
    (path := tmp_path / "lists.csv").write_bytes(text.encode())
    assert main(["info", str(path), *cure]) == 0
    assert re.search(r"Cols: +11 .*\nEdges: +59\n", capsys.readouterr().out)


@pytest.mark.parametrize("form", ["{}, {}", "{}/{}", "{} {}", "{} and {}", "src/{}/{}.py"])
def test_names_of_two_parts_are_no_lists(form):
    parts = ["Li", "Wei", "Yang", "Chen", "Lin"]
    lines = "".join(f'p{n % 13},"{form.format(parts[n % 5], parts[n % 4])}"\n' for n in range(60))
    assert not said("paper,author\n" + lines)


def test_numbers_alone_are_no_sure_matrix():
    orders = "".join(f"{2 + n // 3},{7 + 101 * (n % 4)},{1 + n % 3},{n % 2}\n" for n in range(9))
    assert look("order_id,product_id,position,again\n" + orders).layout == "edges"
    for lengths in ([3], [10], [2, 2, 3], [3, 3, 2]):
        sets = [[1 + (n + 2 * a) % 23 for a in range(lengths[n % len(lengths)])] for n in range(40)]
        assert "--layout sets" in said("".join(" ".join(map(str, each)) + "\n" for each in sets))


def test_gene_sets_without_descriptions():
    assert sizes("s1\t\tg1\tg2\t\ns2\t\tg2\t\ns3\t\tg1\tg2\tg3\t\n") == (3, 3, 6, 6)


@pytest.mark.parametrize("stray", ["?", "(x)"])
@pytest.mark.parametrize(("line", "column"), [(0, 3), (9, 3), (9, 11), (19, 0), (9, 5)])
def test_a_stray_mark_is_an_error_that_gives_its_cell(stray, line, column):
    marks = field_sheet().assign(sp5=0).map(lambda count: "x" if count else "")
    marks.iloc[line, column] = stray
    with pytest.raises(InputError, match=re.escape(f"'{stray}' at line {line + 2}, column {column + 2}")):
        look(marks.to_csv(index_label="Site"))

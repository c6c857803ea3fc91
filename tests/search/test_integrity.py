"""A result file opens only if what it states fits what it holds."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from open_results import KINDS, open_result

import moeabip
from moeabip import InputError, detect
from moeabip.analysis import detect_many
from moeabip.cli import main
from moeabip.graph.quotient import Quotient
from moeabip.problems import MaxSize
from moeabip.problems.constraints.names import describe
from moeabip.problems.criteria import Criteria
from moeabip.problems.objectives.names import NAMED
from moeabip.problems.space import Space
from moeabip.results import integrity, storage

from support import shared

FIXTURES = Path(__file__).with_name("fixtures")


def assert_reopens(result, folder):
    result.save(folder / "result")
    loaded = moeabip.load(folder / "result")
    assert loaded.front == result.front and np.array_equal(loaded.F, result.F)


@pytest.mark.parametrize("kind", KINDS)
def test_results_of_open_searches_reopen(kind, tmp_path):
    assert_reopens(open_result(kind), tmp_path)


@pytest.mark.parametrize(
    "options",
    [{"objectives": "auto"}, {"objectives": "auto", "k": 3, "layer": "cols"}, {"k": 5}, {"seed": None}],
    ids=str,
)
def test_results_of_other_questions_reopen(options, women, tmp_path):
    assert_reopens(detect(women, preset="fast", **options), tmp_path)


def test_merged_and_interrupted_results_reopen(women, tmp_path):
    def interrupt(state):
        raise KeyboardInterrupt

    assert_reopens(detect_many(women, 2, preset="fast", constraints=[MaxSize(12)], n_jobs=1), tmp_path)
    with pytest.warns(UserWarning, match="interrupted"):
        assert_reopens(detect(women, progress=interrupt), tmp_path)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.moeabip")), ids=lambda path: path.stem)
def test_released_files_open(path):
    assert moeabip.load(path).versions["moeabip"] == "0.1.0"


def edited(result, folder, edit):
    document, arrays = storage.contents(result)
    document, arrays = json.loads(json.dumps(document)), {name: a.copy() for name, a in arrays.items()}
    edit(document, arrays)
    storage.write(folder / "edited", document, arrays)
    return folder / "edited"


def shifted(name, place, step):
    return lambda _, arrays: np.add.at(arrays[name], place, step)


def with_settings(**settings):
    return lambda document, _: document["settings"].update(settings)


def raise_q_everywhere(_, arrays):
    arrays["front/modularity"][-1] += 0.1
    arrays["front/F"][-1, 0] -= 0.1


EDITS = {
    "q": shifted("front/modularity", 1, 0.01),
    "q and F": raise_q_everywhere,
    "F": shifted("front/F", (1, 0), 0.01),
    "nan": shifted("front/F", (1, 0), np.nan),
    "k": shifted("front/k", -1, 1),
    "k in F": shifted("front/F", (-1, 1), 1),
    "a weight": shifted("graph/weights", 0, 5),
    "labels": lambda _, arrays: arrays["front/labels"].sort(),
    "a longer array": lambda _, arrays: arrays.update({"front/modularity": np.zeros(100_000)}),
    "no settings": lambda document, _: document.update(settings={}),
    "a seed in words": lambda document, _: document.update(seed="seven"),
    "other names": lambda document, _: document.update(objectives=["newman", "k"]),
    "an unknown preset": with_settings(preset="best"),
    "a third layer": with_settings(layer="both"),
    "a resolution": lambda document, _: document["settings"]["objectives"][0].update(resolution=2.0),
    "an unmet constraint": with_settings(constraints=[describe(MaxSize(3))]),
}


@pytest.fixture(scope="module")
def result(women):
    return detect(women, preset="fast")


@pytest.mark.parametrize("edit", EDITS)
def test_edits_are_refused_as_damage(edit, result, tmp_path):
    with pytest.raises(InputError, match="damaged"):
        moeabip.load(edited(result, tmp_path, EDITS[edit]))


def test_every_named_objective_is_checked(result, women, tmp_path):
    # Contrast is only held to its range.
    named = {name: each for name, each in NAMED.items() if name != "persistence"}
    steps = {name: 2 if name == "contrast" else 0.01 for name in named}
    criteria = Criteria(women, tuple(named.values()), ())
    F = Space(criteria, Quotient.of(women)).score(np.array([member.labels for member in result.front]))
    result = replace(result, objectives=tuple(named), F=F, settings={**result.settings, **criteria.records})
    assert_reopens(result, tmp_path)
    for column, name in enumerate(named):
        with pytest.raises(InputError, match=f"values of '{name}'"):
            moeabip.load(edited(result, tmp_path, shifted("front/F", (1, column), steps[name])))


def test_a_large_front_is_sampled_with_its_best_member(result, tmp_path, monkeypatch):
    def promote(_, arrays):
        arrays["front/modularity"][1], arrays["front/F"][1, 0] = 0.9, -0.9

    monkeypatch.setattr(integrity, "_VISITS", 1)
    assert len(result.front) > 2
    assert_reopens(result, tmp_path)
    with pytest.raises(InputError, match="its modularity"):
        moeabip.load(edited(result, tmp_path, promote))


def test_an_unknown_entry_is_not_unpacked(result, tmp_path):
    result.save(path := tmp_path / "result")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("other.npy", b"no array")
    assert moeabip.load(path).front == result.front
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("huge.npy", bytes(30_000_000))
    with pytest.raises(InputError, match="unpacked size"):
        moeabip.load(path)


def test_a_huge_document_is_not_parsed(result, tmp_path):
    path = edited(result, tmp_path, lambda document, _: document.update(padding=" " * 15_000_000))
    with pytest.raises(InputError, match=r"result\.json"):
        moeabip.load(path)


@pytest.mark.parametrize("name", ["edited_q", "edited_settings"])
def test_the_reference_edits_are_refused(name, capsys):
    assert main(["show", str(shared(f"trouble/{name}.moeabip"))]) == 2
    assert "damaged" in capsys.readouterr().err

"""The verdict names what a table has: groups, another structure, an artefact, or too little to tell."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moeabip import detect
from moeabip.analysis import verdict


def judged(table, **options):
    return verdict(detect(table, preset="fast", **options))


def kinds(table):
    return [finding.kind for finding in judged(table).findings]


def transect(rng, places):
    """Species with bell-shaped responses, counted at these places."""
    return rng.poisson(8 * np.exp(-(((places[:, None] - rng.uniform(-0.1, 1.1, 90)) / 0.2) ** 2)))


@pytest.mark.parametrize("seed", range(3))
def test_a_gradient_is_not_groups_unless_it_has_gaps(seed):
    rng = np.random.default_rng(seed)
    answer = judged(transect(rng, rng.random(150)))
    assert (answer.findings[0].kind, answer.claims_structure) == ("gradient", False)
    assert "gradient" in answer.headline
    assert kinds(transect(rng, rng.choice([0.1, 0.5, 0.9], 150) + rng.normal(0, 0.01, 150)))[0] == "groups"


@pytest.mark.parametrize("width", [0.07, 0.2])
def test_a_gradient_of_presences_is_not_groups(width):
    rng = np.random.default_rng(5)
    chances = 0.8 * np.exp(-(((rng.random((200, 1)) - rng.random(120)) / width) ** 2))
    assert kinds(rng.random(chances.shape) < chances) == ["gradient"]


def test_one_empty_cell_makes_no_nesting():
    counts = np.random.default_rng(0).poisson(30, (50, 20))
    counts[0, 0] = 0
    assert "nested" not in kinds(counts)


@pytest.mark.parametrize("seed", range(3))
def test_a_nested_table_is_not_groups(seed):
    rng = np.random.default_rng(seed)
    answer = judged(rng.random((80, 1)) + rng.random(70) + rng.normal(0, 0.08, (80, 70)) > 1.1)
    assert "nested" in [finding.kind for finding in answer.findings]
    assert not answer.claims_structure and "nested" in answer.headline


@pytest.mark.parametrize("seed", range(4))
def test_copies_of_noise_are_named(seed):
    answer = judged(np.repeat(np.random.default_rng(seed).poisson(1, (40, 60)), 8, axis=0))
    assert not answer.claims_structure
    assert any(
        "280 of the 320 rows" in each.evidence for each in answer.findings if each.kind == "duplicates"
    )


def test_independent_answers_are_named_and_not_claimed():
    answers = np.random.default_rng(0).integers(3, size=(300, 15))
    assert kinds(np.eye(3)[answers].reshape(300, -1)) == ["noise", "exclusive"]


def test_too_small_is_not_the_same_as_noise():
    rng = np.random.default_rng(0)
    assert kinds(rng.random((9, 12)) < 0.3)[0] == "too small"
    assert kinds(rng.random((150, 120)) < 0.3) == ["noise"]


def test_faint_groups_in_very_uneven_counts_are_confirmed():
    rng, groups = np.random.default_rng(3), np.arange(48) % 4
    means = rng.lognormal(2, 2, 1500) * np.where(rng.random((4, 1500)) < 0.1, 2.5, 1)[groups]
    assert judged(rng.poisson(means * rng.gamma(4, 1 / 4, means.shape)), objectives="auto").claims_structure


@settings(max_examples=15)
@given(seed=st.integers(0, 999), inside=st.floats(0.4, 0.8))
def test_no_seed_order_or_empty_row_changes_the_findings(seed, inside):
    rng, groups = np.random.default_rng(seed), np.arange(30) % 3
    table = rng.poisson(np.where(groups[:, None] == groups, inside, 0.3))
    other = np.pad(table, ((0, 1), (0, 2)))[rng.permutation(31)][:, rng.permutation(32)]
    assert judged(table).findings == judged(other, seed=seed).findings


def test_a_fading_signal_passes_through_borderline():
    draws, groups = np.random.default_rng(0).random((60, 60)), np.arange(60) % 2
    tables = [draws < 0.3 + lift * (groups[:, None] == groups) for lift in np.arange(0, 0.3, 0.01)]
    levels = [judged(table).level for table in tables]
    assert (levels[0], levels[-1], "weak" in levels) == ("none", "structure", True)

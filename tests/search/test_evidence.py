import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from moeabip import BipartiteGraph, detect
from moeabip.problems import MaxSize

from support import clumped, graphs, planted


def has_structure(graph):
    return not detect(graph, preset="fast").weak_evidence


@pytest.mark.parametrize("shape", [(30, 50), (130, 200)])
@pytest.mark.parametrize("unit", [1, 1e-9, 1e12])
def test_clumped_noise_is_no_evidence_and_modules_in_it_are(unit, shape):
    assert not has_structure(BipartiteGraph(unit * clumped(1, shape=shape)))
    assert has_structure(BipartiteGraph(unit * clumped(6, shape=shape)))


@pytest.mark.parametrize("weight", [70, 1000, 10**6])
def test_one_huge_cell_is_no_evidence(weight):
    matrix = np.random.default_rng(0).poisson(1, (30, 50))
    matrix[0, 0] = weight
    assert detect(matrix, preset="fast").weak_evidence
    assert detect(sparse.block_diag([matrix[1:], [[weight]]]), preset="fast").weak_evidence


def test_damping_makes_no_structure_of_uneven_margins():
    rng = np.random.default_rng(0)
    rates = 5 * np.outer(rng.lognormal(0, 1.2, 150), rng.lognormal(0, 1.2, 200))
    assert not has_structure(BipartiteGraph(rng.poisson(rates)))


def test_a_front_without_the_communities_does_not_hide_them():
    assert not detect(planted(60, 720, 2)[0], preset="fast", constraints=MaxSize(3)).weak_evidence


@given(graphs())
def test_any_graph_gets_an_answer(graph):
    assert has_structure(graph) in (True, False)


@pytest.mark.parametrize("degree", [1, 1.5])
def test_sparse_noise_that_falls_apart_is_no_evidence(degree):
    for seed in range(3):
        matrix = np.random.default_rng(seed).random((200, 200)) < degree / 200
        assert not has_structure(BipartiteGraph(matrix))
    assert not has_structure(BipartiteGraph(np.eye(30)))
    assert has_structure(BipartiteGraph(np.kron(np.eye(2), np.ones((3, 3)))))


def test_ratings_whose_effects_add_up_are_no_evidence():
    rng = np.random.default_rng(0)
    levels = rng.normal(size=(60, 1)) + rng.normal(3, size=60) + rng.normal(0, 0.5, (60, 60))
    tastes = np.equal.outer(np.arange(60) % 3, np.arange(60) % 3)
    assert not has_structure(BipartiteGraph(levels.round().clip(1, 5)))
    assert has_structure(BipartiteGraph((levels + 1.5 * tastes).round().clip(1, 5)))

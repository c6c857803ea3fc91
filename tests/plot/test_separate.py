import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from moeabip import BipartiteGraph, Cover, Partition, detect
from moeabip.cli import main
from moeabip.graph.idle import n_groups
from moeabip.graph.partition import Packed, from_packed
from moeabip.plot.separate import communities_text, tallies, tally


def groups(labels):
    return {frozenset(np.flatnonzero(labels == label)) for label in set(labels)}


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, 2**32))
def test_the_count_is_that_of_the_sets_that_are_both_community_and_component(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((5, 6)) < rng.choice([0.1, 0.2, 0.7])
    matrix[0, 0] = True
    graph = BipartiteGraph(matrix)
    # Nodes are mostly components, with some vertices moved, so that they also cut and join components.
    raw = np.where(rng.random(11) < 0.2, rng.integers(0, 11, 11), graph.components)
    node_of = np.unique(raw, return_inverse=True)[1].astype(np.int32)
    members = []
    for n_labelled in rng.integers(1, node_of.max() + 2, 3):
        packed = Packed(node_of, rng.integers(0, n_labelled, n_labelled, np.int32))
        members.append(from_packed(graph, packed, packed.unpack().max() + 1))
    components = groups(graph.components) if graph.n_components > 1 else set()
    wanted = [len(groups(member.labels) & components) for member in members]
    assert [each.components for each in tallies(members)] == wanted
    assert [each.groups for each in tallies(members)] == [n_groups(member) for member in members]
    linked = {each for each in components if len(each) > 1}
    assert [each.separate for each in tallies(members)] == [len(groups(m.labels) & linked) for m in members]
    assert [tally(Partition(graph, member.labels)) for member in members] == tallies(members)
    sets = groups(members[0].labels) | groups(members[1].labels)
    count = tally(Cover(graph, [set(each) for each in sets]))
    assert (count.components, count.separate) == (len(sets & components), len(sets & linked))
    assert count.groups == sum(graph.degrees[list(each)].any() for each in sets)


def test_the_words():
    graph = BipartiteGraph(np.eye(3))
    assert communities_text(Partition(graph, [0] * 6)) == "1 community"
    assert (
        communities_text(Partition(graph, [0, 0, 1] * 2))
        == "2 communities (one is only a separate component)"
    )
    assert (
        communities_text(Partition(graph, [0, 1, 2] * 2)) == "3 communities (3 are only separate components)"
    )


def test_the_command_gives_the_count(tmp_path, capsys):
    matrix = np.kron(np.eye(3), np.ones((3, 3)))
    matrix[0, 3] = 1
    detect(BipartiteGraph(matrix), preset="fast", seed=0).save(saved := tmp_path / "saved")
    main(["show", str(saved)])
    printed = capsys.readouterr().out
    assert "Recommended: 3 communities (one is only a separate component), Q" in printed
    main(["show", str(saved), "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert answer["separate_components"] == [2, 1] and answer["selected"]["separate_components"] == 1

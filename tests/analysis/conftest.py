import pytest

from moeabip.analysis import effort
from moeabip.generators import block_model
from moeabip.search.detect import answer
from moeabip.search.peak import peak_partition


@pytest.fixture
def searches(monkeypatch):
    results = []

    def recording(*args, **options):
        results.append(answer(*args, **options))
        return results[-1]

    monkeypatch.setattr(effort, "answer", recording)
    return results


@pytest.fixture(scope="module")
def planted():
    return block_model([15] * 3, [15] * 3, n_edges=160, mixing=0.3)


@pytest.fixture
def peaks(monkeypatch):
    """The graph, preset and outcome of each search for the highest Q alone."""
    calls = []

    def recording(graph, preset, seed):
        peak = peak_partition(graph, preset, seed)
        calls.append((graph, preset, peak.modularity))
        return peak

    monkeypatch.setattr(effort, "peak_partition", recording)
    return calls

import pickle

import networkx as nx
import numpy as np
import pytest
from reference.statistics import assert_mean
from scipy.sparse.csgraph import shortest_path

import epinetcore as enc
from epinetcore import _core


@pytest.mark.parametrize(
    "spec",
    [
        "erdos-renyi:n=700,mean-degree=1.5",
        "erdos-renyi:n=5,mean-degree=0",
        "barabasi-albert:n=513,m=2",
        "watts-strogatz:n=900,degree=2,p=0.005",
        "complete:n=40",
        "complete:n=1",
    ],
)
def test_distances_agree_with_scipy(spec, monkeypatch):
    graph = enc.graphs.from_spec(spec, seed=1)
    pairs = shortest_path(graph.to_scipy())[np.triu_indices(graph.n_nodes, 1)]
    expected = np.bincount(pairs[np.isfinite(pairs)].astype(int), minlength=1)
    for threads, isa in enumerate(_core.supported_isas(), 1):
        monkeypatch.setenv("EPINET_ISA", isa)
        found = enc.distance_distribution(graph, threads)
        assert (found.tolist(), found.unreachable) == (expected.tolist(), np.isinf(pairs).sum())


def test_a_sample_estimates_the_mean_and_keeps_the_totals():
    graph = enc.graphs.erdos_renyi(2000, 2, seed=1)
    exact = enc.distance_distribution(graph)
    samples = [enc.distance_distribution(graph, sample=100, seed=seed) for seed in range(100)]
    assert_mean([one.mean_distance for one in samples], exact.mean_distance)
    assert (samples[0].sum(), samples[0].unreachable) == (
        pytest.approx(exact.sum()),
        exact.unreachable,
    )


def test_it_behaves_as_an_array_and_as_a_result():
    graph = nx.path_graph(4)
    graph.add_node(9)
    found = pickle.loads(pickle.dumps(enc.distance_distribution(graph)))
    assert (list(found), found.unreachable, found.mean_distance) == ([0, 3, 2, 1], 4, 10 / 6)
    assert type(found * 2) is type(found[1:]) is np.ndarray
    assert found.to_frame().pairs.tolist() == [3, 2, 1]

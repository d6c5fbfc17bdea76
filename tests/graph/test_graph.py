import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import epinetcore as enc

ids = st.integers(-5, 20) | st.integers(10**9, 10**9 + 3)


@given(st.lists(st.tuples(ids, ids), max_size=80))
def test_any_edge_list_becomes_its_simple_graph(pairs):
    graph = enc.Graph.from_edges(pairs)
    simple = sorted({tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]})
    loops = sum(u == v for u, v in pairs)
    assert graph.labels.tolist() == sorted({end for pair in pairs for end in pair})
    assert list(map(tuple, graph.labels[graph.edges()])) == simple
    assert graph.origin.dropped_loops == loops
    assert graph.origin.dropped_repeats == len(pairs) - loops - len(simple)
    assert graph.degrees.tolist() == [sum(v in pair for pair in simple) for v in graph.labels]


@pytest.mark.parametrize(
    "convert", [list, iter, np.array, pd.DataFrame, lambda pairs: np.array(pairs, dtype=float)]
)
def test_pairs_in_any_container(convert):
    graph = enc.Graph.from_edges(convert([(4, 2), (2, 9)]))
    assert graph.labels.tolist() == [2, 4, 9]
    assert graph.edges().tolist() == [[0, 1], [0, 2]]


def test_networkx_round_trip_keeps_labels_order_isolates_and_positions():
    original = nx.Graph([("z", (1, 2)), ((1, 2), 3)])
    original.add_node("alone")
    nx.set_node_attributes(original, {v: (i, 0.5) for i, v in enumerate(original)}, "pos")
    graph = enc.Graph.from_networkx(original)
    assert graph.labels.tolist() == ["z", (1, 2), 3, "alone"]
    assert nx.utils.graphs_equal(graph.to_networkx(), original)


def test_what_goes_unused_is_mentioned():
    network = nx.DiGraph([(0, 1, {"weight": 2})])
    assert "weights not used" in str(enc.Graph.from_networkx(network))
    assert "directions not used" in str(enc.Graph.from_scipy(nx.to_scipy_sparse_array(network)))


def test_scipy_round_trip():
    graph = enc.graphs.erdos_renyi(200, 2, seed=1)
    matrix = graph.to_scipy()
    assert (matrix != nx.to_scipy_sparse_array(graph.to_networkx())).nnz == 0
    for form in (matrix, sparse.triu(matrix), sparse.csc_matrix(matrix), matrix.toarray()):
        assert enc.Graph.from_scipy(form).fingerprint == graph.fingerprint
    assert enc.Graph.from_scipy(matrix).origin.dropped_repeats == 0


def test_a_stored_zero_is_no_edge():
    matrix = sparse.coo_array(([1, 0], ([0, 1], [1, 2])), shape=(3, 3))
    assert enc.Graph.from_scipy(matrix).edges().tolist() == [[0, 1]]
    assert matrix.nnz == 2


def test_a_graph_is_immutable_and_pickles():
    graph = enc.graphs.lattice_like([3] * 50, seed=1)
    copy = pickle.loads(pickle.dumps(graph))
    assert (copy.fingerprint, copy.origin) == (graph.fingerprint, graph.origin)
    assert (copy.positions == graph.positions).all()
    for array in (copy.degrees, copy.labels, copy.positions):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError, match="immutable"):
        graph.degrees = None


def test_the_fingerprint_tells_graphs_apart():
    variants = [([(0, 1)], 3), ([(0, 1)], 4), ([(0, 2)], 3), ([(1, 2)], 3), ([], 3)]
    assert len({enc.Graph.from_edges(*variant).fingerprint for variant in variants}) == 5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: enc.Graph.from_edges([(0, 1, 2)]), "each edge must be a .* pair"),
        (lambda: enc.Graph.from_edges(np.zeros((2, 5))), r"shape \(n_edges, 2\)"),
        (lambda: enc.Graph.from_edges([(0, np.nan)]), "missing value"),
        (lambda: enc.Graph.from_edges([(0, 3)], n_nodes=3), "from 0 to 2, got 3"),
        (lambda: enc.Graph.from_edges([(0, -1)], n_nodes=3), "from 0 to 2, got -1"),
        (lambda: enc.Graph.from_edges([], n_nodes=2**31), "n_nodes must be at most"),
        (lambda: enc.Graph.from_edges([(0, 1)], positions=[(0, 0)]), r"shape \(2, 2\)"),
        (lambda: enc.Graph.from_scipy(np.ones((2, 3))), "must be square"),
        (lambda: enc.Graph([(0, 1)]), "Graph.from_edges"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


@pytest.mark.parametrize(
    ("pairs", "advice"),
    [
        (nx.grid_2d_graph(2, 2), "use Graph.from_networkx"),
        (nx.grid_2d_graph(2, 2).nodes, "use Graph.from_networkx"),
        (nx.grid_2d_graph(2, 2).adj, "use Graph.from_networkx"),
        ({(0, 0): [(0, 1)], (1, 1): [(0, 1)]}, "dict of neighbours"),
        ([{"from": 1, "to": 2}], "read records with"),
        (np.ma.array([[0, 1], [1, 2]], mask=[[0, 0], [0, 1]]), "masked value"),
    ],
)
def test_what_only_looks_like_pairs_is_refused(pairs, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        enc.Graph.from_edges(pairs)


def test_a_dict_of_pairs_gives_its_weights():
    assert enc.Graph.from_edges({(1, 2): 4, (0, 1): 2.5}).weights.tolist() == [2.5, 4]
    assert enc.Graph.from_edges(dict.fromkeys([(0, 1), (1, 2)])).weights is None
    assert enc.Graph.from_edges(nx.grid_2d_graph(2, 3).edges).n_edges == 7


@pytest.mark.parametrize("convert", [nx.Graph, nx.to_scipy_sparse_array])
def test_weights_that_are_dropped_unasked_give_a_warning_at_the_users_line(convert):
    network = convert(nx.Graph([(0, 1, {"weight": 0.01}), (1, 2, {"weight": 5})]))
    with pytest.warns(UserWarning, match="weight=True") as caught:
        enc.simulate(network, enc.SIR(1, 1))
    assert caught[0].filename == __file__

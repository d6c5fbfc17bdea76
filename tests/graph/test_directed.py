import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinetcore as enc

ARCS = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=40)


def arcs_of(graph):
    return sorted(map(tuple, graph.labels[graph.edges()].tolist()))


@given(ARCS)
def test_a_directed_graph_is_that_of_networkx(tmp_path_factory, arcs):
    graph = enc.Graph.from_edges(arcs, 12, np.ones(len(arcs)), directed=True, combine="sum")
    network = nx.DiGraph([(u, v) for u, v in arcs if u != v])
    network.add_nodes_from(range(12))
    assert arcs_of(graph) == sorted(network.edges)
    assert graph.weights.tolist() == [arcs.count(arc) for arc in arcs_of(graph)]
    assert graph.in_degrees.tolist() == [network.in_degree(v) for v in range(12)]
    assert graph.undirected("max").n_edges == network.to_undirected().number_of_edges()

    distances = nx.single_source_shortest_path_length(network, 0)
    times = enc.simulate(network, enc.ReedFrost(1), initial_infected=0).infection_times
    assert times.tolist() == [distances.get(v, np.inf) for v in network]

    path = tmp_path_factory.getbasetemp() / "arcs.csv"
    enc.write_graph(graph, path)
    for copy in [
        enc.read_graph(path),
        pickle.loads(pickle.dumps(graph)),
        enc.Graph.from_networkx(graph.to_networkx(), weight="weight") if arcs else graph,
        enc.Graph.from_scipy(graph.to_scipy(), weight=True, directed=True),
    ]:
        assert (copy.directed, copy.fingerprint) == (True, graph.fingerprint)


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n3 2\n2 3\n",
        "to,from\n2,1\n2,3\n3,2\n",
        "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3\n3 2\n",
        ",1,2,3\n1,0,1,0\n2,0,0,1\n3,0,1,0\n",
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n3 2\n",
        "p sp 3 2\na 1 2\ne 2 3\n",
        '<graphml><graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/>'
        '<edge source="1" target="2" directed="true"/>'
        '<edge source="3" target="2"/></graph></graphml>',
        '<gexf><graph defaultedgetype="directed"><node id="1"/><node id="2"/><node id="3"/>'
        '<edge source="1" target="2"/><edge source="3" target="2" type="mutual"/></graph></gexf>',
    ],
    ids=lambda text: text[:12],
)
def test_files_give_directions_when_asked(saved, content):
    assert arcs_of(enc.read_graph(saved(content), directed=True)) == [(1, 2), (2, 3), (3, 2)]
    assert arcs_of(enc.read_graph(saved(content))) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0.5\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 weight 0.5 ] ]",
    ],
    ids=["mtx", "gml"],
)
def test_an_undirected_file_leads_both_ways(saved, content):
    graph = enc.read_graph(saved(content), directed=True, weight=True, nodes=[1, 2, 3])
    assert (arcs_of(graph), graph.weights.tolist()) == ([(1, 2), (2, 1)], [0.5, 0.5])
    assert "both ways" in str(graph)


@pytest.mark.parametrize("use", [enc.distance_distribution, lambda g: enc.graphs.rewire(g, 0.5)])
def test_what_needs_an_undirected_graph_says_so(use):
    with pytest.raises(ValueError, match=r"directed graph; drop .* graph.undirected\(\)"):
        use(nx.DiGraph([(0, 1)]))

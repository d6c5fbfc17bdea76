import gzip
import pickle

import networkx as nx
import numpy as np
import openpyxl
import pytest
from reference.statistics import assert_mean

import epinetcore as enc

GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="k" for="node" attr.name="name"/>
<key id="w" for="edge" attr.name="weight"><default>2</default></key><graph edgedefault="undirected">
<node id="n0"><data key="k">a</data></node><node id="n1"><data key="k">b</data></node>
<node id="n2"><data key="k">c</data></node><node id="n3"><data key="k">é</data></node>
<edge source="n0" target="n1"/><edge source="n2" target="n1"><data key="w">0.5</data></edge>
</graph></graphml>"""
GEXF = """<gexf><graph><nodes><node id="0" label="a"/><node id="1" label="b"/>
<node id="2" label="c"/><node id="3" label="&#233;"/></nodes>
<edges><edge source="0" target="1" weight="2"/><edge source="1" target="2" weight=".5"/>
</edges></graph></gexf>"""
GML = """Creator "x [" # a comment
graph [ node [ id 7 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ]
node [ id 3 label "&eacute;" ] edge [ source 7 target 1 value 2 ] edge [ source 1 target 7 value 2 ]
edge [ source 1 target 2 value 0.5 ] ]"""
PAJEK = '% about\r\n*vertices 4\r\n1 "a"\r\n2 b\r\n3 "c"\r\n4 "é"\r\n'
MATRIX = ",a,b,c,é\na,0,2,0,0\nb,2,0,0.5,0\nc,0,0.5,0,0\né,0,0,0,0\n"


def described(graph):
    return graph.labels.tolist(), graph.edges().tolist(), graph.weights.tolist()


@pytest.mark.parametrize(
    "content",
    [
        GRAPHML.encode("latin-1"),
        GRAPHML.encode("utf-16"),
        gzip.compress(GEXF.encode(), mtime=0),
        GML,
        PAJEK + "*Edges\r\n1 2 2\r\n3 2 0.5 c Blue\r\n*Partition p\r\n*Vertices 4\r\n1\r\n",
        PAJEK + "*Matrix\n0 2 0 0\n2 0 .5 0\n0 .5 0 0\n0 0 0 0\n",
        MATRIX,
        MATRIX.replace(",a,b", ",A,B") + "Total,2,2.5,0.5,0\n",
        ("A title\n" + MATRIX.replace(",", ";").replace(".", ",")).encode("cp1252"),
        '"b" "a" "c" "é"\n"a" 2 0 0 0\n"b" 0 2 0.5 0\n"c" 0.5 0 0 0\n"é" 0 0 0 0\n',
        "Title\n\n,a,b,c,é\na,,2\nb,2,,0.5\nc,,0.5\né\nSource: made up\n",
        "# source, target, id, weight\na,b,7,2\nb,c,8,0.5\né,é,9,1\n",
    ],
    ids=lambda content: repr(content)[:30],
)
def test_every_format_gives_the_same_graph(saved, content):
    path = saved(content)
    assert described(enc.read_graph(path, weight=True)) == (
        list("abcé"),
        [[0, 1], [1, 2]],
        [2, 0.5],
    )
    plain = enc.read_graph(path)
    assert plain.weights is None
    assert "the graph is unweighted" in str(plain)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.graph", "% about\n4 2 1\n2 2\n1 2 3 5\n2 5\n\n\n"),
        ("g.metis", "4 2 011\n9 2 2\n9 1 2 3 5\n9 2 5\n9\n"),
        ("g.gr", "c about\np sp 4 3\na 1 2 2\na 2 1 2\na 3 2 5\n"),
        ("g.mtx", "%%MatrixMarket matrix coordinate integer symmetric\n4 4 2\n2 1 2\n3 2 5\n"),
    ],
)
def test_numbered_formats_keep_their_isolated_nodes(saved, name, content):
    graph = enc.read_graph(saved(content, name), weight=True)
    assert described(graph) == ([1, 2, 3, 4], [[0, 1], [1, 2]], [2, 5])


def test_a_pajek_edges_list_is_read_whole(saved):
    assert enc.read_graph(saved("*Vertices 5\n*Edgeslist\n1 2 3 4\n2 3\n")).degrees.tolist() == [
        3,
        2,
        2,
        1,
        0,
    ]


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_what_networkx_writes(write, tmp_path):
    original = nx.les_miserables_graph()
    write(original, tmp_path / "graph")
    expected = enc.Graph.from_networkx(original, weight="weight").to_networkx()
    assert nx.utils.graphs_equal(
        enc.read_graph(tmp_path / "graph", weight=True).to_networkx(), expected
    )


def test_excel(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Contacts"],
        [],
        [None, "From", "To", "Weight"],
        [None, 1, 2, 1.125],
        [None, 2.0, 3, 4],
    ]:
        book.active.append(row)
    for row in [[None, "x", "y"], ["x", 0, 1], ["y", 1, 0]]:
        (book["matrix"] if "matrix" in book else book.create_sheet("matrix")).append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert described(enc.read_graph(path, sheet=0, weight=True)) == (
        [1, 2, 3],
        [[0, 1], [1, 2]],
        [1.125, 4],
    )
    assert enc.read_graph(path, sheet="Matrix").labels.tolist() == ["x", "y"]
    with pytest.raises(enc.FileFormatError, match="the sheets 'Sheet', 'matrix'; choose one"):
        enc.read_graph(path)


@pytest.mark.parametrize("header", ["", "time i j\n"])
def test_a_contact_list_is_weighted_by_its_counts(saved, header):
    rows = [(1000 + 20 * (k // 2), k % 7, (k + 3) % 7) for k in range(42)]
    path = saved(header + "".join("{} {} {}\n".format(*row) for row in rows))
    graph = enc.read_graph(path)
    assert (graph.n_nodes, graph.weights.tolist()) == (7, [6] * 7)
    assert enc.read_graph(path, weight=False).fingerprint == graph.unweighted().fingerprint


def test_a_node_list_adds_isolated_nodes_and_positions(saved):
    edges = saved("3 1 0.5\n")
    nodes = saved("Name;ID;Lat;Lon\nc;3;0,5;1\nb;2;2;3\na;1;4;5\n", "nodes.csv")
    graph = enc.read_graph(edges, nodes=nodes, weight=True)
    assert described(graph) == ([1, 2, 3], [[0, 2]], [0.5])
    assert graph.positions.tolist() == [[5, 4], [3, 2], [1, 0.5]]
    assert enc.read_graph(edges, nodes=range(5)).degrees.tolist() == [0, 1, 0, 1, 0]
    with pytest.raises(ValueError, match="lacks 1 of the network's nodes, such as '3'"):
        enc.read_graph(edges, nodes=[1, 2])


@pytest.mark.parametrize(
    "content",
    [
        '1,2,0.5\n2,3,"1,200"\n',
        "1;2;0,5\n2;3;1.200\n",
        "1;2;0,5\n2;3;1 200,0\n",
        "1 2 .5\n2 3 1,200.0\n",
    ],
)
def test_weights_with_thousands_marks(saved, content):
    assert enc.read_graph(saved(content), weight=True).weights.tolist() == [0.5, 1200]


@pytest.mark.parametrize(("rule", "weight"), [("sum", 4), ("max", 3), ("mean", 2)])
def test_differing_weights_of_a_pair_need_a_rule(saved, rule, weight):
    path = saved("1 2 1\n2 1 3\n")
    assert enc.read_graph(path, weight=True, combine=rule).weights.tolist() == [weight]
    with pytest.raises(enc.FileFormatError, match="weights 1 and 3; set combine"):
        enc.read_graph(path, weight=True)


def test_weights_survive_every_round_trip(tmp_path):
    graph = enc.Graph.from_edges([(0, 1), (2, 1)], 4, weights=[0.1, 1 / 3])
    enc.write_graph(graph, tmp_path / "g.csv")
    copies = [
        enc.read_graph(tmp_path / "g.csv"),
        pickle.loads(pickle.dumps(graph)),
        enc.Graph.from_scipy(graph.to_scipy(), weight=True),
        enc.Graph.from_networkx(graph.to_networkx(), weight="weight"),
    ]
    assert {copy.fingerprint for copy in copies} == {graph.fingerprint}
    assert graph.fingerprint != graph.unweighted().fingerprint


@pytest.mark.parametrize(
    ("model", "chance"),
    [
        (enc.SIR(0.5, 2), lambda w: 0.5 * w / (0.5 * w + 2)),
        (enc.ReedFrost(0.3), lambda w: 1 - 0.7**w),
    ],
)
def test_a_weight_multiplies_the_hazard(model, chance):
    weights = np.linspace(0, 3, 20)
    star = enc.Graph.from_edges([(0, leaf) for leaf in range(1, 21)], weights=weights)
    many = enc.ensemble(star, model, 100_000, seed=1, initial_infected=0)
    assert_mean(many.final_sizes - 1, chance(weights).sum())
    assert (
        enc.final_sizes(star, model, 100_000, seed=1, initial_infected=0) == many.final_sizes
    ).all()


def test_equal_weights_are_a_change_of_rate():
    plain = enc.graphs.erdos_renyi(300, 14, seed=1)
    doubled = enc.Graph.from_edges(plain.edges(), 300, np.full(plain.n_edges, 2))
    one = enc.simulate(doubled, enc.SIR(0.25, 1), seed=1, n_initial=5)
    same = enc.simulate(plain, enc.SIR(0.5, 1), seed=1, n_initial=5)
    assert one.infection_times.tolist() == same.infection_times.tolist()


@pytest.mark.parametrize(
    "use",
    [
        lambda g: enc.theory.attack_rate(g, enc.SI(1)),
        lambda g: enc.graphs.rewire(g, 0.5),
    ],
)
def test_what_degrees_alone_define_refuses_weights(use):
    with pytest.raises(ValueError, match="not defined on a weighted graph"):
        use(enc.Graph.from_edges([(0, 1), (1, 2)], weights=[1, 2]))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', {}, "entities are not expanded"),
        ("<graphml>" + "<a>" * 200, {}, "deeper than the limit of 100"),
        ("graph [" + " a [" * 200, {}, "deeper than the limit of 100"),
        (GEXF[:-30], {}, "line 3: the XML is malformed or cut short"),
        (GML[:-9], {}, "cut short"),
        ('<?xml version="1.0"?><svg/>', {}, "root <svg>"),
        (GEXF.replace('target="2"', 'target="9"'), {}, "line 3: the edge names '9'"),
        (GML, {"weight": "cost"}, "no edge has 'cost'; their attributes are 'value'"),
        ("*Vertices 9999999999999\n", {}, "GB of memory"),
        ("p sp 3 5\na 1 2 1\n", {}, "promises 5 edges, but there are 1"),
        ("3 9\n2\n1\n\n", {"format": "metis"}, "promises 9 edges"),
        (",u,v,w,x\na,1,0,1,0\nb,0,1,1,0\n", {}, "two-mode"),
        ("1 2 -1\n", {"weight": True}, "line 1: expected a weight of 0 or more"),
        ("1 2 1,200\n", {"weight": True}, "line 1: .* a decimal mark or a thousands mark"),
        (",a,b,c,note\na,0,1,0,x\nb,1,0,2,y\nc,0,2,0,z\n", {}, "nearly an adjacency matrix"),
        ("1 2 nan\n", {"weight": True}, "line 1: expected a weight"),
        ("1 2 3 4\n", {"weight": True}, "several columns could be the weights"),
        (gzip.compress(b"RDX3\nX\n", mtime=0), {}, "R data"),
        (gzip.compress(b"#" * 999 * 40 + b"\n", mtime=0) * 900, {}, "over 200 times its size"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_a_bad_file_is_named_with_its_cause(saved, content, options, message):
    with pytest.raises(enc.FileFormatError, match=rf"graph\.txt.*{message}"):
        enc.read_graph(saved(content), **options)

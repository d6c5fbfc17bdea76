"""Formats that say what they hold are held to their word."""

import io
import json
import zipfile

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore.io._files.account import collecting_accounts

NETWORK = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 0.5})])
NETWORK.add_node("d")
NODES = [{"id": name} for name in "abcd"]
LINKS = [{"source": u, "target": v, "weight": w} for u, v, w in NETWORK.edges(data="weight")]
SAMPLES = [
    "DL N=4\nLABELS:\na,b,c,d\nDATA:\n0 2 0 0 2 0\n.5 0 0 .5 0 0\n0 0 0 0\n",
    'dl n = 4, format = lowerhalf, diagonal = absent\nlabels:\n"a" b\nc d\ndata:\n2\n0 .5\n0 0 0',
    "dl n 4 format uh\nlabels embedded\ndata:\na b c d\na 0 2 0 0\nB 0 .5 0\nc 0 0\nd 0\n",
    "dl\nn=4\nformat=edgelist1\nlabels:\na b c d\ndata:\n1 2 2\n2,3,0.5\n",
    "dl n=4 format=el1\nlabels:\na,b,c,d\nlabels embedded:\ndata:\nb A 2\nb c .5\n",
    "DL\nN=4\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nc\nd\n"
    "COLUMN LABELS:\na\nb\nc\nd\nDATA:\n0 2 0 0\n2 0 .5 0\n0 .5 0 0\n0 0 0 0\n",
    json.dumps({"directed": False, "nodes": NODES, "edges": LINKS}, indent=1),
    json.dumps(nx.adjacency_data(NETWORK)),
    json.dumps(nx.cytoscape_data(NETWORK)),
    json.dumps({"graph": {"nodes": {name: {} for name in "abcd"}, "edges": LINKS}}),
    '{"nodes": [{"name": "d"}, {"name": "c"}, {"name": "b"}, {"name": "a"}], "links":'
    '[{"source": 3, "target": 2, "value": 2}, {"source": 2, "target": 1, "value": 0.5}]}',
    '*Vertices 4\n1 a\n2 b\n3 c\n4 d\n*Arcs :1 "x"\n1 2 2 [1-3]\n*Edges\n2: 2 3 .5\n',
    '<graphml><key id="weight"><default>2</default></key><graph><node id="a"/><node id="b"/>'
    '<node id="c"/><node id="d"/><edge source="a" target="b"/><edge source="b" target="c">'
    '<data key="weight">.5</data></edge></graph></graphml>',
    '<gexf><graph><attributes class="edge"><attribute id="7" title="strength"><default>2</default>'
    '</attribute></attributes><node id="a"/><node id="b"/><node id="c"/><node id="d"/>'
    '<edge source="a" target="b"/><edge source="b" target="c"><attvalues>'
    '<attvalue for="7" value=".5"/></attvalues></edge></graph></gexf>',
    ",a,b,c,d\na,0,2,0,0\nb,2,0,.5,0\nc,0,.5,0,0\nd,0,0,0,0\n",
]


def read(text, **options):
    return enc.read_graph(io.StringIO(text), **options)


@pytest.mark.parametrize("text", SAMPLES, ids=lambda text: repr(text)[:30])
def test_every_spelling_gives_the_same_network(text):
    with collecting_accounts() as accounts:
        assert nx.utils.graphs_equal(read(text, weight=True).to_networkx(), NETWORK)
    (account,) = accounts
    assert account.format
    assert account.first_rows
    assert account.rows_used >= 4
    assert sum(column.is_used for column in account.columns) >= 3


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 2\n*Matrix\n0 3\n3 0e0\n",
        ",a,b,c\na,0,3,0\nb,3,0,0\nc,0,0,0\n",
        "*Vertices 3\n*Arcs\n2 3 1\n*Edges\n1 2 3\n",
        "% sym posweighted\n1 2 3 1700000000\n",
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 3\n",
    ],
)
def test_an_undirected_edge_is_mutual_and_counts_once(text):
    graph = read(text, mutual=True, weight=True, combine="sum")
    assert (graph.weights.tolist(), graph.origin.dropped_repeats) == ([3], 0)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 3\n*Edges\n1 2\n2 3 0.0\n",
        "dl n=3 format=edgelist1 data:\n1 2\n2 3 0\n",
        "1 2 {}\n2 3 {'weight': np.float64(0.0)}\n",
        '[{"from": 1, "to": 2}, {"from": 2, "to": 3, "weight": 0}]',
    ],
)
def test_a_zero_is_no_edge_in_any_format(text):
    with collecting_accounts() as accounts:
        assert read(text).degrees.tolist() == [1, 1, 0]
    assert accounts[0].left_out["a weight of 0, so no edge"].count == 1


def test_a_member_of_an_archive_can_be_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "study.zip", "w") as archive:
        archive.writestr("data/ties.sif", "1 7 2\n")
        archive.writestr("data/people.csv", "id\n1\n2\n")
    assert enc.read_graph(path, member="ties.sif").labels.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dl n=2\ndata:\n0 1\n1\n", "needs 4 entries, but there are 3"),
        ("dl n=2 nm=2\ndata:\n0 1 1 0 0 1 1 0\n", "more than one network"),
        ("dl n=2 format=el1\ndata:\n1 3\n", "line 3: expected a node from 1 to 2"),
        ("dl n=2 format=el1 labels embedded\ndata:\na b\nb c\n", "line 4: 'c' is one more"),
        ("dl n=2\ntransposed\ndata:\n0 1 1 0\n", "line 2: the DL phrase 'transposed'"),
        ("dl n=99999999999999\ndata:\n", "GB of memory"),
        ("*Vertices 2\n*Matrix\n0 x\n1 0\n", "line 3: expected a number, got 'x'"),
        ('{"nodes": [{"id": 1}],\n"links": [', "line 2: the JSON is malformed"),
        ('{"nodes": [{"id": "a"}], "links": [["a", "b"]]}', "record 1: the edge names 'b'"),
        ('{"cases": [1, 2]}', "no single list of 'links' or 'edges'"),
        ('{"a":' * 100_000, "nested too deeply"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_a_fault_is_named(text, message):
    with collecting_accounts() as accounts, pytest.raises(enc.FileFormatError, match=message):
        read(text)
    assert accounts[0].first_rows


PIECES = [
    "",
    "\n",
    " ",
    ",",
    '"',
    "0",
    "9",
    "-1",
    "[]",
    "{}",
    "null",
    ":",
    "=",
    "²",
    "nan",
    "1e999",
]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    text=st.sampled_from(SAMPLES),
    edits=st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 6), st.sampled_from(PIECES)), max_size=3
    ),
    options=st.sampled_from([{}, {"weight": True}, {"mutual": True}, {"two_mode": "project"}]),
)
def test_a_damaged_file_gives_a_graph_or_a_message(text, edits, options):
    for place, length, piece in edits:
        text = text[: place % len(text)] + piece + text[place % len(text) + length :]
    try:
        outcome = read(text, **options).origin.source
    except enc.FileFormatError as error:
        outcome = str(error)
    assert outcome.startswith("the open file")

"""Attributes of the nodes, and layers of the edges."""

import datetime
import json
import pickle
import subprocess
import sys
import zipfile
from collections import defaultdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore import Graph

PAIRS = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "d"), ("a", "b")]
PLACES = ["work", "home", "work", "home", "work"]
TOWN = Graph.from_edges(PAIRS, layers=PLACES, attributes={"age": [34, 8, 71, None]})


def ties(graph):
    """By source, target and layer, the weight."""
    table = graph.edge_table()
    weights = table.get("weight", [1] * len(table))
    return dict(zip(zip(table.source, table.target, table.layer), weights))  # noqa: B905


def assert_same(found, expected):
    assert found.fingerprint == expected.fingerprint
    assert found.labels.tolist() == expected.labels.tolist()
    assert (found.layers, ties(found)) == (expected.layers, ties(expected))
    pd.testing.assert_frame_equal(found.attributes, expected.attributes, check_like=True)
    assert found._groups_digest == expected._groups_digest


def test_a_pair_in_several_layers_is_one_edge_with_their_sum():
    assert (TOWN.layers, TOWN.n_edges, TOWN.weights.tolist()) == (("home", "work"), 3, [2, 1, 1])
    assert TOWN.origin.dropped_repeats == 1
    summed = Graph.from_edges(PAIRS[1:4], weights=[2, 1, 1])
    assert TOWN.fingerprint == summed.fingerprint
    sizes = [enc.final_sizes(g, enc.SIR(0.5, 1), 50, seed=1).tolist() for g in (TOWN, summed)]
    assert sizes[0] == sizes[1]
    assert str(TOWN).splitlines()[1:3] == [
        "  layers: home (2 edges), work (2 edges)",
        "  attributes: age (1 without)",
    ]


def test_layers_that_do_not_overlap_leave_the_graph_unweighted():
    layered, plain = Graph.from_edges(PAIRS[1:4], layers=[7, 7.0, 9]), Graph.from_edges(PAIRS)
    assert (layered.layers, layered.weights) == (("7", "9"), None)
    assert layered.fingerprint == plain.fingerprint
    assert (plain.layers, plain._groups_digest, plain.attributes.shape) == ((), None, (4, 0))
    assert list(plain.edge_table()) == ["source", "target"]


def test_one_layer_is_a_graph_of_all_the_people():
    home = TOWN.layer("home")
    assert (home.degrees.tolist(), home.weights, home.layers) == ([1] * 4, None, ("home",))
    assert home.attributes.equals(TOWN.attributes)
    assert_same(TOWN.layer("work", "home"), TOWN)
    with pytest.raises(ValueError, match="one of home, work, got 'school'"):
        TOWN.layer("school")


def test_without_weights_the_layers_of_a_pair_share_its_edge_equally():
    graph = Graph.from_edges([(0, 1)] * 7, weights=range(7), layers=list("abcdefg")).unweighted()
    assert graph.weights is None
    assert ties(graph) == pytest.approx({(0, 1, name): 1 / 6 for name in "bcdefg"})
    assert_same(pickle.loads(pickle.dumps(graph)), graph)


def test_the_digest_tells_apart_what_the_fingerprint_does_not():
    others = [
        TOWN,
        TOWN.with_attributes(age=[34, 8, 72, None]),
        TOWN.with_attributes(age=["34", "8", "71", None]),
        Graph.from_edges(
            PAIRS, layers=["work", "home", "home", "work", "work"], attributes=TOWN.attributes
        ),
    ]
    assert len({one.fingerprint for one in others}) == 1
    assert len({one._groups_digest for one in others}) == len(others)


def test_attributes_go_by_label_or_by_order_and_keep_their_types():
    table = pd.DataFrame({"code": ["007", "12"], "dose": [True, False]}, index=["d", "a"])
    born = np.array(["2001-02-03", "NaT", "NaT", "NaT"], "datetime64[ns]")
    graph = TOWN.with_attributes(table, height={"b": 1.2}, born=born)
    graph = graph.with_attributes(band=pd.cut([34, 8, 71, 100], [0, 17, 99]))
    found = graph.attributes
    assert found.index.tolist() == ["a", "b", "c", "d"]
    assert found.astype(object).where(found.notna(), None).to_dict("list") == {
        "age": [34, 8, 71, None],
        "code": ["12", None, None, "007"],
        "dose": [False, None, None, True],
        "height": [None, 1.2, None, None],
        "born": [datetime.datetime(2001, 2, 3), None, None, None],
        "band": ["(17, 99]", "(0, 17]", "(17, 99]", None],
    }
    assert list(TOWN.attributes) == ["age"]


def test_neither_the_given_nor_the_returned_values_can_change_the_graph():
    ages = np.array([1, 2, 3, 4])
    graph = TOWN.with_attributes(age=ages)
    ages[0] = 9
    table = graph.attributes
    table.loc["b", "age"] = 9
    table["more"] = 1
    assert graph.attributes.to_dict("list") == {"age": [1, 2, 3, 4]}


def test_graphs_need_no_pandas_until_a_table_is_asked_for(tmp_path):
    (tmp_path / "e.csv").write_text("a,b,layer\n1,2,home\n")
    (tmp_path / "n.csv").write_text("id,age\n1,30\n2,31\n")
    code = """import sys, epinetcore as enc
enc.graphs.households(50, 1).with_attributes(x=range(50)).save("g.npz")
print(enc.load("g.npz"), enc.read_graph("e.csv", nodes="n.csv", layer="layer"))
assert "pandas" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layers": "home"}, "a name for each pair"),
        ({"layers": ["home"]}, "each of the 5 pairs, got 1"),
        ({"layers": ["a", "a", None, "a", "a"]}, "layer of pair 2"),
        ({"layers": ["a", "a", "a", " ", np.nan]}, "layer of pair 3"),
        ({"layers": PLACES, "weights": [1, 2, 3, 4, 5]}, "weights 1 and 5; set combine"),
        ({"layers": PLACES, "weights": [1, 2]}, "weights must have one entry"),
        ({"layers": PLACES, "weights": [1e100] * 5}, "between 0 and 1e100"),
        ({"attributes": [1, 2]}, "a DataFrame or a dict"),
        ({"attributes": {"age": [1, 2]}}, "each of the 4 nodes, got 2"),
        ({"attributes": {"age": "abcd"}}, "a value for each node"),
        ({"attributes": {"age": {"z": 1}}}, "names 'z', which is not a node"),
        ({"attributes": {"age": [[1]] * 4}}, "text, numbers"),
        ({"attributes": {0: [1] * 4}}, "must be text"),
        ({"attributes": pd.DataFrame({"age": [1, 2]}, ["a", "a"])}, "names 'a' twice"),
        ({"attributes": pd.DataFrame({"id": list("abcd")})}, "set_index"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Graph.from_edges(PAIRS, **options)


def test_row_numbers_are_not_taken_for_labels_beside_a_column_of_ids():
    with pytest.raises(ValueError, match=r"set_index\('id'\)"):
        Graph.from_edges([(0, 1)], attributes=pd.DataFrame({"id": [1, 0], "age": [5, 50]}))


def test_there_may_be_64_layers():
    assert Graph.from_edges([(0, 1)] * 64, layers=range(64)).weights.tolist() == [64]
    with pytest.raises(ValueError, match="at most 64 layers, got 65"):
        Graph.from_edges([(0, 1)] * 65, layers=range(65))


def test_networkx_gives_its_plain_attributes_and_says_what_it_leaves():
    graph = nx.MultiGraph([(0, 1, {"layer": "x"}), (0, 1, {"layer": "y"}), (1, 2, {})])
    graph.add_node(1, age=3, friends=[0, 2])
    converted = Graph.from_networkx(graph)
    assert converted.attributes.age.dropna().to_dict() == {1: 3}
    assert "'friends' is left out" in str(converted)
    assert "layers not used" in str(converted)
    enc.simulate(graph, enc.SI(1), seed=1)
    with pytest.raises(ValueError, match=r"edge \(1, 2\) has no attribute 'layer'"):
        Graph.from_networkx(graph, layer="layer")
    assert type(TOWN.layer("home").to_networkx()) is nx.Graph


def test_rewiring_keeps_the_attributes_and_says_that_the_layers_are_gone():
    town = enc.graphs.households(200, 1)
    by_spec = enc.graphs.from_spec("households:n=200,rewire=0.5", 1)
    for rewired in enc.graphs.rewire(town, 0.5, 1), by_spec:
        assert rewired.attributes.equals(town.attributes)
        assert rewired.layers == ()
        assert "layers dropped" in str(rewired)
    assert enc.graphs.rewire(town, 0, 1).layers == town.layers


def test_only_a_file_with_layers_or_attributes_has_the_newer_format(tmp_path):
    def manifest_of(graph):
        graph.save(tmp_path / "g.npz")
        return json.loads(zipfile.ZipFile(tmp_path / "g.npz").read("manifest.json"))

    plain = Graph.from_edges(PAIRS)
    assert manifest_of(plain)["format"] == 1
    assert not {"layers", "attributes"} & set(manifest_of(plain)["content"])
    assert manifest_of(Graph.from_edges(PAIRS, layers=PLACES))["format"] == 2
    assert manifest_of(plain.with_attributes(age=range(4)))["format"] == 2


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("layers/mix_of_neighbour", lambda a: a + 3, "layers of an edge are unknown"),
        ("layers/mix_of_neighbour", lambda a: np.roll(a, 1), "differ at its two ends"),
        ("layers/mix_of_neighbour", lambda a: a[1:], "one mix of layers for each"),
        ("layers/mixes", lambda a: a * 0, "neither one layer nor several"),
        ("layers/mixes", lambda a: a * np.nan, "weights must be between"),
        ("layers/mixes", lambda a: a * [[1], [1], [3]], "not the sum over its layers"),
        ("layers/mixes", lambda a: a.T.copy(), "a column for each layer"),
        ("attributes/age/codes", lambda a: a + 5, "'age' lacks a value"),
        ("attributes/age/codes", lambda a: a[1:], "'age' lacks a value"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_saved_layers_and_attributes_are_checked(member, change, message, tmp_path):
    TOWN.save(tmp_path / "g.npz")
    with zipfile.ZipFile(tmp_path / "g.npz") as old, zipfile.ZipFile(tmp_path / "x", "w") as new:
        for name in old.namelist():
            with old.open(name) as source, new.open(name, "w") as target:
                if name == f"{member}.npy":
                    np.save(target, change(np.load(source)))
                else:
                    target.write(source.read())
    with pytest.raises(enc.FileFormatError, match=message):
        enc.load(tmp_path / "x")


TEXTS = st.text("ab07 ,\"'\\\n\t#={é-", min_size=1, max_size=4)
VALUES = [TEXTS, st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False), st.booleans()]


@st.composite
def statements(draw):
    names = draw(
        st.lists(TEXTS.filter(str.strip).map(str.strip), min_size=1, max_size=4, unique=True)
    )
    node = st.integers(0, 4)
    weight = st.sampled_from([0.1, 0.7, 1, 2.5]) if draw(st.booleans()) else st.none()
    rows = draw(st.lists(st.tuples(node, node, st.sampled_from(names), weight), max_size=15))
    return [(0, 1, names[0], draw(weight)), *rows], draw(st.booleans())


def graph_of(rows, directed, **options):
    first, second, layers, weights = zip(*rows, strict=True)
    weights = None if weights[0] is None else weights
    pairs = np.column_stack([first, second])
    return Graph.from_edges(pairs, 6, weights, layers=layers, directed=directed, **options)


@given(statements(), st.sampled_from([sum, max]))
def test_weights_merge_within_a_layer_and_add_across_layers(stated, merge):
    rows, directed = stated
    graph = graph_of(rows, directed, combine=merge.__name__)
    listed, totals = defaultdict(list), defaultdict(float)
    for u, v, layer, weight in rows:
        if u != v:
            listed[*((u, v) if directed else sorted((u, v))), layer].append(weight)
    expected = {tie: 1 if None in weights else merge(weights) for tie, weights in listed.items()}
    for (u, v, _), weight in expected.items():
        totals[u, v] += weight
    assert ties(graph) == pytest.approx(expected)
    assert graph.to_scipy()[*zip(*totals, strict=True)] == pytest.approx(list(totals.values()))
    assert graph.origin.dropped_repeats == sum(map(len, listed.values())) - len(listed)
    if directed:
        both = graph_of(rows, False, combine=merge.__name__)
        assert set(ties(graph.undirected(merge.__name__))) == set(ties(both))
        assert ties(graph.undirected("max")) == ties(both) or merge is sum


@given(statements(), st.booleans(), st.data())
def test_everything_survives_the_way_there_and_back(tmp_path_factory, stated, plain, data):
    kinds = data.draw(st.dictionaries(TEXTS.filter(str.strip), st.sampled_from(VALUES), max_size=3))
    columns = {
        name: [data.draw(kind), *data.draw(st.lists(st.none() | kind, min_size=5, max_size=5))]
        for name, kind in kinds.items()
    }
    graph = graph_of(*stated, combine="sum", attributes=columns)
    graph = graph.unweighted() if plain else graph
    folder = tmp_path_factory.getbasetemp()
    graph.save(folder / "layers.npz")
    assert_same(enc.load(folder / "layers.npz", mapped=plain), graph)
    assert_same(pickle.loads(pickle.dumps(graph)), graph)
    for name in "layers.csv", "layers.txt":
        enc.write_graph(graph, folder / name)
        assert_same(enc.read_graph(folder / name), graph)

    order = nx.empty_graph(data.draw(st.permutations(range(6))))
    assert_same(graph._in_order_of(Graph.from_networkx(order))._in_order_of(graph), graph)
    weight = "weight" in graph.edge_table()
    back = Graph.from_networkx(graph.to_networkx(), weight=weight, layer="layer")
    assert ties(back) == ties(graph)
    pd.testing.assert_frame_equal(back.attributes, graph.attributes, check_like=True)

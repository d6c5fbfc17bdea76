"""Layers from a column of the edges, and attributes from a table of the nodes."""

import json
import subprocess
import sysconfig
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main

TIES = "who,whom,setting,minutes\n1,2,work,30\n2,1,home,60\n2,3,work,5\n1,2,work,10\n"
PEOPLE = "id,age,code\n3,71,007\n1,34,12\n4,,9\n2,8,\n"
KNOWN = {"age": [34, 8, 71, None], "code": ["12", None, "007", "9"]}
LAYERED = [(1, 2, "home"), (1, 2, "work"), (2, 3, "work")]


def known(graph):
    table = graph.attributes
    return table.astype(object).where(table.notna(), None).to_dict("list")


def ties(graph):
    return list(graph.edge_table()[["source", "target", "layer"]].itertuples(False, None))


def test_a_file_of_ties_and_one_of_people(saved):
    edges, nodes = saved(TIES), saved(PEOPLE, "people.csv")
    graph = enc.read_graph(edges, nodes=nodes, layer="setting")
    assert (ties(graph), known(graph), graph.weights.tolist()) == (LAYERED, KNOWN, [2, 1])
    assert graph.origin.dropped_repeats == 1
    timed = enc.read_graph(edges, nodes=nodes, layer=2, weight=True, combine="sum")
    assert timed.edge_table().weight.tolist() == [60, 40, 5]
    assert "'setting' says where pairs meet, set layer" in str(enc.read_graph(edges))


@pytest.mark.parametrize("index", [None, "id", "unnamed"])
def test_frames_keep_their_own_types(index, saved):
    people = pd.read_csv(saved(PEOPLE, "people.csv"), dtype={"code": str}).assign(ward="5")
    people = people.set_index("id") if index else people
    people = people.rename_axis(None) if index == "unnamed" else people
    graph = enc.read_graph(pd.read_csv(saved(TIES)), nodes=people, layer="setting")
    assert (ties(graph), known(graph)) == (LAYERED, KNOWN | {"ward": ["5"] * 4})
    again = enc.read_graph(graph.edge_table(), nodes=graph.attributes, layer="layer")
    assert again._groups_digest == graph._groups_digest


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("1 2 work\n1 2 home\n2 3 work\n", {"layer": 2}),
        ("work,1,2\nhome,1,2\nwork,2,3\n", {"layer": 0}),
        ("Place;From;To\nwork;1;2\nhome ;1;2\nwork;2;3\n", {"layer": "place"}),
        ("household,a,b\nwork,1,2\nhome,1,2\nwork,2,3\n", {"layer": "household"}),
        ("1 work 2\n2 home 1\n3 work 2\n", {"layer": 1, "format": "sif"}),
        ("pupil,friend1,friend2,at\n2,1,3,work\n1,2,,home\n", {"layer": "at"}),
        ("t,i,j,at\n0,1,2,work\n20,1,2,home\n40,2,3,work\n", {"layer": "at"}),
        ("a,b,weight,at\n1,2,1,work\n1,2,3,home\n2,3,1,work\n2,3,0,home\n", {"layer": "at"}),
        ("1 2 {'at': 'work'}\n1 2 {'at': 'home', 'w': 2}\n2 3 {'at': 'work'}\n", {"layer": "at"}),
        (
            "person,venue,at\n1,a,home\n2,a,home\n1,b,work\n2,b,work\n2,c,work\n3,c,work\n",
            {"layer": "at", "two_mode": "project"},
        ),
    ],
)
def test_layers_in_each_kind_of_list(content, options, saved):
    assert ties(enc.read_graph(saved(content), **options)) == LAYERED


def test_names_of_layers_are_decoded_and_near_misses_noted(saved):
    graph = enc.read_graph(saved("a,b,at\n1,2,café\n2,3,Café\n".encode("cp1252")), layer="at")
    assert graph.layers == ("Café", "café")
    assert "differ only in letter case, and are two layers" in str(graph)


@pytest.mark.parametrize(
    "content",
    [
        "badge,age,code\n,(years),-\n3,71,007\n1,34,12\n4,,9\n2,8,\n",
        "Kennung;age;code\n3;71;007\n1;34;12\n4;NA;9\n2;8;NA\n",
        ",pid,age,code\n0,3,71.0,007\n1,1,34.0,12\n2,4,,9\n3,2,8.0,\n",
        '"id" "age" "code"\n"1" 3 71 "007"\n"2" 1 34 "12"\n"3" 4 NA "9"\n"4" 2 8 NA\n',
        '"age" "code"\n"3" 71 "007"\n"1" 34 "12"\n"4" NA "9"\n"2" 8 NA\n',
        "Our people\n\nage,code,Person\n71,007,3.0\n34,12,1.0\n,9,4.0\n8,,2.0\n",
        f"{PEOPLE}1,34,12\nTotal,113,\nSource: a survey\n",
    ],
)
def test_tables_of_people_as_programs_write_them(content, saved, tmp_path):
    graph = enc.read_graph(saved(TIES), nodes=saved(content, "people.csv"))
    assert (graph.labels.tolist(), known(graph)) == ([1, 2, 3, 4], KNOWN)
    listed = sim(f"{tmp_path}/graph.txt --nodes {tmp_path}/people.csv --tau 1 --report nodes")
    assert [line.split(",")[0] for line in listed.splitlines()[1:]] == ["1", "2", "3", "4"]


def test_the_last_person_is_no_footnote_and_near_misses_are_noted(saved):
    nodes = saved("id,class\nAl,red\nBo,Red\nFlo,3\n", "people.csv")
    graph = enc.read_graph(saved("Al Bo\n"), nodes=nodes)
    assert known(graph) == {"class": ["red", "Red", "3"]}
    assert "are two values of 'class'" in str(graph)


def test_values_get_the_types_that_suit_them(saved):
    rows = [
        "badge;height;dose;class;illness;phone;tag",
        "Di;1,7;TRUE;2E1;none;+4412;123456789012345678901",
        "Al;1,85;false;1E2;flu;+4413;1",
        "Bo;-;;1E2;N/A;;2",
    ]
    graph = enc.read_graph(saved("Al Bo\n"), nodes=saved("\n".join(rows), "people.csv"))
    assert known(graph) == {
        "height": [1.85, None, 1.7],
        "dose": [False, None, True],
        "class": ["1E2", "1E2", "2E1"],
        "illness": ["flu", None, "none"],
        "phone": ["+4413", None, "+4412"],
        "tag": ["1", "2", "123456789012345678901"],
    }


@pytest.mark.parametrize("ids", ["1239", "abcz"])
def test_a_table_without_a_header(ids, saved):
    a, b, c, lone = ids
    edges = saved(f"{a} {b}\n{b} {c}\n")
    nodes = saved(f"{lone}\tHR\n{a}\tIT\n{b}\tHR\n{c}\tIT\n", "metadata.txt")
    departments = ["IT", "HR", "IT", "HR"]
    unnamed = enc.read_graph(edges, nodes=nodes)
    assert known(unnamed) == {"column_1": departments}
    assert "set node_columns" in str(unnamed)
    named = enc.read_graph(edges, nodes=nodes, node_columns=["id", "department"])
    assert known(named) == {"department": departments}


def test_the_departments_of_an_office(data):
    folder = data / "networks/sociopatterns"
    graph = enc.read_graph(
        folder / "office_InVS15_tij.dat.gz",
        nodes=folder / "office_InVS15_metadata.txt",
        node_columns=["id", "department"],
    )
    assert (graph.n_nodes, (graph.degrees == 0).sum()) == (232, 15)
    listed = pd.read_csv(folder / "office_InVS15_metadata.txt", sep="\t", header=None, index_col=0)
    assert graph.attributes.department.to_dict() == listed[1].to_dict()


@pytest.mark.parametrize("format", ["graphml", "gml", "gexf", "json"])
def test_formats_that_describe_their_nodes(format, tmp_path):
    graph = nx.MultiGraph([(u, v, {"setting": layer}) for u, v, layer in LAYERED])
    graph.add_node(4)
    expected = KNOWN | {"ward": ["5", "6", "5", "6"], "height": [1.5, 1.25, None, 2.0]}
    if format != "gml":  # which has no truth values
        expected["dose"] = [True, False, None, True]
    for name, values in expected.items():
        given = {node: value for node, value in enumerate(values, 1) if value is not None}
        nx.set_node_attributes(graph, given, name)
    path = tmp_path / f"graph.{format}"
    if format == "json":
        nodes = [{"id": node} | values for node, values in graph.nodes.items()]
        links = [{"source": u, "target": v} | values for u, v, values in graph.edges(data=True)]
        kind = {"directed": False, "multigraph": True}
        path.write_text(json.dumps(kind | {"nodes": nodes, "links": links}))
    else:
        getattr(nx, f"write_{format}")(graph, path)
    found = enc.read_graph(path, layer="setting")
    assert (ties(found), known(found)) == (LAYERED, expected)
    assert enc.read_graph(path, layer="setting", directed=True).weights.tolist() == [2, 2, 1, 1]
    assert "'setting' says where pairs meet" in str(enc.read_graph(path))
    more = enc.read_graph(path, layer="setting", nodes=range(5))
    assert (ties(more), known(more)["age"]) == (LAYERED, [None, *KNOWN["age"]])


MANY = "a,b,at\n" + "".join(f"1,2,x{i}\n" for i in range(65))
OWN = "# epinetcore edge list, format 2: 1 edges, integer ids, separated by commas"


@pytest.mark.parametrize(
    ("edges", "people", "options", "message"),
    [
        (TIES, "id,age\n1,3\n2,4\n", {}, "lacks 1 of the network's nodes, such as '3'"),
        (
            TIES,
            f"{PEOPLE}1,35,12\n",
            {},
            "line 6: the id '1' came before, in line 3, where its 'age'",
        ),
        (TIES, f"{PEOPLE},35,12\n", {}, "line 6: the id is empty"),
        (TIES, PEOPLE, {"node_columns": ["id"]}, "must name all 3 columns"),
        (TIES, None, {"node_columns": ["id"]}, "set nodes"),
        (TIES, None, {"layer": "place"}, "no column 'place'; the header has"),
        (TIES, None, {"layer": 7}, "the columns are 0 to 3"),
        (TIES, None, {"layer": True}, "name or position"),
        (TIES, None, {"layer": 2, "weight": 2}, "cannot also hold ids or weights"),
        (f"{TIES}3,1,,4\n", None, {"layer": 2}, "line 6: the layer is missing"),
        (f"{TIES}3,1,NA,4\n", None, {"layer": 2}, "line 6: the layer is missing"),
        (f"{TIES}who,whom,minutes,setting\n", None, {"layer": 2}, "in another order"),
        (MANY, None, {"layer": "at"}, "line 66: a graph can have at most 64 layers"),
        ("1 2 3\n", None, {"layer": 2, "format": "adjlist"}, "has no layers"),
        ('{"links": [{"from": 1, "to": 2, "at": "x"}, [2, 3]]}', None, {"layer": "at"}, "record 2"),
        (f"{OWN}, with layers\n# layers:,a\n1,2,b\n", None, {}, "line 3: the layer 'b' is not"),
        (f"{OWN}\n# attributes:,a\n# node:,1,x\n1,2\n", None, {}, "only 1 of the 2 nodes"),
        (f"{OWN}\n# attributes:,a\n# kinds:,real\n# node:,1,x\n", None, {}, "line 4: expected"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_mistakes_are_named(edges, people, options, message, saved):
    with pytest.raises((ValueError, TypeError), match=message):
        enc.read_graph(saved(edges), nodes=people and saved(people, "people.csv"), **options)


def sim(line):
    program = Path(sysconfig.get_path("scripts"), "epinet-sim")
    return subprocess.run(
        [program, *line.split()], capture_output=True, text=True, check=True
    ).stdout


def test_both_programs_take_the_flags(saved, capsys, tmp_path):
    edges, nodes = saved(TIES), saved(PEOPLE, "people.csv")
    flags = f"{edges} --layer setting --nodes {nodes} --node-columns id,years,code"
    graph = enc.read_graph(edges, nodes=nodes, layer="setting")
    main(f"graph {flags} --json --out {tmp_path}/out".split())
    summary = json.loads(capsys.readouterr().out)
    assert (summary["layers"], summary["attributes"]) == ({"home": 1, "work": 2}, ["years", "code"])
    assert list(pd.read_csv(tmp_path / "out/nodes.csv")) == ["node", "degree", "years", "code"]
    expected = enc.final_sizes(graph, enc.SIR(1, 1), 40, seed=1).tolist()
    for source in flags, f"{tmp_path}/out/edges.txt":
        rows = sim(f"{source} --tau 1 --runs 40 --seed 1").splitlines()[1:]
        assert [int(row.split(",")[1]) for row in rows] == expected

    main(f"inspect {flags}".split())
    shown = " ".join(capsys.readouterr().out.split())
    assert "setting the layer" in shown
    assert "years an attribute of the nodes" in shown

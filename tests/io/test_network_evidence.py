"""Tables that would give a wrong network if the first two columns were simply taken as edges."""

import io
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore.io._files.account import collecting_accounts

NAMES = [("Ines", "Jon"), ("Jon", "Kim"), ("Kim", "Ines"), ("Kim", "Lev"), ("Lev", "Mo")]
NAMES += [("Mo", "Nia"), ("Jon", "Nia")]
NUMBER_OF = {name: i for i, name in enumerate(["Ines", "Jon", "Kim", "Lev", "Mo", "Nia"], 21)}
NUMBERS = [(NUMBER_OF[u], NUMBER_OF[v]) for u, v in NAMES]
CODES = [(f"P{u}", f"P{v}") for u, v in NUMBERS]


def rows(pattern, edges=NAMES):
    """In `pattern`, u and v are the ids, k counts from 0, n from 1, and s and e are times."""
    return "".join(
        pattern.format(u=u, v=v, k=k, n=k + 1, s=500 + 70 * k, e=530 + 70 * k) + "\n"
        for k, (u, v) in enumerate(edges)
    )


def links(graph):
    return {frozenset(pair) for pair in graph.labels[graph.edges()].tolist()}


def assert_is(graph, edges, isolated=()):
    assert links(graph) == set(map(frozenset, edges))
    assert set(graph.labels.tolist()) == {end for edge in edges for end in edge} | set(isolated)


def read(text, **options):
    return enc.read_graph(io.StringIO(text), **options)


# What stands above the rows, a row, and what stands below.
LAYOUTS = [
    ("", "{u} {v}", ""),
    ("begin,finish,tag_i,tag_j\n", "{s},{e},{u},{v}", ""),
    ("t_start;t_end;p;q\n", "{s};{e};{u};{v}", ""),
    ("from,to,id1,id2\n", "{s},{e},{u},{v}", ""),
    ("from,to,reporter,friend\n", "9:1{k},9:3{k},{u},{v}", ""),
    ("", "1700000{s} 1700000{e} {u} {v}", ""),
    ("", "{u} {v} 1700000{s} 1700000{e}", ""),
    ("", "2024-01-0{n} 10:00,2024-01-0{n} 10:30,{u},{v}", ""),
    ("Datum;Person;Kontakt\n", "0{n}.03.2024;{u};{v}", ""),
    ("", "3/{n}/24\t{u}\t{v}", ""),
    ("day,name,met with\n", "{n},{u},{v}", ""),
    ("wave,respondent_id,contact_id\n", "1,{u},{v}", ""),
    ("id,who,whom\n", "{n},{u},{v}", ""),
    
    ("weight,left,right\n", "{n}.5,{u},{v}", ""),
    ("age1,id1,age2,id2\n", "3{k},{u},4{k},{v}", ""),
    ("name,age,contact_name,contact_age\n", "{u},5{k},{v},6{k}", ""),
    ("school,student,friend\n", "North,{u},{v}", ""),
    (",0,1,2\n", "{k},{u},{v},0.5", ""),
    (",Unnamed: 0.1,Unnamed: 0,left,right\n", "{k},{k},{k},{u},{v}", ""),
    ("level_0,index,left,right\n", "{k},{s},{u},{v}", ""),
    ('"","X.1","X","V1","V2"\n', '"{n}",{n},{n},"{u}","{v}"', ""),
    ("...1,left,right\n", "{n},{u},{v}", ""),
    ("from to weight\n", "{n} {u} {v} 2", ""),
    ('"V1" "V2"\n', '"{s}" "{u}" "{v}"', ""),
    ("from,to\nWho was asked?,Who was named?\n", "{u},{v}", ""),
    ("from,to,length\n,,min\n", "{u},{v},{n}", ""),
    ("Study,Wards\nRound,Second\nsource,target\n", "{u},{v}", ""),
    ("from,to\n", "{u},{v}\nFrom,To", ""),
    ("from,to\n", "{u},{v}", "source,target\n"),
    ("", "{u},{v}", "source,target\n"),
    ("left,right,n\n", "{u},{v},1\nleft,right,n", ""),
    ("from,to\n", "{u},{v}", "Count,7\n"),
    ("from,to\n", "{u},{v}", "Total contacts,7\n"),
    ("from,to\n", "{u},{v}", "7 rows selected.\n"),
    ("from,to\n", "{u},{v}", "Exported:,2024-01-05\n"),
    ("from,to,n\n", "{u},{v},1\nSubtotal,,1", ""),
    ("", "{u} {v}", "N = 7\n"),
    ("", "{u} {v}", "-----\nnodes 6\nedges 7\n"),
    ("", "{u} knows {v}", ""),
    ("ego,relation,other\n", "{u},kin,{v}", ""),
    ("from,to\n", "{u},{v}\n{u},", ""),
    ("from\tto\n", "{u}\t{v}\n{v}\tN/A", ""),
    ("", "{u} {v}\n{u} None", ""),
    ("infector,infectee\n", "{u},{v}\nunknown,{v}\n,{u}\n#N/A,{u}", ""),
    ("from,to,weight\n", "{u},{v},2\n{v},{u},2\n{u},{u},0.0", ""),
    ("", "{u} {v} {{'weight': 2, 'place': 'a, b'}}", ""),
    ("", "{u},{v},{{'weight': 2, 'place': 'a'}}", ""),
    ("source,target\n", "{u},{v}\n#{u},{v}", ""),
]


@pytest.mark.parametrize("edges", [NAMES, NUMBERS, CODES], ids=["names", "numbers", "codes"])
@pytest.mark.parametrize(("above", "row", "below"), LAYOUTS)
def test_the_people_are_found(above, row, below, edges):
    text = above + rows(row, edges) + below
    with collecting_accounts() as accounts:
        assert_is(read(text), edges)
    n_left_out = sum(entry.count for entry in accounts[0].left_out.values())
    assert accounts[0].rows_used + n_left_out == len(text.splitlines())


@pytest.mark.parametrize(
    ("above", "row", "edges"),
    [
        ("0,1\n", "{u},{v}", CODES),
        ("0,1,2\n", "{u},{v},{n}", NAMES),
        ("", "{n} {u} {v}", NAMES),
        ("", "{u},4{k},{v},5{k}", NAMES),
        ("giver,taker\n", "{u},{v}", NAMES),
("id,pupil,playmate\n", "{n},{u},{v}", NAMES),
        ("Giver,Taker\n", "{u},{v}", CODES),
        ("Name,Friend\n", "{u},{v}", NAMES),
        ("place,giver,taker\n", "Hall,{u},{v}", NAMES),
    ],
)
def test_the_kind_of_a_value_is_evidence(above, row, edges):
    assert_is(read(above + rows(row, edges)), edges)


RING = [(i, (i + 1) % 9) for i in range(9)]
CHORDS = [(i, (i + 4) % 9) for i in range(9)]
MOVERS = "ward1,id1,ward2,id2\nA,1,A,2\nB,1,B,3\nB,2,B,3\nA,3,A,4\n"


@pytest.mark.parametrize(
    ("text", "advice", "edges"),
    [
        (rows("{s} {e} {u} {v}", NUMBERS), "columns=2,3", NUMBERS),
        (rows("{n} {u} {v}", NUMBERS), "columns=1,2", NUMBERS),
        ("from,to,p,q\n" + rows("{s},{e},{u},{v}"), "columns=2,3", NAMES),
        ("".join(f"{i} {(i + 1) % 9} {(i + 4) % 9}\n" for i in range(9)), "format=adjlist", RING + CHORDS),
        ("1 2 0\n2 3 4\n3 4 1\n", "columns=0,1", [(1, 2), (2, 3), (3, 4)]),
        (MOVERS, "columns=1,3", [(1, 2), (1, 3), (2, 3), (3, 4)]),
        (
            "household,id1,id2\n7,1,2\n8,1,2\n9,1,2\n",
            "columns=0+1,0+2",
            [(f"{home}/1", f"{home}/2") for home in (7, 8, 9)],
        ),
        (
            "patient,nurse\n1,1\n2,1\n",
            "two_mode=keep",
            [("patient 1", "nurse 1"), ("patient 2", "nurse 1")],
        ),
        ("person,household,workplace\na,h1,w1\nb,h1,w2\n", "columns=0,1", [("a", "h1"), ("b", "h1")]),
    ],
)
def test_a_doubt_is_refused_with_advice_that_is_right(text, advice, edges):
    with pytest.raises(enc.FileFormatError, match=re.escape(advice)):
        read(text)
    assert_is(read(text, **dict([advice.split("=")])), edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\na,b\n,c\n,d\ne,f\n", "line 3: .* nobody or the same as above"),
        ("from,to\na,b\nto,from\nb,c\n", "line 3: the header comes again .* another order"),
        ("from,to,n\na,b,1\nn,from,to\n1,b,c\n", "line 3: the header comes again"),
        ("from,to\n#x,b\nb,c\n", "line 2: .* a comment or an edge"),
        ('from,to\na,"b;c"\nb,c\n', "seems to list several people"),
        ("from,to\n-99,1\n1,2\n2,3\n", "-99, which may stand for nobody"),
        ("id,age,sex\n1,30,f\n2,41,m\n", "no two columns that seem to hold people"),
        ("date,cases\n2024-01-01,3\n2024-01-02,5\n", "no two columns that seem to hold people"),
        ("4 3\n1 2\n2 3\n3 4\n", "line 1: .* an edge, or the numbers of nodes and edges"),
        ("% sym unweighted\n% 3 3 3\n1 2\n", "promises 3 edges, but there are 1"),
        ("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", "also remove edges"),
        ("person1,person2,person3\na,b,c\nc,d,e\n", "more than two columns"),
    ],
)
def test_what_cannot_be_settled_is_refused(text, message):
    with pytest.raises(enc.FileFormatError, match=message):
        read(text)


@pytest.mark.parametrize(
    "edges",
    [
        [("Nan", "Bo"), ("Bo", "Na"), ("Na", "Cy")],
        [("#a", "b"), ("b", "#c"), ("#c", "#a"), ("%d", "b")],
        [("Total", "Shell"), ("Shell", "BP"), ("Total", "BP")],
        [("Al", "Mina"), ("Count Dracula", "Lucy")],
        [("P1", "P2"), ("P3", "P4"), ("P5", "P6")],
        [("person1", "person2"), ("person3", "person4")],
        [("a", "b"), ("c", "d"), ("n", "m")],
        [("doctor", "nurse"), ("nurse", "patient")],
        [("10.0.0.1", "10.0.0.2"), ("10.0.0.2", "10.0.0.3")],
        [("1-1-1", "1-1-2"), ("1-1-2", "2-1-1")],
        [("HGNC:5", "HGNC:7"), ("HGNC:7", "HGNC:9")],
        [("Mary Ann", "Jo Beth"), ("Al", "Bo"), ("Bo", "Cy")],
    ],
    ids=lambda edges: edges[0][0],
)
@pytest.mark.parametrize("header", ["", "from,to\n"])
def test_unusual_names_are_still_names(header, edges):
    assert_is(read(header + rows("{u},{v}", edges)), edges)


@pytest.mark.parametrize("zero", ["0", "0.00", "0e0", "FALSE"])
@pytest.mark.parametrize("name", ["weight", "tie", "n_contacts"])
def test_a_zero_is_no_edge_but_its_people_stay(name, zero):
    graph = read(f"from,to,{name}\na,b,1\nb,c,{zero}\n")
    assert_is(graph, [("a", "b")], ["c"])
    assert "1 zero-weight row skipped, from line 3" in graph.origin.notes


def test_weights_of_zero_are_kept_where_weights_are_used():
    assert read("from,to,w\na,b,1\nb,c,0\n", weight=True).weights.tolist() == [1, 0]


def test_somebody_without_a_partner_is_a_node():
    graph = read("1,2\n3,\n4,NA\n")
    assert_is(graph, [(1, 2)], [3, 4])
    assert "2 rows with no partner" in str(graph)
    assert read("a,b\nb,NA\n", text_ids=True).n_edges == 2


def test_a_first_line_of_sizes_declares_the_nodes():
    assert_is(read("5 6\n1 2\n2 3\n3 4\n1 3\n1 4\n2 4\n"), nx.complete_graph([1, 2, 3, 4]).edges, [5])
    tree = "4 3\n1 2\n2 3\n3 4\n"
    assert (read(tree, header=True).n_edges, read(tree, header=False).origin.dropped_repeats) == (3, 1)


@pytest.mark.parametrize(
    "header",
    ["hh_a,member_a,hh_b,member_b", "f1,k1,f2,k2", "household,person,contact_household,contact_person"],
)
def test_ids_in_two_parts(header):
    graph = read(header + "\n5,1,5,2\n5,2,6,2\n6,1,6,2\n7,1,5,1.0\n")
    assert_is(graph, [("5/1", "5/2"), ("5/2", "6/2"), ("6/1", "6/2"), ("7/1", "5/1")])


def test_a_household_beside_ids_that_are_unique_is_no_part_of_them():
    assert_is(read("hh1,id1,hh2,id2\n5,1,5,2\n5,2,6,3\n"), [(1, 2), (2, 3)])
    assert read("5 1 6 1\n", columns=[(0, 1), (2, 3)]).labels.tolist() == ["5/1", "6/1"]


@pytest.mark.parametrize(
    ("start", "end"), [("10", "100"), ("8:00", "08:01:30"), ("2024-02-29T23:59:00", "2024-03-01 00:00:30")]
)
def test_contacts_can_be_weighted_by_their_duration(start, end):
    text = f"start,end,id1,id2\n{start},{end},a,b\n{start},{end},b,a\n{start},{end},b,c\n"
    assert read(text, weight="duration").weights.tolist() == [180, 90]
    assert read(text, format="contacts").weights.tolist() == [2, 1]
    with pytest.raises(enc.FileFormatError, match="line 5: expected a start and a later end"):
        read(text + f"{end},{start},a,c\n", weight="duration")


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("name", ["g.adjlist", "g.txt"])
def test_what_networkx_writes_as_lists(tmp_path, name, delimiter):
    original = nx.gnm_random_graph(30, 45, seed=2)
    nx.write_adjlist(original, tmp_path / name, delimiter=delimiter)
    assert_is(enc.read_graph(tmp_path / name), original.edges, original)
    nx.set_edge_attributes(original, {edge: sum(edge) + 0.125 for edge in original.edges}, "hours")
    nx.write_edgelist(original, tmp_path / "edges", delimiter=delimiter)
    graph = enc.read_graph(tmp_path / "edges", weight="hours")
    assert graph.weights.tolist() == (graph.labels[graph.edges()].sum(axis=1) + 0.125).tolist()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "a b c d\nb c\nc d\nd\ne\n"),
        ("g.txt", "a: b, c, d\nb: c\nc: d\ne:\n"),
        ("g.csv", "a,b,c,d\nb,c,,\nc,d,,\nd,,,\ne,,,\n"),
        ("g.csv", "name,age,friend1,friend2,friend3\na,9,b,c,d\nb,9,c,NA,\nc,8,d,,\ne,9,,,\n"),
        ("g.csv", "Pupil,Friend 1,Friend 2\na,b,c\nb,c,\nd,a,c\ne,,\n"),
        ("g.SIF", "a pp b c d\nb pd c\nc xx d\ne\n"),
        ("g.txt", "a\tis near\tb\tc\td\nb\tis near\tc\nc\tis near\td\ne\n"),
    ],
)
def test_lists_of_partners(saved, name, text):
    assert_is(enc.read_graph(saved(text, name)), ["ab", "ac", "ad", "bc", "cd"], "e")


@pytest.mark.parametrize(
    "text",
    [
        "person,event\n1,1\n2,1\n2,2\n3,2\n1,3\n2,3\n4,\n",
        "venue_id,date,visitor_id\n1,2024-01-01,1\n1,2024-01-01,2\n2,2024-01-02,2\n"
        "2,2024-01-02,3\n3,2024-01-02,1\n3,2024-01-02,2\nNA,2024-01-03,4\n",
        "% bip unweighted\n% 6 4 3\n1 1\n2 1\n2 2\n3 2\n1 3\n2 3\n",
        ",x,y,z\n1,1,0,1\n2,1,1,1\n3,0,1,0\n4,0,0,0\n",
        "id;1st;2nd;3rd\n1;1;;1\n2;1;1;1\n3;;1;\n4;;;\n",
        "dl nr=4 nc=3\ndata:\n1 0 1\n1 1 1\n0 1 0\n0 0 0\n",
        "dl nr=4, nc=3, format=nodelist2\ndata:\n1 1 3\n2 1 2 3\n3 2\n",
        "*Vertices 7 4\n*Matrix\n1 0 1\n1 1 1\n0 1 0\n0 0 0\n",
    ],
)
def test_two_modes_are_kept_apart_or_projected(text):
    both = read(text, two_mode="keep")
    assert (both.n_nodes, both.n_edges) == (7, 6)
    people = read(text, two_mode="project", weight=True)
    assert_is(people, [(1, 2), (2, 3)], [4])
    assert people.weights.tolist() == [2, 1]


def test_a_projection_is_that_of_networkx():
    original = nx.bipartite.random_graph(25, 8, 0.3, seed=3)
    expected = nx.bipartite.weighted_projected_graph(original, range(25))
    text = "\n".join(nx.generate_graphml(original))
    graph = read("<graphml>" + text.partition(">")[2], two_mode="project", weight=True)
    assert nx.utils.edges_equal(graph.to_networkx().edges(data="weight"), expected.edges(data="weight"))
    assert read("person,group\n1,2\n2,3\n", two_mode="off").n_nodes == 3


@pytest.mark.parametrize("edges", [NAMES, NUMBERS], ids=["names", "numbers"])
def test_a_frame_gives_what_its_csv_gives(edges, tmp_path):
    bare = pd.DataFrame(edges)
    named = bare.set_axis(["Giver", "Taker"], axis=1)
    timed = named.assign(at=pd.date_range("2024-01-01", periods=7), weight=1.125).iloc[:, [2, 0, 1, 3]]
    matrix = nx.to_pandas_adjacency(nx.Graph(edges))
    for frame in [bare, named, named[::-1], named.set_index("Giver"), named.astype("category"), timed, matrix]:
        assert_is(enc.read_graph(frame), edges)
    assert enc.read_graph(timed, weight=True).weights.tolist() == [1.125] * 7
    timed.to_parquet(tmp_path / "g.parquet")
    assert_is(enc.read_graph(tmp_path / "g.parquet", columns=(1, 2)), edges)
    lone = pd.DataFrame([*edges, (edges[0][0], None)], columns=["a", "b"])
    assert_is(enc.read_graph(lone, nodes=pd.DataFrame({"id": sorted({*sum(edges, ())})})), edges)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    layout=st.sampled_from(LAYOUTS),
    edges=st.sampled_from([NAMES, NUMBERS, CODES]),
    extras=st.lists(st.tuples(st.integers(0, 20), st.sampled_from(["", "# a remark", "Total,3", "1,2", "x,", ",", "from,to"])), max_size=3),
)
def test_every_row_and_column_is_accounted_for(layout, edges, extras):
    lines = (layout[0] + rows(layout[1], edges) + layout[2]).splitlines()
    for place, line in extras:
        lines.insert(place, line)
    with collecting_accounts() as accounts:
        try:
            read("\n".join(lines))
        except enc.FileFormatError:
            assert accounts[0].first_rows
            return
    (account,) = accounts
    n_left_out = sum(entry.count for entry in account.left_out.values())
    assert account.rows_used + n_left_out == sum(bool(line.strip(",")) for line in lines)
    skipped = {line for entry in account.left_out.values() for line in entry.first_lines}
    widths = [len(cells) for line, cells in account.first_rows if line not in skipped]
    assert len(account.columns) >= max(widths, default=2)
    assert sum(column.is_used for column in account.columns) >= 2


@pytest.mark.parametrize(
    ("name", "text", "is_read"),
    [
        ("g.adjlist", "1 2 3\n2 3 4\n", True),
        ("g.sif", "1 7 2\n2 7 3\n", True),
        ("g.csv", "person,group\n1,1\n2,1\n", True),
        ("g.csv", ",a,b,c\na,1,1,0\nb,1,1,2\nc,0,2,1\n", False),
        ("g.txt", "dl n=3\nformat=edgelist1\ndata:\n1 2\n2 3\n", False),
        ("g.graph", "2 1 1\n2 5\n1 5\n", False),
    ],
)
def test_the_executable_agrees_or_says_to_convert(saved, name, text, is_read):
    path = saved(text, name)
    command = [Path(sys.executable).with_name("epinet-sim"), path, "--p", "1", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert enc.read_graph(path).fingerprint in done.stdout if is_read else "convert" in done.stderr

import bz2
import gzip
import io
import lzma
import zipfile

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinetcore as enc

CLEAN = "1 2\n2 3\n3 10\n"
PATH = {(1, 2), (2, 3), (3, 10)}
LONG = "".join(f"{i} {i + 1}\n" for i in range(3000))


def pairs(graph):
    return set(map(tuple, graph.labels[graph.edges()].tolist()))


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "1 2\r\n2 3\r\n3 10",
        "1 2\r2 3\r3 10\r",
        "# about\n% more\n\n  1\t2 \n\n2   3 # why\n// note\n3 10\n\n",
        "1,2\n2, 3\n3 ,10\n,\n",
        "1 2\n2\t3\n3,10\n",
        "1|2\n2|3\n3|10\n",
        "1;2;0,5\n2;3;1,5\n3;10;2\n",
        "1 2 0,5\n2 3 1,5\n3 10 2,5\n",
        "1 2\n2 3 0.5\n3 10\n",
        "Source,Target\n1,2\n2,3\n3,10\n",
        "who whom\n1 2\n2 3\n3 10\n",
        "weight, TO ,From\n7,2,1\n7,3,2\n7,10,3\n",
        ",x,y\n0,1,2\n1,2,3\n2,3,10\n",
        '"","V1","V2"\n"1","1","2"\n"2","2","3"\n"3","3","10"\n',
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 10\n',
        "1 2.0\n2 3.0\n3.0000000e+00 1.0000000e+01\n",
        "1 2 {}\n2 3 {'weight': 2, 'kind': 'a b'}\n3 10 {}\n",
        "Contacts of a school\nMarch 2020\n\n1 2\n2 3\n3 10\nTotal 3\nSource: a survey\n",
        "sep=;\nA title;;\nFrom;To\n1;2\n2;3\n3;10\n;;\nThese data are made up;\n",
        "10 3\n2 1\n1 2\n3 2\n3 3\n",
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("# café\n" + CLEAN).encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        bz2.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode()),
        zipped(edges=CLEAN, README="about"),
    ],
    ids=lambda content: repr(content)[:40],
)
def test_every_way_of_saving_gives_the_same_graph(saved, content):
    graph = enc.read_graph(saved(content))
    assert graph.labels.tolist() == [1, 2, 3, 10]
    assert pairs(graph) == PATH


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a b\nb c\n", {("a", "b"), ("b", "c")}),
        ("u v\nv w\n", {("u", "v"), ("v", "w")}),
        ("from,to\nNew York,São Paulo\n", {("New York", "São Paulo")}),
        ("New York\tOhio\nOhio\tUtah\n", {("New York", "Ohio"), ("Ohio", "Utah")}),
        ('"Korea, South","say ""hi"""\n', {("Korea, South", 'say "hi"')}),
        ("name,friend,years\nx,y,3\n", {("x", "y")}),
        ("e\u0301 a\nb é\n", {("a", "é"), ("b", "é")}),
        ("007 7\n7 08\n", {("007", "7"), ("08", "7")}),
        ("1.1 1.10\n", {("1.1", "1.10")}),
        ("(0, 1) (0, 2) {}\n", {("(0, 1)", "(0, 2)")}),
        ("NA ZA\nZA BW\n", {("NA", "ZA"), ("BW", "ZA")}),
        ("-4 9000000000000000000\n", {(-4, 9 * 10**18)}),
        ("1 99999999999999999999\n", {("1", "99999999999999999999")}),
        ("1000000000 2000000000\n", {(10**9, 2 * 10**9)}),
    ],
)
def test_ids_are_labels(saved, content, expected):
    assert pairs(enc.read_graph(saved(content))) == expected


def test_a_late_large_id_keeps_the_earlier_edges(saved):
    graph = enc.read_graph(saved(LONG + "0 5000000000\n"))
    assert pairs(graph) == {(i, i + 1) for i in range(3000)} | {(0, 5 * 10**9)}


def test_mutual_keeps_links_stated_both_ways_and_all_nodes(saved):
    graph = enc.read_graph(saved("1 2\n2 1\n2 3\n2 3\n4 4\n"), mutual=True)
    assert (pairs(graph), graph.n_nodes) == ({(1, 2)}, 4)
    assert (graph.origin.dropped_one_way, graph.origin.dropped_loops) == (1, 1)


def test_options_settle_what_detection_cannot(saved):
    table = saved("when,x,y\n5,a,b\n")
    assert pairs(enc.read_graph(table, columns=("X", "y"))) == {("a", "b")}
    assert pairs(enc.read_graph(table, columns=(1, 2))) == {("a", "b")}
    assert enc.read_graph(saved("left right\na b\n"), header=True).n_nodes == 2
    assert enc.read_graph(saved("from to\na b\n"), header=False).n_nodes == 4
    assert enc.read_graph(saved("1 1.0\n"), text_ids=True).labels.tolist() == ["1", "1.0"]
    legacy = saved("é č\n".encode("cp1250"))
    assert enc.read_graph(legacy, encoding="cp1250").labels.tolist() == ["é", "č"]
    assert "read as cp1252; set encoding" in str(enc.read_graph(legacy))


def test_the_account_mentions_unused_columns(saved):
    assert "1 other column not used" in str(enc.read_graph(saved("1 2 0.5\n2 3 0.1\n")))


def test_the_account_mentions_names_that_differ_only_in_case(saved):
    assert "'BOB' and 'Bob' differ only in letter case" in str(
        enc.read_graph(saved("Al Bob\nBOB Cy\n"))
    )


def test_matrix_market_keeps_isolated_nodes_and_skips_stored_zeros(saved):
    text = "%%MatrixMarket matrix coordinate real general\n% c\n5 5 3\n1 2 .5\n3 2 1\n4 5 0\n"
    graph = enc.read_graph(saved(text))
    assert (graph.labels.tolist(), pairs(graph)) == ([1, 2, 3, 4, 5], {(1, 2), (2, 3)})


CONTACTS = "".join(f"{i // 4} {i % 7} {(i + 3) % 7}\n" for i in range(40))
MATRIX_MARKET = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("# nothing\nsource,target\n", "holds no edges"),
        ("1 2\n\n3\n", "line 3: expected two node ids, got '3'"),
        (LONG + "7\n", "line 3001: expected two node ids"),
        ("a b\nNew York c\n", "line 2: .* has 3 fields where the first row has 2"),
        ("1 2 3 4\n2 3\n", "line 2: .* has 2 fields"),
        ('a,b\nb,"c\n', "line 2: the quotes"),
        (LONG + "Total 3000\n1 2\n", "line 3001: 'Total' is not an integer"),
        (CONTACTS, "times or row numbers .* columns=1,2"),
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix"),
        ("1 2\n\0\1\2", "line 2: this is binary data"),
        ("x" * 2**21, "longer than the limit"),
        (b"\x81 \x8d\n", "cannot be decoded; .* set encoding"),
        ("é a\n".encode() + "a é\n".encode("cp1252"), "in one encoding"),
        (gzip.compress(LONG.encode(), mtime=0)[:-200], "cut short"),
        (gzip.compress(LONG.encode(), mtime=0)[:-8] + b"12345678", "damaged"),
        (zipped(one=CLEAN, two=CLEAN), "holds 2 files"),
        ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "Git LFS pointer"),
        (MATRIX_MARKET + "3 3 2\n1 2\n", "promises 2 entries, but there are 1"),
        (MATRIX_MARKET + "3 3 1\n1 4\n", "line 3: expected an index from 1 to 3"),
        (MATRIX_MARKET + "3 4 1\n1 2\n", "must be square"),
        ("# epinetcore edge list, format 3: 1 edges\n1\t2\n", "newer version"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_named_with_its_line_and_cause(saved, content, message):
    with pytest.raises(enc.FileFormatError, match=rf"graph\.txt.*{message}"):
        enc.read_graph(saved(content))


labels = st.text(st.characters(codec="utf-8", exclude_characters="\r\n\0"), max_size=6).map(
    lambda text: text + "x"
)


@given(
    nodes=st.lists(labels, min_size=1, unique=True)
    | st.lists(st.integers(-(2**63), 2**63 - 1), min_size=1, unique=True)
    | st.just(["source", "target", "1", "#"]),
    name=st.sampled_from(["g.txt", "g.csv", "g.tsv.gz"]),
)
def test_writing_then_reading_gives_the_graph_back(tmp_path_factory, nodes, name):
    shape = nx.gnp_random_graph(len(nodes), 0.3, seed=1)
    graph = enc.Graph.from_networkx(nx.relabel_nodes(shape, dict(enumerate(sorted(nodes)))))
    path = tmp_path_factory.mktemp("written") / name
    enc.write_graph(graph, path)
    copy = enc.read_graph(path)
    assert (copy.labels.tolist(), copy.fingerprint) == (graph.labels.tolist(), graph.fingerprint)


def test_format_1_stays_readable_and_notices_a_missing_end(saved):
    text = (
        "# epinetcore edge list, format 1: 2 edges, text ids, separated by commas\n"
        '# isolated: "a b"\n1,2\n2,3\n'
    )
    assert enc.read_graph(saved(text)).labels.tolist() == ["1", "2", "3", "a b"]
    with pytest.raises(enc.FileFormatError, match="promises 2 edges, but there are 1"):
        enc.read_graph(saved(text[:-4]))


def test_other_tools_read_what_is_written(tmp_path):
    graph = enc.graphs.erdos_renyi(50, 2, seed=1)
    enc.write_graph(graph, tmp_path / "g.txt")
    other = nx.read_edgelist(tmp_path / "g.txt", nodetype=int)
    assert {tuple(sorted(edge)) for edge in other.edges} == pairs(graph)


def test_a_failed_write_leaves_the_old_file(saved):
    path = saved(CLEAN)
    with pytest.raises(ValueError, match="line break"):
        enc.write_graph(nx.Graph([("a\nb", "c")]), path)
    assert path.read_text() == CLEAN
    assert list(path.parent.iterdir()) == [path]

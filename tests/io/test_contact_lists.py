"""Lists of contacts as people save them."""

import datetime
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinetcore as enc

rng = np.random.default_rng(1)
BADGES = (
    pd.DataFrame(
        [
            (t + 20 * k, i, j)
            for t, i, j in zip(
                20 * rng.integers(500, 9000, 700),
                rng.integers(30, size=700),
                rng.integers(30, size=700),
                strict=True,
            )
            for k in range(3)
            if i != j
        ],
        columns=["t", "i", "j"],
    )
    .drop_duplicates()
    .sort_values("t")
)
EXPECTED = enc.Contacts.from_frame(BADGES, duration=20)


def rows(contacts):
    return [tuple(row) for row in contacts.to_frame().itertuples(index=False)]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("order", list(itertools.permutations("tij")), ids="".join)
def test_the_columns_may_come_in_any_order(order, header, saved):
    for table, separator in [(BADGES, " "), (BADGES.sort_values(["i", "j"]), ";")]:
        contacts = enc.read_contacts(
            saved(table[list(order)].to_csv(sep=separator, index=False, header=header))
        )
        assert contacts.fingerprint == EXPECTED.fingerprint
        assert "taken to last 20, the step of the recording" in str(contacts)


@pytest.mark.parametrize("order", ["t end i j", "i j t end", "t i j group group"])
def test_ends_and_further_columns_need_no_header(order, saved):
    table = BADGES.assign(end=BADGES.t + 20, group=np.where(BADGES.i < 9, "MED", "NUR"))
    text = table[order.split()].to_csv(sep="\t", index=False, header=False)
    assert enc.read_contacts(saved(text)).fingerprint == EXPECTED.fingerprint


def test_a_quoted_file_gives_what_a_plain_one_does(saved):
    assert (
        enc.read_contacts(saved(BADGES.to_csv(quoting=1, lineterminator="\r\n"))).fingerprint
        == EXPECTED.fingerprint
    )


@pytest.mark.parametrize(
    "text",
    [
        "a,b,start,end\nAna,Bo,2021-05-03 08:30,2021-05-03 09:00\n"
        "Bo,Cy,2021-05-13 14:00,2021-05-13 14:15",
        "Ana Bo 2021-05-03T08:30:00 2021-05-03T09:00:00\n"
        "Bo Cy 2021-05-13T14:00:00 2021-05-13T14:15:00",
        "2021-05-03 08:30 2021-05-03 09:00 Ana Bo\n2021-05-13 14:00 2021-05-13 14:15 Bo Cy",
        "date;begin;end;who;whom\n03.05.2021;8:30;9:00;Ana;Bo\n13.05.2021;14:00;14:15;Bo;Cy",
        "date,time,who,whom,duration_min\n20210503,08:30,Ana,Bo,30\n20210513,14:00,Bo,Cy,15",
        "who,whom,time,duration\nAna,Bo,5/3/21 8:30 AM,0:30:00\nBo,Cy,5/13/21 2:00 PM,15 min",
        "who,whom,from,to\nAna,Bo,03/05/2021 08:30,03/05/2021 09:00\n"
        "Bo,Cy,13/05/2021 14:00,13/05/2021 14:15",
        'id1,id2,when,Duration (h)\nAna,Bo,3 May 2021 08:30,0.5\nBo,Cy,"May 13, 2021 14:00",0.25',
    ],
)
def test_dates_are_read_as_people_write_them(text, saved):
    at = lambda *parts: datetime.datetime(2021, 5, *parts)  # noqa: E731
    contacts = enc.read_contacts(saved(text))
    assert rows(contacts) == [
        (at(3, 8, 30), at(3, 9), "Ana", "Bo"),
        (at(13, 14), at(13, 14, 15), "Bo", "Cy"),
    ]
    assert contacts.aggregate().weights == pytest.approx([1 / 48, 1 / 96])


@given(
    st.lists(
        st.datetimes(datetime.datetime(1970, 1, 1), datetime.datetime(2060, 1, 1)),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(
        ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S"]
    ),
)
def test_any_date_comes_back(moments, form):
    moments = sorted(moment.replace(microsecond=0) for moment in moments)
    table = pd.DataFrame({"time": [one.strftime(form) for one in moments]})
    table = table.assign(i=range(len(table)), j=range(1, len(table) + 1))
    contacts = enc.Contacts.from_frame(table, duration=0, dayfirst=form.startswith("%d"))
    assert contacts.to_frame().start.dt.round("s").tolist() == moments


def test_a_change_of_the_clocks_takes_no_time(saved):
    text = "time,i,j\n2021-03-28T01:30:00+01:00,1,2\n2021-03-28T03:30:00+02:00,2,3\n"
    text += "2021-03-28T02:30:00Z,3,4"
    assert enc.read_contacts(saved(text), duration="1h").span == pytest.approx(3 / 24)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("t,i,j,duration\n1,a,b,2\n5,b,c,inf", {}, [(1, 3, "a", "b"), (5, np.inf, "b", "c")]),
        ("t;i;j\n1,5;a;b\n2;b;c", {"duration": 0.5}, [(1.5, 2, "a", "b"), (2, 2.5, "b", "c")]),
        (
            "day,time,i,j\n1,23:00,a,b\n2,01:00,b,c",
            {"duration": "1min"},
            [(169200, 169260, "a", "b"), (176400, 176460, "b", "c")],
        ),
        (
            "day,from,to,n\n3,7,5,40\n4,5,6,0",
            {"duration": 0, "directed": True, "weight": "n"},
            [(3, 3, 7, 5, 40)],
        ),
        (
            "% asym positive\n1 2 1 500\n2 3 1 700",
            {"duration": 0},
            [(500, 500, 1, 2), (700, 700, 2, 3)],
        ),
        ("1 2 3 4\n2 3 1 1", {"time": 2, "duration": "column 3"}, [(1, 2, 2, 3), (3, 7, 1, 2)]),
        (
            ",contact_time,day,id1,id2\n0,0,1,1,2\n1,90000,2,2,3",
            {"duration": 20},
            [(0, 20, 1, 2), (90000, 90020, 2, 3)],
        ),
    ],
)
def test_lengths_weights_and_directions(text, options, expected, saved):
    assert rows(enc.read_contacts(saved(text), **options)) == expected


def test_a_table_of_people_adds_attributes_and_those_without_contacts(saved):
    people = saved("id,ward\n0,A\n9,B\nx,B\n5,B\n7,A\n", "people.csv")
    contacts = enc.read_contacts(saved("t,i,j\n1,7,5"), duration=1, nodes=people)
    assert contacts.attributes.ward.to_dict() == {0: "A", 5: "B", 7: "A", 9: "B"}
    assert rows(contacts) == [(1, 2, 5, 7)]
    assert "skipped, such as that of 'x' in line 4" in str(contacts)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3\n2 3 1\n3 1 2", {}, "which column is the time"),
        ("source,target,minutes\na,b,5", {}, "no column seems to say when"),
        ("1 2\n2 3", {}, "no column seems to say when"),
        ("t,i,j\n1,a,b\n8,b,c\n9.5,a,c", {}, "set duration"),
        ("t,i,j\n1,a,b\n,b,c", {"duration": 1}, "line 3: the contact has no time"),
        ("t,i,j\n1,a,b\nsoon,b,c", {"duration": 1}, "line 3: expected a time"),
        ("start,end,i,j\n1,2,1,2\n5,4,2,3", {}, "line 3: the contact ends at '4', before"),
        ("start,end,i,j\n1,2,a,b\n5,,b,c", {}, "line 3: the contact has no end"),
        ("date,i,j\n01/02/2020,a,b\n02/02/2020,b,c", {"duration": 1}, "set dayfirst"),
        (
            "date,i,j\n13/02/2020,a,b\n02/13/2020,b,c",
            {"duration": 1},
            "line 3: .* no date if the day",
        ),
        ("time,i,j\n2020-01-01 08:00,a,b", {"duration": 20}, "would be in days"),
        ("time,i,j,duration\n2020-01-01 08:00,a,b,20", {}, "have no unit"),
        ("t,i,j\n1,a,b", {"duration": "20s"}, "times are plain numbers"),
        ("time,i,j\n2020-01-01 08:00Z,a,b\n2020-01-01 09:00,b,c", {"duration": 0}, "time zone"),
        ("day,time,i,j\n1,17,a,b\n2,9,b,c", {"duration": 1}, "could both be the time"),
        ("time,i,j\n" + "\n".join(f"{h % 24}:00,a,b" for h in range(40)), {}, "several days"),
        ("patient,ward,start,end\np1,ICU,1,2\np2,ICU,1,3", {}, "groups or places"),
        (
            "t,i,j\n" + "\n".join(f"{k},{k},{k % 3 - 2}" for k in range(2, 30)),
            {"duration": 1},
            "negative",
        ),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2", {}, "without times"),
        ("t i j\n2020-01-01 08:00 1 2\n2020-01-01 09:00 2 3", {}, "dates hold spaces"),
        ("t,i,j\n", {}, "no contacts"),
    ],
)
def test_what_is_wrong_or_could_mean_two_things_is_refused(text, options, message, saved):
    with pytest.raises(enc.FileFormatError, match=message):
        enc.read_contacts(saved(text), **options)


def test_read_graph_adds_contacts_up_and_says_what_keeps_their_times(saved):
    graph = enc.read_graph(saved(BADGES.to_csv(index=False)))
    assert (20 * graph.weights).tolist() == EXPECTED.aggregate().weights.tolist()
    assert "read_contacts" in str(graph)


@pytest.mark.parametrize(
    ("name", "counts"),
    [("SFHH_tij.dat.gz", (403, 70261)), ("office_InVS_tij.dat.zip", (92, 9827))],
)
def test_published_lists_need_no_options(name, counts, data):
    contacts = enc.read_contacts(data / "networks/sociopatterns" / name)
    assert (contacts.n_nodes, contacts.n_contacts) == counts
    assert contacts.aggregate().weights.sum() == 20 * contacts.n_contacts

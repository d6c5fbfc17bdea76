import datetime
import gzip

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epinetcore as enc

CLEAN = "date,cases\n2020-03-12,5\n2020-03-13,0\n2020-03-14,1234\n2020-03-15,7\n"
EXPECTED = {"2020-03-12": 5, "2020-03-13": 0, "2020-03-14": 1234, "2020-03-15": 7}


def by_date(cases):
    return dict(zip(cases.index.strftime("%Y-%m-%d"), cases.tolist(), strict=True))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN, {}),
        (CLEAN.replace("\n", "\r"), {}),
        (CLEAN.encode("utf-16"), {}),
        (gzip.compress(CLEAN.encode("utf-8-sig"), mtime=0), {}),
        (CLEAN.split("\n", 1)[1], {}),
        (' Date , CASES \n3/15/20,7\n3/14/20,"1,234"\n\n3/12/20,5\n', {"date": "date"}),
        (
            "Datum;Fälle;R\n12.03.2020;5;1,5\n14.03.2020;1.234;.\n15.03.2020;7;0,9\n".encode(
                "cp1252"
            ),
            {},
        ),
        ("sep=;\nday;n\n12 Mar 2020;5\n14 March 2020;1 234\nMarch 15, 2020;7\n", {}),
        ("date\tcount\n20200312\t5\n20200314\t1234\n20200315\t7\n", {}),
        ("date,cases\n43902,5\n43904,1234\n43905,7\n", {}),
        ("12-Mar,5\n14-Mar,1234\n15-Mar,7\n", {"year": 2020}),
        (
            "Cases in Utopia\nUpdated,2020-04-01\n,\n"
            + CLEAN
            + "Total,1246\n\nNote: made up, 2020\n",
            {},
        ),
        (
            "date,deaths,cases,rate per 100k\n2020-03-12T09:00:00Z,0,5,0.1\n2020-03-14 "
            "10:00,1,1234,2.5\n2020-03-15,1,7,0.1\n",
            {},
        ),
        ("date,cum_cases\n2020-03-12,5\n2020-03-13,\n2020-03-14,1239\n2020-03-15,1246\n", {}),
        (
            "date,state,cases\n2020-03-12,Ohio,5\n2020-03-12,Utah,9\n2020-03-14,Ohio,1239\n2020-03-15,Ohio,1246\n",
            {"where": {"State": "ohio"}, "cumulative": True},
        ),
        (
            'Place,3/12/20,3/13/20,3/14/20,3/15/20\n"Korea, South",5,0,1234,7\nPeru,1,1,1,1\n',
            {"where": {"Place": "Korea, South"}},
        ),
        (
            "Place,X3.12.20,X3.13.20,X3.14.20,X3.15.20\nA,5,0,1000,7\nB,0,0,234,0\nTotal,5,0,1234,7\n",
            {},
        ),
        (
            "sex,onset,Case Count\nf,2020-03-12,5\nf,2020-03-14,1000\nf,2020-03-14,234\n"
            "m,2020-03-15,7\n",
            {},
        ),
        (
            "id,age,onset\n"
            + "".join(
                f"{i},30,2020-03-{d}\n" for i, d in enumerate([12] * 5 + [14] * 1234 + [15] * 7)
            )
            + "9999,4,NA\n",
            {},
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
@pytest.mark.filterwarnings("ignore:.*(added up|with a count left out|no date)")
def test_every_shape_and_spelling_gives_the_same_series(saved, content, options):
    assert by_date(enc.read_cases(saved(content), **options)) == EXPECTED


@pytest.mark.parametrize(
    "content",
    ["4\n9\n2\n", "cases\n4\n9\n2\n", " 0.0e+00  4.0e+00\n 1.0e+00 9.0e+00\n 2.0e+00 2.0e+00\n"],
)
def test_bare_numbers(saved, content):
    assert enc.read_cases(saved(content)).to_dict() == {0: 4, 1: 9, 2: 2}


def test_excel(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Report"])
    book.active.append(["Date", "Cases"])
    for day, count in EXPECTED.items():
        book.active.append([datetime.datetime.fromisoformat(day), count])
    book.create_sheet("Read me", 0).append(["These counts are made up."])
    book.save(tmp_path / "cases.xlsx")
    assert by_date(enc.read_cases(tmp_path / "cases.xlsx")) == EXPECTED


@given(
    st.lists(st.integers(0, 10**7), min_size=14, max_size=40),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y"]),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["", ",", " ", "'"]),
    st.booleans(),
)
def test_any_series_survives_being_written(
    tmp_path_factory, counts, form, separator, mark, backwards
):
    days = pd.date_range("2020-02-20", periods=len(counts))
    written = [f"{n:,}".replace(",", mark) for n in [*counts[:-1], 1]]
    rows = [f'"{d:{form}}"{separator}"{n}"' for d, n in zip(days, written, strict=True)]
    path = tmp_path_factory.mktemp("cases") / "cases.csv"
    path.write_text("\n".join([f"date{separator}new cases", *rows[:: -1 if backwards else 1]]))
    cases = enc.read_cases(path)
    assert (cases.tolist(), cases.index[0]) == ([*counts[:-1], 1], days[0])


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("backfill", [5, 2, 0, 3]), ("zero", [5, 4, 0, 3]), ("keep", [5, 4, -2, 3])],
)
def test_a_falling_total_is_reported_and_handled_by_the_rule(saved, rule, expected):
    with pytest.warns(enc.CaseDataWarning, match=f"by 2 in all, first at 2; .* '{rule}'"):
        cases = enc.read_cases(saved("5\n9\n7\n10\n"), cumulative=True, corrections=rule)
    assert cases.tolist() == expected


def test_series_add_up_without_their_own_total(saved):
    rows = ["1,north,5", "1,south,2", "1,Total,7", "2,north,1", "2,south,0", "2,Total,1"]
    path = saved("\n".join(["day,region,cases", *rows]))
    with pytest.warns(enc.CaseDataWarning, match="2 series added up"):
        assert enc.read_cases(path).tolist() == [7, 1]
    assert enc.read_cases(path, where={"region": "Total"}).tolist() == [7, 1]


def test_gaps_can_be_spread(saved):
    path = saved("day,cumulative\n1,2\n4,11\n5,12\n")
    with pytest.warns(enc.CaseDataWarning, match="2 times with a count left out, first at 2"):
        assert enc.read_cases(path).tolist() == [2, 0, 0, 9, 1]
    assert enc.read_cases(path, gaps="spread").tolist() == [2, 3, 3, 3, 1]


@pytest.mark.filterwarnings("ignore:.*with a count left out")
def test_weekly_counts_stay_weekly(saved):
    cases = enc.read_cases(saved("week,cases\n2020-W52,4\n2020-W53,9\n2021-W02,3\n"))
    assert by_date(cases) == {"2020-12-21": 4, "2020-12-28": 9, "2021-01-04": 0, "2021-01-11": 3}
    with pytest.raises(ValueError, match="must be daily"):
        enc.estimate_rt(cases, [0, 1], window=2)


def test_long_rough_totals_are_recognised(saved):
    daily = [3, 9, 4, 12] * 10
    totals = "\n".join(map(str, pd.Series(daily).cumsum()))
    assert enc.read_cases(saved(totals)).tolist() == daily


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("01/02/2020,5\n02/02/2020,3\n", {}, "day first or month first.* set dayfirst"),
        (
            "13/02/2020,5\n14/02/2020,3\n02/15/2020,4\n",
            {},
            "line 3: '02/15/2020', read as day first",
        ),
        ("date,cases,confirmed\n2020-03-12,5,4\n", {}, "could be in 'cases', 'confirmed'"),
        ("onset,death\n2020-03-12,2020-03-20\n", {}, "several columns hold dates"),
        ("date,cases per 100,000\n2020-03-12,5\n".replace("100,000", "100k"), {}, "holds rates"),
        (
            "date,value\n2020-03-12,5.25\n",
            {},
            "line 2: 5.25 is not a whole number, so these may be rates",
        ),
        ("date,cases\n2020-03-12,1.234\n2020-03-13,1.100\n", {}, "line 2: .* set decimal"),
        (CLEAN.replace("13,0", "13,many"), {}, "line 3: expected a number, got 'many'"),
        (CLEAN.replace("12,5", "12,<5"), {}, "line 2: expected a number, got '<5'"),
        (CLEAN.replace("03-13", "13-45"), {}, "line 3: '2020-13-45' is not a date"),
        (CLEAN + "soon,3\n", {}, "line 6: expected a date, got 'soon'"),
        (
            CLEAN + "".join(f"2020-04-{d},{d % 3}\n" for d in [*range(10, 20), 19]),
            {},
            "line 16: an earlier row",
        ),
        ("\n".join(str(2**i) for i in range(12)), {}, "never fall.* set cumulative"),
        ("5\n9\n7\n", {"cumulative": True, "corrections": "error"}, "the total falls"),
        ("2020-01-01,5\n2020-02-01,3\n2020-03-01,4\n", {}, "a month or more apart"),
        (CLEAN, {"count": "deaths"}, "no column 'deaths'; the columns are 'date', 'cases'"),
        ("date,state,n\n2020-03-12,Ohio,1\n", {"where": {"state": "Ohoi"}}, "which holds 'Ohio'"),
        ("day,cases\n1,5\n900000000,3\n", {}, "past the limit"),
        (
            "day,kind,value\n1,cases,5\n1,deaths,1\n",
            {},
            "holds 'cases', 'deaths'; choose with where",
        ),
        ("date,cases\n2020-03-12,<5\n2020-03-12,<5\n", {}, "line 2: expected a number, got '<5'"),
        ("date,remark\n2020-03-12,x\n2020-03-13,y\n", {}, "set count to 'rows'"),
        ("", {}, "empty"),
        ("just,words\nand,more\n", {}, "no column of numbers or dates"),
        ("1," * 2**20, {}, "line 1: longer than the limit"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_a_doubtful_file_gets_a_message_that_settles_it(saved, content, options, message):
    with pytest.raises(enc.FileFormatError, match=rf"graph\.txt.*{message}"):
        enc.read_cases(saved(content), **options)

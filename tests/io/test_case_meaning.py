"""Each kind of table that invites a wrong reading gives the right counts, or a message."""

import io
import itertools
import warnings
import zipfile

import click
import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import epinetcore as enc
from epinetcore.cli._case_options import case_options
from epinetcore.io._sequences import read_serial_interval

NEW = [6, 2, 11, 5, 9, 3]
DAYS = [f"2022-05-{day}" for day in range(10, 16)]
ONSETS = ["2022-05-10"] * 2 + ["2022-05-11"] + ["2022-05-13"] * 4
BY_ONSET = [2, 1, 0, 4]
LONG_NEW = [4, 15, 7, 21, 2] * 9
LONG_DAYS = pd.date_range("2022-01-01", periods=len(LONG_NEW)).strftime("%F")
NAN = np.nan


def table(header, *columns, joint=","):
    rows = (joint.join(map(str, cells)) for cells in zip(*columns, strict=True))
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


def read(content, **options):
    """With the warnings in `attrs`."""
    given = io.StringIO(content) if isinstance(content, str) else content
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", enc.CaseDataWarning)
        cases = enc.read_cases(given, **options)
    cases.attrs["warned"] = " ".join(str(one.message) for one in caught)
    return cases


def short(value):
    return repr(value)[:32]


@pytest.mark.parametrize(
    "content",
    [
        *(
            table(f"{name},onset", [11, 12, 15, 16, 20, 21, 29], ONSETS)
            for name in [
                "Case No.",
                "caseNumber",
                "case",
                "Patient #",
                "record",
                "PID_id",
                "Nr",
                "",
            ]
        ),
        table("onset,case", ONSETS, [907, 312, 455, 108, 764, 201, 630]),
        table("onset,Age (yrs)", ONSETS, [4, 70, 33, 4, 58, 21, 9]),
        table("onset,case_age,zip", ONSETS, [4, 70, 33, 4, 58, 21, 9], [43210] * 7),
        table("id,onset,infected_by", range(7), ONSETS, [0, 0, 1, 1, 2, 2, 4]),
        table("id,onset,contacts", "abcdefg", ONSETS, [3, 0, 1, 1, 2, 2, 4]),
        table("n,onset", range(1, 8), ONSETS),
        table("case_ref,onset", [907, 312, 455, 108, 764, 201, 630], ONSETS),
        table("case,onset", ["#REF!", *range(6)], ONSETS),
        table("lfd,onset", range(40, 47), ONSETS),
        table("", range(1, 8), ONSETS),
        table(",0", range(7), ONSETS),
        table('"onset"', [f'"{i}"' for i in [3, 8, 9, 14, 15, 22, 40]], ONSETS, joint=" "),
        table("id,onset", [f"#A{i}" for i in range(7)], ONSETS),
        table("id,onset", ["#1", "B2", "B3", "#4", "B5", "B6", "#7"], ONSETS),
        table("id,onset", range(7), ONSETS) + "Last updated,2022-06-01\n",
        table("id,dob,onset", range(7), ["1980-02-03"] * 7, ONSETS),
    ],
    ids=short,
)
def test_ids_and_traits_of_people_are_not_counts(content):
    assert read(content).tolist() == BY_ONSET


@pytest.mark.parametrize(
    "content",
    [
        *(
            table(f"date,{name}", DAYS, NEW)
            for name in [
                *["case", "case number", "No. of cases", "Tucuman", "noncumulative", "Cumbria"],
                *["cases (not cumulative)", "cases per day", "Stratego", "Neuerkrankungen"],
            ]
        ),
        table("date,age_cases_mean_id,newcases", DAYS, [1] * 6, NEW),
        table("date,contested,cases", DAYS, [1] * 6, NEW),
        table("date,showcase,incidence", DAYS, [1] * 6, NEW),
        table('"","Group.1","x"', range(1, 7), DAYS, NEW),
        table("X,date,x", range(1, 7), DAYS, NEW),
        table(",0", DAYS, NEW),
        table(",0,1", range(6), DAYS, NEW),
        table("date deaths cases", [4, 9, 10, 17, 18, 30], DAYS, [1] * 6, NEW, joint=" "),
        table('"t","cases"', [f'"r{i}"' for i in range(6)], range(6), NEW),
        table("day,cases,", range(1, 7), NEW, [7, 7, 8, 1, 0, 0]),
        table("date,cases", DAYS, NEW, [7, 7, 8, 1, 0, 0]),
        table("date,cases", ["Total", *DAYS], [36, *NEW]),
        table("date,cases\n# provisional", DAYS, NEW),
        table("date,deaths,cases\n#date,#affected+killed,#affected", DAYS, [1] * 6, NEW),
        table("date,deaths,cases\n,(persons),(persons)", DAYS, [1] * 6, NEW),
        table("date,Count of id", DAYS, NEW),
        table("date,Infected per day", DAYS, NEW),
        table("days since first case,cases", range(6), NEW),
        table("date,cases", [*DAYS, "Total cases"], [*NEW, 36]),
        table("report date,week,cases", ["2022-06-01"] * 6, range(6), NEW),
        table("week,day,cases", [1, 1, 1, 2, 2, 2], range(5, 11), NEW),
        table("region,date,cases", ["Marion 1"] * 6, DAYS, NEW),
        table("ward,date,cases", ["W2"] * 6, DAYS, NEW),
        table("place," + ",".join(DAYS), ["Here"], *([n] for n in NEW)),
    ],
    ids=short,
)
def test_new_cases_under_any_header(content):
    cases = read(content)
    assert (cases.tolist(), cases.attrs["warned"]) == (NEW, "")


@pytest.mark.parametrize(
    "name", ["New Jersey", "newcastle", "Neuss", "renewals", "cumcases", "casesToDate", "pneumonia"]
)
def test_totals_under_any_header(name):
    assert read(table(f"date,{name}", LONG_DAYS, np.cumsum(LONG_NEW))).tolist() == LONG_NEW


WEEKS = [(2018, 50), (2018, 51), (2018, 52), (2019, 1), (2019, 2), (2019, 3)]


@pytest.mark.parametrize(
    "form",
    [
        *["{}-W{:02}", "{}W{:02}", "{} w{}", "{}-{:02}", "{}/{}", "{}_{:02}", "{}{:02}"],
        *["{}.{:02}", "{}-KW{:02}", "{}EW{:02}", "{} week {}", "{}-W{:02}-1", "{}-S{:02}"],
        *["W{1:02}-{0}", "Week {1} {0}", "KW {1}/{0}", "{1:02}/{0}", "wk {1} of {0}"],
    ],
)
@pytest.mark.parametrize("name", ["week", "period"])
def test_weeks_in_every_spelling(form, name):
    cases = read(table(f"{name},cases", [form.format(*week) for week in WEEKS], NEW))
    assert (cases.tolist(), str(cases.index[0].date())) == (NEW, "2018-12-10")


@pytest.mark.parametrize(
    ("header", "year", "last", "first_day"),
    [
        ("year,week", 2020, 53, "2020-12-14"),
        ("MMWR Year,MMWR Week", 2020, 53, "2020-12-13"),
        ("epiyear,epiweek", 2018, 52, "2018-12-09"),
        ("Meldejahr,Meldewoche", 2018, 52, "2018-12-10"),
        ("year,week", 2008, 53, "2008-12-14"),  # only the CDC has this week 53
        ("year,week", 2009, 52, "2009-12-13"),  # and only ISO has this one
        ("epi_year,epi_week", 2009, 53, "2009-12-14"),
    ],
)
def test_the_calendar_follows_the_header_and_week_53(header, year, last, first_day):
    weeks = [last - 2, last - 1, last, 1, 2, 3]
    cases = read(table(f"{header},cases", [year] * 3 + [year + 1] * 3, weeks, NEW))
    assert (cases.tolist(), str(cases.index[0].date())) == (NEW, first_day)


@pytest.mark.parametrize(
    "content",
    [
        table("week,cases", [51, 52, 53, 1, 2, 3], NEW),
        table("week,cases", [3, 2, 1, 52, 51, 50], NEW[::-1]),
        table("wk,cases", ["W50", "W51", "W52", "W01", "W02", "W03"], NEW),
        table("year,week,cases", [2018] * 3 + [2019] * 3, [f"W{w}" for _, w in WEEKS], NEW),
        table("yr,wk,cases", [18] * 3 + [19] * 3, [w for _, w in WEEKS], NEW),
        table("surv_yr,surv_wk,cases", *zip(*WEEKS, strict=True), NEW),
        table("vuosi,week,cases", *zip(*WEEKS, strict=True), NEW),
        table("week,cases", [f"{y % 100}W{w:02}" for y, w in WEEKS], NEW),
        table("day,cases", [363, 364, 365, 1, 2, 3], NEW),
        table("year,day,cases", [2020] * 3 + [2021] * 3, [364, 365, 366, 1, 2, 3], NEW),
        table("Tag,Monat,Jahr,Fälle", [27, 28, 29, 1, 2, 3], [2, 2, 2, 3, 3, 3], [2020] * 6, NEW),
        table("month,day,n", ["Dec"] * 3 + ["January"] * 3, [29, 30, 31, 1, 2, 3], NEW),
        table(
            "date,year,n",
            ["29 Dec", "30 Dec", "31 Dec", "1 Jan", "2 Jan", "3 Jan"],
            [2020] * 3 + [2021] * 3,
            NEW,
        ),
        table("place," + ",".join(f"{y}-W{w:02}" for y, w in WEEKS), ["A"], *([n] for n in NEW)),
        table("place," + ",".join(f"{y}-{w:02}" for y, w in WEEKS), ["A"], *([n] for n in NEW)),
    ],
    ids=short,
)
def test_times_pass_the_new_year_in_order(content):
    assert read(content).tolist() == NEW


def test_each_region_passes_the_new_year_by_itself():
    weeks = [*range(35, 53), *range(1, 21)]
    counts = [week % 7 for week in weeks]
    regions = ["A"] * len(weeks) + ["B"] * len(weeks)
    cases = read(table("region,week,new cases", regions, weeks * 2, counts * 2))
    assert cases.tolist() == [2 * count for count in counts]
    late = read("region,week,new\nA,51,1\nA,52,2\nA,1,3\nA,2,4\nB,1,10\nB,2,20\n")
    assert late.tolist() == [1, 2, 13, 24]
    shuffled = read(table("id,week", range(7), [1, 52, 2, 51, 1, 52, 1]))
    assert shuffled.tolist() == [1, 2, 3, 1]


def test_two_years_of_weeks_follow_each_other():
    counts = [week % 5 for week in range(104)]
    assert read(table("week,cases", [*range(1, 53)] * 2, counts)).tolist() == counts


TOTALS = "day,region,cumulative\n1,A,1\n1,B,0\n2,A,2\n3,A,3\n4,A,5\n4,B,30\n5,A,6\n5,B,31\n"


@pytest.mark.parametrize(
    ("content", "gaps", "expected", "warning"),
    [
        (TOTALS, "zero", [1, 1, 1, 32, 2], "2 times with a count left out"),
        (TOTALS, "spread", [1, 11, 11, 12, 2], ""),
        (TOTALS, "missing", [1, NAN, NAN, NAN, 2], "34 cases fall on times"),
        ("day,new\n1,\n2,4\n4,3\n5,0\n6,NA\n", "missing", [NAN, 4, NAN, 3, 0, NAN], ""),
        ("day,new\n1,4\n2,\n3,-1\n4,2\n", "missing", [3, NAN, 0, 2], "falls"),
        ("day,town,cum\n1,A,2\n2,B,20\n3,A,4\n4,B,40\n", "spread", [2, 21, 11, 10], ""),
        (table("onset", ONSETS), "missing", BY_ONSET, ""),
        ("day,cum\n0,7\n7,14\n14,21\n22,29\n29,36\n36,43\n", "spread", [7] + [1] * 36, ""),
    ],
    ids=short,
)
def test_gaps(content, gaps, expected, warning):
    cases = read(content, gaps=gaps)
    np.testing.assert_array_equal(cases, expected)
    assert warning in cases.attrs["warned"]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([5, 8, "", 12], [10, "", 20, 21], [15, 3, 10, 5]),
        ([5, 8, "", ""], [10, 30, 50, 70], [15, 23, 20, 20]),
        (["", "", 2, 3], [10, 30, 50, 70], [10, 20, 22, 21]),
        ([10, 30, "", ""], ["", "", 34, 40], [10, 20, 4, 6]),  # the total moves on
    ],
)
def test_blanks_in_a_sum_of_totals(first, second, expected):
    content = table("day,a,b", range(4), first, second)
    assert read(content, count=["a", "b"], cumulative=True).tolist() == expected


def regions(**series):
    rows = [(day, name, n) for name, ns in series.items() for day, n in zip(DAYS, ns, strict=True)]
    return table("date,place,new cases", *zip(*rows, strict=True))


A, B = np.array(NEW), np.array([1, 8, 0, 4, 4, 7])


@pytest.mark.parametrize("name", ["Utopia", "00", "", "All regions", "Gesamt"])
@pytest.mark.parametrize("is_wide", [False, True])
def test_a_sum_of_the_other_regions_is_known_by_its_values(name, is_wide):
    series = {"A": A, name: A + B, "B": B}
    wide = table("place," + ",".join(DAYS), series, *np.array(list(series.values())).T)
    content = wide if is_wide else regions(**series)
    cases = read(content)
    assert cases.tolist() == (A + B).tolist()
    assert any(repr(name) in note and "left out" in note for note in cases.attrs["notes"])
    assert read(content, where={"place": name}).tolist() == (A + B).tolist()


def test_regions_that_only_resemble_a_sum_are_kept():
    assert read(regions(A=A, B=A)).tolist() == (2 * A).tolist()
    assert read(regions(A=A, B=B, C=(A + B)[::-1])).sum() == 2 * (A + B).sum()


def test_a_column_that_changes_within_a_series_does_not_split_it():
    rows = [(d, r, "ab"[d % 2], 10 * d) for r, d in itertools.product("AB", range(1, 5))]
    assert read(table("day,unit,shift,cum", *zip(*rows, strict=True))).tolist() == [20] * 4


REPEATED = [*DAYS, DAYS[-1]]


@pytest.mark.parametrize(
    ("content", "message", "advice", "expected"),
    [
        (
            table("onset,score", ONSETS, [4, 2, 2, 4, 1, 1, 9]),
            "'rows'",
            {"count": "rows"},
            BY_ONSET,
        ),
        (
            table("id,onset,secondary cases", range(7), ONSETS, [4, 2, 2, 4, 1, 1, 9]),
            "'rows'",
            {"count": "rows"},
            BY_ONSET,
        ),
        (table("date,cumulative", DAYS, NEW), "set cumulative", {"cumulative": False}, NEW),
        (
            table("date,new cases", LONG_DAYS, np.cumsum(LONG_NEW)),
            "set cumulative",
            {"cumulative": True},
            LONG_NEW,
        ),
        (
            table("date,New York", LONG_DAYS[:12], np.cumsum(LONG_NEW[:12])),
            "set cumulative",
            {"cumulative": True},
            LONG_NEW[:12],
        ),
        (
            regions(A=A, B=B, C=A, D=B, AB=A + B, CD=A + B, Everywhere=2 * (A + B)),
            "'Everywhere' .* counted twice",
            {"where": {"place": "Everywhere"}},
            (2 * (A + B)).tolist(),
        ),
        (
            regions(A=A, B=B, AB=A + B, World=A + B),
            "may overlap",
            {"where": {"place": "World"}},
            (A + B).tolist(),
        ),
        (
            "season,week,new\n2018/19,40,5\n2018/19,41,2\n2019/20,40,1\n2019/20,41,7\n",
            "several seasons",
            {"where": {"season": "2019/20"}},
            [1, 7],
        ),
        (
            "version,day,new\n1,1,5\n1,2,3\n2,1,6\n2,2,4\n",
            "versions",
            {"where": {"version": 2}},
            [6, 4],
        ),
    ],
    ids=short,
)
def test_a_refusal_gives_advice_that_is_right(content, message, advice, expected):
    with pytest.raises(enc.FileFormatError, match=message):
        read(content)
    assert read(content, **advice).tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("date,cases,deaths", REPEATED, [*NEW, 3], [0] * 6 + [1]), "line 8: an earlier row"),
        (table("date,cum,x2", REPEATED, range(7), [0] * 6 + [1]), "could be in|an earlier row"),
        (table("date,cases,note", REPEATED, [*NEW, 3], [""] * 6 + ["late"]), "line 8: an earlier"),
        (table("date,cases,kind", REPEATED, [*NEW, 3], ["a"] * 6 + ["b"]), "line 8: an earlier"),
        (table("id,onset", "abcdefg", ["10 Mya 2022", *ONSETS[1:]]), "line 2: expected a date"),
        (table("id,onset", "abcdefg", [*ONSETS[1:], "2022-0513"]), "line 8: expected a date"),
        (table("id,onset", [f"P{i}" for i in range(7)], [*ONSETS[1:], "soon"]), "line 8: exp"),
        (table("onset", ["2O22-05-10", *ONSETS]), "line 2: expected a date"),
        (table("onset", [*ONSETS, "2022-05-l3"]), "line 9: expected a date"),
        ("cases\n4\n9\n2\n1O\n", "line 5: expected a number"),
        ("place,2022-05-10,2022-05-11,2022-O5-12\nA,1,2,3\nB,1,1,1\n", "line 1: expected a date"),
        ("year,week,cases\n2018,52,1\n2018,53,2\n2019,1,4\n", "line 3: 2018 has no week 53"),
        ("year,month,day,n\n2021,2,28,1\n2021,2,29,2\n", "line 3: month 2 has no day 29"),
        ("period,cases\n2021-01,1\n2021-02,2\n2021-03,1\n", "look like months"),
        ("period,cases\n202111,1\n202112,2\n202201,1\n", "look like months"),
        (table("day,cases", [29, 30, 31, 1, 2, 3], NEW), "new month"),
        (table("week,cases", [1, 2, 3, 50, 51, 52], NEW), "both sides of a new year"),
        (table("year,week,n", [2018] * 6, [w for _, w in WEEKS], NEW), "line 5: week 1 follows"),
        (table("age,cases", range(6), NEW), "no column is clearly the time"),
        (table("date,% positive", DAYS, NEW), "holds rates"),
        ('date,cases,note\n2022-05-10,1,"open\n2022-05-11,2,x\n', "line 2: a quote is left open"),
    ],
    ids=short,
)
def test_a_fault_is_named(content, message):
    with pytest.raises(enc.FileFormatError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (table("id,onset", [1, 2, 3, 4, 5, 6, 6], ONSETS), "comes again in 1 row"),
        (table("id,onset", range(8), [*ONSETS, "unknown"]), "1 row left out (line 9): no date"),
        (table("name,onset", "abcdefgh", [*ONSETS, "pending"]), "(line 9): below the table"),
        ("date,new\n2022-05-10,4\n#2022-05-11,3\n2022-05-12,1\n", "(line 3): a comment"),
        (table("date,patient", DAYS, NEW), "each row was taken for one case"),
        ("cases\n4\n9\n\n2\n1\n", "skipped after line 3"),
    ],
    ids=short,
)
def test_what_may_change_the_counts_is_warned_of(content, warning):
    assert warning in read(content).attrs["warned"]


DATED = pd.DataFrame({"date": pd.to_datetime(DAYS), "cases": NEW})


@pytest.mark.parametrize(
    "frame",
    [
        DATED,
        DATED.set_index("date"),
        DATED.set_index("date", drop=False),
        DATED.set_index("date").rename_axis(None),
        DATED.set_index("date").to_period("D"),
        DATED.set_index("date").tz_localize("Pacific/Auckland"),
        DATED.set_axis([9, 4, 30, 2, 8, 1]),
        DATED.set_axis([0, 1], axis=1),
        DATED.assign(date=DAYS).astype({"date": "category", "cases": "Int64"}),
        DATED.assign(date=DATED.date.dt.date, cases=np.array(NEW, dtype=float), tags=[[1]] * 6),
        DATED.assign(place="A").set_index(["place", "date"]),
        DATED.assign(place="A").pivot(index="place", columns="date"),
        DATED.set_index("date").T,
        DATED.loc[DATED.index.repeat(NEW), ["date"]],
    ],
    ids=lambda frame: short(list(frame.columns)),
)
def test_a_dataframe_is_read_and_left_as_it_was(frame):
    before = frame.copy()
    assert read(frame).to_dict() == dict(zip(DATED.date, NEW, strict=True))
    pd.testing.assert_frame_equal(frame, before)


def test_the_floats_of_a_dataframe_have_no_thousands_marks():
    frame = DATED.assign(cases=[1.234, 2, 3, 1, 2, 1])
    assert read(frame, count="cases").iloc[0] == 1.234


def test_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    DATED.set_index("date").to_parquet(tmp_path / "cases.parquet")
    assert read(tmp_path / "cases.parquet").tolist() == NEW


def test_the_command_reads_a_member_and_counts_what_is_missing(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("east.csv", table("date,cases", DAYS, NEW))
        archive.writestr("west.csv", table("date,cases", DAYS, [5, "", 1, 4, 2, 1]))
    show = click.command()(case_options(lambda source: print(source.describe(source.load()))))
    arguments = [str(tmp_path / "all.zip"), "--member", "west.csv", "--gaps", "missing"]
    first_line = CliRunner().invoke(show, arguments).output.splitlines()[0]
    assert first_line == "13 cases in 6 counts, 2022-05-10 to 2022-05-15, 1 of them missing"


def test_positions_count_empty_sheets_too(tmp_path):
    book = openpyxl.Workbook()
    for name, counts in [("North", NEW), ("South", NEW[::-1])]:
        sheet = book.create_sheet(name)
        for row in zip(DAYS, counts, strict=True):
            sheet.append(row)
    book.save(path := tmp_path / "cases.xlsx")
    assert [read(path, sheet=i).iloc[0] for i in (1, 2)] == [NEW[0], NEW[-1]]
    with pytest.raises(enc.FileFormatError, match="is empty"):
        read(path, sheet=0)


@pytest.mark.parametrize(
    ("dates", "options", "expected"),
    [
        (["12/05/2022", "13/05/2022"], {}, True),
        (["05/12/2022", "05/13/2022"], {}, False),
        (["01.05.2022", "02.05.2022"], {}, True),
        (DAYS[:2], {}, None),
        (DAYS[:2], {"dayfirst": False}, False),
    ],
)
def test_the_order_of_day_and_month_is_recorded(dates, options, expected):
    assert read(table("date,new", dates, [3, 1]), **options).attrs["dayfirst"] is expected


@pytest.mark.parametrize(
    "content",
    [
        '"","si"\n"1",0\n"2",0.75\n"3",0.25\n',
        '"x"\n"1" 0\n"2" 0.75\n"3" 0.25\n',
        '"","day","p"\n"1",1,0.75\n"2",2,0.25\n',
        ",0\n0,0\n1,0.75\n2,0.25\n",
        "day,p\n1,0.75\n2,0.25\n",
        "1,0.75\n2,0.25\n",
    ],
    ids=short,
)
def test_row_names_are_not_the_days_of_a_serial_interval(saved, content):
    assert read_serial_interval(saved(content)).tolist() == [0, 0.75, 0.25]


def test_nameless_numbers_from_one_could_be_days_or_rows(saved):
    with pytest.raises(enc.FileFormatError, match="call it 'day'"):
        read_serial_interval(saved(",p\n1,0.75\n2,0.25\n"))

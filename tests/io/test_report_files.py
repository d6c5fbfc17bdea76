import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore.io import CaseDataWarning, FileFormatError

CELLS = [
    ("2024-03-01", "2024-03-02", 2),
    ("2024-03-01", "2024-03-14", 1),
    ("2024-03-03", "2024-03-03", 1),
    ("2024-03-04", "2024-03-06", 3),
]
CASES = [(first, second) for first, second, count in CELLS for _ in range(count)]


def read(header, rows, **options):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return enc.read_reports(io.StringIO("\n".join(lines)), **options)


def cells(reports):
    assert list(reports.columns) == ["reference_date", "report_date", "count"]
    return [(str(a.date()), str(b.date()), n) for a, b, n in reports.itertuples(index=False)]


def days_between(first, second):
    return (pd.Timestamp(second) - pd.Timestamp(first)).days


def triangle(n_dates=12, seed=1):
    """New cases by date and report, with their totals so far, as known on the last date."""
    rng, dates = np.random.default_rng(seed), pd.date_range("2024-03-01", periods=n_dates)
    rows = [
        (first, second, rng.poisson(40 * 0.4 ** (second - first).days))
        for first in dates
        for second in dates[dates >= first]
    ]
    table = pd.DataFrame(rows, columns=["reference_date", "report_date", "count"])
    return table, table.groupby("reference_date")["count"].cumsum()


@pytest.mark.parametrize(
    "names",
    [
        "reference_date,report_date",
        "onset,reported",
        "Date of specimen,Date notified",
        "dHosp,dReport",
        "Refdatum,Meldedatum",
        "date,as of",
        "fecha_sintomas,fecha_notificacion",
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_line_lists_and_counts_are_read_in_any_order_of_columns(names, order):
    header = ",".join(names.split(",")[::order])
    people = [(f"P{i}", *case[::order], 20 + 7 * i) for i, case in enumerate(CASES)]
    assert cells(read(f"id,{header},age", people)) == CELLS
    counts = [(cell[2], *cell[:2][::order]) for cell in CELLS[::-1]]
    assert cells(read(f"new cases,{header}", counts)) == CELLS


def test_without_telling_names_the_later_date_is_taken_for_the_report():
    with pytest.warns(CaseDataWarning, match="'a' holds the later dates"):
        assert cells(read("a,b", [case[::-1] for case in CASES])) == CELLS
    with pytest.raises(FileFormatError, match="always comes later; choose one with report_date"):
        read("a,b", [*CASES, *(case[::-1] for case in CASES)])


def test_swapped_columns_are_refused():
    with pytest.raises(FileFormatError, match=r"most rows were reported before.*line 2"):
        read("reported,onset", CASES)


def test_a_third_date_needs_a_choice_unless_it_is_a_birthday():
    rows = [(first, "1980-05-05", second) for first, second in CASES]
    assert cells(read("onset,date of birth,reported", rows)) == CELLS
    rows = [(first, second, second) for first, second in CASES]
    with pytest.raises(FileFormatError, match="'onset', 'admitted'; choose one with reference_d"):
        read("onset,admitted,reported", rows)
    assert cells(read("onset,admitted,reported", rows, reference_date="onset")) == CELLS
    with pytest.raises(FileFormatError, match="choose one with report_date"):
        read("onset,admitted,died", rows)


def test_one_date_is_not_enough():
    with pytest.raises(FileFormatError, match="needs two dates"):
        read("date,cases", [(first, n) for first, _, n in CELLS])


def test_a_delay_stands_for_either_date():
    rows = [(first, second, days_between(first, second), n) for first, second, n in CELLS]
    assert cells(read("onset,delay,new cases", [(a, d, n) for a, _, d, n in rows])) == CELLS
    assert cells(read("reported,lag,new cases", [(b, d, n) for _, b, d, n in rows])) == CELLS
    assert cells(read("onset,reported,delay,new cases", rows)) == CELLS
    waits = [(first, days_between(first, second)) for first, second in CASES]
    assert cells(read("onset,wait", waits, delay="wait")) == CELLS
    with pytest.raises(FileFormatError, match="line 2: expected a delay in whole days"):
        read("onset,delay", [("2024-03-01", 1.5), *waits])
    with pytest.raises(FileFormatError, match="two different columns"):
        read("onset,reported", CASES, reference_date=0, report_date=0)


def test_weeks_and_the_unit_of_their_delays():
    rows = [("2020-W52", 1, 4), ("2020-W53", 1, 2), ("2021-W01", 0, 3)]
    right = [("2020-12-21", "2020-12-28", 4), ("2020-12-28", "2021-01-04", 2)]
    right.append(("2021-01-04", "2021-01-04", 3))
    with pytest.raises(FileFormatError, match="days or weeks; set delay_unit"):
        read("week,delay,cases", rows)
    assert cells(read("week,delay,cases", rows, delay_unit="weeks")) == right
    assert cells(read("week,delay in weeks,cases", rows)) == right
    rows = [("2020-W52", "2020-W53", 4), ("2020-W53", "2021-W01", 2), ("2021-W01", "2021-W01", 3)]
    assert cells(read("onset week,report week,cases", rows)) == right
    by_day = read("onset,report week", [("2021-01-06", "2021-W01")] * 2)
    assert cells(by_day) == [("2021-01-06", "2021-01-10", 2)]


def test_a_date_in_one_column_settles_the_order_of_day_and_month_in_both():
    def written(form):
        return [[pd.Timestamp(day).strftime(form) for day in case] for case in CASES]

    for form in ("%d/%m/%Y", "%m/%d/%Y", "%Y%m%d"):
        assert cells(read("onset date,report date", written(form))) == CELLS
    with pytest.raises(FileFormatError, match="set dayfirst"):
        read("onset,reported", written("%d/%m/%Y")[:2])
    with pytest.raises(FileFormatError, match="set year"):
        read("onset,reported", written("%d %b"))
    assert cells(read("onset,reported", written("%d %b"), year=2024)) == CELLS


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (("", "2024-03-05"), "no date in column 'onset'"),
        (("2024-03-05", "unknown"), "no date in column 'reported'"),
        (("2024-03-05", "2024-03-04"), "reported before its reference date"),
        (("2024-03-05", "2042-03-06"), "year were mistyped"),
        (("2023-03-05", "2024-03-06"), "year were mistyped"),
        (("0224-03-05", "0224-03-06"), "year were mistyped"),
    ],
)
def test_a_row_whose_dates_cannot_be_right_is_left_out_with_a_warning(row, reason):
    with pytest.warns(CaseDataWarning, match=rf"1 row left out \(line 4\): .*{reason}"):
        reports = read("onset,reported", [*CASES[:2], row, *CASES[2:]])
    assert cells(reports) == CELLS
    assert reason in reports.attrs["notes"][-1]


def test_days_as_a_spreadsheet_numbers_them():
    serials = [[days_between("1899-12-30", day) for day in case] for case in CASES]
    assert cells(read("onset,reported", serials)) == CELLS


def test_a_blank_count_gets_a_warning_unless_its_report_is_still_to_come():
    rows = [*CELLS, ("2024-03-04", "2024-03-15", "")]
    assert cells(read("onset,reported,new cases", rows)) == CELLS
    with pytest.warns(CaseDataWarning, match="1 blank count taken for no new cases.* line 7"):
        read("onset,reported,new cases", [*rows, ("2024-03-04", "2024-03-05", "NA")])


def test_the_long_gaps_of_a_rare_disease_are_no_mistyped_years():
    days = pd.date_range("2015-01-01", periods=12, freq="250D").date
    assert read("id,onset,reported", [(i, day, day) for i, day in enumerate(days)]).shape == (12, 3)


def test_fractions_are_refused():
    with pytest.raises(FileFormatError, match=r"line 6: 0\.5 is not a whole number"):
        read("onset,reported,n", [*CELLS, ("2024-03-04", "2024-03-09", 0.5)], count="n")


def test_withdrawn_cases_are_kept():
    rows = [*CELLS, ("2024-03-04", "2024-03-09", -1)]
    reports = read("onset,reported,count", rows)
    assert cells(reports) == rows
    assert "1 case withdrawn again" in reports.attrs["notes"][-1]
    with pytest.warns(CaseDataWarning, match="more cases were withdrawn than reported"):
        read("onset,reported,count", [*CELLS, ("2024-03-04", "2024-03-09", -4)])


@pytest.mark.parametrize("name", ["confirm", "cumulative cases", "count"])
def test_snapshots_are_told_from_new_cases(name):
    table, totals = triangle()
    snapshots = table.drop(columns="count").assign(**{name: totals}).sample(frac=1, random_state=1)
    assert cells(enc.read_reports(snapshots)) == cells(table)
    new = table.rename(columns={"count": name})
    if "cumulative" in name:
        with pytest.raises(FileFormatError, match="falls as new cases do; set cumulative"):
            enc.read_reports(new)
    else:
        assert cells(enc.read_reports(new)) == cells(table)


def test_counts_that_could_be_either_are_refused():
    days = pd.date_range("2024-03-01", periods=12).date
    rows = [(days[i], days[i + d], 10 + 2 * d + i % 2) for i in range(10) for d in range(2)]
    with pytest.raises(FileFormatError, match="set cumulative"):
        read("onset,reported,cases", rows)
    assert read("onset,reported,cases", rows, cumulative=True)["count"].sum() == 125
    assert read("onset,reported,cases", rows, cumulative=False)["count"].sum() == 230
    with pytest.raises(FileFormatError, match="cannot be read as totals"):
        read("onset,reported", CASES, cumulative=True)


def test_totals_since_the_outbreak_began_get_a_warning():
    table, totals = triangle(30)
    running = totals.groupby(table.report_date).cumsum()
    with pytest.warns(CaseDataWarning, match="not totals since the outbreak began"):
        enc.read_reports(table.assign(count=running), cumulative=True)


def test_strata_are_added_up_without_their_total():
    parts = [triangle(seed=seed) for seed in range(3)]
    new, totals = (
        sum(one) for one in zip(*((t["count"], so_far) for t, so_far in parts), strict=True)
    )
    dates = parts[0][0].drop(columns="count")
    groups = dict(zip(["00-34", "35-59", "60+"], (so_far for _, so_far in parts), strict=True))
    table = pd.concat(
        dates.assign(location="DE", age_group=age, confirm=so_far)
        for age, so_far in (groups | {"00+": totals}).items()
    )
    with pytest.warns(CaseDataWarning) as caught:
        assert enc.read_reports(table)["count"].tolist() == new.tolist()
    assert "'00+' is the sum of the other rows" in str(caught[0].message)
    assert cells(enc.read_reports(table, where={"age_group": "60+"})) == cells(parts[2][0])


@pytest.mark.parametrize("form", ["d{}", "value_{}d", "delay {}", "{}"])
def test_a_triangle_has_a_column_for_each_delay(form):
    table, totals = triangle(8)
    delays = (table.report_date - table.reference_date).dt.days
    for counts in (table["count"], totals):
        wide = counts.groupby([table.reference_date, delays]).sum().unstack().astype("Int64")
        text = wide.rename(columns=form.format).to_csv()
        assert cells(enc.read_reports(io.StringIO(text))) == cells(table)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 20)), min_size=1, max_size=40))
def test_every_case_of_a_line_list_is_counted_and_the_result_reads_back(cases):
    dates = np.datetime64("2024-01-01") + np.arange(61)
    rows = [(i, dates[day + delay], dates[day]) for i, (day, delay) in enumerate(cases)]
    with warnings.catch_warnings(action="ignore", category=CaseDataWarning):
        reports = read("id,reported,onset", rows)
        assert cells(enc.read_reports(reports, cumulative=False)) == cells(reports)
    repeated = [cell[:2] for cell in cells(reports) for _ in range(cell[2])]
    assert repeated == sorted((str(onset), str(reported)) for _, reported, onset in rows)


@pytest.mark.parametrize(
    ("name", "rows", "total"),
    [("germany_covid19_hosp.csv.gz", 19270, 381584), ("hus_o104_2011.csv", 228, 630)],
)
def test_published_reports(data, name, rows, total):
    reports = enc.read_reports(data / "cases/delays" / name)
    assert (len(reports), reports["count"].sum()) == (rows, total)

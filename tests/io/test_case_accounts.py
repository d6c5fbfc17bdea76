"""Properties of the reader of case tables, on tables with every kind of clutter."""

import io
import warnings
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore.io._files import blocks, delimited
from epinetcore.io._files.account import collecting_accounts

DAYS = pd.date_range("2021-12-25", periods=12)


@st.composite
def tables(draw):
    """The text, the options, the number of columns and the number of cases."""
    layout = draw(st.sampled_from(["long", "wide", "people"]))
    places = ["North", "South side", "Ålesund"][: draw(st.integers(1, 3))]
    counts = st.lists(st.integers(1, 3000), min_size=len(DAYS), max_size=len(DAYS))
    series = {place: [10**i * 7 * n for n in draw(counts)] for i, place in enumerate(places)}
    wanted = places[:1] if len(places) == 3 or draw(st.booleans()) else places
    dates = DAYS.strftime(draw(st.sampled_from(["%F", "%d/%m/%Y", "%F 08:30:00"]))).tolist()
    total = sum(sum(series[place]) for place in wanted)
    if layout == "wide":
        header, rows = ["place", *dates], [[place, *ns] for place, ns in series.items()]
    elif layout == "long":
        header = ["date", "place", "new cases", "deaths"]
        rows = [[day, p, ns[i], i % 2] for p, ns in series.items() for i, day in enumerate(dates)]
        rows += draw(st.sampled_from([[], [["NA", "North", 5, 0]], [["Total", "", total, 9]]]))
    else:
        header, prefix = ["id", "place", "onset", "age"], draw(st.sampled_from(["", "K", "#"]))
        people = [(place, day) for place in places for day in dates * 2] + [("North", "")]
        rows = [[f"{prefix}{i}", place, day, 30 + i % 7] for i, (place, day) in enumerate(people)]
        total = 2 * len(dates) * len(wanted)

    separator = draw(st.sampled_from(",;\t"))
    form = draw(st.sampled_from(["{}", '"{}"', " {} "]))
    head, *body = (separator.join(map(form.format, row)) for row in [header, *rows])
    for extra in draw(st.lists(st.sampled_from(["", "# checked", head]), max_size=2)):
        if layout != "wide":
            body.insert(draw(st.integers(1, len(body) - 1)), extra)
    title = draw(st.sampled_from([[], ["Weekly bulletin", ""], [f"sep={separator}"]]))
    footer = draw(st.sampled_from([[], ["", "Source: made up"]]))
    text = draw(st.sampled_from(["\n", "\r\n"])).join([*title, head, *body, *footer])
    return text, {"where": {"place": wanted}, "cumulative": False}, len(header), total


def outcome(given, **options):
    with collecting_accounts() as accounts, warnings.catch_warnings():
        warnings.simplefilter("ignore", enc.CaseDataWarning)
        try:
            cases = enc.read_cases(
                io.StringIO(given) if isinstance(given, str) else given, **options
            )
        except enc.FileFormatError as error:
            return str(error), accounts[0]
    return cases, accounts[0]


def rows_in(account):
    return account.rows_used + sum(entry.count for entry in account.left_out.values())


@given(tables())
def test_every_row_and_column_is_accounted_for(table):
    text, options, n_columns, total = table
    cases, account = outcome(text, **options)
    assert not isinstance(cases, str), cases
    assert cases.sum() == total
    assert rows_in(account) == sum(bool(line.strip()) for line in text.splitlines())
    assert len(account.columns) == n_columns
    notes = "\n".join(cases.attrs["notes"])
    unremarkable = {"the header", "the name of the separator"}
    assert all(reason in notes for reason in set(account.left_out) - unremarkable)
    assert all(repr(role.name) in notes for role in account.columns if not role.is_used)


@given(tables())
@settings(max_examples=40)
def test_the_parser_for_large_files_gives_the_same(table):
    text, options, _, _ = table
    expected, account = outcome(text, **options)
    small_blocks = mock.patch.multiple(blocks, _FIRST_BYTES=400, _LATER_BYTES=300)
    with small_blocks, mock.patch.object(delimited, "_FEWEST_IDS", 2):
        found, large_account = outcome(text, **options)
    pd.testing.assert_series_equal(found, expected)
    assert (large_account.left_out, found.attrs) == (account.left_out, expected.attrs)


@given(tables(), st.data())
@settings(max_examples=150)
def test_damage_gives_a_message_or_a_full_account(table, data):
    text, options, _, _ = table
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(text)))
        piece = data.draw(st.sampled_from([*'#\n",;\t-.09W ', "", "Total", "1e99", "NA"]))
        text = text[:at] + piece + text[at + data.draw(st.integers(0, 12)) :]
    cases, account = outcome(text, **data.draw(st.sampled_from([{}, options])))
    if isinstance(cases, str):
        assert cases.startswith("the open file")
    elif '"' not in text:
        separator = next((one for one in "\t;," if text.count(one) > 3), "")
        filled = [line for line in text.splitlines() if line.replace(separator, "").strip()]
        assert rows_in(account) == len(filled)


def test_a_refused_file_still_shows_its_rows_and_columns():
    message, account = outcome("date,cases,confirmed\n2022-05-10,5,4\n")
    assert "could be in" in message
    assert account.first_rows[1] == (2, ["2022-05-10", "5", "4"])
    assert [role.is_used for role in account.columns] == [True, False, False]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("1.000", 1000), ("1.234", 1234), ('"1,234"', 1234), ("7.0", 7), ("NA", 0), ('3,"a\nb"', 3)],
)
def test_an_unusual_cell_late_in_a_large_file(cell, expected):
    rows = "".join(f"{day},{day % 9}\n" for day in range(12_000))
    cases, _ = outcome(f"day,new\n{rows}12000,{cell}\n12001,2\n")
    assert cases.tolist()[-2:] == [expected, 2]


def test_times_of_day_in_a_large_file_are_dropped_whatever_their_form():
    rows = "2022-05-01 10:00:00\n" * 5000
    cases, _ = outcome(f"onset\n{rows} 2022-05-15 8:30\n2022-05-15T09:00\n")
    assert (cases.iloc[0], cases.iloc[-1], len(cases)) == (5000, 2, 15)


def test_a_large_file_has_one_encoding():
    rows = "".join(f"{day},Köln,{day % 9}\r\n" for day in range(9000))
    whole, _ = outcome(io.BytesIO(f"day,town,new\r\n{rows}".encode("cp1252")), where={1: "Köln"})
    assert len(whole) == 9000
    assert sum("cp1252" in note for note in whole.attrs["notes"]) == 1
    top, ascii_rows = "day,town,new\n0,Köln,1\n".encode(), rows.replace("ö", "o").encode()
    message, _ = outcome(io.BytesIO(top + ascii_rows + "1,Köln,1\n".encode("cp1252")))
    assert "cannot be decoded" in message


def test_a_long_label_late_in_a_large_file_is_not_cut_short():
    rows = "".join(f"{day},A,{day % 9}\n" for day in range(9000))
    name = "A" * 300
    cases, _ = outcome(f"day,place,new\n{rows}5,{name}1,4\n5,{name}2,6\n", where={1: name + "2"})
    assert cases.tolist() == [6]
    message, _ = outcome(f"day,place,new\n{rows}9000,A,many\n")
    assert "line 9002: expected a number, got 'many'" in message

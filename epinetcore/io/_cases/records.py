"""From a table of any shape to records of time, group and count."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.io._cases.columns import OTHER_EVENTS, count_columns, time_column
from epinetcore.io._files.dates import is_date, numbers_as_dates, parse_dates
from epinetcore.io._files.numbers import is_missing
from epinetcore.io._files.rows import find_column, listed, plain_name
from epinetcore.io._files.tables import Table, names_a_total

_UNITS = {"week": "week|woche|kw", "day": "day|tag"}


@dataclass(frozen=True)
class Choices:
    date: int | str | None
    count: list[int | str] | None
    where: dict[Any, list[Any]]
    dayfirst: bool | None
    year: int | None


@dataclass(frozen=True)
class Records:
    times: Counts
    """Day numbers of the calendar if `unit` is "date", and otherwise as in the file."""
    unit: str
    counts: Floats
    groups: Counts | None
    """The series that each belongs to; None if records are cases, or groups of cases."""
    chosen: Flags
    """Which records `where` keeps. The others still show whether the counts are totals."""
    lines: Counts
    name: str = "cases"


def find_records(table: Table, choices: Choices, notes: list[str]) -> Records:
    dated = [i for i, name in enumerate(table.header) if is_date(name)]
    if len(dated) >= 2:
        return _from_wide(table, dated, choices, notes)

    clock = time_column(table, choices.date)
    if clock is None:
        times, unit = np.arange(len(table.body)), "step"
    else:
        table = _without_undated(table, clock, notes)
        times, unit = _times(table, clock, choices, notes)
    filters = {find_column(table.header, name, "where") for name in choices.where}
    columns = count_columns(table, choices.count, {clock, *filters}, len(set(times)) < len(times))
    lines = np.array(table.lines)
    if not columns:
        notes.append("a line list: each row is one case")
        return Records(
            times, unit, np.ones(len(times)), None, _matches(table, choices.where), lines
        )

    notes.append(f"counts in column {table.names(columns, ' plus ')}")
    parts = np.array([table.numbers(i, are_counts=True) for i in columns])
    counts = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    labels = sorted({*table.columns_of("text"), *filters} - {clock})
    groups = _groups(table, times, labels, {clock, *columns})
    chosen = _chosen_series(table, choices.where, notes)
    name = "+".join(filter(None, (table.header[i] for i in columns))) or "cases"
    return Records(times, unit, counts, groups, chosen, lines, name)


def _from_wide(table: Table, dated: list[int], choices: Choices, notes: list[str]) -> Records:
    if choices.date is not None or choices.count is not None:
        raise ValueError("the dates are the column names here, so date and count do not apply")
    names, lines = [table.header[i] for i in dated], [table.body[0].line - 1] * len(dated)
    dates, has_years = parse_dates(names, lines, choices.dayfirst, choices.year)
    if len(set(dates)) < len(dates):
        raise ValueError(f"the date {max(dates, key=dates.count)} heads two columns")
    notes.append(f"a wide table with {len(dates)} dates as columns")
    days = np.array([date.toordinal() for date in dates])
    counts = np.array([table.numbers(i, are_counts=True) for i in dated]).T
    return Records(
        np.tile(days if has_years else days - days.min(), len(counts)),
        "date" if has_years else "day",
        counts.ravel(),
        np.repeat(np.arange(len(counts)), len(dates)),
        np.repeat(_chosen_series(table, choices.where, notes), len(dates)),
        np.repeat(table.lines, len(dates)),
    )


def _without_undated(table: Table, column: int, notes: list[str]) -> Table:
    def is_dated(cell: str) -> bool:
        return not is_missing(cell) and cell.lower() != "unknown"

    dated = [row for row in table.body if is_dated(row.cells[column])]
    if not dated:
        raise ValueError(f"column {table.names([column])} holds no dates")
    if len(dated) < len(table.body):
        notes.append(f"{len(table.body) - len(dated):,} rows without a date left out")
    return replace(table, body=dated)


def _times(table: Table, column: int, choices: Choices, notes: list[str]) -> tuple[Counts, str]:
    notes.append(f"times in column {table.names([column])}")
    cells, name = table.column(column), plain_name(table.header[column])
    if table.kinds[column] == "number":
        unit = next((unit for unit, words in _UNITS.items() if re.search(words, name)), "step")
        written = numbers_as_dates(cells, may_be_serial=unit != "week")
        if written is None:
            return _whole_times(table, column), unit
        cells = written
    dates, has_years = parse_dates(cells, table.lines, choices.dayfirst, choices.year)
    days = np.array([date.toordinal() for date in dates])
    if has_years:
        return days, "date"
    notes.append("the dates have no year, so days are numbered from 0; set year for dates")
    return days - days.min(), "day"


def _whole_times(table: Table, column: int) -> Counts:
    times = table.numbers(column, are_counts=True)
    if (odd := (times != np.floor(times)) | (np.abs(times) > 1e9)).any():
        line, cells = table.body[odd.argmax()]
        raise ValueError(
            f"line {line}: expected a date or a whole time, got {shown(cells[column])}"
        )
    return times.astype(np.int64)


def _matches(table: Table, where: dict[Any, list[Any]]) -> Flags:
    def key(value: Any) -> str:
        text = " ".join(str(value).casefold().split())
        return (text.lstrip("0") or "0") if text.isdecimal() else text

    chosen = np.ones(len(table.body), dtype=bool)
    for name, wanted in where.items():
        cells = table.column(find_column(table.header, name, "where"))
        keys = {cell: key(cell) for cell in cells}
        if absent := [value for value in wanted if key(value) not in keys.values()]:
            raise ValueError(
                f"no row has {shown(absent[0])} in column {shown(name)}, which holds "
                f"{listed(sorted(keys))}"
            )
        accepted = set(map(key, wanted))
        chosen &= [keys[cell] in accepted for cell in cells]
    if not chosen.any():
        raise ValueError("no row meets all the conditions in where")
    return chosen


def _chosen_series(table: Table, where: dict[Any, list[Any]], notes: list[str]) -> Flags:
    """What is to be added up must not hold its own total, nor deaths beside cases."""
    chosen = _matches(table, where)
    for column in table.columns_of("text"):
        cells = np.array(table.column(column), dtype=object)
        values = sorted(set(cells[chosen]))
        events = [value for value in values if OTHER_EVENTS.match(plain_name(value))]
        if events and 1 < len(values) <= 10:
            raise ValueError(
                f"column {table.names([column])} holds {listed(values)}; choose with where"
            )
        totals = [value for value in values if names_a_total(value) or value.lower() == "all"]
        if 0 < len(totals) < len(values):
            notes.append(f"the rows for {listed(totals)} left out, since they add up the others")
            chosen &= ~np.isin(cells, totals)
    return chosen


def _groups(table: Table, times: Counts, labels: list[int], used: set[int | None]) -> Counts | None:
    """Which series each row belongs to; or None if rows of one time simply add up."""

    def codes(columns: list[int]) -> Counts:
        numbers: dict[tuple[str, ...], int] = {}
        keys = (tuple(row.cells[i] for i in columns) for row in table.body)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    def repeats(groups: Counts) -> Flags:
        _, first = np.unique((times - times.min()) * len(times) + groups, return_index=True)
        return ~np.isin(np.arange(len(times)), first)

    others = [i for i in range(len(table.header)) if i not in used and i not in labels]
    codelike = [i for i in others if len(set(table.column(i))) <= len(times) / 2]
    for columns in [[], labels, *([*labels, i] for i in codelike)]:
        if not repeats(groups := codes(columns)).any():
            return groups
    repeated = repeats(codes(labels))
    if repeated.mean() < 0.1 and len(table.columns_of("date")) <= 1:
        line = table.body[repeated.argmax()].line
        raise ValueError(
            f"line {line}: an earlier row has the same time; remove one or add them up"
        )
    return None

"""From a table of any shape to records of time, group and count."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from epinetcore._arguments import Counts, Floats, shown
from epinetcore.io._dates import is_date, numbers_as_dates, parse_dates
from epinetcore.io._numbers import is_missing
from epinetcore.io._rows import find_column, listed, plain_name
from epinetcore.io._tables import Table

_CASES = re.compile(
    r"case|confirm|incid|infect(ed|ion)|positi|f(ä|ae)lle|erkrank|caso|^(cas|casi|n|i|new|daily|counts?|value|freq(uency)?|number|total|anzahl)$"
)
_NOT_CASES = re.compile(r"death|dead|died|hosp|icu|recover|test|tode|fallec")
_RATES = re.compile(
    r"per(cent|capita|\d|hundred|thousand|million)|100,?000|100k|rate$|^rate|inzidenz"
)
_IDS = re.compile(r"(case|patient|person|record|row)?(id|no|nr)|index|x|unnamed:0")
_TRAITS = re.compile(
    r"fips|lat(itude)?|lon(g|gitude)?|age|year|.*code|zip|uid|pop(ulation)?|[xy](loc)?"
)
_TIMES = re.compile(r"t|time|days?|weeks?|epiweek|(day|week)(no|number)|generation|tag|woche|kw")
_DATES = re.compile(r"date|datum|fecha|^data$|onset")
ROWS = "rows"


@dataclass(frozen=True)
class Choices:
    date: int | str | None
    count: list[int | str] | None
    where: dict[Any, list[Any]]
    dayfirst: bool | None
    year: int | None


@dataclass
class Records:
    """Times are day numbers of the calendar if `unit` is "date", and otherwise as in the file."""

    times: Counts
    unit: str
    groups: Counts
    counts: Floats
    lines: Counts
    chosen: np.ndarray[Any, Any]
    """Which records `where` keeps. The others still show whether the counts are totals."""
    name: str
    is_tally: bool = False
    """Whether each record is one case, or a few, rather than one day of a series."""


def find_records(table: Table, choices: Choices, notes: list[str]) -> Records:
    dated = [i for i, name in enumerate(table.header) if is_date(name)]
    if len(dated) >= 2:
        return _from_wide(table, dated, choices, notes)

    time_column = _time_column(table, choices.date)
    table = _without_undated(table, time_column, notes)
    times, unit = _times(table, time_column, choices, notes)
    filters = [find_column(table.header, name, "where") for name in choices.where]
    labels = sorted({i for i, kind in enumerate(table.kinds) if kind == "text"} | set(filters))
    chosen = _matches(table, choices.where)
    columns = _count_columns(table, choices.count, time_column, labels, times)

    if not columns:
        notes.append("a line list: each row is one case")
        zeros = np.zeros(len(times), dtype=np.int64)
        return Records(
            times, unit, zeros, np.ones(len(times)), np.array(table.lines), chosen, "cases", True
        )
    parts = np.array([table.numbers(i, are_counts=True) for i in columns])
    counts = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    notes.append(f"counts in column {' plus '.join(map(table.name, columns))}")
    name = "+".join(table.header[i] for i in columns).strip("+") or "cases"
    groups = _groups(table, times, labels, {time_column, *columns})
    lines = np.array(table.lines)
    if groups is None:
        return Records(times, unit, np.zeros_like(times), counts, lines, chosen, name, True)
    return Records(times, unit, groups, counts, lines, chosen, name)


def _from_wide(table: Table, dated: list[int], choices: Choices, notes: list[str]) -> Records:
    if choices.date is not None or choices.count is not None:
        raise ValueError("the dates are the column names here, so date and count do not apply")
    names = [table.header[i] for i in dated]
    dates, has_years = parse_dates(
        names, [table.body[0].line - 1] * len(names), choices.dayfirst, choices.year
    )
    if len(set(dates)) < len(dates):
        raise ValueError(
            f"the date {next(d for d in dates if dates.count(d) > 1)} heads two columns"
        )
    notes.append(f"a wide table with {len(dates)} dates as columns")
    counts = np.array([table.numbers(i, are_counts=True) for i in dated]).T
    n_rows, n_dates = counts.shape
    return Records(
        np.tile([date.toordinal() for date in dates], n_rows),
        "date" if has_years else "day",
        np.repeat(np.arange(n_rows), n_dates),
        counts.ravel(),
        np.repeat(table.lines, n_dates),
        np.repeat(_matches(table, choices.where), n_dates),
        "cases",
    )


def _time_column(table: Table, choice: int | str | None) -> int | None:
    if choice is not None:
        return find_column(table.header, choice, "date")
    names = [plain_name(name) for name in table.header]
    dated = [i for i, kind in enumerate(table.kinds) if kind == "date"]
    if len(dated) > 1:
        raise ValueError(
            f"several columns hold dates: {', '.join(map(table.name, dated))}; choose one with date"
        )
    numeric = [i for i, kind in enumerate(table.kinds) if kind == "number"]
    named = [
        i for i, name in enumerate(names) if _DATES.search(name) and table.kinds[i] != "missing"
    ]
    named = named or [i for i in numeric if _TIMES.fullmatch(names[i])]
    if (
        not dated
        and "year" in names
        and len({row.cells[names.index("year")] for row in table.body}) > 1
    ):
        raise ValueError(
            "the times run over several years; give them as dates, or as weeks like 2020-W05"
        )
    if dated or named:
        return (dated or named)[0]
    if len(numeric) > 1:
        steps = np.diff(table.numbers(numeric[0]))
        if (
            numbers_as_dates(table.column(numeric[0]), False)
            or np.isin(steps, [1]).all()
            or np.isin(steps, [-1]).all()
        ):
            return numeric[0]
        raise ValueError("no column is clearly the time; choose one with date")
    if len(table.kinds) > 1 and table.kinds[0] == "text":
        raise ValueError(
            f"line {table.body[0].line}: expected a date, got {shown(table.body[0].cells[0])}"
        )
    return None


def _without_undated(table: Table, column: int | None, notes: list[str]) -> Table:
    if column is not None:
        dated = [
            row
            for row in table.body
            if not is_missing(row.cells[column]) and row.cells[column].lower() != "unknown"
        ]
        if not dated:
            raise ValueError(f"column {table.name(column)} holds no dates")
        if len(dated) < len(table.body):
            notes.append(f"{len(table.body) - len(dated):,} rows without a date left out")
        table.body = dated
    return table


def _times(
    table: Table, column: int | None, choices: Choices, notes: list[str]
) -> tuple[Counts, str]:
    if column is None:
        if (np.diff(table.lines) > 1).any() and not (np.diff(table.lines) == 2).all():
            notes.append("empty lines passed over, not read as days")
        return np.arange(len(table.body)), "step"
    cells, name = table.column(column), plain_name(table.header[column])
    notes.append(f"times in column {table.name(column)}")
    if table.kinds[column] == "number":
        if (
            written := numbers_as_dates(cells, may_be_serial=not re.match("week|gen", name))
        ) is None:
            times = table.numbers(column, are_counts=True)
            if (odd := (times != np.floor(times)) | (np.abs(times) > 1e9)).any():
                raise ValueError(
                    f"line {table.lines[odd.argmax()]}: expected a date or a whole time, "
                    f"got {shown(cells[odd.argmax()])}"
                )
            unit = (
                "week"
                if re.search("week|woche|kw", name)
                else "day"
                if re.search("day|tag", name)
                else "step"
            )
            return times.astype(np.int64), unit
        cells = written
    dates, has_years = parse_dates(cells, table.lines, choices.dayfirst, choices.year)
    days = np.array([date.toordinal() for date in dates])
    if not has_years:
        notes.append("the dates have no year, so days are numbered from 0; set year for dates")
    return (days, "date") if has_years else (days - days.min(), "day")


def _matches(table: Table, where: dict[Any, list[Any]]) -> np.ndarray[Any, Any]:
    def key(value: Any) -> str:
        text = " ".join(str(value).casefold().split())
        return text.lstrip("0") or "0" if text.isdecimal() else text

    chosen = np.ones(len(table.body), dtype=bool)
    for name, wanted in where.items():
        cells = table.column(find_column(table.header, name, "where"))
        keys = {cell: key(cell) for cell in cells}
        for value in wanted:
            if key(value) not in keys.values():
                raise ValueError(
                    f"no row has {shown(value)} in column {shown(name)}, which holds "
                    f"{listed(sorted(keys))}"
                )
        accepted = set(map(key, wanted))
        chosen &= [keys[cell] in accepted for cell in cells]
    if not chosen.any():
        raise ValueError("no row meets all the conditions in where")
    return chosen


def _count_columns(
    table: Table,
    choice: list[int | str] | None,
    time_column: int | None,
    labels: list[int],
    times: Counts,
) -> list[int]:
    """None of them, for a line list."""
    names = [plain_name(name) for name in table.header]
    if choice == [ROWS] and ROWS not in names:
        return []
    if choice is not None:
        return _unless_rates(table, [find_column(table.header, one, "count") for one in choice])

    has_header = any(names)
    ids = [i for i, name in enumerate(names) if has_header and (not name or _IDS.fullmatch(name))]
    numeric = [i for i, kind in enumerate(table.kinds) if kind == "number" and i != time_column]
    numeric = [
        i
        for i in numeric
        if i not in ids + labels
        and not _TRAITS.fullmatch(names[i])
        and not _TIMES.fullmatch(names[i])
    ]
    counts = [i for i in numeric if not _RATES.search(names[i]) and "%" not in table.header[i]]
    of_cases = [i for i in counts if _CASES.search(names[i]) and not _NOT_CASES.search(names[i])]
    times_repeat = len(np.unique(times)) < len(times)
    if (
        not of_cases
        and time_column is not None
        and (not numeric or (times_repeat and any(names[i] for i in ids)))
    ):
        if not times_repeat and not any(names) and len(names) > 1:
            raise ValueError("there is no column of counts")
        return []
    plausible = of_cases or counts or numeric
    if len(plausible) == 1 and (of_cases or not times_repeat or len(names) <= 3):
        return _unless_rates(table, plausible)
    if not plausible:
        raise ValueError(f"there is no column of counts among {listed(table.header)}")
    raise ValueError(
        f"the counts could be in {', '.join(map(table.name, plausible))}; choose with count"
        + (f", or set count to '{ROWS}' if each row is one case" if times_repeat else "")
    )


def _unless_rates(table: Table, columns: list[int]) -> list[int]:
    for i in columns:
        if _RATES.search(plain_name(table.header[i])) or "%" in table.header[i]:
            raise ValueError(f"column {table.name(i)} holds rates, and fits need counts of cases")
    return columns


def _groups(table: Table, times: Counts, labels: list[int], used: set[int | None]) -> Counts | None:
    """Which series each row belongs to; or None if rows of one time simply add up."""

    def codes(columns: list[int]) -> Counts:
        numbers: dict[tuple[str, ...], int] = {}
        keys = (tuple(row.cells[i] for i in columns) for row in table.body)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    def repeats(groups: Counts) -> np.ndarray[Any, Any]:
        _, first = np.unique((times - times.min()) * len(times) + groups, return_index=True)
        return ~np.isin(np.arange(len(times)), first)

    others = [i for i in range(len(table.header)) if i not in used and i not in labels]
    codelike = [i for i in others if len(set(table.column(i))) <= len(times) / 2]
    for columns in [[], labels, *([*labels, i] for i in codelike)]:
        groups = codes(columns)
        repeated = repeats(groups)
        if not repeated.any():
            return groups
    repeated = repeats(codes(labels))
    if repeated.mean() < 0.1 and table.kinds.count("date") <= 1:
        row = table.body[repeated.argmax()]
        raise ValueError(
            f"line {row.line}: an earlier row has the same time; remove one of them or add them up"
        )
    return None

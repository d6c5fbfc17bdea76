"""Which columns of a case table give the time, and the time of each row."""

import re
from typing import NamedTuple

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.io._files import words
from epinetcore.io._files.columns import Cells
from epinetcore.io._files.cycles import Context, full_year, years_passed
from epinetcore.io._files.dates import (
    MONTHS,
    Days,
    day_numbers,
    numbers_as_dates,
    read_days,
    without_years,
)
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import find_column
from epinetcore.io._files.shapes import is_unknown
from epinetcore.io._files.tables import Table
from epinetcore.io._files.weeks import Calendar, is_week, week_starts, written_weeks
from epinetcore.io._files.words import says, says_only, words_of

_STEPS = words.WEEKS | words.DAYS | words.STEPS
_NOT_TIMES = words.CASES | words.TRAITS | words.IDS | words.PEOPLE | words.OTHER_EVENTS
_SAMPLE_ROWS = 1000


class Clock(NamedTuple):
    """The column of times, with those that complete it."""

    main: int
    year: int | None = None
    month: int | None = None

    @property
    def columns(self) -> list[int]:
        return [i for i in (self.year, self.month, self.main) if i is not None]


class Times(NamedTuple):
    values: Counts
    """Day numbers of the calendar if `unit` is "date"."""
    unit: str
    step: int | None = None
    """None if only the values can tell."""
    dayfirst: bool | None = None


def find_clock(table: Table, choice: int | str | None) -> Clock | None:
    """None if the rows are simply in order."""
    main = _main_column(table) if choice is None else find_column(table.header, choice, "date")
    if main is None:
        return None
    name = table.header[main]
    if table.kinds[main] == "date" or not (says(name, _STEPS) or table.kinds[main] == "week"):
        is_bare_year = table.kinds[main] == "date" and not any(map(_has_year, _sample(table, main)))
        return Clock(main, _partner(table, main, words.YEARS) if is_bare_year else None)
    year = _year_column(table, main)
    is_day = says(name, words.DAYS) and not says(name, words.YEARS | words.WEEKS)
    return Clock(main, year, _partner(table, main, words.MONTHS) if is_day else None)


def _has_year(cell: str) -> bool:
    return sum(map(str.isdecimal, cell)) > 2


def _sample(table: Table, column: int) -> list[str]:
    texts, _ = table.columns[column].take(slice(0, None, len(table) // _SAMPLE_ROWS + 1)).distinct()
    return [cell for cell in texts if not is_unknown(cell)]


def _named(table: Table, vocabulary: frozenset[str]) -> list[int]:
    allowed = vocabulary | words.TIME_QUALIFIERS
    return [
        i
        for i, name in enumerate(table.header)
        if says(name, vocabulary) and says_only(name, allowed) and table.kinds[i] != "missing"
    ]


def _partner(table: Table, main: int, vocabulary: frozenset[str]) -> int | None:
    found = [i for i in _named(table, vocabulary) if i != main]
    if len(found) > 1:  # such as year and iso_year: the one that is named like the main column
        qualifiers = set(words_of(table.header[main])) & words.TIME_QUALIFIERS
        alike = [i for i in found if set(words_of(table.header[i])) - vocabulary == qualifiers]
        if len(alike) != 1:
            raise ValueError(f"the time could go with {table.names(found)}; keep just one of them")
        return alike[0]
    return found[0] if found else None


def _year_column(table: Table, main: int) -> int | None:
    """By its name, or else by holding a few years in a row."""
    if (named := _partner(table, main, words.YEARS)) is not None:
        return named
    numeric = table.columns_of("number")
    for i in numeric:
        name, cells = table.header[i], _sample(table, i)
        if i == main or says(name, (_NOT_TIMES | words.AMOUNTS | words.BIRTH) - words.YEARS):
            continue
        years = sorted(int(cell) for cell in cells if re.fullmatch(r"(19|20)\d\d", cell))
        are_years = len(years) == len(cells) > 0 and years[-1] - years[0] < len(years)
        could_be_counts = len(numeric) < 3 or not 1 < len(years) <= len(table) / 2
        if are_years and (says(name, words.YEARS) or not could_be_counts):
            return i
    return None


def _main_column(table: Table) -> int | None:
    numeric = table.columns_of("number")
    named = [i for i in _named(table, _STEPS | words.YEARS) if says(table.header[i], _STEPS)]
    steps = [i for i in named if i in numeric]
    written = table.columns_of("week")
    weeks = [i for i in written if says(table.header[i], words.WEEKS)]
    weeks += [i for i in numeric if says(table.header[i], words.WEEKS) and _are_weeks(table, i)]

    dated = [i for i in table.columns_of("date") if not says(table.header[i], words.BIRTH)]
    if len(dated) > 1:
        raise ValueError(f"several columns hold dates: {table.names(dated)}; choose one with date")
    # One date in every row is that of the report, if another column counts the time.
    if dated and (len(_sample(table, dated[0])) > 1 or not steps + weeks):
        return dated[0]
    for candidates in (
        sorted({*steps, *weeks}),
        [i for i in numeric if names_a_date(table.header[i])],
        [i for i in written if not says(table.header[i], words.GROUPS | _NOT_TIMES)],
        [
            i
            for i in numeric
            if says(table.header[i], words.WEEKS)
            and _year_column(table, i) is not None
            and not says(table.header[i], _NOT_TIMES)
        ],
        [i for i in table.columns_of("text") if names_a_date(table.header[i]) or i in named],
    ):
        if candidates:
            return _finest(table, candidates)
    return _unnamed_clock(table, numeric)


def names_a_date(name: str) -> bool:
    is_date = says(name, words.DATES) or words_of(name) == ("data",)
    return is_date and not says(name, words.CASES | words.TRAITS | words.BIRTH | {"days"})


def _are_weeks(table: Table, column: int) -> bool:
    return all(map(is_week, _sample(table, column)))


def _finest(table: Table, candidates: list[int]) -> int:
    """The one from which the others follow, as weeks do from the days of an outbreak."""
    if len(candidates) == 1:
        return candidates[0]
    days = [i for i in candidates if says_only(table.header[i], words.DAYS)]
    if days and _named(table, words.MONTHS):
        return days[0]
    sizes = {i: len(table.cells(i).texts) for i in candidates}
    finest = max(candidates, key=lambda i: (sizes[i], _are_weeks(table, i)))
    codes = table.cells(finest).codes.astype(np.int64)
    for other in candidates:
        if len(np.unique(codes * sizes[other] + table.cells(other).codes)) > sizes[finest]:
            raise ValueError(
                f"the time could be in {table.names(candidates)}; choose one with date"
            )
    return finest


def _unnamed_clock(table: Table, numeric: list[int]) -> int | None:
    if any(len(_sample(table, i)) > 1 for i in _named(table, words.YEARS)):
        raise ValueError(
            "the times run over several years, and counts must be daily or weekly; "
            "if a column holds days or weeks, choose it with date"
        )
    if len(numeric) > 1:
        first, cells = numeric[0], _sample(table, numeric[0])
        is_other = says(table.header[first], _NOT_TIMES - words.MONTHS)
        if says(table.header[first], words.IDS | {"row"}):
            is_other = not any(says(name, words.CASES) for name in table.header[first + 1 :])
        if (not is_other or says(table.header[first], _STEPS)) and (
            set(np.unique(np.diff(table.numbers(first)))) in ({1}, {-1})
            or numbers_as_dates(cells, may_be_serial=False)
            or _are_weeks(table, first)
        ):
            return first
        raise ValueError("no column is clearly the time; choose one with date")
    if table.kinds[0] == "text":
        cell = table.columns[0].cell(0)
        raise ValueError(f"line {table.lines[0]}: expected a date, got {shown(cell)}")
    if table.columns_of("date", "week"):
        raise ValueError("no column is clearly the time; choose one with date")
    return None


def read_times(table: Table, clock: Clock, context: Context, report: Report) -> Times:
    cells, name = table.cells(clock.main), table.header[clock.main]
    kind, names_weeks = table.kinds[clock.main], says(name, words.WEEKS)
    is_numeric = kind == "number"
    if clock.year is not None and (names_weeks or kind == "week"):  # it may name the calendar
        name = f"{table.header[clock.year]} {name}"
    if kind == "week" or (is_numeric and _are_weeks(table, clock.main)):
        return times_of_weeks(cells, name, _years(table, clock), context, report)
    if is_numeric and (written := numbers_as_dates(cells.texts, may_be_serial=True)):
        cells, is_numeric = cells._replace(texts=written), False
    years = _years(table, clock)
    if not is_numeric:
        if years is None:
            return times_of_days(read_days(cells, context), report)
        in_leap_year = [f"{cell} 2000" for cell in cells.texts]
        days = read_days(cells._replace(texts=in_leap_year), context).numbers
        dates = np.datetime64("0001-01-01") + (days - 1)
        months = dates.astype("M8[M]")
        parts = months.astype(np.int64) % 12 + 1, (dates - months).astype(np.int64) + 1
        return Times(day_numbers(years, *parts, table.lines), "date")

    numbers = whole_numbers(table, clock.main, "a date or a whole time")
    if names_weeks:
        return _numbered_weeks(numbers, years, name, table.lines, context, report)
    if clock.month is not None and numbers.max() <= 31:
        months = _months(table, clock.month)
        if years is None:
            return times_of_days(without_years(months, numbers, table.lines, context), report)
        return Times(day_numbers(years, months, numbers, table.lines), "date")
    return _numbered_days(numbers, years, name, table.lines, context)


def times_of_days(days: Days, report: Report) -> Times:
    if days.has_years:
        return Times(days.numbers, "date", None, days.dayfirst)
    report.notes.append("the dates have no year, so days are numbered from 0; set year for dates")
    return Times(days.numbers - days.numbers.min(), "day", None, days.dayfirst)


def times_of_weeks(
    cells: Cells, name: str, years: Counts | None, context: Context, report: Report
) -> Times:
    own_years, weeks, are_weeks = written_weeks(cells)
    if not (are_weeks or says(name, words.WEEKS)) or says(name, words.MONTHS):
        raise ValueError(
            f"times such as {shown(cells.texts[0])} look like months, and counts must be daily or "
            "weekly; if they are weeks, call the column 'week' or write them like 2020-W05"
        )
    years = years if own_years is None else own_years
    return _numbered_weeks(weeks, years, name, cells.lines, context, report, "W" in cells.texts[0])


def _numbered_weeks(
    weeks: Counts,
    years: Counts | None,
    name: str,
    lines: Counts,
    context: Context,
    report: Report,
    has_iso_form: bool = False,
) -> Times:
    of_the_year = weeks.min() >= 1 and weeks.max() <= 53
    if not of_the_year and (years is None or np.ptp(years) == 0):
        return Times(weeks, "week", 1)
    if years is None:
        # The weeks of an outbreak may be numbered in any way, but only a year has a week 50.
        passed = years_passed(weeks, 52, context) if weeks.max() >= 40 else np.zeros_like(weeks)
        if context.year is None:
            if passed.any():
                report.notes.append("weeks of a new year are numbered on; set year for dates")
            lengths = 52 + (np.bincount(passed, weeks == 53) > 0)
            return Times(weeks + (lengths.cumsum() - lengths)[passed], "week", 1)
        years = context.year + passed - passed[0]
    else:
        _check_years_turn(years, weeks, lines, context)

    said = set(words_of(name))
    stated: Calendar | None = "CDC" if said & {"mmwr", "cdc"} else "ISO" if "iso" in said else None
    usual: Calendar = "CDC" if "epi" in said and not has_iso_form else "ISO"
    starts, calendar = week_starts(years, weeks, lines, stated, usual)
    first_day = "Mondays" if calendar == "ISO" else "Sundays"
    report.notes.append(f"{calendar} weeks, dated by the {first_day} on which they start")
    return Times(starts, "date", 7)


def _check_years_turn(years: Counts, weeks: Counts, lines: Counts, context: Context) -> None:
    """A season's year stays the same at week 1, and would put its spring before its autumn."""
    is_same_year = years[1:] == years[:-1]
    if context.series is not None and (is_same_year & (np.diff(weeks) < -26)).any():
        is_same_year &= np.diff(context.series()) == 0
    steps = np.diff(weeks) * is_same_year
    turns = np.flatnonzero(steps < -26)
    # Two series without labels also start again, but then they come to the same weeks twice.
    if len(turns) and len(turns) == (steps < 0).sum() < (steps > 0).sum():
        at = turns[0] + 1
        if not ((years[:at] == years[at]) & (weeks[:at] == weeks[at])).any():
            raise ValueError(
                f"line {lines[at]}: week {weeks[at]} follows week {weeks[at - 1]} of the same year "
                f"{years[at]}; give each week its own year, or sort the rows if they are right"
            )


def _numbered_days(
    days: Counts, years: Counts | None, name: str, lines: Counts, context: Context
) -> Times:
    unit = "day" if says(name, words.DAYS) else "step"
    if years is not None and np.ptp(years) > 0:
        by_year = np.lexsort((days, years))
        if (np.diff(days[by_year]) >= 0).all():  # the numbers run on, so the years add nothing
            return Times(days, unit)
        if unit == "step" or days.min() < 1 or not 31 < days.max() <= 366:
            raise ValueError(
                "the times start again each year; give them as dates, or as weeks like 2020-W05"
            )
        ones = np.ones_like(days)
        return Times(day_numbers(years, ones, ones, lines) + days - 1, "date")
    if unit == "day" and days.min() >= 1 and 355 <= days.max() <= 366:
        passed = years_passed(days, 365, context)
        lengths = 365 + (np.bincount(passed, days == 366) > 0)
        return Times(days + (lengths.cumsum() - lengths)[passed], unit)
    could_be_of_month = unit == "day" and days.min() >= 1 and 28 <= days.max() <= 31
    if could_be_of_month and years_passed(days, 31, Context(series=context.series)).any():
        raise ValueError("the days start again as in a new month; add a column 'month'")
    return Times(days, unit)


def whole_numbers(table: Table, column: int, expected: str) -> Counts:
    values = table.numbers(column, are_counts=True)
    if (odd := (values != np.floor(values)) | (np.abs(values) > 1e9)).any():
        at = int(odd.argmax())
        cell = table.columns[column].cell(at)
        raise ValueError(f"line {table.lines[at]}: expected {expected}, got {shown(cell)}")
    return values.astype(np.int64)


def _years(table: Table, clock: Clock) -> Counts | None:
    if clock.year is None:
        return None
    years = whole_numbers(table, clock.year, "a year")
    if years.min() >= 10 and years.max() <= 99:
        years = np.array([full_year(f"{short:02}", None) for short in range(100)])[years]
    if (odd := (years < 1000) | (years > 9000)).any():
        if np.ptp(years) == 0:
            return None
        line = table.lines[odd.argmax()]
        raise ValueError(f"line {line}: expected a year of four digits, got {years[odd][0]}")
    return years


def _months(table: Table, column: int) -> Counts:
    if table.kinds[column] == "number":
        return whole_numbers(table, column, "a month")
    cells = table.cells(column)
    numbers = [MONTHS.get(cell.lower().rstrip("."), 0) for cell in cells.texts]
    if 0 in numbers:
        cell = cells.texts[numbers.index(0)]
        raise ValueError(f"line {cells.line_of(cell)}: expected a month, got {shown(cell)}")
    return np.array(numbers)[cells.codes]

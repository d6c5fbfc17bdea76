"""Dates as people write them. The order of day and month is decided from the whole column."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.io._files.columns import Cells
from epinetcore.io._files.cycles import Context, full_year, years_passed

# English, German, French, Spanish and Italian. Any start of three letters or more will do.
_MONTH_NAMES = [
    "january januar jänner janvier enero gennaio",
    "february februar février fevrier febrero febbraio",
    "march märz maerz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto",
    "september septembre septiembre setiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre dicembre",
]
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_TIME = re.compile(
    r"[T ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d:?\d\d)?$", re.I
)
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.I)
_ISO = re.compile(r"X?(\d{4})([-/.])(\d\d?)\2(\d\d?)")
_DAY_OF_ISO_WEEK = re.compile(r"(\d{4})-?W(\d\d)-?([1-7])", re.I)
_NUMERIC = re.compile(r"(X?)(\d\d?)([-/.])(\d\d?)\3(\d{4}|\d\d)")
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?:[-/ ,]*(?P<year>\d{4})|[-/ ,]+(?P<short>\d\d))?"
_NAMED = [
    re.compile(f"{_DAY}[-/ ]*{_NAME}{_YEAR}"),
    re.compile(f"{_NAME}[-/ ]*{_DAY}(?!\\d){_YEAR}"),
]
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()
_LEAP_YEAR, _COMMON_YEAR = 2000, 2001


class Days(NamedTuple):
    numbers: Counts
    """As `date.toordinal` gives them."""
    has_years: bool
    dayfirst: bool | None = None
    """None unless the dates or the user showed it."""


class _Parts(NamedTuple):
    year: str
    first: int
    second: int
    order: str
    """Is "md" where the form settles it, and otherwise the mark between the numbers."""


@lru_cache(maxsize=1 << 16)
def _parts(cell: str) -> _Parts | None:
    if not 5 <= len(cell) <= 48:
        return None
    cell = _TIME.sub("", _WEEKDAY.sub("", cell, count=1))
    if found := _ISO.fullmatch(cell):
        return _Parts(found[1], int(found[3]), int(found[4]), "md")
    if found := _NUMERIC.fullmatch(cell):  # R turns the header 1/22/20 into X1.22.20
        return _Parts(found[5], int(found[2]), int(found[4]), "/" if found[1] else found[3])
    if found := _DAY_OF_ISO_WEEK.fullmatch(cell):
        try:
            day = datetime.date.fromisocalendar(*map(int, found.groups()))
        except ValueError:
            return None
        return _Parts(f"{day.year:04}", day.month, day.day, "md")
    for form in _NAMED:
        if (found := form.fullmatch(cell)) and (month := MONTHS.get(found["name"].lower())):
            return _Parts(found["year"] or found["short"] or "", month, int(found["day"]), "md")
    return None


def is_date(cell: str) -> bool:
    return _parts(cell) is not None


def numbers_as_dates(cells: Sequence[str], may_be_serial: bool) -> list[str] | None:
    """20200301, or a spreadsheet's day numbers, written out as dates."""
    if all(re.fullmatch(r"(1[89]|20)\d\d[01]\d[0-3]\d", cell) for cell in cells):
        return [f"{cell[:4]}-{cell[4:6]}-{cell[6:]}" for cell in cells]
    if may_be_serial and all(re.fullmatch(r"[1-6]\d{4}(\.\d*)?", cell) for cell in cells):
        return [str(_EXCEL_EPOCH + datetime.timedelta(int(float(cell)))) for cell in cells]
    return None


def read_days(cells: Cells, context: Context) -> Days:
    distinct = {}
    for cell in cells.texts:
        if (parts := _parts(cell)) is None:
            raise ValueError(f"line {cells.line_of(cell)}: expected a date, got {shown(cell)}")
        distinct[cell] = parts
    if not any(parts.year for parts in distinct.values()):
        months, days = np.array([(p.first, p.second) for p in distinct.values()]).T
        found = without_years(months[cells.codes], days[cells.codes], cells.lines, context)
        return found._replace(dayfirst=context.dayfirst)
    dayfirst = _decide_order(distinct) if context.dayfirst is None else context.dayfirst

    numbers = []
    for cell, (digits, first, second, order) in distinct.items():
        month, day = (second, first) if order != "md" and dayfirst else (first, second)
        try:
            numbers.append(datetime.date(full_year(digits, context.year), month, day).toordinal())
        except ValueError:
            reading = "" if order == "md" else f", read as {'day' if dayfirst else 'month'} first,"
            line = cells.line_of(cell)
            raise ValueError(f"line {line}: {shown(cell)}{reading} is not a date") from None
    return Days(np.array(numbers)[cells.codes], True, dayfirst)


def _decide_order(distinct: dict[str, _Parts]) -> bool | None:
    open_ones = {cell: parts for cell, parts in distinct.items() if parts.order != "md"}
    if any(parts.order == "-" and len(parts.year) == 2 for parts in open_ones.values()):
        raise ValueError(
            f"in {shown(next(iter(open_ones)))} the year could come first or last; "
            "write it with four digits, or set dayfirst if it is last"
        )
    n_day_first = sum(parts.first > 12 for parts in open_ones.values())
    n_month_first = sum(parts.second > 12 for parts in open_ones.values())
    if n_day_first or n_month_first:
        return n_day_first > n_month_first
    doubtful = [cell for cell, p in open_ones.items() if p.first != p.second and p.order != "."]
    if doubtful:
        raise ValueError(
            f"{shown(doubtful[0])} could be day first or month first, and no other date settles "
            "it; set dayfirst"
        )
    # Nobody writes the month first with dots.
    return any(parts.order == "." for parts in open_ones.values()) or None


def day_numbers(years: Counts, months: Counts, days: Counts, lines: Counts) -> Counts:
    """Of dates that are given in three parts."""
    in_range = (years >= 1) & (years <= 9999) & (months >= 1) & (months <= 12)
    month = np.where(in_range, (years - 1970) * 12 + months - 1, 0)
    starts = np.arange(month.min(), month.max() + 2).astype("M8[M]").astype("M8[D]")
    first_days = starts.astype(np.int64) + UNIX_EPOCH
    month -= month.min()
    if (wrong := ~in_range | (days < 1) | (days > np.diff(first_days)[month])).any():
        at = wrong.argmax()
        raise ValueError(f"line {lines[at]}: month {months[at]} has no day {days[at]}")
    return np.asarray(first_days[month] + days - 1)


def without_years(months: Counts, days: Counts, lines: Counts, context: Context) -> Days:
    in_leap_year = day_numbers(np.full_like(months, _LEAP_YEAR), months, days, lines)
    of_year = in_leap_year - datetime.date(_LEAP_YEAR - 1, 12, 31).toordinal()
    passed = years_passed(of_year, 366, context)
    if (year := context.year) is None:
        leap_days = passed[(months == 2) & (days == 29)]
        year = _LEAP_YEAR - leap_days[0] if len(leap_days) else _COMMON_YEAR
    else:
        year -= passed[0]
    return Days(day_numbers(year + passed, months, days, lines), context.year is not None)

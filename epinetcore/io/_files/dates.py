"""Dates as people write them. The order of day and month is decided from the whole column."""

import datetime
import itertools
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from epinetcore._base.text import shown

# By their first letters: English, and the German, French, Spanish and Italian that differ.
_MONTH_NAMES = [
    "jan ene gen jän", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott", "nov", "dec dez déc dic",
]  # fmt: skip
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_TIME = re.compile(
    r"[T ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d:?\d\d)?$", re.I
)
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.I)
_ISO = re.compile(r"X?(\d{4})([-/.])(\d\d?)\2(\d\d?)")
_WEEK = re.compile(r"(\d{4})[- ]?W(\d\d?)", re.I)
_NUMERIC = re.compile(r"(X?)(\d\d?)([-/.])(\d\d?)\3(\d{4}|\d\d)")
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?:[-/ ,]*(?P<year>\d{4})|[-/ ,]+(?P<short>\d\d))?"
_NAMED = [
    re.compile(f"{_DAY}[-/ ]*{_NAME}{_YEAR}"),
    re.compile(f"{_NAME}[-/ ]*{_DAY}(?!\\d){_YEAR}"),
]
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_LEAP_YEAR, _COMMON_YEAR = 2000, 2001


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
    if (found := _WEEK.fullmatch(cell)) and 1 <= int(found[2]) <= 53 and int(found[1]) > 1000:
        first_monday = datetime.date.fromisocalendar(int(found[1]), 1, 1)
        monday = first_monday + datetime.timedelta(weeks=int(found[2]) - 1)
        return _Parts(str(monday.year), monday.month, monday.day, "md")
    for form in _NAMED:
        if found := form.fullmatch(cell):
            name = found["name"].lower()
            if month := _MONTHS.get(name[:4]) or _MONTHS.get(name[:3]):
                return _Parts(found["year"] or found["short"] or "", month, int(found["day"]), "md")
    return None


def is_date(cell: str) -> bool:
    return _parts(cell) is not None


def numbers_as_dates(cells: Sequence[str], may_be_serial: bool) -> list[str] | None:
    """20200301, or a spreadsheet's day numbers, written out as dates."""
    if all(re.fullmatch(r"(1[89]|20)\d\d[01]\d[0-3]\d", cell) for cell in cells):
        return [f"{cell[:4]}-{cell[4:6]}-{cell[6:]}" for cell in cells]
    if may_be_serial and all(re.fullmatch(r"[1-6]\d{4}(\.0*)?", cell) for cell in cells):
        return [str(_EXCEL_EPOCH + datetime.timedelta(float(cell))) for cell in cells]
    return None


def parse_dates(
    cells: Sequence[str], lines: Sequence[int], dayfirst: bool | None, year: int | None
) -> tuple[list[datetime.date], bool]:
    """The dates, and whether their years are real. `year` is that of the first date."""
    distinct = {}
    for cell in dict.fromkeys(cells):
        if (parts := _parts(cell)) is None:
            raise ValueError(f"line {lines[cells.index(cell)]}: expected a date, got {shown(cell)}")
        distinct[cell] = parts
    if not any(parts.year for parts in distinct.values()):
        return _without_years([distinct[cell] for cell in cells], lines, year), year is not None
    if dayfirst is None:
        dayfirst = _decide_order(distinct)

    dates = {}
    for cell, (digits, first, second, order) in distinct.items():
        month, day = (second, first) if order != "md" and dayfirst else (first, second)
        try:
            dates[cell] = datetime.date(_full_year(digits, year), month, day)
        except ValueError:
            reading = "" if order == "md" else f", read as {'day' if dayfirst else 'month'} first,"
            line = lines[cells.index(cell)]
            raise ValueError(f"line {line}: {shown(cell)}{reading} is not a date") from None
    return [dates[cell] for cell in cells], True


def _decide_order(distinct: dict[str, _Parts]) -> bool:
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
    return True  # nobody writes the month first with dots


def _full_year(digits: str, first_year: int | None) -> int:
    if len(digits) != 2:
        return int(digits)
    earliest = datetime.date.today().year - 98 if first_year is None else first_year - 50
    return earliest + (int(digits) - earliest) % 100


def _without_years(
    parts: Sequence[_Parts], lines: Sequence[int], year: int | None
) -> list[datetime.date]:
    """A jump of more than six months between neighbouring rows is taken for a new year."""
    offsets = [0]
    for before, after in itertools.pairwise(parts):
        offsets.append(
            offsets[-1] + (before.first - after.first > 6) - (after.first - before.first > 6)
        )
    if year is None:
        leap_days = [
            o for o, p in zip(offsets, parts, strict=True) if (p.first, p.second) == (2, 29)
        ]
        year = _LEAP_YEAR - leap_days[0] if leap_days else _COMMON_YEAR - min(offsets)
    dates = []
    for offset, part, line in zip(offsets, parts, lines, strict=True):
        try:
            dates.append(datetime.date(year + offset, part.first, part.second))
        except ValueError:
            raise ValueError(f"line {line}: month {part.first} has no day {part.second}") from None
    return dates

"""Weeks as people write them, in the ISO calendar and in that of the CDC."""

import datetime
import re
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.io._files.columns import Cells
from epinetcore.io._files.cycles import full_year

Calendar: TypeAlias = Literal["ISO", "CDC"]

_MARK = r"(?P<mark>(?:epi|iso|mmwr|cdc)?[-_ ]?(?:week|wk)|[kce]?w|woche|se?|sem|semana|semaine)\.?"
_YEAR, _WEEK, _JOINT = r"(?P<year>(?:1[6-9]|20)\d\d)", r"(?P<week>\d\d?)", r"[-_/., ]{0,3}"
_FORMS = [
    re.compile(form, re.I | re.A)
    for form in [
        f"X?{_YEAR}{_JOINT}{_MARK}{_JOINT}{_WEEK}",
        rf"{_MARK}{_JOINT}{_WEEK}(?:(?:[-_/., ]{{1,3}}| of ){_YEAR})?",
        rf"(?P<year>\d\d)-?(?P<mark>w){_WEEK}",
        f"{_YEAR}[-_/ ]{_WEEK}",
        f"{_WEEK}[-_/ ]{_YEAR}",
        rf"{_YEAR}\.?(?P<week>\d\d)(?:\.0)?",
    ]
]


@lru_cache(maxsize=1 << 12)
def _parts(cell: str) -> tuple[int, int, bool] | None:
    """The year or 0, the week, and whether a word or a letter says that it is one."""
    for form in _FORMS:
        if len(cell) <= 24 and (found := form.fullmatch(cell)):
            year = full_year(found["year"], None) if found["year"] else 0
            return year, int(found["week"]), "mark" in found.groupdict()
    return None


def is_week(cell: str) -> bool:
    """By its form alone: 2021-03 may also be a month, and 202103 a count."""
    parts = _parts(cell)
    return parts is not None and 1 <= parts[1] <= 53


def written_weeks(cells: Cells) -> tuple[Counts | None, Counts, bool]:
    """The years if there are any, the weeks, and whether they cannot be months."""
    found: list[tuple[int, int, bool]] = []
    for cell in cells.texts:
        parts = _parts(cell)
        if parts is None or (found and bool(parts[0]) != bool(found[0][0])):
            raise ValueError(
                f"line {cells.line_of(cell)}: expected a week written like the others, "
                f"got {shown(cell)}"
            )
        found.append(parts)
    years, weeks, marked = np.array(found).T
    are_weeks = bool(marked.any() or weeks.max() > 12)
    return years[cells.codes] if years.any() else None, weeks[cells.codes], are_weeks


def _first_day(year: int, calendar: Calendar) -> int:
    """Week 1 holds 4 January in both. It starts on a Monday for ISO, and a Sunday for the CDC."""
    fourth = datetime.date(year, 1, 4)
    return fourth.toordinal() - (fourth.weekday() + (calendar == "CDC")) % 7


def week_starts(
    years: Counts, weeks: Counts, lines: Counts, stated: Calendar | None, usual: Calendar = "ISO"
) -> tuple[Counts, Calendar]:
    """Day numbers. Unless the calendar is stated, the years that have a week 53 show it."""
    if (odd := (years < 1000) | (years > 9000)).any():
        raise ValueError(
            f"line {lines[odd.argmax()]}: expected a year of four digits, got {years[odd][0]}"
        )
    span = range(years.min(), years.max() + 2)
    places = years - span[0]
    has_53 = np.bincount(places[weeks == 53], minlength=len(span) - 1) > 0
    readings, faults = [], []
    calendars: list[Calendar] = [stated] if stated else [usual, "CDC" if usual == "ISO" else "ISO"]
    for calendar in calendars:
        firsts = np.array([_first_day(year, calendar) for year in span])
        lengths = np.diff(firsts) // 7
        if (wrong := (weeks < 1) | (weeks > lengths[places])).any():
            faults.append(int(wrong.argmax()))
        else:
            n_skipped = int(((lengths == 53) & ~has_53)[:-1].sum())
            readings.append((n_skipped, firsts, calendar))
    if not readings:
        at = max(faults)
        raise ValueError(
            f"line {lines[at]}: {years[at]} has no week {weeks[at]} in the "
            f"{stated or 'ISO or CDC'} calendar that the other weeks follow"
        )
    _, firsts, calendar = min(readings, key=lambda reading: reading[0])
    return firsts[places] + 7 * (weeks - 1), calendar

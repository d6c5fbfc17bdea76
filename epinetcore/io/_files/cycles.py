"""Times that start again each year, such as week numbers, where the file gives no year."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from epinetcore._base.types import Counts
from epinetcore.io._files.columns import Codes


@dataclass(frozen=True)
class Context:
    """What helps to read a column of times."""

    dayfirst: bool | None = None
    year: int | None = None
    series: Callable[[], Codes] | None = None
    """Gives the series that each row belongs to. Order only counts within one."""
    alerts: list[str] = field(default_factory=list)


def full_year(digits: str, first_year: int | None) -> int:
    if len(digits) != 2:
        return int(digits)
    earliest = datetime.date.today().year - 98 if first_year is None else first_year - 50
    return earliest + (int(digits) - earliest) % 100


def years_passed(times: Counts, period: int, context: Context) -> Counts:
    """For each time from 1 to about `period`, the new years between the earliest one and it."""
    distinct = np.flatnonzero(np.bincount(times))
    gaps = np.diff(distinct)
    inner_gap, gap_at_new_year = gaps.max(initial=0), period - distinct[-1] + distinct[0]
    straddles = inner_gap > period / 2 or inner_gap > max(2 * gap_at_new_year, period / 6)

    found = _from_row_order(times, period, context)
    if found is not None:
        passed, first_times = found
        if not passed.any():
            if inner_gap > period / 2 and gap_at_new_year <= period / 12:
                raise ValueError(
                    "the times lie on both sides of a new year, and their order does not show "
                    "which come first; write them with their years"
                )
            return passed
        if np.ptp(first_times) <= period / 12:
            return passed
        if not straddles or passed.max() > 1:
            raise ValueError(
                "the series start at different times and pass a new year, so they cannot be "
                "matched; write the times with their years"
            )
    if not straddles:
        return np.zeros_like(times)
    context.alerts.append("the times have no years, and were taken to lie around one new year")
    return np.asarray(times <= distinct[gaps.argmax()], dtype=np.int64)


def _from_row_order(times: Counts, period: int, context: Context) -> tuple[Counts, Counts] | None:
    """With the earliest time of each series. None if the rows are in no order."""
    series = np.zeros_like(times) if context.series is None else context.series()
    rows = np.argsort(series, kind="stable")
    for order in (rows, rows[::-1]):
        starts = np.diff(series[order], prepend=-1) != 0
        steps = np.where(starts, 0, np.diff(times[order], prepend=0))
        is_new_year = steps < -period / 2
        n_ahead, n_back = (steps > 0).sum(), (steps < 0).sum() - is_new_year.sum()
        # A leap ahead of over half a year, after a new year, is a step back across it.
        leaps = is_new_year.any() and (steps > period / 2).any()
        if n_back <= n_ahead / 10 and not leaps:
            count = is_new_year.cumsum()
            passed = np.empty_like(times)
            passed[order] = count - np.maximum.accumulate(np.where(starts, count, 0))
            return passed, times[order][starts]
    return None

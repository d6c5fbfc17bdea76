"""Counts by the date of the cases and the date of their report, as a nowcast takes them."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore._storage.stored import Stored

MOST_DAYS = 10_000
_MOST_CASES = 1e12
_LONGEST_SILENCE = 180
_COLUMNS = ["reference_date", "report_date", "count"]


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


@dataclass(frozen=True)
class DatedReports(Stored):
    """What was known on one day, with each pair of dates once. Days count from 1970."""

    dates: Counts
    reported_on: Counts
    counts: Counts
    today: int
    step: int
    """The days from one date to the next."""

    @classmethod
    def of(cls, table: Any, as_of: Any) -> DatedReports:
        dates, reported_on, counts = _checked_columns(table)
        today = _last_day(dates, reported_on, counts) if as_of is None else _day(as_of)
        if today < reported_on.min():
            raise ValueError(
                f"as_of must not be before the first report, {day_text(reported_on.min())}, "
                f"got {day_text(today)}"
            )
        dates, counts, reported_on = (
            one[reported_on <= today] for one in (dates, counts, reported_on)
        )
        first = int(dates.min())
        if today - first > MOST_DAYS:
            raise ValueError(
                f"the dates run from {day_text(first)} to {day_text(today)}, past the limit of "
                f"{MOST_DAYS:,} days; is a year mistyped?"
            )
        base = MOST_DAYS + 1
        keys = (dates - first) * base + reported_on - first
        pairs, places = np.unique(keys, return_inverse=True)
        sums = np.bincount(places, counts).astype(np.int64)
        return cls(first + pairs // base, first + pairs % base, sums, today, _step(dates))

    def known_on(self, day: int) -> DatedReports:
        kept = self.reported_on <= day
        return DatedReports(
            self.dates[kept], self.reported_on[kept], self.counts[kept], day, self.step
        )

    @property
    def unit(self) -> str:
        return "day" if self.step == 1 else "week"

    def steps_ago(self, days: Counts) -> Counts:
        return (self.today - days) // self.step

    def totals(self) -> Counts:
        """The cases so far, on every date from the first to the latest, and never below 0."""
        sums = np.bincount(self.steps_ago(self.dates), self.counts)
        return sums[::-1].clip(min=0).astype(np.int64)

    def index(self) -> Any:
        import pandas as pd

        first, last = day_text(self.dates.min()), day_text(self.today)
        return pd.date_range(first, last, freq=f"{self.step}D", name="date", unit="s")


def _checked_columns(table: Any) -> tuple[Counts, Counts, Counts]:
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"reports must be a DataFrame such as read_reports gives, got {shown(table)}"
        )
    names = list(table.columns)
    is_line_list = sorted(map(str, names)) == _COLUMNS[:2]
    if not is_line_list and any(names.count(name) != 1 for name in _COLUMNS):
        raise ValueError(
            f"reports must have the columns reference_date, report_date and count, got "
            f"{shown(names)}; read_reports makes them from other tables and line lists"
        )
    if table.empty:
        raise ValueError("reports has no rows")
    dates, reported_on = (_days(table[name]) for name in _COLUMNS[:2])
    if (early := reported_on < dates).any():
        at = early.argmax()
        raise ValueError(
            f"row {shown(table.index[at])} was reported on {day_text(reported_on[at])}, before its "
            f"reference_date {day_text(dates[at])}; read_reports leaves such rows out"
        )
    return dates, reported_on, np.ones_like(dates) if is_line_list else _counts(table["count"])


def _require(is_valid: Any, column: Any, wanted: str) -> None:
    if not is_valid.all():
        at = int(np.argmin(is_valid))
        raise ValueError(
            f"{column.name} must hold {wanted}, got {shown(column.iloc[at])} in row "
            f"{shown(column.index[at])}; read_reports reads untidy tables"
        )


def _days(column: Any) -> Counts:
    import pandas as pd

    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    times = column
    if column.dtype.kind != "M":
        texts = column.astype(str).str.extract(r"^(\d{4}-\d\d-\d\d)(?:$|[T ])")[0]
        times = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")
    _require(times.notna(), column, "dates, or text such as 2021-03-01")
    return np.asarray(times.dt.tz_localize(None).to_numpy().astype("M8[D]").astype(np.int64))


def _counts(column: Any) -> Counts:
    import pandas as pd

    numbers = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    is_count = (np.abs(numbers) <= _MOST_CASES) & (numbers == np.floor(numbers))
    _require(is_count & (column.dtype.kind not in "mM"), column, "whole numbers of cases")
    return np.asarray(numbers.astype(np.int64))


def _day(as_of: Any) -> int:
    fault = f"as_of must be a date, or text such as 2021-03-01, got {shown(as_of)}"
    if not isinstance(as_of, str | datetime.date | np.datetime64):
        raise TypeError(fault)
    try:
        day = datetime.datetime.fromisoformat(str(as_of).strip()).date()
    except ValueError:
        raise ValueError(fault) from None
    return int(np.datetime64(day, "D").astype(np.int64))


def _last_day(dates: Counts, reported_on: Counts, counts: Counts) -> int:
    """A table may be filled up with zeros for reports to come, and a year may be mistyped."""
    days = np.unique(np.append(reported_on[counts != 0], reported_on.min()))[-4:]
    if len(days) > 1 and np.diff(days).max() > _LONGEST_SILENCE:
        at = int(np.diff(days).argmax())
        raise ValueError(
            f"nothing was reported between {day_text(days[at])} and {day_text(days[at + 1])}, so a "
            "year may be mistyped; set as_of to the day on which the table was drawn up"
        )
    return int(max(days[-1], dates.max()))


def _step(dates: Counts) -> int:
    gaps = np.diff(np.unique(dates)).astype(np.int64)
    if len(gaps) >= 3 and ((gaps >= 28) & (gaps <= 31)).all() and (gaps != 28).any():
        raise ValueError("the reference dates are months, and a nowcast needs days or weeks")
    return 7 if len(gaps) >= 2 and not (gaps % 7).any() else 1

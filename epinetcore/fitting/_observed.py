"""Observed counts with their times."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from epinetcore._base.text import shown, time_text
from epinetcore._base.types import Flags, Floats
from epinetcore._storage.stored import Stored
from epinetcore.fitting._series import counts_with_gaps

_NUMERIC_DATE = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")


def as_times(index: Any) -> Any:
    """Periods, dates and ISO text become timestamps, and numbers stay as they are."""
    import pandas as pd

    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("date", "string"):
        return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return index


def _by_the_clock(index: Any) -> Any:
    """So that a change to summer time does not shift the dates."""
    return (index if getattr(index, "tz", None) is None else index.tz_localize(None)).values


@dataclass(frozen=True)
class Observed(Stored):
    counts: Floats
    """NaN where a count is missing."""
    index: Any
    """A pandas index with even steps."""
    step: float
    """In days if the unit is "day", and otherwise 1."""
    unit: str

    @classmethod
    def of(cls, name: str, counts: Any, least: int) -> Observed:
        return cls.at_times_of(name, counts, counts_with_gaps(name, counts, least))

    @classmethod
    def at_times_of(cls, name: str, given: Any, counts: Floats) -> Observed:
        """These counts, unchecked, at the times of `given` if it is a Series."""
        import pandas as pd

        if not isinstance(given, pd.Series):
            return cls(counts, pd.RangeIndex(len(counts), name="step"), 1.0, "step")
        index = as_times(given.index)
        is_dated = isinstance(index, pd.DatetimeIndex)
        steps = np.diff(_by_the_clock(index) if is_dated else index)
        steps = steps / np.timedelta64(1, "D") if is_dated else steps
        if steps[0] <= 0 or not ((steps == steps[0]).all() or np.allclose(steps, steps[0])):
            raise ValueError(
                f"{name} must be at even, rising times with none left out; read_cases gives them so"
            )
        days_per_step = {"day": 1, "week": 7}.get(index.name, int(is_dated))
        step = float(steps[0] * days_per_step) or 1.0
        if index.name is None:
            index = index.rename("date" if is_dated else "step")
        return cls(counts, index, step, "day" if days_per_step else "step")

    @property
    def _format(self) -> int:
        return 1 if self.known.all() else 2

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.counts)

    def part(self, first: int, last: int) -> Observed:
        return Observed(
            self.counts[first : last + 1], self.index[first : last + 1], self.step, self.unit
        )

    def following(self, steps: int) -> Any:
        """The index of the next times."""
        import pandas as pd

        index = self.index
        if index.dtype.kind in "iu":
            last = int(index[-1])
            gap = last - int(index[-2]) if len(index) > 1 else 1
            return pd.RangeIndex(last + gap, last + gap * (steps + 1), gap, name=index.name)
        before, latest = _by_the_clock(index)[-2:]
        times = latest + (latest - before) * np.arange(1, steps + 1)
        if times.min() <= latest:
            raise ValueError(f"{steps:,} steps would run past the latest date that can be held")
        kind = pd.DatetimeIndex if times.dtype.kind == "M" else pd.Index
        after = kind(times, name=index.name, copy=False)
        if (zone := getattr(index, "tz", None)) is None:
            return after
        return after.tz_localize(zone, ambiguous=np.ones(steps, bool), nonexistent="shift_forward")

    def in_iso_form(self, time: Any, dayfirst: bool | None) -> Any:
        """Text such as 12.03.2020, which pandas would take as month first, reads as in a file."""
        found = isinstance(time, str) and _NUMERIC_DATE.fullmatch(time.strip())
        if not found or self.index.dtype.kind != "M":
            return time
        first, mark, second, year = found.groups()
        dayfirst = True if dayfirst is None and mark == "." else dayfirst
        readings = {}
        for order, form in (True, "%d %m "), (False, "%m %d "):
            with contextlib.suppress(ValueError):
                form += "%Y" if len(year) == 4 else "%y"
                readings[order] = datetime.strptime(f"{first} {second} {year}", form).date()
        if dayfirst in readings:
            return str(readings[dayfirst])
        dates = {*readings.values()}
        dates = {d for d in dates if self.index[0].date() <= d <= self.index[-1].date()} or dates
        if len(dates) != 1:
            fault = "could be day first or month first" if dates else "is not a date"
            raise ValueError(f"{shown(time)} {fault}; write start and end as in 2020-03-12")
        return str(dates.pop())

    def between(self, start: Any, end: Any) -> Observed:
        """Both ends count, and None is no limit."""
        try:
            places = range(len(self))[self.index.slice_indexer(start, end)]
        except (KeyError, TypeError, ValueError):
            places = range(0)
        if not places:
            raise ValueError(
                f"start and end must enclose some of the times from {time_text(self.index[0])} to "
                f"{time_text(self.index[-1])}, got {shown(start)} and {shown(end)}"
            )
        return self.part(places[0], places[-1])

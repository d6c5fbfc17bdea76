"""The times of the counts, on the model's clock."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from epinetcore._base.text import shown, time_text
from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored
from epinetcore.fitting._observed import as_times


@dataclass(frozen=True, eq=False)
class Clock(Stored):
    index: Any
    """The user's dates or numbers."""
    edges: Floats
    """Count i covers the times from edge i to edge i + 1, or is taken at the latter."""
    has_new_counts: bool
    _first_format = 2

    @classmethod
    def of(cls, given: Any, has_new_counts: bool) -> Clock:
        index = _checked_index(given)
        is_dated = index.dtype.kind == "M"
        if is_dated:
            labels = np.asarray((index - index[0]) / np.timedelta64(1, "D"))
        else:
            labels = np.asarray(index, dtype=np.float64) * (7 if index.name == "week" else 1)
        steps = np.diff(labels) if len(labels) > 1 else np.array([7 if index.name == "week" else 1])
        if not np.isfinite(labels).all() or steps.min() <= 0:
            place = 0 if len(labels) == 1 else int(np.argmin(steps > 0)) + 1
            raise ValueError(
                f"the times of cases must rise, with one count for each, but "
                f"{time_text(index[place])} is out of order"
            )
        is_even = np.allclose(steps, steps[0], atol=0)
        if is_dated and has_new_counts and _are_months(index):
            ends = labels + index.days_in_month.to_numpy()
        elif not is_dated and (labels[0] > 0 and not is_even if has_new_counts else labels[0] >= 0):
            ends = labels
        else:
            ends = labels - labels[0] + (steps.min() if has_new_counts else min(1, steps.min()))
        return cls(index, np.append(0, ends).round(9), has_new_counts)

    @property
    def is_dated(self) -> bool:
        return bool(self.index.dtype.kind == "M")

    @property
    def is_in_days(self) -> bool:
        return self.is_dated or self.index.name in ("day", "week")

    def time_of(self, name: str, date: Any) -> float:
        import pandas as pd

        try:
            moment = pd.Timestamp(date).tz_localize(None)
        except ValueError:
            raise ValueError(
                f"{name} must be a date such as 2020-03-12, got {shown(date)}"
            ) from None
        return float((moment - self.index[0]) / np.timedelta64(1, "D"))

    def date_of(self, time: float) -> str:
        return str((self.index[0] + np.timedelta64(int(time * 86400), "s")).date())

    def extended(self, steps: int) -> Clock:
        """By steps as long as the last."""
        import pandas as pd

        index, ahead = self.index, np.arange(1, steps + 1)
        if self.is_dated and _are_months(index):
            later = pd.date_range(index[-1], periods=steps + 1, freq="MS")[1:]
        elif self.is_dated:
            step = index[-1] - index[-2] if len(index) > 1 else pd.Timedelta(days=1)
            later = pd.DatetimeIndex([index[-1] + k * step for k in ahead])
        else:
            later = pd.Index(index[-1] + (index[-1] - index[-2] if len(index) > 1 else 1) * ahead)
        return Clock.of(index.append(later.rename(index.name)), self.has_new_counts)

    def in_words(self) -> str:
        first, steps = time_text(self.index[0]), np.diff(self.edges)
        end = f"{self.edges[1]:.10g}"
        text = f"The first count is taken at time {end}"
        if self.has_new_counts:
            text = f"The first count covers the times from 0 to {end}"
        if self.is_dated:
            text += f", in days since the start of {first}"
        elif self.is_in_days:
            text += ", in days"
        if not self.is_dated and self.has_new_counts and self.index[0] not in (0, self.edges[1]):
            text += f", although it is labelled {self.index.name} {first}"
        if self.has_new_counts and np.ptp(steps) > 1e-6 and not _are_months(self.index):
            text += ". The times are uneven, so each count covers all the time since the one before"
        return f"{text}."


def _checked_index(given: Any) -> Any:
    """Dates lose their time zone, so that a change to summer time does not shift them."""
    import pandas as pd

    try:
        index = as_times(given)
    except ValueError:
        index = given
    if index.dtype.kind == "m":
        index = pd.Index(index / np.timedelta64(1, "D"), name="day")
    if index.dtype.kind not in "iufM":
        raise TypeError(
            f"the index of cases must hold dates such as 2020-03-12, or times, got "
            f"{shown(given[0])}; read_cases reads other forms of date"
        )
    if index.dtype.kind == "M":
        return index.tz_localize(None).rename(index.name or "date")
    return index.rename(index.name or "time")


def _are_months(index: Any) -> bool:
    if index.dtype.kind != "M" or len(index) < 2 or not index.is_month_start.all():
        return False
    return bool((np.diff(12 * index.year + index.month) == 1).all())

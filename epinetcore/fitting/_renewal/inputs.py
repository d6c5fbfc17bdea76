"""Local and imported counts on one calendar, from whatever form the user has them in."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epinetcore._base.text import time_text
from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._nowcast import Nowcast
from epinetcore.fitting._observed import Observed, as_times
from epinetcore.fitting._series import NothingToFitError, counts_with_gaps, with_gaps

_MOST_CASES = 1e15


@dataclass(frozen=True)
class Incidence:
    local: Observed
    """Its step is 7 for weekly totals, and otherwise 1."""
    imported: Floats
    draws: Floats | None
    """From a nowcast: rows of counts that `local` may turn out to be."""
    arrived: Floats
    """From a nowcast: the share of each count of `local` that has been reported. Otherwise 1."""

    @classmethod
    def of(cls, cases: Any, imported: Any, weekly: bool, window: int) -> Incidence:
        draws, arrived = None, 1.0
        if isinstance(cases, Nowcast):
            frame = cases.to_frame()
            cases, draws = frame["mean"], cases._draws
            arrived = (frame.reported / cases).where(cases > 0, 1).to_numpy()
        # Imported cases that infect nobody are an answer, and not a mistake.
        checked = counts_with_gaps if imported is None else _or_zeros
        local = Observed.at_times_of("cases", cases, checked("cases", cases, 2))
        local = replace(local, step=_days_per_count(local, weekly, window))
        least = 1 + -(-window // int(local.step))
        arrivals = np.zeros(len(local)) if imported is None else _aligned(imported, cases, local)
        counts_with_gaps("cases", local.counts + np.nan_to_num(arrivals), least)
        for name, counts in ("cases", local.counts), ("imported", arrivals):
            if (counts > _MOST_CASES).any():
                raise ValueError(f"{name} must be at most {_MOST_CASES:g} a day")
            if (is_fraction := counts % 1 > 0).any() and (draws is None or name == "imported"):
                warnings.warn(
                    f"{name} holds fractions, such as {counts[is_fraction][0]:g}, but the "
                    "intervals of R_t hold only for numbers of cases, not for rates or averages",
                    stacklevel=4,
                )
        return cls(local, arrivals, draws, arrived * np.ones(len(local)))

    @property
    def step(self) -> int:
        return int(self.local.step)

    @property
    def known_days(self) -> Flags:
        return np.repeat(self.local.known, self.step)

    def days(self) -> Any:
        """An index with every day. A week is dated by its first day, and week 1 starts on day 1."""
        import pandas as pd

        index, n = self.local.index, self.step * len(self.local)
        if self.step == 1:
            return index
        if isinstance(index, pd.DatetimeIndex):
            return pd.date_range(index[0], periods=n, name="date")
        is_by_week = index[1] - index[0] == 1
        first = 7 * int(index[0]) - 6 * bool(index[0]) if is_by_week else int(index[0])
        return pd.RangeIndex(first, first + n, name="day")


def _days_per_count(local: Observed, weekly: bool, window: int) -> int:
    if weekly and local.step == 1 and local.unit == "day":
        raise ValueError("the counts were said to be weekly, but their times are one day apart")
    if local.step not in (1, 7):
        raise ValueError(
            f"cases must be daily or weekly, but they are {local.step:g} days apart; to work in "
            "those steps, pass cases.to_numpy() and a serial interval per step"
        )
    step = 7 if weekly else int(local.step)
    if window < step:
        raise ValueError(
            f"cases must be daily for a window of under 7 days, got window={window} and weekly "
            "totals"
        )
    return step


def _or_zeros(name: str, values: Any, least: int) -> Floats:
    try:
        return counts_with_gaps(name, values, least)
    except NothingToFitError:
        counts = with_gaps(name, values)
        if np.isfinite(counts).sum() < least:
            raise
        return counts


def _aligned(imported: Any, cases: Any, local: Observed) -> Floats:
    """Two Series are matched by time, and a time that `imported` leaves out has no such cases."""
    import pandas as pd

    def has_times(counts: Any) -> bool:
        if not isinstance(counts, pd.Series):
            return False
        return counts.index.name is not None or not counts.index.equals(pd.RangeIndex(len(counts)))

    counts = _or_zeros("imported", imported, 0 if has_times(imported) else 1)
    if not (has_times(imported) and has_times(cases)):
        if len(counts) != len(local):
            raise ValueError(
                f"imported must have a count for each of the {len(local):,} in cases, got "
                f"{len(counts):,}; or give both as Series by date"
            )
        return counts
    times = as_times(imported.index)
    places = local.index.get_indexer(times)
    if (is_stray := (places < 0) & (counts > 0)).any():
        raise ValueError(
            f"imported has cases at {time_text(times[is_stray.argmax()])}, which is not among the "
            f"times of cases, {time_text(local.index[0])} to {time_text(local.index[-1])}; extend "
            "cases with zeros, or cut imported to match"
        )
    return np.bincount(places[places >= 0], counts[places >= 0], len(local)).astype(np.float64)

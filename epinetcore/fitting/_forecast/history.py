"""The counts that a forecast starts from, taken as they are."""

from __future__ import annotations

from typing import Any

import numpy as np

from epinetcore._base.arrays import real_array
from epinetcore.fitting._forecast.reporting import has_weekday_pattern
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._series import NothingToFitError

_LARGEST_COUNT = 1e15


def history_of(cases: Any) -> Observed:
    """Unlike a fit, a forecast takes negative corrections, nothing but zeros, or one count."""
    import pandas as pd

    values = cases.to_numpy() if isinstance(cases, pd.Series) else cases
    is_mixed = isinstance(values, np.ndarray) and values.dtype.kind == "O" and values.ndim == 1
    if is_mixed or isinstance(values, list | tuple):
        values = [np.nan if one is pd.NA else one for one in values]
    counts = real_array("cases", values)
    if (is_wrong := np.abs(counts) > _LARGEST_COUNT).any():
        raise ValueError(
            f"cases must be finite and at most {_LARGEST_COUNT:g}, got {counts[is_wrong][0]:g} at "
            f"position {is_wrong.argmax()}"
        )
    if not (counts >= 0).any():
        raise NothingToFitError("cases has no count of 0 or more, so there is nothing to go by")
    if not isinstance(cases, pd.Series):
        return Observed(counts, pd.RangeIndex(len(counts), name="step"), 1.0, "step")
    index = cases.index
    if isinstance(index, pd.DatetimeIndex) and index.tz is None and len(index) > 1:
        # The usual case, for which the general check takes as long as the forecast itself.
        days = np.diff(index.values) / np.timedelta64(1, "D")
        if days[0] in (1, 7) and (days == days[0]).all():
            return Observed(
                counts, index if index.name else index.rename("date"), days[0].item(), "day"
            )
    if len(counts) == 1:
        counts, index = np.append(np.nan, counts), _with_the_time_before(index)
    times = Observed.of("cases", pd.Series(np.ones(len(counts)), index, copy=False), least=1)
    return Observed(counts, times.index, times.step, times.unit)


def times_after(index: Any, steps: int) -> Any:
    """Dates go by the clock on the wall, so a change to summer time does not shift them."""
    import pandas as pd

    if index.dtype.kind in "iu":
        last = int(index[-1])
        gap = last - int(index[-2]) if len(index) > 1 else 1
        return pd.RangeIndex(last + gap, last + gap * (steps + 1), gap, name=index.name)
    zone = getattr(index, "tz", None)
    before, last = (index if zone is None else index.tz_localize(None)).values[-2:]
    times = last + (last - before) * np.arange(1, steps + 1)
    if times.min() <= last:
        raise ValueError(f"{steps:,} steps would run past the latest date that can be held")
    kind = pd.DatetimeIndex if times.dtype.kind == "M" else pd.Index
    following = kind(times, name=index.name, copy=False)
    if zone is None:
        return following
    return following.tz_localize(zone, ambiguous=np.ones(steps, bool), nonexistent="shift_forward")


def _with_the_time_before(index: Any) -> Any:
    """One time shows no interval, so it is that of the index, or else a day or a step."""
    import pandas as pd

    if index.dtype.kind in "iuf":
        return pd.Index([index.tolist()[0] - 1, *index], name=index.name)
    if getattr(index, "freq", None) is None:
        index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"), freq="D")
    return index.shift(-1).append(index)


def counts_to_a_week(history: Observed) -> int:
    """7 for daily counts. Any others are taken to change about as fast as weekly ones do."""
    if history.unit == "day":
        return 7 if history.step == 1 else 1
    return 7 if has_weekday_pattern(history.counts[-48:]) else 1

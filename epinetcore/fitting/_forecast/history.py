"""The counts that a forecast starts from, taken as they are."""

from __future__ import annotations

from typing import Any

import numpy as np

from epinetcore.fitting._forecast.reporting import has_weekday_pattern
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._series import NothingToFitError, with_gaps

_LARGEST_COUNT = 1e15


def history_of(cases: Any) -> Observed:
    """Unlike a fit, a forecast takes negative corrections, nothing but zeros, or one count."""
    import pandas as pd

    counts = with_gaps("cases", cases)
    if (is_wrong := np.abs(counts) > _LARGEST_COUNT).any():
        raise ValueError(
            f"cases must be finite and at most {_LARGEST_COUNT:g}, got {counts[is_wrong][0]:g} at "
            f"position {is_wrong.argmax()}"
        )
    if not (counts >= 0).any():
        raise NothingToFitError("cases has no count of 0 or more, so there is nothing to go by")
    if isinstance(cases, pd.Series) and len(counts) == 1:
        counts = np.append(np.nan, counts)
        cases = pd.Series(counts, _with_the_time_before(cases.index))
    return Observed.at_times_of("cases", cases, counts)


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

"""Quantiles in the long table that forecast hubs collect."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import one_of
from epinetcore._base.text import shown
from epinetcore.fitting._observed import Observed

if TYPE_CHECKING:
    import pandas as pd

HUB_LEVELS = (0.01, 0.025, *(k / 20 for k in range(1, 20)), 0.975, 0.99)
WEEK_DATES = ("start", "end")
_MONDAY, _SUNDAY = 0, 6


def hubverse_table(
    quantiles: pd.DataFrame,
    history: Observed,
    location: str,
    target: str | None,
    reference_date: Any,
    week_dates: str | None,
) -> pd.DataFrame:
    import pandas as pd

    if history.index.dtype.kind != "M" or history.step not in (1, 7):
        raise ValueError("the hubverse format needs daily or weekly counts with dates")
    step = datetime.timedelta(history.step)
    if target is None:
        target = "wk inc case" if history.step == 7 else "day inc case"
    for name, text in ("location", location), ("target", target):
        if not isinstance(text, str):
            raise TypeError(f"{name} must be text, which keeps a leading zero, got {shown(text)}")
    last = history.index[-1].date()
    if history.step == 7 and _is_start_of_week(last, week_dates):
        last += datetime.timedelta(6)
    reference = last if reference_date is None else _date(reference_date)
    if (last - reference) % step:
        raise ValueError(
            f"reference_date must be a {last:%A}, the day on which these weeks end, got {reference}"
        )
    ahead = np.arange(1, len(quantiles) + 1)
    n_levels = quantiles.shape[1]
    columns = {
        "reference_date": str(reference),
        "target": target,
        "horizon": np.repeat(ahead + (last - reference) // step, n_levels),
        "target_end_date": np.repeat([str(last + int(k) * step) for k in ahead], n_levels),
        "location": location,
        "output_type": "quantile",
        "output_type_id": np.tile(quantiles.columns, len(quantiles)),
        "value": quantiles.to_numpy().ravel(),
    }
    return pd.DataFrame(columns)


def _is_start_of_week(date: datetime.date, week_dates: str | None) -> bool:
    if week_dates is not None:
        return one_of("week_dates", week_dates, WEEK_DATES) == "start"
    if date.weekday() == _SUNDAY:
        raise ValueError(
            "the counts are dated by Sundays, which start CDC weeks but end ISO weeks; set "
            "week_dates (--week-dates) to start or end"
        )
    return date.weekday() == _MONDAY


def _date(value: Any) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value).replace("T", " ").partition(" ")[0])
    except ValueError:
        raise ValueError(
            f"reference_date must be a date such as 2024-11-23, got {shown(value)}"
        ) from None

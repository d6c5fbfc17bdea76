"""The checks that every fit makes on a series before it gives a number."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import real_array, time_array
from epinetcore._base.types import Floats


class NothingToFitError(ValueError):
    """The series is valid, but too short, all zero or falling."""


def checked_series(name: str, values: ArrayLike, least: int) -> Floats:
    is_empty = hasattr(values, "__len__") and len(values) == 0  # type: ignore[arg-type]
    series = None if is_empty else time_array(name, values)
    if series is None or len(series) < least:
        count = 0 if series is None else len(series)
        raise NothingToFitError(f"{name} is too short: it needs {least} values, and has {count}")
    if not series.any():
        raise NothingToFitError(f"{name} is all zero, so there is nothing to fit")
    return series


def with_gaps(name: str, values: Any) -> Floats:
    """A missing value, given as NaN, None or pd.NA, is NaN."""
    import pandas as pd

    if isinstance(values, list | tuple | np.ndarray | pd.Series) and not np.ma.isMA(values):
        is_plain = getattr(values, "dtype", np.dtype("O")).kind != "O"
        values = values if is_plain else [np.nan if one is pd.NA else one for one in values]
    if isinstance(values, pd.Series) and values.dtype.kind in "iuf":
        values = values.to_numpy(np.float64, na_value=np.nan)
    return real_array(name, values)


def counts_with_gaps(name: str, values: Any, least: int) -> Floats:
    """`least` counts must be known."""
    counts = with_gaps(name, values)
    if (is_wrong := np.isinf(counts) | (counts < 0)).any():
        raise ValueError(
            f"{name} must be finite and 0 or more, got {counts[is_wrong][0]} at position "
            f"{is_wrong.argmax()}"
        )
    known = counts[~np.isnan(counts)]
    if len(known) < least <= len(counts):
        raise NothingToFitError(
            f"{name} is too short: it needs {least} values, and has {len(known)} that are not "
            "missing"
        )
    checked_series(name, known, least)
    return counts


def warn_of_fractions(name: str, counts: Floats) -> None:
    """To be called by the public function itself."""
    if (is_fraction := counts % 1 > 0).any():
        warnings.warn(
            f"{name} holds fractions, such as {counts[is_fraction][0]:g}; if they are moving "
            "averages or smoothed estimates, the growth will seem more certain than it is",
            stacklevel=3,
        )


def checked_curve(times: ArrayLike, incidence: ArrayLike, least: int) -> tuple[Floats, Floats]:
    """Without the times whose incidence is missing."""
    values = counts_with_gaps("incidence", incidence, least)
    t = time_array("times", times)
    if len(t) != len(values) or (t[1:] <= t[:-1]).any():
        raise ValueError(f"times must be {len(values)} rising times, one for each incidence")
    t, values = t[~np.isnan(values)], values[~np.isnan(values)]
    if values.argmax() == 0:
        raise NothingToFitError("incidence is flat or falling from the start, so it has no growth")
    return t, values

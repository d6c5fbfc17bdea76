"""The checks that every fit makes on a series before it gives a number."""

from numpy.typing import ArrayLike

from epinetcore._base.arrays import time_array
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


def checked_curve(times: ArrayLike, incidence: ArrayLike, least: int) -> tuple[Floats, Floats]:
    values = checked_series("incidence", incidence, least)
    t = time_array("times", times)
    if len(t) != len(values) or (t[1:] <= t[:-1]).any():
        raise ValueError(f"times must be {len(values)} rising times, one for each incidence")
    if values.argmax() == 0:
        raise NothingToFitError("incidence is flat or falling from the start, so it has no growth")
    return t, values

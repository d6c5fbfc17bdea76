"""Checks on users' arrays."""

import numbers
from typing import Any, TypeVar

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Floats

_Array = TypeVar("_Array", bound=np.ndarray[Any, Any])


def real_array(name: str, values: Any, ndim: int = 1) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(np.float64)
        if isinstance(values, np.ma.MaskedArray):
            array[np.ma.getmaskarray(values)] = np.nan
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an array of numbers, got {shown(values)}") from None
    if array.ndim != ndim:
        kind = "a sequence of numbers" if ndim == 1 else f"an array of {ndim} dimensions"
        raise ValueError(f"{name} must be {kind}, got {shown(values)}")
    return array


def count_array(name: str, values: Any, most: int) -> Counts:
    is_integer_array = type(values) is np.ndarray and values.dtype.kind in "iu"
    array = values if is_integer_array and values.ndim == 1 else real_array(name, values)
    valid = (array >= 0) & (array <= most) & (is_integer_array or array == np.floor(array))
    if not valid.all():
        culprit = shown(array[~valid][0])
        raise ValueError(f"{name} must be whole numbers from 0 to {most}, got {culprit}")
    return array.astype(np.int64, copy=False)


def frozen(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def grid(name: str, values: Any) -> Floats:
    """One number or several, sorted and distinct."""
    array = real_array(name, [values] if isinstance(values, numbers.Real) else values)
    if len(array) == 0 or not np.isfinite(array).all():
        raise ValueError(f"{name} must be one or more finite numbers, got {shown(values)}")
    return np.unique(array)


def time_array(name: str, values: Any) -> Floats:
    array = real_array(name, values)
    if len(array) == 0 or not (np.isfinite(array) & (array >= 0)).all():
        raise ValueError(f"{name} must be finite and 0 or more, got {shown(values)}")
    return array


def step_numbers(times: Floats | np.float64, dt: float) -> Counts:
    """Which interval of `dt` holds each time. 0.3 / 0.1 falls just short of 3, and must not."""
    return np.asarray(times / dt * (1 + 1e-12)).astype(np.int64)


def count_steps(end: float, dt: float) -> int:
    _core.require_memory(32 * (end / dt), f"counting up to t = {end:g} in steps of {dt:g}")
    return int(step_numbers(np.float64(end), dt)) + 1

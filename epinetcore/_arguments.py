"""Type checks on users' arguments. Ranges that the engine depends on are checked in C++."""

import numbers
import reprlib
import secrets
from collections.abc import Collection
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from epinetcore import _core

Floats: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=np.ndarray[Any, Any])

MAX_COUNT = 2**64 - 1


def shown(value: Any) -> str:
    """A short repr on one line, with numpy values as plain ones."""
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    plain = value[:7].tolist() if is_array and value.size < 10**6 else value
    plain = plain.item() if isinstance(plain, np.generic) else plain
    return " ".join(reprlib.repr(plain).split())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def real(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {shown(value)}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float, got {shown(value)}") from None


def positive(name: str, value: Any) -> float:
    number = real(name, value)
    if not 0 < number < np.inf:
        raise ValueError(f"{name} must be finite and above 0, got {shown(value)}")
    return number


def whole(name: str, value: Any, least: int = 0, most: int = MAX_COUNT) -> int:
    """Also takes floats such as 1e6."""
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, got {shown(value)}")
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {shown(value)}")
    number = int(value)  # type: ignore[call-overload]
    if number < least:
        raise ValueError(f"{name} must be {least} or more, got {shown(value)}")
    if number > most:
        raise ValueError(f"{name} must be at most {most}, got {shown(value)}")
    return int(number)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)


def seed_or_fresh(seed: Any) -> int:
    # Fifteen digits survive JSON, R and spreadsheets.
    return secrets.randbits(49) if seed is None else whole("seed", seed)


def thread_count(threads: Any) -> int:
    if threads is None:
        return _core.default_threads()
    return whole("threads", threads, 1, _core.max_threads)


def real_array(name: str, values: Any, ndim: int = 1) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an array of numbers, got {shown(values)}") from None
    if array.ndim != ndim:
        kind = "a sequence of numbers" if ndim == 1 else f"an array of {ndim} dimensions"
        raise ValueError(f"{name} must be {kind}, got {shown(values)}")
    return array


def count_array(name: str, values: Any, most: int) -> Counts:
    is_integer_array = isinstance(values, np.ndarray) and values.dtype.kind in "iu"
    array = values if is_integer_array and values.ndim == 1 else real_array(name, values)
    valid = (array >= 0) & (array <= most) & (is_integer_array or array == np.floor(array))
    if not valid.all():
        culprit = shown(array[~valid][0])
        raise ValueError(f"{name} must be whole numbers from 0 to {most}, got {culprit}")
    return array.astype(np.int64, copy=False)


def frozen(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, got {shown(value)}")
    return value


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


def count_steps(end: float, dt: float) -> int:
    _core.require_memory(32 * (end / dt), f"counting up to t = {end:g} in steps of {dt:g}")
    return int(end / dt) + 1

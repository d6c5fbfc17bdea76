"""Checks on users' single values. Ranges that the engine depends on are checked in C++."""

import numbers
import secrets
from collections.abc import Collection
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import shown

MAX_COUNT = 2**64 - 1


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


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, got {shown(value)}")
    return value

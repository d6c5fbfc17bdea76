"""Values as they appear in messages and summaries."""

import reprlib
from typing import Any

import numpy as np

from epinetcore._base.types import Floats


def shown(value: Any) -> str:
    """A short repr on one line, with numpy values as plain ones."""
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    plain = value[:7].tolist() if is_array and value.size < 10**6 else value
    plain = plain.item() if isinstance(plain, np.generic) else plain
    return " ".join(reprlib.repr(plain).split())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def in_brief(items: list[str], most: int = 12) -> str:
    """The first of them on one line, without control characters."""
    text = ", ".join(items[:most]) + f" and {len(items) - most:,} more" * (len(items) > most)
    return "".join(letter if letter.isprintable() else " " for letter in text)


def abridged(value: Any) -> str:
    """A parameter for a summary or a legend."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 70 else f"{text.partition('(')[0]}({text.count(',') + 1:,} points)"


def points_text(family: str, times: Floats, values: Floats) -> str:
    pairs = zip(times.tolist(), values.tolist(), strict=True)
    return f"{family}({','.join(f'{time!r}={value!r}' for time, value in pairs)})"


def time_text(time: Any) -> str:
    return str(time).removesuffix(" 00:00:00")


def for_engine(text: str) -> str:
    """Bytes of a command line that are no UTF-8 arrive as surrogates, which C++ cannot take."""
    return text.encode(errors="replace").decode()

"""Numbers as people write them. The rules are the engine's, which reads weights by them too."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Floats

_MISSING = frozenset([*_core.marks_for_missing(), "", ".", "..", "-", "–", "—"])


def _with_ascii_digits(cell: str) -> str:
    return cell if cell.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), cell)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return _core.is_number(_with_ascii_digits(cell))


def decimal_mark_in(cells: Iterable[str]) -> str | None:
    """The mark that the cells prove, if they prove just one."""
    marked = {_with_ascii_digits(cell) for cell in cells if "." in cell or "," in cell}
    return _core.decimal_mark_in(list(marked)) or None


def parse_numbers(
    cells: Sequence[str],
    lines: Sequence[int],
    decimal: str | None,
    *,
    separator: str = "",
    are_counts: bool = False,
) -> Floats:
    """NaN where a value is missing. `decimal` is the mark, if the user or the table gave it."""
    first_lines = dict(zip(reversed(cells), reversed(lines), strict=True))
    distinct = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    numbered = [(first_lines[cell], _with_ascii_digits(cell)) for cell in distinct]
    found = _core.parse_column(numbered, decimal or "", separator, are_counts)
    values = dict(zip(distinct, found.tolist(), strict=True))
    return np.array([values.get(cell, np.nan) for cell in cells], dtype=np.float64)

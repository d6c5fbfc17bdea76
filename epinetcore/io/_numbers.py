"""Numbers as people write them: with decimal commas, thousands marks and marks for none."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from epinetcore._arguments import Floats, shown

MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", ".", "..", "-", "–", "—"])

_SPACING = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’_](?=\d{3}(\D|$))")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    decimal: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(\{other}\d{{2,3}})*\{other}\d{{3}}|(?=\{decimal}\d))(\{decimal}\d*)?([eE][+-]?\d+)?"
    )
    for decimal, other in [(".", ","), (",", ".")]
}


def _tidy(cell: str) -> str:
    return cell if cell.isdigit() else _SPACING.sub("", cell.replace("−", "-"))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    cell = _tidy(cell)
    return any(form.fullmatch(cell) for form in _WITH_MARK.values())


def decimal_mark_in(cells: Iterable[str]) -> str | None:
    """The mark that the cells prove, if they prove just one."""
    proven = set()
    for cell in {_tidy(cell) for cell in cells if "." in cell or "," in cell}:
        fitting = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(cell)]
        proven.update(fitting if len(fitting) == 1 else [])
    return proven.pop() if len(proven) == 1 else None


def parse_numbers(
    cells: Sequence[str],
    lines: Sequence[int],
    decimal: str | None,
    *,
    separator: str = "",
    are_counts: bool = False,
) -> Floats:
    """NaN where a value is missing. `decimal` is the mark, if the user or the table gave it."""
    distinct = {cell: _tidy(cell) for cell in dict.fromkeys(cells) if not is_missing(cell)}
    decimal = decimal or decimal_mark_in(distinct)
    if decimal is None and (
        doubtful := [c for c in distinct if _EITHER_WAY.fullmatch(distinct[c])]
    ):
        decimal = _likely_mark(doubtful[0], len(doubtful) < len(distinct), separator, are_counts)
        if decimal is None:
            raise ValueError(
                f"line {lines[cells.index(doubtful[0])]}: {shown(doubtful[0])} may have a decimal "
                "mark or a thousands mark; set decimal to '.' or ','"
            )
    decimal = decimal or "."
    values = {}
    for cell, text in distinct.items():
        digits = text.replace(",."[decimal == ","], "").replace(",", ".")
        values[cell] = float(digits) if _WITH_MARK[decimal].fullmatch(text) else math.nan
        if not math.isfinite(values[cell]):
            raise ValueError(
                f"line {lines[cells.index(cell)]}: expected a number, got {shown(cell)}"
            )
    return np.array([values.get(cell, math.nan) for cell in cells], dtype=np.float64)


def _likely_mark(example: str, among_plain: bool, separator: str, are_counts: bool) -> str | None:
    mark, other = (",", ".") if "," in example else (".", ",")
    if not are_counts:
        return mark if (mark == ",") == (separator == ";") else None
    # Fractions would not all have three decimals while their neighbours have none.
    return other if among_plain or (mark == ",") != (separator == ";") else None

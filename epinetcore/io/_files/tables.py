"""The table within a file: its header and its body, without titles, totals and footnotes."""

import re
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore.io._files.dates import is_date
from epinetcore.io._files.numbers import decimal_mark_in, is_missing, is_number, parse_numbers
from epinetcore.io._files.rows import Row, Rows

Kind: TypeAlias = Literal["number", "date", "text", "missing"]

_VALUES = {"number", "date"}
_SAMPLE_ROWS = 400
_REMARK = re.compile(r"#(?!N/A)|//|\* |(notes?|sources?|nota\d?|quelle):", re.I)


@lru_cache(maxsize=1 << 16)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    return "date" if is_date(cell) else "number" if is_number(cell) else "text"


def names_a_total(cell: str) -> bool:
    return len(cell) < 16 and _core.names_a_total(cell)


@dataclass
class Table:
    header: list[str]
    """Empty names if the file has none."""
    body: list[Row]
    kinds: list[Kind]
    separator: str
    decimal: str | None = None

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.body]

    def columns_of(self, kind: Kind) -> list[int]:
        return [i for i, found in enumerate(self.kinds) if found == kind]

    def names(self, columns: list[int], joint: str = ", ") -> str:
        return joint.join(shown(self.header[i]) if self.header[i] else str(i) for i in columns)

    @property
    def lines(self) -> list[int]:
        return [row.line for row in self.body]

    def numbers(self, index: int, are_counts: bool = False) -> Floats:
        cells = self.column(index)
        decimal = self.decimal or decimal_mark_in(cells)
        # A comma-separated file has decimal points in its other columns whatever this one holds.
        decimal = decimal or (self._decimal_elsewhere if self.separator != "," else None)
        return parse_numbers(
            cells, self.lines, decimal, separator=self.separator, are_counts=are_counts
        )

    @cached_property
    def _decimal_elsewhere(self) -> str | None:
        return decimal_mark_in(cell for row in self.body[:_SAMPLE_ROWS] for cell in row.cells)


class _Shape:
    """What the rows of the body look like, going by the later ones that hold any value."""

    def __init__(self, rows: list[Row]) -> None:
        sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
        sample = [row for row in sample if not _VALUES.isdisjoint(map(kind_of, row.cells))]
        sample = sample[len(sample) // 4 :]
        self.kinds = [
            _usual_kind(cells) for cells in zip(*(row.cells for row in sample), strict=True)
        ]
        self._valued = [i for i, kind in enumerate(self.kinds) if kind in _VALUES]
        self.least_filled = min(2, statistics.mode([row.n_filled for row in sample] or [1]))

    def _matches(self, row: Row) -> list[bool]:
        present = (
            [] if _is_remark(row) else [i for i in self._valued if not is_missing(row.cells[i])]
        )
        return [kind_of(row.cells[i]) == self.kinds[i] for i in present]

    def _leading_kind(self, row: Row) -> Kind:
        return kind_of(row.cells[self._valued[0]])

    def is_sound(self, row: Row) -> bool:
        if set(self._matches(row)) != {True}:
            return False
        return row.n_filled >= self.least_filled or self._leading_kind(row) == "date"

    def starts_like_data(self, row: Row) -> bool:
        """Then it belongs to the body, so that a fault in it is reported and not skipped."""
        return not _is_remark(row) and self._leading_kind(row) == self.kinds[self._valued[0]]

    def could_be_data(self, row: Row) -> bool:
        """Also with nothing but NA for its values, as in a line list."""
        values = [row.cells[i] for i in self._valued]
        return any(self._matches(row)) or (any(values) and all(map(is_missing, values)))

    def is_total(self, row: Row) -> bool:
        """A total for one date or numbered time is not meant: that is one more series."""
        at = next((i for i, cell in enumerate(row.cells[:8]) if names_a_total(cell)), None)
        if at is None:
            return False
        if "date" in self.kinds:
            return kind_of(row.cells[self.kinds.index("date")]) != "date"
        return self.kinds[at] != "text" or not any(map(is_number, row.cells[:at]))


def find_table(found: Rows, notes: list[str]) -> Table:
    """The body is what fits the kinds of the columns, and the header is the row above it."""
    rows, shape = found.rows, _Shape(found.rows)
    first = next((i for i, row in enumerate(rows) if shape.is_sound(row)), None)
    if first is None:
        raise ValueError("there is no column of numbers or dates")
    while first > 0 and shape.starts_like_data(rows[first - 1]):
        first -= 1
    end = len(rows)
    while not shape.could_be_data(rows[end - 1]):
        end -= 1

    has_header = first > 0 and rows[first - 1].n_filled >= shape.least_filled
    header = rows[first - 1].cells if has_header else [""] * len(shape.kinds)
    data = [row for row in rows[first:end] if not _is_remark(row) and row.cells != header]
    body = [row for row in data if not shape.is_total(row)] or data
    skipped = {
        "title": first - has_header,
        "total": len(data) - len(body),
        "closing": len(rows) - end,
    }
    notes += [f"{n} {what} row{'s' * (n > 1)} skipped" for what, n in skipped.items() if n]

    lacks_one_name = len(header) > 2 and all(header[:-1]) and not header[-1]
    if lacks_one_name and body[0].cells[0] == "1":  # R's write.table has none for the row numbers
        header = ["", *header[:-1]]
    return Table([name.lstrip("#% ") for name in header], body, shape.kinds, found.separator)


def _usual_kind(cells: Iterable[str]) -> Kind:
    kinds: list[Kind] = [kind for kind in map(kind_of, cells) if kind != "missing"]
    return statistics.mode(kinds) if kinds else "missing"


def _is_remark(row: Row) -> bool:
    return _REMARK.match(row.cells[0]) is not None

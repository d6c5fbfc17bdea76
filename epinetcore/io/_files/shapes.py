"""What the rows of a table's body look like, and whether a given row is one of them."""

import re
import statistics
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, TypeAlias

from epinetcore.io._files.dates import is_date
from epinetcore.io._files.grids import Grid
from epinetcore.io._files.numbers import is_missing, is_number
from epinetcore.io._files.rows import Row
from epinetcore.io._files.weeks import is_week

Kind: TypeAlias = Literal["number", "date", "week", "text", "missing"]

_VALUES = {"number", "date", "week"}
_SAMPLE_ROWS, _SAMPLE_CELLS = 400, 40_000
_UNKNOWN = {"unknown", "unk", "missing", "not known", "not reported", "nat", "unbekannt", "?"}
_REMARK = re.compile(
    r"#(?!N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!)|//|\* |(notes?|sources?|nota\d?|quelle|stand):"
    r"|((last )?updated|exported|generated|printed|(data )?as of)\b",
    re.I,
)


@lru_cache(maxsize=1 << 16)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    return "date" if is_date(cell) else "week" if is_week(cell) else "text"


def is_unknown(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in _UNKNOWN


def starts_a_remark(cell: str) -> bool:
    return _REMARK.match(cell) is not None


class Shape:
    """Goes by the later rows that hold any value, since titles come first."""

    def __init__(self, grid: Grid) -> None:
        n_rows = min(_SAMPLE_ROWS, max(20, _SAMPLE_CELLS // len(grid.columns)))
        sample = [grid.row(i) for i in range(0, len(grid), len(grid) // n_rows + 1)]
        sample = [row for row in sample if not _VALUES.isdisjoint(map(kind_of, row.cells))]
        if not sample:
            raise ValueError("there is no column of numbers or dates")
        sample = [row for row in sample if not starts_a_remark(row.cells[0])] or sample
        later = sample[len(sample) // 4 or len(sample) == 2 :]
        self.kinds = [_usual_kind(row.cells[i] for row in later) for i in range(len(grid.columns))]
        self._valued = [i for i, kind in enumerate(self.kinds) if kind in _VALUES]
        if not self._valued:
            raise ValueError("there is no column of numbers or dates")
        self.usually_filled = statistics.mode(row.n_filled for row in later)
        self.least_filled = min(2, self.usually_filled)
        self._labels = {_label_form(row.cells[0]) for row in later if any(self.matches(row))}
        # The column that tells most surely whether a row is one of the body.
        self.key = min(self._valued, key=lambda i: self.kinds[i] != "date")

    def matches(self, row: Row) -> list[bool]:
        present = [i for i in self._valued if not is_missing(row.cells[i])]
        return [kind_of(row.cells[i]) == self.kinds[i] for i in present]

    def is_remark(self, row: Row) -> bool:
        """An id or a label may start with # too. Then the rest of its row is as usual."""
        first = row.cells[0]
        if not starts_a_remark(first):
            return False
        could_be_label = self.kinds[0] == "text" or self.key > 0
        is_label = _label_form(first) in self._labels or re.fullmatch(r"# ?[\w/-]*\d\w*", first)
        fits = kind_of(row.cells[self.key]) == self.kinds[self.key] or (
            row.n_filled >= self.least_filled and self._is_faulty_data(row, self.key)
        )
        return not (could_be_label and is_label and fits)

    def is_sound(self, row: Row) -> bool:
        if set(self.matches(row)) != {True} or self.is_remark(row):
            return False
        return row.n_filled >= self.least_filled or kind_of(row.cells[self._valued[0]]) == "date"

    def starts_like_data(self, row: Row) -> bool:
        """Then it belongs to the body, so that a fault in it is reported and not skipped."""
        if self.is_remark(row):
            return False
        if any(kind_of(row.cells[i]) == self.kinds[i] for i in (self._valued[0], self.key)):
            return True
        if row.n_filled < self.least_filled:
            return self._has_usual_label(row)
        present = [i for i in self._valued if row.cells[i]]
        return self._has_usual_label(row) or (
            bool(present)
            and all(
                kind_of(row.cells[i]) == self.kinds[i] or self._is_faulty_data(row, i)
                for i in present
            )
        )

    def could_be_data(self, row: Row) -> bool:
        return self.starts_like_data(row) or (any(self.matches(row)) and not self.is_remark(row))

    def _has_usual_label(self, row: Row) -> bool:
        first = row.cells[0]
        return self.kinds[0] == "text" and bool(first) and _label_form(first) in self._labels

    def _is_faulty_data(self, row: Row, column: int) -> bool:
        """Unknown, or mistyped: mostly digits, which a name for a column is not."""
        cell = row.cells[column]
        n_digits, n_letters = sum(map(str.isdecimal, cell)), sum(map(str.isalpha, cell))
        if is_unknown(cell):
            return True
        if self.kinds[column] == "number":
            is_name = kind_of(cell) != "text" or cell[0].isalpha()
            return n_digits >= max(1, n_letters) and not is_name
        return n_digits >= max(3, n_letters)


def _label_form(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _usual_kind(cells: Iterable[str]) -> Kind:
    kinds: list[Kind] = [kind_of(cell) for cell in cells if not is_unknown(cell)]
    return statistics.mode(kinds) if kinds else "missing"

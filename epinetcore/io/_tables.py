"""The table within a file: its header and its body, without titles, totals and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

from epinetcore._arguments import Floats, shown
from epinetcore.io._dates import is_date
from epinetcore.io._numbers import decimal_mark_in, is_missing, is_number, parse_numbers
from epinetcore.io._rows import Row, Rows

Kind: TypeAlias = Literal["number", "date", "text", "missing"]

_SAMPLE_ROWS = 400
_REMARK = re.compile(r"#(?!N/A)|//|\* |(notes?|sources?|nota\d?|quelle):", re.I)
_TOTAL = re.compile(r"((grand|sub)[ -]?)?totale?s?|sum|summe|gesamt|insgesamt|world", re.I)


@lru_cache(maxsize=1 << 16)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    return "date" if is_date(cell) else "number" if is_number(cell) else "text"


def names_a_total(cell: str) -> bool:
    return len(cell) < 16 and _TOTAL.fullmatch(cell.rstrip(": ")) is not None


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

    def name(self, index: int) -> str:
        return shown(self.header[index]) if self.header[index] else str(index)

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


def find_table(found: Rows, notes: list[str]) -> Table:
    """The body is what fits the kinds of the columns, and the header is the row above it."""
    rows = found.rows
    stride = len(rows) // _SAMPLE_ROWS + 1
    typed = [
        row
        for row in rows[::stride]
        if any(kind_of(cell) in ("number", "date") for cell in row.cells)
    ]
    typed = typed[len(typed) // 4 :]
    kinds = [_usual_kind([row.cells[i] for row in typed]) for i in range(len(rows[0].cells))]
    valued = [i for i, kind in enumerate(kinds) if kind in ("number", "date")]
    least_filled = (
        min(2, Counter(row.n_filled for row in typed).most_common(1)[0][0]) if typed else 1
    )

    def fits(row: Row, loosely: bool = False) -> bool:
        matches = [
            kind_of(row.cells[i]) == kinds[i] for i in valued if not is_missing(row.cells[i])
        ]
        if loosely:  # enough to be a row with a fault, and so no footnote
            return any(matches) and not _is_comment(row)
        is_full = row.n_filled >= least_filled or kind_of(row.cells[valued[0]]) == "date"
        return bool(matches) and all(matches) and is_full and not _is_comment(row)

    first = next((i for i, row in enumerate(rows) if valued and fits(row)), None)
    if first is None:
        raise ValueError("there is no column of numbers or dates")
    header_at = next(
        (
            i
            for i in reversed(range(first))
            if not _is_faulty_row(rows[i], fits(rows[i], True), kinds)
        ),
        -1,
    )
    has_header = header_at >= 0 and rows[header_at].n_filled >= least_filled
    last = next(i for i in reversed(range(len(rows))) if fits(rows[i], loosely=True))
    while last + 1 < len(rows) and _lacks_only_values(rows[last + 1], valued):
        last += 1

    header = rows[header_at].cells if has_header else [""] * len(kinds)
    body = [
        row
        for row in rows[header_at + 1 : last + 1]
        if not _is_comment(row) and row.cells != header
    ]
    totals = [row for row in body if _is_total(row, kinds)]
    for count, what in [
        (header_at + 1 - has_header, "title"),
        (len(totals), "total"),
        (len(rows) - last - 1, "closing"),
    ]:
        if count:
            notes.append(f"{count} {what} row{'s' * (count > 1)} skipped")
    body = [row for row in body if not _is_total(row, kinds)] if totals else body
    if (
        has_header
        and not header[-1]
        and all(header[:-1])
        and body[0].cells[0] == "1"
        and kinds[0] == "number"
        and len(header) > 2
    ):
        header = ["", *header[:-1]]  # R's write.table has no name for the row numbers
    return Table([name.lstrip("#% ") for name in header], body, kinds, found.separator)


def _usual_kind(cells: list[str]) -> Kind:
    counts = Counter(map(kind_of, cells))
    del counts["missing"]
    return counts.most_common(1)[0][0] if counts else "missing"


def _is_comment(row: Row) -> bool:
    return _REMARK.match(row.cells[0]) is not None


def _is_faulty_row(row: Row, fits_loosely: bool, kinds: list[Kind]) -> bool:
    """Above the first good row, one whose date or time is in place belongs to the body."""
    leading = next(i for i, kind in enumerate(kinds) if kind in ("number", "date"))
    return fits_loosely and kind_of(row.cells[leading]) == kinds[leading]


def _lacks_only_values(row: Row, valued: list[int]) -> bool:
    """As the last rows of a line list do when they have no date."""
    return all(is_missing(row.cells[i]) for i in valued) and any(row.cells[i] for i in valued)


def _is_total(row: Row, kinds: list[Kind]) -> bool:
    return any(names_a_total(cell) for cell in row.cells[:8] if cell[:1].isalpha()) and (
        "date" not in kinds
        or kind_of(row.cells[kinds.index("date")]) != "date"
        or names_a_total(row.cells[0])
    )

"""The table within a file: its header and its body, without titles, totals and footnotes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import counted, shown
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.io._files import words
from epinetcore.io._files.account import SHOWN_ROWS
from epinetcore.io._files.columns import Cells, Column
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.delimited import grid_of_text
from epinetcore.io._files.frames import grid_of_frame
from epinetcore.io._files.grids import Grid, grid_of_rows
from epinetcore.io._files.numbers import decimal_mark_in, is_missing, parse_numbers
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import Row, read_rows
from epinetcore.io._files.shapes import Kind, Shape, is_unknown, kind_of, starts_a_remark

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_SAMPLE_ROWS = 400


def names_a_total(cell: str) -> bool:
    return len(cell) < 16 and _core.names_a_total(cell)


@dataclass
class Table:
    header: list[str]
    """Empty names if the file has none."""
    columns: list[Column]
    lines: Counts
    kinds: list[Kind]
    separator: str = ""
    decimal: str | None = None
    has_header: bool = True
    is_from_r: bool = False
    """Whether the first column is written as R writes the names of rows."""
    _cells: dict[int, Cells] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Any) -> Table:
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def cells(self, index: int) -> Cells:
        if index not in self._cells:
            self._cells[index] = Cells.of(self.columns[index], self.lines)
        return self._cells[index]

    def columns_of(self, *kinds: Kind) -> list[int]:
        return [i for i, found in enumerate(self.kinds) if found in kinds]

    def names(self, columns: list[int], joint: str = ", ") -> str:
        named = [shown(self.header[i]) if self.header[i] else str(i) for i in columns[:15]]
        return joint.join(named + ["..."] * (len(columns) > 15))

    def numbers(self, index: int, are_counts: bool = False) -> Floats:
        """NaN where a value is missing."""
        column = self.columns[index]
        rows = slice(None) if column.plain is None else np.flatnonzero(column.codes >= 0)
        texts, codes = Column(column.texts, column.codes[rows]).distinct()
        first_lines = np.zeros(len(texts), dtype=np.int64)
        first_lines[codes[::-1]] = self.lines[rows][::-1]
        decimal = self.decimal or decimal_mark_in(texts)
        # A comma-separated file has decimal points in its other columns whatever this one holds.
        decimal = decimal or (self._decimal_elsewhere if self.separator != "," else None)
        # One cell stands for those that are parsed already, since they help to read 1.234.
        witness = ["0"] * (len(codes) < len(self))
        parsed = parse_numbers(
            texts + witness,
            first_lines.tolist() + [0] * len(witness),
            decimal,
            separator=self.separator,
            are_counts=are_counts,
        )
        values = np.empty(len(self)) if column.plain is None else column.plain.copy()
        values[rows] = parsed[codes]
        return values

    @cached_property
    def _decimal_elsewhere(self) -> str | None:
        tops = (column.take(slice(_SAMPLE_ROWS)) for column in self.columns)
        return decimal_mark_in(cell for top in tops for cell in top.texts_at(top.used()))

    def rows_naming_a_total(self, among: Counts) -> Flags:
        def starts_with_total(cell: str) -> bool:
            return names_a_total(cell) or names_a_total(cell.partition(" ")[0])

        named = [column.take(among).test(starts_with_total) for column in self.columns[:8]]
        return np.asarray(np.any(named, axis=0))


def read_table(source: Source, report: Report, sheet: str | int | None = None) -> Table:
    account = report.account
    if sheet is not None and source.workbook is None:
        raise ValueError("sheet was given, but this is not an Excel workbook")
    if source.frame is not None:
        account.format = "a Parquet table" if "Parquet" in source.notes else "a DataFrame"
        header, grid = grid_of_frame(source.frame)
        account.show_rows([(1, header), *map(grid.row, range(min(len(grid), SHOWN_ROWS)))])
        return _table_of_frame(header, grid, report)
    if source.workbook is not None:
        account.format = "an Excel sheet"
        rows = read_rows(source, sheet).rows
        account.show_rows(rows)
        return _find_table(grid_of_rows(rows), report)
    account.format = "text"
    grid = grid_of_text(source)
    if grid.separator:
        account.format += f" separated by {_SEPARATORS.get(grid.separator, shown(grid.separator))}"
    return _find_table(grid, report)


def _table_of_frame(header: list[str], grid: Grid, report: Report) -> Table:
    shape = Shape(grid)
    if any(header):
        report.account.leave_out("the header", [1])
    if shape.is_sound(Row(1, header)):
        report.alerts.append(
            "the names of the columns look like a row of data, which was not counted; "
            "pandas reads a file that has no header with header=None"
        )
    table = Table(header, grid.columns, grid.lines, shape.kinds, has_header=any(header))
    return _body(table.take(slice(_end_of_body(grid, shape, 0, report))), shape, header, report)


def _find_table(grid: Grid, report: Report) -> Table:
    """The body is what fits the kinds of the columns, and the header is the row above it."""
    shape, width = Shape(grid), len(grid.columns)
    # This is how pandas heads columns that have no names.
    is_numbered = width > 1 and grid.row(0).cells == ["", *map(str, range(width - 1))]
    places = range(is_numbered, len(grid))
    first = next((i for i in places if shape.is_sound(grid.row(i))), None)
    if first is None:  # every row has a fault, which the body's reader will name
        first = next((i for i in places if shape.starts_like_data(grid.row(i))), None)
    if first is None:
        raise ValueError("there is no column of numbers or dates")
    above = first - 1
    while above >= is_numbered:
        if shape.starts_like_data(row := grid.row(above)):
            first = above
        elif above == 0 or not (_stands_under_header(row, shape) or _holds_units(grid, above)):
            break
        above -= 1
    if above < is_numbered or not _could_be_header(grid.row(above), shape):
        above = first - 1

    has_header = above >= 0 and _could_be_header(grid.row(above), shape)
    written = grid.row(above).cells if has_header else [""] * width
    header = [""] * width if is_numbered else [written[0].lstrip("#% "), *written[1:]]
    if has_header:
        units = [above + 1] if above + 1 < first and _holds_units(grid, above + 1) else []
        report.leave_out("units under the header", grid.lines[units])
        first = above + 1 + len(units)
        report.account.leave_out("the header", [int(grid.lines[above])])
    _leave_out_margin(grid, shape, range(above if has_header else first), "above the table", report)
    end = _end_of_body(grid, shape, first, report)

    table = Table(header, grid.columns, grid.lines, shape.kinds, grid.separator, None, has_header)
    table = _body(table.take(slice(first, end)), shape, written, report)
    if has_header:
        _place_row_names(table, grid, int(grid.lines[above]), report)
    return table


def _could_be_header(row: Row, shape: Shape) -> bool:
    """Over two columns, one name will do if the other column names the rows."""
    return row.n_filled >= shape.least_filled or (
        len(row.cells) == 2 and shape.kinds[0] != "date" and " " not in row.cells[0]
    )


def _stands_under_header(row: Row, shape: Shape) -> bool:
    """A total or a comment may come between the header and the first row of data."""
    if shape.is_remark(row):
        are_tags = all(cell.startswith("#") for cell in row.cells if cell)  # as in HXL
        return row.n_filled < shape.least_filled or are_tags or any(shape.matches(row))
    return any(map(names_a_total, row.cells[:8])) and any(shape.matches(row))


def _holds_units(grid: Grid, place: int) -> bool:
    """Such as "(persons)", straight under a row that names all the columns."""
    upper, row = grid.row(place - 1), grid.row(place)
    if upper.line + 1 < row.line or upper.n_filled < max(2, len(upper.cells) - 1):
        return False
    if any(kind_of(cell) == "number" for cell in row.cells + upper.cells):
        return False
    are_bracketed = all(cell[0] + cell[-1] in ("()", "[]") for cell in row.cells if cell)
    n_known = [sum(words.says(cell, words.KNOWN) for cell in one.cells) for one in (upper, row)]
    return are_bracketed or (n_known[0] >= 2 and not n_known[1] and len(set(upper.cells)) > 1)


def _end_of_body(grid: Grid, shape: Shape, first: int, report: Report) -> int:
    end = len(grid)
    while end > first + 1 and not shape.could_be_data(grid.row(end - 1)):
        end -= 1
    _leave_out_margin(grid, shape, range(end, len(grid)), "below the table", report)
    return end


def _leave_out_margin(grid: Grid, shape: Shape, places: range, reason: str, report: Report) -> None:
    """A row as full as those of the body may be one of them, with words for its values."""
    rows = map(grid.row, places[:_SAMPLE_ROWS])
    full = [row for row in rows if row.n_filled >= max(2, shape.usually_filled)]
    matters = any(not shape.is_remark(row) or all(shape.matches(row) or [False]) for row in full)
    report.leave_out(reason, grid.lines[places.start : places.stop], matters=matters)


def _body(table: Table, shape: Shape, header: list[str], report: Report) -> Table:
    """Without comments, repeated headers and totals. Only a row with an odd key can be one."""
    key, kind = table.columns[shape.key], shape.kinds[shape.key]
    is_odd = key.test(lambda cell: kind_of(cell) != kind, for_numbers=kind != "number")
    kept = np.ones(len(table), dtype=bool)

    def drop(reason: str, rows: Any, matters: bool = False) -> None:
        rows = rows[kept[rows]]
        if len(rows) < kept.sum():
            kept[rows] = False
            report.leave_out(reason, table.lines[rows], matters=matters)

    odd = np.flatnonzero(is_odd)
    repeats = odd if table.has_header else odd[:0]
    for column, name in zip(table.columns, header, strict=True):
        repeats = repeats[column.take(repeats).test(name.__eq__)]
    drop("the header again", repeats)
    _drop_remarks(table, shape, kept, report)
    # A total for one date or numbered time is not meant: that is one more series.
    if kind != "date":
        totals = [table.columns[i].test(names_a_total) for i in table.columns_of("number")[:8]]
        odd = np.flatnonzero(np.any([*totals, is_odd & ~key.test(is_unknown)], axis=0))
    drop("a total", odd[table.rows_naming_a_total(odd)])
    return table if kept.all() else table.take(kept)


def _drop_remarks(table: Table, shape: Shape, kept: Flags, report: Report) -> None:
    first = table.columns[0]
    if len(first.texts) > _SAMPLE_ROWS * 100:  # of many ids, look at just those that could be one
        starts = (
            first.texts.astype("S1") == b"#" if first.is_packed else first.texts.astype("U1") == "#"
        )
        is_marked = np.append(starts, False).take(first.codes)
        odd = table.columns[shape.key].test(lambda cell: kind_of(cell) != shape.kinds[shape.key])
        is_marked[odd] = first.take(odd).test(starts_a_remark)
    else:
        is_marked = first.test(starts_a_remark)
    marked = np.flatnonzero(is_marked & kept)
    grid = Grid(table.lines, table.columns)
    if len(marked) > len(table) / 2:  # then # is how the labels start
        marked = marked[table.columns[shape.key].take(marked).test(lambda cell: not cell)]
    rows = {place: grid.row(place) for place in marked.tolist()}
    remarks = [place for place, row in rows.items() if shape.is_remark(row)]
    if len(remarks) < kept.sum():
        kept[remarks] = False
        matters = any(any(shape.matches(rows[place])) for place in remarks)
        report.leave_out("a comment", table.lines[remarks], matters=matters)
    if (n_labels := len(marked) - len(remarks)) and shape.kinds[0] != "text":
        report.alerts.append(f"{counted(n_labels, 'row')} with # in front read as data")


def _place_row_names(table: Table, grid: Grid, header_line: int, report: Report) -> None:
    """R's write.table puts the names of rows first, and gives their column no name."""
    header, written = table.header, grid.as_written(header_line)
    is_quoted = grid.as_written(int(table.lines[0])).startswith('"')
    table.is_from_r = is_quoted and written.startswith('"')
    if len(header) < 2 or header[-1] or not all(header[:-1]) or table.kinds[0] == "date":
        return
    if table.columns[-1].test(lambda cell: not cell).any():
        return

    def n_dates_named(names: list[str]) -> int:
        return sum(words.says(names[i], words.DATES) for i in table.columns_of("date"))

    shifted = ["", *header[:-1]]
    gain = n_dates_named(shifted) - n_dates_named(header)
    names = table.columns[0].take(slice(_SAMPLE_ROWS))
    are_names = len(names.distinct()[0]) == len(names.codes) and not names.test(is_missing).any()
    is_short = bool(written) and not written.endswith(grid.separator)
    if are_names and (gain > 0 or (gain == 0 and is_short)):
        is_sure = gain > 0 or table.is_from_r
        (report.notes if is_sure else report.alerts).append(
            "the header is one name short, so the first column was taken for the names of rows"
        )
        table.header, table.is_from_r = shifted, True

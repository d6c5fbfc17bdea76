"""Small tables, from delimited text or from a workbook, as rows of trimmed text."""

import csv
import datetime
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import IO, Any, NamedTuple

from epinetcore._base import _core
from epinetcore._base.text import for_engine, shown
from epinetcore.io._files.decoding import Source

_SAMPLE_LINES = 200
MOST_CELLS = 50_000_000
MOST_LINES_IN_A_ROW = 20


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def n_filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Rows(NamedTuple):
    """Without empty rows, and padded to one width."""

    rows: list[Row]
    separator: str

    def as_text(self) -> bytes:
        """For the engine's parsers: with tabs, and each row on its own line number."""
        lines = [""] * self.rows[-1].line
        for line, cells in self.rows:
            quoted = (" ".join(cell.replace('"', '""').splitlines()) for cell in cells)
            lines[line - 1] = "\t".join(f'"{cell}"' for cell in quoted)
        return "\n".join(lines).encode()


def plain_name(name: str) -> str:
    """How header names are compared: without letter case, spaces or most punctuation."""
    return _core.plain_name(for_engine("".join(name.casefold().split())))


def find_column(header: Sequence[str], choice: int | str, option: str) -> int:
    """By name, or by position from 0."""
    matches = [i for i, name in enumerate(header) if name == choice]
    matches = matches or [
        i for i, name in enumerate(header) if plain_name(name) == plain_name(str(choice))
    ]
    if (
        str(choice).isdecimal()
        and int(choice) < len(header)
        and not (matches and choice == str(choice))
    ):
        return int(choice)
    if len(matches) != 1:
        count = "several columns" if matches else "no column"
        raise ValueError(
            f"{option} names {count} {shown(choice)}; the columns are {listed(header)}"
        )
    return matches[0]


def listed(names: Iterable[Any], most: int = 15) -> str:
    names = list(names)
    return ", ".join(map(shown, names[:most])) + (", ..." if len(names) > most else "")


def read_rows(source: Source, sheet: str | int | None = None) -> Rows:
    if source.workbook is not None:
        return _tidied(_workbook_rows(source.workbook, sheet, source.notes), "")
    if sheet is not None:
        raise ValueError("sheet was given, but this is not an Excel workbook")
    return split_text(source.text())


def split_text(text: str) -> Rows:
    lines = text.split("\n")
    check_lengths(lines)
    if declared := declared_separator(lines[0]):
        lines[0] = ""
    separator = declared or detect_separator(lines)
    return _tidied(split_lines(lines, separator), separator)


def check_lengths(lines: Iterable[str], start: int = 1) -> None:
    for number, line in enumerate(lines, start):
        if len(line) > _core.max_line_bytes:
            raise ValueError(
                f"line {number}: longer than the limit of {_core.max_line_bytes} bytes"
            )


def declared_separator(first_line: str) -> str | None:
    declared = re.fullmatch(r'"?sep=(.)"?', first_line.strip(" "))
    return declared[1] if declared else None


def split_lines(lines: Iterable[str], separator: str, start: int = 1) -> Iterable[Row]:
    """Untrimmed, with empty rows. `start` is the number of the first line."""
    if not separator:
        yield from (Row(n, [line.strip().strip('"')]) for n, line in enumerate(lines, start))
        return
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=separator != "\t"
    )
    first = start
    try:
        for cells in reader:
            if reader.line_num + start - 1 > first + MOST_LINES_IN_A_ROW:
                raise csv.Error("a quote is left open")
            yield Row(first, cells)
            first = reader.line_num + start
    except csv.Error as error:
        raise ValueError(f"line {first}: {error}") from None


def detect_separator(lines: list[str]) -> str:
    """The first that cuts most lines; or none, for one column."""
    filled = [line for line in lines[: 2 * _SAMPLE_LINES] if line.strip()][:_SAMPLE_LINES]
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in filled]
    for separator in "\t;,| ":
        widths = [len(line.split(separator.strip(" ") or None)) for line in unquoted]
        usual_width = Counter(reversed(widths)).most_common(1)[0][0] if widths else 1
        is_common = separator != " " and 2 * sum(w > 1 for w in widths) > len(widths)
        if (usual_width > 1 or is_common) and not _is_one_column(unquoted, separator):
            return separator
    return ""


def _is_one_column(lines: list[str], separator: str) -> bool:
    """Marks within numbers, and spaces within dates, separate nothing."""
    body = [line.strip() for line in lines[1:]]
    if separator not in ", " or (
        separator in lines[0].strip() and not lines[0].strip()[0].isdigit() and separator == ","
    ):
        return False
    grouped = rf"\d{{1,3}}({separator}\d{{3}})*"
    is_grouped = all(re.fullmatch(grouped, line) for line in body)
    has_plain = any(separator not in line.strip() for line in lines)
    is_date = r"\d+ [^\W\d]+\.? \d{4}|[^\W\d]+\.? \d+,? \d{4}|[\d/.-]+ \d+:[\d:]+"
    return bool(body) and (
        (is_grouped and has_plain) or all(re.fullmatch(is_date, line) for line in body)
    )


def _tidied(rows: Iterable[Row], separator: str) -> Rows:
    trimmed = (Row(line, [cell.strip() for cell in cells]) for line, cells in rows)
    kept = [row for row in trimmed if row.n_filled]
    if not kept:
        raise ValueError("the file is empty")
    for row in kept:
        while not row.cells[-1]:
            row.cells.pop()
    width = max(len(row.cells) for row in kept)
    if width * len(kept) > MOST_CELLS:
        raise ValueError(f"the table has more than the limit of {MOST_CELLS:,} cells")
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in kept)
    return Rows(
        [Row(n, (cells + [""] * (width - len(cells)))[margin:]) for n, cells in kept], separator
    )


def _workbook_rows(file: IO[bytes], sheet: str | int | None, notes: list[str]) -> list[Row]:
    try:
        import defusedxml  # noqa: F401  # with it, openpyxl expands no XML entities
        import openpyxl
    except ImportError:
        raise ImportError("reading Excel files needs: pip install openpyxl defusedxml") from None

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {page.title: _sheet_rows(page) for page in book.worksheets}
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise ValueError(f"the workbook cannot be read ({shown(str(error))})") from None
    if not any(sheets.values()):
        return []
    names = list(sheets)
    if sheet is None:  # a sheet of notes is one column of words
        names = [name for name in names if sheets[name]]
        names = [name for name in names if any(map(_holds_data, sheets[name]))] or names
    if sheet is None and len(names) > 1:
        raise ValueError(f"the workbook has the sheets {listed(names)}; choose one with sheet")
    if sheet is not None and not any(
        plain_name(str(sheet)) in (plain_name(name), str(i)) for i, name in enumerate(names)
    ):
        raise ValueError(f"there is no sheet {shown(sheet)}; the sheets are {listed(names)}")
    name = names[0 if sheet is None else find_column(names, sheet, "sheet")]
    if not sheets[name]:
        raise ValueError(f"the sheet {shown(name)} is empty; the sheets are {listed(names)}")
    notes.append(f"Excel sheet {shown(name)}")
    return sheets[name]


def _holds_data(row: Row) -> bool:
    return row.n_filled > 1 or any(cell[:1].isdigit() and " " not in cell for cell in row.cells)


def _sheet_rows(page: Any) -> list[Row]:
    page.reset_dimensions()  # writers often record them wrongly
    rows, n_cells = [], 0
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        if (n_cells := n_cells + len(values) + 1) > MOST_CELLS:
            raise ValueError(f"more than {MOST_CELLS:,} cells")
        if any(value is not None for value in values):
            rows.append(Row(number, [cell_text(value) for value in values]))
    return rows


def cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat() if value.time() == datetime.time() else value.isoformat()
    if isinstance(value, float):  # in a form that no thousands mark resembles
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return "" if value is None else str(value)

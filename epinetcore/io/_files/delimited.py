"""Delimited text of any size as a grid. Past its first lines, pandas' parser does the work."""

import csv
import io
import re
import warnings
from typing import Any

import numpy as np

from epinetcore.io._files.blocks import utf8_blocks
from epinetcore.io._files.columns import WIDEST_PACKED, Column, hashes
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.grids import (
    Grid,
    check_size,
    grid_of_rows,
    stacked,
    without_blank_rows,
    without_margins,
)
from epinetcore.io._files.numbers import decimal_mark_in, is_missing
from epinetcore.io._files.rows import (
    MOST_CELLS,
    check_lengths,
    declared_separator,
    detect_separator,
    split_lines,
)

_FEWEST_IDS = 5000
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?", re.A)
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.+Z-]*", re.A)


def grid_of_text(source: Source) -> Grid:
    blocks = utf8_blocks(source)
    top = next(blocks, b"").decode().removesuffix("\n").split("\n")
    check_lengths(top)
    if declared := declared_separator(top[0]):
        top[0] = ""
        source.account.leave_out("the name of the separator", [1])
    separator = declared or _separator_of(top)
    rows = split_lines(top, separator)
    source.account.show_rows(row for row in rows if "".join(row.cells).strip())

    parts = [_by_rows(top, separator, 1)]
    line, n_bytes, parser = len(top) + 1, 0, None
    for block in blocks:
        parser = parser or _BlockParser(parts[0], separator)
        n_lines = int(np.count_nonzero(np.frombuffer(block, np.uint8)[:-1] == ord("\n"))) + 1
        n_bytes += len(block)
        check_size(len(parts[0].columns) * (line + n_lines), MOST_CELLS + n_bytes)
        if columns := parser.columns(block, n_lines):
            parts.append(Grid(np.arange(line, line + n_lines, dtype=np.int32), columns))
        else:
            parts.append(_by_rows(block.decode().split("\n"), separator, line))
        line += n_lines
    grid = without_blank_rows(stacked(parts, MOST_CELLS + n_bytes))
    return Grid(grid.lines, without_margins(grid.columns), separator, top)


def _separator_of(top: list[str]) -> str:
    """Titles and footnotes may outnumber the rows of a short table, and they are full of spaces."""
    separator = detect_separator(top)
    with_digits = [place for place, line in enumerate(top) if re.search(r"\d", line)]
    if separator not in " " or not with_digits:
        return separator
    other = detect_separator([top[max(with_digits[0] - 1, 0)], *(top[i] for i in with_digits)])
    return separator if other in " " else other


def _by_rows(lines: list[str], separator: str, start: int) -> Grid:
    check_lengths(lines, start)
    # A quote that is never closed swallows the empty line that is added here.
    *rows, last = split_lines([*lines, ""], separator, start)
    if last.line != start + len(lines):
        raise ValueError(f"line {last.line}: a quote is left open")
    return grid_of_rows([row for row in rows if "".join(row.cells).strip()])


class _BlockParser:
    """Text comes as bytes of a fixed width, and plain numbers as numbers while that is safe."""

    def __init__(self, top: Grid, separator: str) -> None:
        self._separator, self._n_columns = separator, len(top.columns)
        self._widths: list[int] = []
        self._blanks: dict[int, str] = {}
        """For each column of numbers, how it marks a missing one."""
        self._expects_blanks = False
        self._with_fractions: set[int] = set()
        self._with_clock: set[int] = set()
        self._of_ids: set[int] = set()
        for i, column in enumerate(top.columns):
            cells = column.texts_at(column.codes[len(top) // 2 :][-200:])
            self._widths.append((max(map(len, cells)) + 4) // 8 * 8 + 8)
            present = [cell for cell in cells if not is_missing(cell)]
            if present and all(map(_PLAIN_NUMBER.fullmatch, present)):
                self._blanks[i] = next(filter(is_missing, cells), "")
                if decimal_mark_in(present) == ".":
                    self._with_fractions.add(i)
            elif present and all(map(_TIMESTAMP.fullmatch, present)):
                self._with_clock.add(i)

    def columns(self, block: bytes, n_lines: int) -> list[Column] | None:
        """None if rows are too wide or take several lines, which only the slow parser follows."""
        blanks = self._blanks
        while (found := self._parsed(block, blanks)) and len(found[0]) == n_lines:
            doubtful = [i for i in blanks if not self._is_plain(found[i], i, block)]
            cut = [i for i, cells in enumerate(found) if i not in blanks and _may_be_cut(cells)]
            if not doubtful and not cut:
                return [
                    Column.of_numbers(cells, blanks[i])
                    if i in blanks
                    else self._text_column(cells, i)
                    for i, cells in enumerate(found)
                ]
            for i in cut:
                self._widths[i] *= 2
            if self._expects_blanks:
                blanks = {i: mark for i, mark in blanks.items() if i not in doubtful}
            self._expects_blanks |= bool(doubtful)
        return None

    def _parsed(self, block: bytes, blanks: dict[int, str]) -> list[Any]:
        import pandas as pd

        if not self._n_columns or not self._separator.isascii() or self._separator == '"':
            return []
        types = {
            i: f"S{width}" if width <= WIDEST_PACKED else "O"
            for i, width in enumerate(self._widths)
            if i not in blanks
        }
        # Skipping spaces slows the parser by half, and only a quote after them needs it.
        has_padded_quotes = b'"' in block and b' "' in block
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                frame = pd.read_csv(
                    io.BytesIO(block),
                    sep={"": "\x1f", " ": r"\s+"}.get(self._separator, self._separator),
                    names=range(self._n_columns),
                    index_col=False,
                    dtype=types,
                    na_filter=self._expects_blanks,
                    keep_default_na=False,
                    na_values={i: [mark] for i, mark in blanks.items()},
                    skip_blank_lines=False,
                    skipinitialspace=has_padded_quotes and self._separator != "\t",
                    quoting=csv.QUOTE_MINIMAL if self._separator else csv.QUOTE_NONE,
                    low_memory=False,
                )
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return []
        return [np.ascontiguousarray(frame[i], types.get(i)) for i in range(self._n_columns)]

    def _is_plain(self, values: Any, index: int, block: bytes) -> bool:
        if values.dtype.kind not in "if" or (values > 1e15).any() or (values < -1e15).any():
            return False
        if values.dtype.kind == "i" or index in self._with_fractions:
            return True
        # The point in 1.234 or 1.000 may mark thousands.
        return not (np.floor(values) < values).any() and b".000" not in block

    def _text_column(self, cells: Any, index: int) -> Column:
        if cells.dtype.kind != "S":
            return self._trimmed(Column.of([cell if cell == cell else "" for cell in cells]))
        if index in self._with_clock:  # only the day counts, and there are far fewer days
            table = _as_bytes(cells)
            has_clock = (table[:, 13] == ord(":")) & np.isin(table[:, 10], list(b" T"))
            cells = np.where(has_clock, cells.astype("S10"), cells)
        if index in self._of_ids and self._separator and _are_trimmed(cells):
            return Column(cells, np.arange(len(cells), dtype=np.int32))
        column = _by_distinct_cells(cells)
        if len(column.texts) > max(0.9 * len(cells), _FEWEST_IDS):
            self._of_ids.add(index)
        return self._trimmed(column)

    def _trimmed(self, column: Column) -> Column:
        texts = list(map(str.strip, column.texts_at(slice(None))))
        if not self._separator:
            texts = [text.strip('"').strip() for text in texts]
        return Column(np.array(texts, dtype=object), column.codes)


def _as_bytes(cells: Any) -> Any:
    return cells.view(np.uint8).reshape(len(cells), -1)


def _may_be_cut(cells: Any) -> bool:
    return cells.dtype.kind == "S" and bool(_as_bytes(cells)[:, -1].any())


def _are_trimmed(cells: Any) -> bool:
    """Whether none starts or ends with a byte that could belong to a space."""
    table = _as_bytes(cells)
    lasts = table.ravel()[np.arange(0, table.size, cells.itemsize) + np.strings.str_len(cells) - 1]
    return not any(
        (((ends <= 32) & (ends > 0)) | (ends > 127)).any() for ends in (table[:, 0], lasts)
    )


def _by_distinct_cells(cells: Any) -> Column:
    import pandas as pd

    codes, distinct = pd.factorize(hashes(cells))
    texts = np.empty(len(distinct), dtype=cells.dtype)
    texts[codes] = cells
    # Two cells may share a hash.
    if not np.array_equal(texts.take(codes).view(np.uint64), cells.view(np.uint64)):
        texts, codes = np.unique(cells, return_inverse=True)
    return Column(texts, codes.astype(np.int32))

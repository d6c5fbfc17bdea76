"""Delimited text of any size as a grid. Past its first lines, pandas' parser does the work."""

import csv
import io
import re
import warnings
from collections import Counter
from typing import Any

import numpy as np

from epinetcore.io._files.account import Account
from epinetcore.io._files.columns import Column
from epinetcore.io._files.grids import (
    Grid,
    grid_of_rows,
    stacked,
    without_blank_rows,
    without_margins,
)
from epinetcore.io._files.numbers import decimal_mark_in, is_missing
from epinetcore.io._files.rows import (
    MOST_CELLS,
    MOST_LINES_IN_A_ROW,
    check_lengths,
    declared_separator,
    detect_separator,
    split_lines,
)

_TOP_CHARACTERS = 1 << 16
_BLOCK_CHARACTERS = 1 << 22
_LEAD = "\x01"
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?", re.A)
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.+Z-]*", re.A)


def grid_of_text(text: str, account: Account) -> Grid:
    end = _end_of_row(text, 0, _TOP_CHARACTERS)
    top = text[:end].removesuffix("\n").split("\n")
    check_lengths(top)
    if declared := declared_separator(top[0]):
        top[0] = ""
        account.leave_out("the name of the separator", [1])
    separator = declared or detect_separator(top)
    account.show_rows(row for row in split_lines(top, separator) if "".join(row.cells).strip())

    parts = [_by_rows(top, separator, 1)]
    line, most_cells = len(top) + 1, max(MOST_CELLS, len(text))
    parser = _BlockParser(parts[0], separator) if end < len(text) else None
    while parser and (start := end) < len(text):
        # Blocks grow, so that a poor guess at a column's type costs little.
        end = _end_of_row(text, start, min(4 * start, _BLOCK_CHARACTERS))
        block = text[start:end]
        n_lines = block.count("\n") + (not block.endswith("\n"))
        if len(parts[0].columns) * (line + n_lines) > most_cells:
            raise ValueError(f"the table has more than the limit of {most_cells:,} cells")
        if columns := parser.columns(block, n_lines):
            parts.append(Grid(np.arange(line, line + n_lines), columns))
        else:
            parts.append(_by_rows(block.split("\n"), separator, line))
        line += n_lines
    del text
    grid = without_blank_rows(stacked(parts, most_cells))
    return Grid(grid.lines, without_margins(grid.columns), separator, top)


def _end_of_row(text: str, start: int, length: int) -> int:
    """The first line end after `length` characters that is not within quotes."""
    first = end = text.find("\n", start + length) + 1 or len(text)
    n_quotes = text.count('"', start, end) if text.find('"', start, end) >= 0 else 0
    for _ in range(MOST_LINES_IN_A_ROW + 1):
        if n_quotes % 2 == 0:
            return end
        before, end = end, text.find("\n", end) + 1 or len(text)
        n_quotes += text.count('"', before, end)
    return first


def _by_rows(lines: list[str], separator: str, start: int) -> Grid:
    check_lengths(lines, start)
    # A quote that is never closed swallows the empty line that is added here.
    *rows, last = split_lines([*lines, ""], separator, start)
    if last.line != start + len(lines):
        raise ValueError(f"line {last.line}: a quote is left open")
    return grid_of_rows([row for row in rows if "".join(row.cells).strip()])


class _BlockParser:
    """Columns that began as plain numbers are parsed as numbers for as long as that is safe."""

    def __init__(self, top: Grid, separator: str) -> None:
        self._separator, self._width = separator, len(top.columns)
        self._blanks: dict[int, str] = {}
        """For each column of numbers, how it marks a missing one."""
        self._with_fractions: set[int] = set()
        self._with_clock: set[int] = set()
        self._varied: set[int] = set()
        for i, column in enumerate(top.columns):
            cells = column.texts[column.codes[len(top) // 2 :][-200:]].tolist()
            present = [cell for cell in cells if not is_missing(cell)]
            if present and all(map(_PLAIN_NUMBER.fullmatch, present)):
                self._blanks[i] = max(Counter(filter(is_missing, cells)), default="")
                if decimal_mark_in(present) == ".":
                    self._with_fractions.add(i)
            elif present and all(map(_TIMESTAMP.fullmatch, present)):
                self._with_clock.add(i)

    def columns(self, block: str, n_lines: int) -> list[Column] | None:
        """None if rows are too wide or take several lines, which only the slow parser follows."""
        content, blanks = block.encode(), self._blanks
        while (frame := self._parsed(content, blanks)) is not None and len(frame) == n_lines:
            safe = {i: mark for i, mark in blanks.items() if self._is_plain(frame[i], i, content)}
            if len(safe) == len(blanks):
                return [
                    Column.of_numbers(frame[i].to_numpy(np.float64), blanks[i])
                    if i in blanks
                    else self._text_column(frame[i], i)
                    for i in range(self._width)
                ]
            blanks = safe
        return None

    def _parsed(self, content: bytes, blanks: dict[int, str]) -> Any:
        import pandas as pd

        if not self._width or not self._separator.isascii() or self._separator == '"':
            return None
        texts = set(range(self._width)) - set(blanks)
        # A first row of our own keeps pandas from reading categories such as 01 as numbers.
        lead = self._separator.join(_LEAD if i in texts else "0" for i in range(self._width))
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                return pd.read_csv(
                    io.BytesIO(f"{lead}\n".encode() + content),
                    sep={"": "\x1f", " ": r"\s+"}.get(self._separator, self._separator),
                    names=range(self._width),
                    index_col=False,
                    dtype={i: object if i in self._varied else "category" for i in texts},
                    keep_default_na=False,
                    na_values={i: [mark] for i, mark in blanks.items()},
                    skip_blank_lines=False,
                    skipinitialspace=self._separator != "\t",
                    quoting=csv.QUOTE_MINIMAL if self._separator else csv.QUOTE_NONE,
                    low_memory=False,
                ).iloc[1:]
        except (ValueError, OverflowError, pd.errors.ParserWarning):
            return None

    def _is_plain(self, cells: Any, index: int, content: bytes) -> bool:
        if cells.dtype.kind not in "if" or (np.abs(values := cells.to_numpy()) > 1e15).any():
            return False
        if cells.dtype.kind == "i" or index in self._with_fractions:
            return True
        # The point in 1.234 or 1.000 may mark thousands.
        return not (values % 1 > 0).any() and b".000" not in content

    def _text_column(self, cells: Any, index: int) -> Column:
        if index in self._varied:
            texts, codes = cells.to_numpy(object, na_value="").tolist(), np.arange(len(cells))
        else:
            texts = [*cells.cat.categories.tolist(), ""]
            texts[texts.index(_LEAD)] = ""
            codes = cells.cat.codes.to_numpy(np.int32) % len(texts)
            if len(texts) > len(cells) / 2:
                self._varied.add(index)
        texts = list(map(str.strip, texts))
        if not self._separator:
            texts = [text.strip('"').strip() for text in texts]
        if index in self._with_clock:  # only the day counts, and there are far fewer days
            days = Column.of([text[:10] if text[13:14] == ":" else text for text in texts])
            return days.take(codes)
        return Column(np.array(texts, dtype=object), codes.astype(np.int32))

"""One column of numbers from a file: degrees, or the probabilities of a serial interval."""

from pathlib import Path

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.io._files import words
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.opening import reading
from epinetcore.io._files.report import Report
from epinetcore.io._files.tables import Table, read_table


def _table(source: Source) -> Table:
    return read_table(source, Report(source.account, source.notes))


def _has_row_names(table: Table) -> bool:
    """R and pandas write them first, under no name or one such as X."""
    name = table.header[0]
    is_nameless = not name or words.says_only(name, words.ROW_NUMBERS | {"x"})
    return table.has_header and is_nameless and table.kinds[0] == "number"


def _number_columns(table: Table) -> list[int]:
    columns = table.columns_of("number")
    return columns[1:] if len(columns) == 3 and _has_row_names(table) else columns


def _last_numbers(table: Table, are_counts: bool) -> Floats:
    columns = _number_columns(table)
    if not 1 <= len(columns) <= 2:
        raise ValueError(f"expected one column of numbers and at most an index, got {len(columns)}")
    values = table.numbers(columns[-1], are_counts)
    invalid = ~(values >= 0) | (are_counts & (values != np.floor(values)))
    if invalid.any():
        kind = "a whole number" if are_counts else "a number"
        raise ValueError(f"line {table.lines[invalid.argmax()]}: expected {kind} of 0 or more")
    return values


def read_degrees(path: Path) -> Floats:
    with reading(path) as source:
        return _last_numbers(_table(source), are_counts=True)


def read_serial_interval(path: Path) -> Floats:
    """Probabilities from day 0. With a column of days beside them, days may be left out."""
    with reading(path) as source:
        table = _table(source)
        columns = _number_columns(table)
        if len(columns) != 2 or (columns[0] == 0 and _counts_rows_from_one(table)):
            return _last_numbers(table, are_counts=False)
        chances, days = sorted(map(table.numbers, columns), key=np.nansum)
        if not (chances >= 0).all():
            raise ValueError(f"line {table.lines[(chances >= 0).argmin()]}: expected a probability")
        if not np.isin(days, np.arange(1000)).all() or len(set(days)) < len(days):
            raise ValueError("one column must hold distinct whole days from 0 to 999")
        return np.bincount(days.astype(np.int64), chances).astype(np.float64)


def _counts_rows_from_one(table: Table) -> bool:
    """Such numbers could be taken for days, which would make the interval a day longer."""
    if not _has_row_names(table) or (table.numbers(0) != np.arange(1, len(table) + 1)).any():
        return False
    if table.is_from_r or table.header[-1] in ("x", "V1"):
        return True
    raise ValueError(
        "the first column could hold days, or the numbers of rows that start at day 0; "
        "call it 'day', or remove it"
    )

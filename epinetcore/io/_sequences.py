"""One column of numbers from a file: degrees, or the probabilities of a serial interval."""

from pathlib import Path

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import read_rows
from epinetcore.io._files.tables import Table, find_table


def _last_numbers(table: Table, are_counts: bool) -> Floats:
    columns = [i for i, kind in enumerate(table.kinds) if kind == "number"]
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
        return _last_numbers(find_table(read_rows(source), []), are_counts=True)


def read_serial_interval(path: Path) -> Floats:
    """Probabilities from day 0. With a column of days beside them, days may be left out."""
    with reading(path) as source:
        table = find_table(read_rows(source), [])
        if table.kinds.count("number") != 2:
            return _last_numbers(table, are_counts=False)
        columns = (table.numbers(i) for i, kind in enumerate(table.kinds) if kind == "number")
        chances, days = sorted(columns, key=np.nansum)
        if not (chances >= 0).all():
            raise ValueError(f"line {table.lines[(chances >= 0).argmin()]}: expected a probability")
        if not np.isin(days, np.arange(1000)).all() or len(set(days)) < len(days):
            raise ValueError("one column must hold distinct whole days from 0 to 999")
        return np.bincount(days.astype(np.int64), chances).astype(np.float64)

"""One column of numbers from a file: degrees, a serial interval, or a factor for each node."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from epinetcore._arguments import Floats
from epinetcore.io._files import reading
from epinetcore.io._node_lists import ID_NAMES
from epinetcore.io._rows import plain_name, read_rows
from epinetcore.io._tables import Table, find_table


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


def read_node_factors(path: Path, integer_labels: bool) -> dict[Any, float]:
    """From rows of a label and a number."""
    with reading(path) as source:
        table = find_table(read_rows(source), [])
        columns = [i for i, kind in enumerate(table.kinds) if kind != "missing"]
        if len(columns) == 3 and not table.header[columns[0]]:
            columns = columns[1:]  # row numbers, as pandas and R write them
        if len(columns) != 2:
            raise ValueError(f"expected a column of labels and one of factors, got {len(columns)}")
        is_named = [plain_name(table.header[i]) in ID_NAMES for i in columns]
        if table.kinds[columns[1]] != "number" or is_named == [False, True]:
            columns.reverse()
        factors: dict[Any, float] = {}
        values = table.numbers(columns[1]).tolist()
        for line, text, value in zip(table.lines, table.column(columns[0]), values, strict=True):
            is_integer = integer_labels and re.fullmatch(r"-?\d{1,18}(\.0)?", text)
            label = int(text.removesuffix(".0")) if is_integer else text
            if label in factors or not value >= 0:
                raise ValueError(
                    f"line {line}: expected a node not yet listed and a factor of 0 or more"
                )
            factors[label] = value
        return factors

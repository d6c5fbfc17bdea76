"""Columns of counts as they stand in their rows, with no times filled in or added up."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import one_of
from epinetcore._base.text import time_text
from epinetcore._base.types import PathLike
from epinetcore.io._cases.choices import Choices, give_role
from epinetcore.io._cases.records import (
    chosen_rows,
    note_unused_columns,
    start_reading,
    times_at,
    without_undated,
)
from epinetcore.io._cases.times import find_clock
from epinetcore.io._files.opening import reading
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import find_column
from epinetcore.io._files.tables import Table, read_table

if TYPE_CHECKING:
    import pandas as pd


def read_at_own_times(
    path: PathLike,
    names: list[str] | None,
    has_times: bool,
    *,
    date: int | str | None = None,
    where: Any = None,
    dayfirst: bool | None = None,
    year: int | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """For the people in a state, for uneven times and for final sizes.

    Without `names`, the table must have one column of numbers beside its times. The options are
    those of `read_cases`.
    """
    import pandas as pd

    choices = Choices.of(date, None, where, dayfirst, year)
    with reading(path, encoding, member) as source:
        report = Report(source.account, source.notes)
        table = read_table(source, report, sheet)
        table.decimal = None if decimal is None else one_of("decimal", decimal, [".", ","])
        taken = start_reading(table, choices, report)
        table, index, timed = (
            _timed(table, taken, choices, report) if has_times else (table, None, [])
        )
        columns = [find_column(table.header, name, "observed") for name in names or []]
        columns = columns or [i for i in table.columns_of("number") if i not in (*taken, *timed)]
        if names is None and len(columns) != 1:
            raise ValueError(
                f"the counts could be in {table.names(columns)}; choose with count"
                if columns
                else "no column holds counts"
            )
        for column in columns:
            give_role(report, column, "the counts", "count")
        report.notes.append(f"counts in column {table.names(columns)}, a row to each")
        note_unused_columns(table, report)
        is_chosen = chosen_rows(table, choices, report)
        is_total = table.rows_naming_a_total(np.arange(len(table)))
        report.leave_out("a total", table.lines[is_chosen & is_total])
        values = np.column_stack([table.numbers(i, are_counts=True) for i in columns])
        frame = pd.DataFrame(values, index, names or [table.header[columns[0]] or "cases"])
        frame, lines = frame[is_chosen & ~is_total], table.lines[is_chosen & ~is_total]
        if (is_repeat := frame.index.duplicated()).any():
            raise ValueError(
                f"line {lines[is_repeat][0]}: the time {time_text(frame.index[is_repeat][0])} has "
                "a second row; choose one series with where"
            )
    frame = frame.sort_index()
    frame.attrs["notes"] = [*report.notes, *report.alerts]
    return frame


def _timed(
    table: Table, filters: list[int], choices: Choices, report: Report
) -> tuple[Table, Any, list[int]]:
    """The rows that have a time, their times, and the columns that give them."""
    import pandas as pd

    clock = find_clock(table, choices.date)
    if clock is None:
        raise ValueError("no column gives the times of the counts; add one, or name it with date")
    table = without_undated(table, clock.columns, choices, report)
    if table.kinds[clock.main] == "number" and (table.numbers(clock.main) % 1).any():
        give_role(report, clock.main, "the time", "date")
        report.notes.append(f"times in column {table.names(clock.columns)}")
        return table, pd.Index(table.numbers(clock.main), name="time"), clock.columns
    times = times_at(table, clock, filters, choices, report)
    if times.unit != "date":
        return table, pd.Index(times.values, name=times.unit), clock.columns
    dates = [datetime.date.fromordinal(day) for day in times.values.tolist()]
    return table, pd.DatetimeIndex(dates, name="date"), clock.columns

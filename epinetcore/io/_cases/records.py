"""From a table of any shape to records of time, series and count."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.io._cases.choices import Choices, give_role, start_roles
from epinetcore.io._cases.count_columns import count_columns
from epinetcore.io._cases.groups import combined, in_order, label_columns
from epinetcore.io._cases.selection import Amounts, matching_rows, without_sums
from epinetcore.io._cases.times import (
    Clock,
    Times,
    find_clock,
    read_times,
    times_of_days,
    times_of_weeks,
)
from epinetcore.io._files import words
from epinetcore.io._files.columns import Cells, Codes, Column
from epinetcore.io._files.cycles import Context
from epinetcore.io._files.dates import read_days
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import find_column
from epinetcore.io._files.shapes import is_unknown, kind_of
from epinetcore.io._files.tables import Table

MOST_STEPS = 100_000


class Selection(NamedTuple):
    """Some of the records. If they form series, these follow each other, each in order of time."""

    times: Counts
    parts: list[Floats]
    series: Codes | None


@dataclass(frozen=True)
class Records:
    times: Times
    parts: list[Floats]
    """The counts, from each of the columns that add up. None at all, for a line list."""
    series: Codes | None
    """The one that each belongs to; None if records are cases, or groups of cases."""
    chosen: Flags
    """Which records count. The others still show whether the counts are totals."""
    lines: Counts
    names: tuple[str, ...] = ()

    def selection(self, kept: Flags) -> Selection:
        rows: Any = slice(None) if kept.all() else np.flatnonzero(kept)
        if self.series is None:
            return Selection(self.times.values[rows], [part[rows] for part in self.parts], None)
        order = in_order(self.times.values[rows], self.series[rows]).astype(np.intp)
        rows = order if isinstance(rows, slice) else rows[order]
        parts = [part[rows] for part in self.parts]
        return Selection(self.times.values[rows], parts, self.series[rows])

    @cached_property
    def counted(self) -> Selection:
        return self.selection(self.chosen)


def find_records(table: Table, choices: Choices, report: Report) -> Records:
    filters = start_reading(table, choices, report)
    timed = [i for i, name in enumerate(table.header) if kind_of(name) in ("date", "week")]
    is_wide = len(timed) >= 2 and not table.columns_of("date")
    records = (_from_wide if is_wide else _from_long)(table, filters, choices, report)
    note_unused_columns(table, report)
    return records


def start_reading(table: Table, choices: Choices, report: Report) -> list[int]:
    """The columns that choose the rows."""
    start_roles(table, report)
    filters = [find_column(table.header, name, "where") for name in choices.where]
    for column in filters:
        give_role(report, column, "chooses the rows", "where")
    return filters


def note_unused_columns(table: Table, report: Report) -> None:
    if unused := [i for i, role in enumerate(report.account.columns) if not role.is_used]:
        report.notes.append(f"columns left out: {table.names(unused)}")


def _from_long(table: Table, filters: list[int], choices: Choices, report: Report) -> Records:
    clock = find_clock(table, choices.date)
    if clock is None:
        table, times = _in_row_order(table, report)
    else:
        table = without_undated(table, clock.columns, choices, report)
        times = times_at(table, clock, filters, choices, report)
    return records_at(table, times, clock.columns if clock else [], filters, choices, report)


def records_at(
    table: Table,
    times: Times,
    timed: list[int],
    filters: list[int],
    choices: Choices,
    report: Report,
) -> Records:
    """Of a long table whose `times` were read from the columns `timed`."""
    taken = {*timed, *filters}
    columns = count_columns(table, choices.count, taken, times.values, report)
    chosen = chosen_rows(table, choices, report)
    if not columns:
        report.notes.append("a line list: each row is one case")
        report.account.rows_used = int(chosen.sum())
        return Records(times, [], None, chosen, table.lines)

    report.notes.append(f"counts in column {table.names(columns, ' plus ')}")
    for column in columns:
        give_role(report, column, "the counts", "count")
    parts = [table.numbers(i, are_counts=True) for i in columns]
    is_blank = np.asarray(np.all([np.isnan(part) for part in parts], axis=0))
    labels = label_columns(table, times.values, chosen, (taken - {*filters}) | {*columns}, report)
    for column in set(labels or []) - set(filters):
        give_role(report, column, "tells the series apart", "where")
    if labels != []:
        counts = parts[0] if len(parts) == 1 else np.nansum(parts, axis=0)
        amounts = Amounts(counts, times.values - times.values.min())
        compared = sorted({*(labels or []), *table.columns_of("text")} - {*columns} - taken)
        chosen = without_sums(table, [*compared, *filters], amounts, chosen, report)
    report.leave_out("no count", table.lines[chosen & is_blank], "gaps")
    report.account.rows_used = int((chosen & ~is_blank).sum())
    series = None
    if labels is not None:
        series = combined([table.cells(i).codes for i in {*labels, *filters}], len(table))
        # Several values of a filter may follow each other in time, as years do, in one series.
        if len(filters) and np.ptp(series[chosen]):
            own = combined([table.cells(i).codes for i in labels], len(table))
            series = np.where(chosen, own, series + own.max() + 1)
    names = tuple(table.header[i] for i in columns)
    return Records(times, parts, series, chosen, table.lines, names)


def _from_wide(table: Table, filters: list[int], choices: Choices, report: Report) -> Records:
    if choices.date is not None or choices.count is not None:
        raise ValueError("the dates are the column names here, so date and count do not apply")
    timed, times = _times_in_header(table, choices, report)
    report.notes.append(f"a wide table with {len(timed)} dates as columns")
    for column in timed:
        give_role(report, column, "the counts of one time", "")
    counts = np.array([table.numbers(i, are_counts=True) for i in timed]).T
    chosen = chosen_rows(table, choices, report)
    labels = sorted({0, *table.columns_of("text", "missing"), *filters} - set(timed))
    chosen = without_sums(table, labels, Amounts(counts, None), chosen, report)
    is_blank = np.isnan(counts).all(axis=1)
    report.leave_out("no count", table.lines[chosen & is_blank])
    chosen &= ~is_blank
    report.account.rows_used = int(chosen.sum())
    return Records(
        times._replace(values=np.tile(times.values, len(table))),
        [counts.ravel()],
        np.repeat(np.arange(len(table)), len(timed)),
        np.repeat(chosen, len(timed)),
        np.repeat(table.lines, len(timed)),
    )


def _times_in_header(table: Table, choices: Choices, report: Report) -> tuple[list[int], Times]:
    header = table.header
    timed = [i for i, name in enumerate(header) if kind_of(name) in ("date", "week")]
    # A mistyped date among them, or at either end, must be reported and not left out.
    timed = [
        i
        for i, name in enumerate(header)
        if timed[0] <= i <= timed[-1] or sum(map(str.isdecimal, name)) > max(2, len(name) / 2)
    ]
    names = [header[i] for i in timed]
    above = report.account.left_out["the header"].first_lines[0]
    cells = Cells.of(Column.of(names), np.full(len(names), above))
    context = Context(choices.dayfirst, choices.year, None, report.alerts)
    if kind_of(names[len(names) // 2]) == "week":
        times = times_of_weeks(cells, "", None, context, report)
    else:
        times = times_of_days(read_days(cells, context), report)
    _, first_places = np.unique(times.values, return_index=True)
    if len(first_places) < len(names):
        repeated = np.delete(np.array(names), first_places)[0]
        raise ValueError(f"line {above}: the date {repeated} heads two columns")
    return timed, _within_limit(times, cells.lines)


def _in_row_order(table: Table, report: Report) -> tuple[Table, Times]:
    is_total = table.rows_naming_a_total(np.arange(len(table)))
    if not is_total.all():
        report.leave_out("a total", table.lines[is_total])
        table = table.take(~is_total)
    if len(spacings := np.diff(table.lines)) and np.ptp(spacings):
        report.alerts.append(
            f"the rows have no times, so what is skipped after line "
            f"{table.lines[spacings.argmax()]} takes up none; write NA for a missing count"
        )
    return table, _within_limit(Times(np.arange(len(table)), "step"), table.lines)


def without_undated(
    table: Table, columns: list[int], choices: Choices, report: Report, what: str = "date"
) -> Table:
    is_undated = np.any([table.columns[i].test(is_unknown) for i in columns], axis=0)
    if is_undated.all():
        raise ValueError(f"column {table.names(columns)} holds no dates")
    if not is_undated.any():
        return table
    rows = np.flatnonzero(is_undated)
    is_total = table.rows_naming_a_total(rows)
    is_wanted = matching_rows(table, choices.where)[rows]
    report.leave_out("a total", table.lines[rows[is_total]])
    matters = any(is_wanted & ~is_total)
    report.leave_out(f"no {what}", table.lines[rows[~is_total]], "date", matters)
    return table.take(~is_undated)


def times_at(
    table: Table, clock: Clock, filters: list[int], choices: Choices, report: Report
) -> Times:
    def series() -> Codes:
        places = [i for i, name in enumerate(table.header) if words.says(name, words.GROUPS)]
        labels = {*table.columns_of("text"), *places, *filters} - set(clock.columns)
        # Only what comes in long runs can explain why the times start again.
        codes = [table.cells(i).codes for i in labels]
        runs = [one for one in codes if np.count_nonzero(np.diff(one)) < len(one) / 2]
        return combined(runs, len(table))

    report.notes.append(f"times in column {table.names(clock.columns, ' with ')}")
    for column in clock.columns:
        give_role(
            report, column, "the time" if column == clock.main else "part of the time", "date"
        )
    context = Context(choices.dayfirst, choices.year, series, report.alerts)
    times = read_times(table, clock, context, report)
    seasons = [i for i, name in enumerate(table.header) if words.says_only(name, words.SEASONS)]
    for column in seasons if times.unit != "date" else []:
        if column not in filters and len(table.cells(column).texts) > 1:
            raise ValueError(
                f"the times have no years, and {shown(table.header[column])} holds several "
                "seasons; choose one with where"
            )
    return _within_limit(times, table.lines)


def _within_limit(times: Times, lines: Counts) -> Times:
    n_steps = int(np.ptp(times.values)) // (times.step or 1) + 1
    if n_steps > MOST_STEPS:
        first, last = lines[times.values.argmin()], lines[times.values.argmax()]
        raise ValueError(
            f"the times on lines {first} and {last} span {n_steps:,} steps, past the limit of "
            f"{MOST_STEPS:,}"
        )
    return times


def chosen_rows(table: Table, choices: Choices, report: Report) -> Flags:
    chosen = matching_rows(table, choices.where)
    report.leave_out("not chosen by where", table.lines[~chosen], "where")
    return chosen

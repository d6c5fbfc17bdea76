"""Reporting triangles: a row for each date, and a column for each delay."""

import re
from collections import Counter

import numpy as np

from epinetcore.io._cases.choices import Choices, give_role
from epinetcore.io._cases.records import Records, records_at
from epinetcore.io._cases.report_columns import DateChoices, DatePairs, delay_unit, read_dates
from epinetcore.io._cases.times import Times
from epinetcore.io._files import words
from epinetcore.io._files.report import Report
from epinetcore.io._files.tables import Table

_NUMBERED = re.compile(r"(\D*)(\d{1,3})(\D*)")
_MAY_NAME_DELAYS = words.DAYS | words.WEEKS | {"d", "w", "x", "delay", "lag", "value", "plus"}


def delay_columns(table: Table) -> dict[int, int]:
    """By column, the delays of names such as d0, d1, d2 or value_0d; nothing, if there are none."""
    numbered = {
        i: found
        for i, name in enumerate(table.header)
        if (found := _NUMBERED.fullmatch(name))
        and (name.isdecimal() or words.says_only(name, _MAY_NAME_DELAYS))
    }
    forms = Counter(found.group(1, 3) for found in numbered.values())
    form = max(forms, key=forms.__getitem__, default=None)
    delays = {i: int(found[2]) for i, found in numbered.items() if found.group(1, 3) == form}
    is_run = len(delays) >= 3 and sorted(delays.values()) == list(range(len(delays)))
    return delays if is_run else {}


def read_triangle(
    table: Table,
    column: int,
    filters: list[int],
    given: DateChoices,
    choices: Choices,
    report: Report,
) -> tuple[Records, DatePairs]:
    """`column` holds the dates. The records are the cells."""
    delays = delay_columns(table)
    table, (times,), timed = read_dates(table, [column], choices, report)
    unit = delay_unit(table.header[next(iter(delays))], times, given)
    give_role(report, column, "the reference dates", "reference_date")
    report.notes.append(
        f"reference dates in column {table.names([column])}, and a column for each delay of 0 to "
        f"{len(delays) - 1} {unit}"
    )
    if others := [i for i in table.columns_of("number") if i > max(delays) and i not in filters]:
        report.alerts.append(f"{table.names(others)} names no single delay, and was not counted")
    summed = Choices(None, list(delays), choices.where, None, None)
    rows = records_at(table, times, timed, filters, summed, report)
    report.notes[:] = [note for note in report.notes if not note.startswith("counts in column")]
    n_cells = len(delays)
    reference = np.tile(times.values, n_cells)
    days = np.array(list(delays.values())) * (7 if unit == "weeks" else 1)
    reported = reference + np.repeat(days, len(table))
    cells = Records(
        Times(reported, "date"),
        [np.concatenate(rows.parts)],
        None if rows.series is None else np.tile(rows.series, n_cells),
        np.tile(rows.chosen, n_cells),
        np.tile(rows.lines, n_cells),
        ("counts",),
    )
    return cells, DatePairs(reference, reported, timed)

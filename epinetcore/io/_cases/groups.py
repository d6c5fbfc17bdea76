"""Which rows of a case table belong to one series."""

from collections.abc import Sequence

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Counts, Flags
from epinetcore.io._files import words
from epinetcore.io._files.columns import Codes
from epinetcore.io._files.report import Report
from epinetcore.io._files.tables import Table
from epinetcore.io._files.words import says

_MEASURES = words.CASES | words.AMOUNTS | words.OTHER_EVENTS | words.CUMULATIVE | words.RATES


def combined(labels: Sequence[Codes], n_rows: int) -> Codes:
    """One number from 0 for each combination that occurs."""
    import pandas as pd

    codes = labels[0] if labels else np.zeros(n_rows, dtype=np.int32)
    for more in labels[1:]:
        codes = pd.factorize(codes.astype(np.int64) * (int(more.max()) + 1) + more)[0]
    return codes


def _slots(times: Counts, series: Codes | None) -> tuple[Codes, int]:
    """A number for each series and time that sorts them so, and a bound on those numbers."""
    first = int(times.min())
    span = int(times.max()) - first + 1
    size = span * (1 if series is None else int(series.max()) + 1)
    slots = np.subtract(times, first, dtype=np.int32 if size < 2**31 else np.int64)
    if series is not None:
        slots += np.multiply(series, span, dtype=slots.dtype)
    return slots, size


def n_repeats(times: Counts, series: Codes | None = None) -> int:
    """The rows whose series and time an earlier row has too."""
    slots, size = _slots(times, series)
    if size > 16 * len(slots):
        slots.sort()
        return int((slots[1:] == slots[:-1]).sum())
    is_filled = np.zeros(size, dtype=bool)
    is_filled[slots] = True
    return len(slots) - int(np.count_nonzero(is_filled))


def in_order(times: Counts, series: Codes) -> Codes:
    """The rows, series after series and by time. Of rows that repeat, some may be dropped."""
    slots, size = _slots(times, series)
    if size > 4 * len(slots):
        return np.argsort(slots)
    rows = np.full(size, -1, dtype=np.int32)
    rows[slots] = np.arange(len(slots), dtype=np.int32)
    return rows[rows >= 0]


def label_columns(
    table: Table, times: Counts, chosen: Flags, used: set[int], report: Report
) -> list[int] | None:
    """The fewest that tell the chosen series apart; or None if rows of one time simply add up."""
    if not chosen.all():
        table, times = table.take(chosen), times[chosen]
    free = [i for i in range(len(table.header)) if i not in used]
    if not (n_repeated := n_repeats(times)):
        return [i for i in free if _take_turns(table, times, i)]

    def repeats_within(columns: list[int]) -> int:
        return n_repeats(times, combined([table.cells(i).codes for i in columns], len(table)))

    def can_label(column: int) -> bool:
        """A remark or a second count may set one repeated row apart, but makes no series."""
        name, is_text = table.header[column], table.kinds[column] in ("text", "week", "missing")
        if table.kinds[column] == "date":  # a second date, as of the report, splits up cases
            return says(name, words.VERSIONS)
        if says(name, words.GROUPS) and (is_text or not says(name, _MEASURES)):
            return True
        if n_repeated < max(2, len(table) / 10) and len(table) > 3:
            return False
        if not is_text and (says(name, _MEASURES) or n_repeated < len(table) / 4):
            return False
        n_labels = len(table.cells(column).texts)
        return n_labels <= len(table) / 2 or (is_text and n_repeated == len(table) - 1)

    labels = [i for i in free if table.kinds[i] in ("text", "week", "missing") and can_label(i)]
    codes = (i for i in free if i not in labels and can_label(i))
    if n_left := repeats_within(labels):
        code = next((i for i in codes if not repeats_within([*labels, i])), None)
        if code is None:
            _check_repeats(table, times, labels, n_left, report)
            return None
        labels = [*labels, code]
    # What changes within a series, such as the day of the week, must not cut it into pieces.
    for column in sorted(
        labels, key=lambda i: (says(table.header[i], words.GROUPS), -len(table.cells(i).texts))
    ):
        fewer = [i for i in labels if i != column]
        if fewer and not repeats_within(fewer):
            labels = fewer
    for column in labels:
        if says(table.header[column], words.VERSIONS):
            raise ValueError(
                f"column {table.names([column])} tells versions of the same counts apart; "
                "choose one with where"
            )
    return labels


def _take_turns(table: Table, times: Counts, column: int) -> bool:
    """Whether the column names places that report at different times within one period."""
    name = table.header[column]
    if not says(name, words.GROUPS) or says(name, _MEASURES - words.OTHER_EVENTS):
        return False
    cells = table.cells(column)
    n_runs = int(np.count_nonzero(np.diff(cells.codes[np.argsort(times)]))) + 1
    return bool(len(cells.texts) < min(n_runs, len(table) / 2 + 1)) and "" not in cells.texts


def _check_repeats(
    table: Table, times: Counts, labels: list[int], n_repeated: int, report: Report
) -> None:
    """A few repeated times are a slip. Many are groups of cases, as by age and place."""
    slots, _ = _slots(times, combined([table.cells(i).codes for i in labels], len(table)))
    order = np.argsort(slots, kind="stable")
    line = table.lines[order[1:][np.diff(slots[order]) == 0].min()]
    has_traits = bool(table.columns_of("text"))
    is_rare = n_repeated < len(table) / (10 if has_traits else 4) or (
        n_repeated == 1 and len(table) > 4
    )
    if is_rare and len(table.columns_of("date")) <= 1:
        raise ValueError(
            f"line {line}: an earlier row has the same time; remove one or add them up"
        )
    report.alerts.append(
        f"{counted(n_repeated, 'row')} with the same time as an earlier one (the first on line "
        f"{line}) taken for further cases, and added up"
    )

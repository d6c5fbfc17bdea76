"""Case counts from files."""

from __future__ import annotations

import datetime
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import flag, one_of, whole
from epinetcore._base.files import as_path
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Flags, Floats, PathLike
from epinetcore.io._cases.records import Choices, Records, find_records
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import plain_name, read_rows
from epinetcore.io._files.tables import find_table

if TYPE_CHECKING:
    import pandas as pd

_MOST_STEPS = 100_000
_CUMULATIVE = re.compile(r"cum|kumul|running|todate")
_NEW = re.compile(r"new|daily|weekly|incid|neu|nuev|nouv|nuov")
_PREVALENCE = re.compile(r"inbed|active|current|prevalen|occupied")


class CaseDataWarning(UserWarning):
    """The counts were read, but by a rule or an assumption that you should know of."""


def read_cases(
    path: PathLike,
    date: int | str | None = None,
    count: int | str | Sequence[int | str] | None = None,
    where: Mapping[Any, Any] | None = None,
    cumulative: bool | None = None,
    *,
    corrections: str = "backfill",
    gaps: str = "zero",
    dayfirst: bool | None = None,
    year: int | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """New cases per day or per week, in order and with no time left out.

    Reads long and wide tables, line lists and bare columns, as text or Excel. Rows of the same time
    are added up. `attrs["notes"]` of the result tells how the file was understood.

    Args:
        path: The file.
        date: The column of dates or times, by name or by position from 0.
        count: The column of counts, or several to add up, or "rows" if each row is one case.
        where: Keeps the rows with these values, such as `{"state": "Ohio"}`. A list means any.
        cumulative: Whether the counts are running totals.
        corrections: For falling totals and negative counts. "backfill" takes them off the days
            before, which keeps the final total; "zero" counts them as 0; "keep"; or "error".
        gaps: For times left out. "zero" gives them no cases; "spread" shares the next count
            evenly among them and its own time.
        dayfirst: Whether 01/02/2020 is in February.
        year: The year of the first date, where dates have none or only two digits.
        decimal: The decimal mark, "." or ",". The other then marks thousands.
        sheet: The Excel sheet, by name or position.
        encoding: For text that is neither UTF-8, UTF-16 nor cp1252.

    Raises:
        FileFormatError: If the file is malformed, or could mean two things.
    """
    path = as_path(path)
    if not isinstance(where, Mapping | None):
        raise TypeError(f"where must be a dict such as {{'state': 'Ohio'}}, got {shown(where)}")
    choices = Choices(
        date,
        None if count is None else _as_list(count),
        {name: _as_list(value) for name, value in (where or {}).items()},
        None if dayfirst is None else flag("dayfirst", dayfirst),
        None if year is None else whole("year", year, 1000, 9000),
    )
    cumulative = None if cumulative is None else flag("cumulative", cumulative)
    one_of("corrections", corrections, ["backfill", "zero", "keep", "error"])
    one_of("gaps", gaps, ["zero", "spread"])
    decimal = None if decimal is None else one_of("decimal", decimal, [".", ","])

    alerts: list[str] = []
    with reading(path, encoding) as source:
        notes = source.notes
        table = find_table(read_rows(source, sheet), notes)
        table.decimal = decimal
        records = find_records(table, choices, notes)
        _check_counts(records, count is not None, alerts)
        if cumulative is None:
            cumulative = _is_cumulative(records, alerts)
        index, counts = _as_series(records, cumulative, gaps, notes, alerts)
        counts = _corrected(index, counts, corrections, alerts)

    import pandas as pd

    for alert in alerts:
        warnings.warn(f"{path}: {alert}", CaseDataWarning, stacklevel=2)
    is_whole = (counts == np.floor(counts)).all()
    cases = pd.Series(counts.astype(np.int64) if is_whole else counts, index, name=records.name)
    cases.attrs["notes"] = [*notes, *alerts]
    return cases


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _check_counts(records: Records, was_named: bool, alerts: list[str]) -> None:
    counts, lines = records.counts[records.chosen], records.lines[records.chosen]
    if np.isnan(counts).all():
        raise ValueError(f"{shown(records.name)} holds no counts")
    if (huge := np.abs(counts) > 1e12).any():
        raise ValueError(f"line {lines[huge.argmax()]}: {counts[huge][0]:g} is too many cases")
    if (fractional := counts % 1 > 0).any():
        doubt = (
            f"line {lines[fractional.argmax()]}: {counts[fractional][0]:g} is not a whole number"
        )
        if not was_named:
            raise ValueError(
                f"{doubt}, so these may be rates; if they are cases, name the column with count"
            )
        alerts.append(f"{doubt}; rates and averages are not counts")
    if _PREVALENCE.search(plain_name(records.name)):
        alerts.append(f"{shown(records.name)} sounds like those ill at the time, not new cases")


def _series_of(records: Records, kept: Flags) -> tuple[Counts, Floats, Flags]:
    """Times and counts, series after series, and where each series starts."""
    rows = np.flatnonzero(kept & ~np.isnan(records.counts))
    groups = np.zeros_like(records.times) if records.groups is None else records.groups
    rows = rows[np.lexsort((records.times[rows], groups[rows]))]
    starts = np.diff(groups[rows], prepend=-1) != 0
    return records.times[rows], records.counts[rows], starts


def _is_cumulative(records: Records, alerts: list[str]) -> bool:
    name = plain_name(records.name)
    if records.groups is None and _CUMULATIVE.search(name):
        raise ValueError(
            "the totals are of several series that no column tells apart; choose one with where"
        )
    if records.groups is None or _CUMULATIVE.search(name) or _NEW.search(name):
        return records.groups is not None and _CUMULATIVE.search(name) is not None

    _, counts, starts = _series_of(records, np.ones_like(records.chosen))
    changes = np.diff(counts)[~starts[1:]]
    n_changes, n_falls = np.count_nonzero(changes), (changes < 0).sum()
    if n_falls > 0.15 * n_changes or n_changes == 0:
        return False
    # Daily counts in fast growth never fall either, but then neither do their differences.
    is_rough = (np.diff(changes) < -1).mean() >= 0.25 if len(changes) > 1 else False
    is_long_and_rough = n_changes >= 25 and is_rough and n_falls <= 0.03 * n_changes
    if is_long_and_rough or (name.startswith("total") and n_changes >= 3):
        return True
    if n_changes < 8:
        alerts.append(
            "the counts never fall, but were read as new cases; set cumulative if they are totals"
        )
        return False
    raise ValueError(
        f"the counts {'hardly ever' if n_falls else 'never'} fall, so they may be running "
        "totals or "
        "new cases in a growing outbreak; set cumulative to say which"
    )


def _as_series(
    records: Records, cumulative: bool, gaps: str, notes: list[str], alerts: list[str]
) -> tuple[Any, Floats]:
    if cumulative and records.groups is None:
        raise ValueError(
            "cumulative was set, but the rows are cases or groups of cases, not totals"
        )
    times, counts, starts = _series_of(records, records.chosen)
    if cumulative:
        counts = np.where(starts, counts, np.diff(counts, prepend=0))
        notes.append("running totals, turned into new cases; the first total counts on its own day")
    elif n_blank := np.isnan(records.counts[records.chosen]).sum():
        alerts.append(f"{n_blank:,} blank counts were treated as times left out")
    if starts.sum() > 1:
        alerts.append(f"{starts.sum():,} series added up; choose among them with where")

    distinct = np.unique(times)
    step = _step(distinct, records)
    n_steps = (distinct[-1] - distinct[0]) // step + 1
    index = _index(distinct[0], step, min(n_steps, _MOST_STEPS), records.unit)
    if n_steps > _MOST_STEPS:
        raise ValueError(
            f"the times from {index[0]} on span {n_steps:,} steps, past the limit of "
            f"{_MOST_STEPS:,}"
        )
    places = (times - distinct[0]) // step
    series = np.bincount(places, counts).astype(np.float64)
    if n_steps > len(distinct):
        notes.append(
            f"{n_steps - len(distinct):,} times left out, "
            + ("given no cases" if gaps == "zero" else "given a share of the next count")
        )
        if gaps == "spread":
            reported = np.unique(places)
            totals = np.interp(np.arange(n_steps), reported, series.cumsum()[reported])
            series = np.diff(totals.round() if (series % 1 == 0).all() else totals, prepend=0)
    return index, series


def _step(distinct: Counts, records: Records) -> int:
    gaps = np.diff(distinct)
    if (
        records.unit == "date"
        and len(gaps) >= 2
        and gaps.min() >= 28
        and records.groups is not None
    ):
        raise ValueError(
            "the dates are a month or more apart, and counts must be daily or weekly; if "
            "day and month are swapped, set dayfirst"
        )
    if len(gaps) < (4 if records.groups is None else 1):
        return 1
    if not (gaps % 7).any():
        return 7
    if records.groups is not None and len(gaps) >= 4 and (gaps == 7).mean() > 0.7:
        raise ValueError("the counts look weekly, but not all the times are whole weeks apart")
    return 1


def _index(first: int, step: int, length: int, unit: str) -> Any:
    import pandas as pd

    if unit == "date":
        start = datetime.date.fromordinal(first)
        return pd.date_range(start, periods=length, freq=f"{step}D", name="date", unit="s")
    return pd.RangeIndex(first, first + step * length, step, name=unit)


def _corrected(index: Any, counts: Floats, rule: str, alerts: list[str]) -> Floats:
    negative = counts < 0
    if not negative.any():
        return counts
    first = str(index[negative.argmax()]).removesuffix(" 00:00:00")
    found = (
        f"the total falls at {negative.sum()} of the times, by {-counts[negative].sum():,g} in "
        f"all, first at {first}"
    )
    if rule == "error":
        raise ValueError(f"{found}; set corrections to backfill, zero or keep")
    alerts.append(f"{found}; handled by the rule '{rule}'")
    if rule == "backfill":
        totals = np.minimum.accumulate(counts.cumsum()[::-1])[::-1]
        return np.diff(totals.clip(min=0), prepend=0)
    return counts.clip(min=0) if rule == "zero" else counts

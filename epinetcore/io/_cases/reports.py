"""Cases by their own date and by the date of their report, from files."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base.arguments import flag, one_of
from epinetcore._base.text import counted
from epinetcore._base.types import Counts, Flags, Floats, TableLike
from epinetcore.io._cases.choices import Choices
from epinetcore.io._cases.groups import combined
from epinetcore.io._cases.reading import CaseDataWarning, check_counts
from epinetcore.io._cases.records import Records, note_unused_columns, records_at, start_reading
from epinetcore.io._cases.report_columns import (
    DateChoices,
    DatePairs,
    dated_columns,
    read_date_pairs,
)
from epinetcore.io._cases.snapshots import are_snapshots
from epinetcore.io._cases.times import Times
from epinetcore.io._cases.totals import claimed_totals
from epinetcore.io._cases.triangles import delay_columns, read_triangle
from epinetcore.io._files.dates import UNIX_EPOCH
from epinetcore.io._files.opening import reading, title_of
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import find_column
from epinetcore.io._files.tables import Table, read_table

if TYPE_CHECKING:
    import pandas as pd

DELAY_UNITS = ["days", "weeks"]
_STRAY_DAYS = 180
_DAYS = 1 << 23  # past any day number


def read_reports(
    path: TableLike,
    reference_date: int | str | None = None,
    report_date: int | str | None = None,
    count: int | str | Sequence[int | str] | None = None,
    where: Mapping[str, Hashable | Iterable[Hashable]]
    | Mapping[int, Hashable | Iterable[Hashable]]
    | None = None,
    cumulative: bool | None = None,
    *,
    delay: int | str | None = None,
    delay_unit: str | None = None,
    dayfirst: bool | None = None,
    year: int | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """Read cases by their own date and by the date on which they were reported.

    This is what `nowcast` needs. It reads line lists and tables of counts that have two dates, or
    a date and a delay, and reporting triangles with a column for each delay. Files, dates and
    counts are read as by `read_cases`. Regions and age groups are added up, without one that is the
    sum of the others. A table that could mean two things is refused, with the option that settles
    it.

    Parameters
    ----------
    path : TableLike
        A file of text, Excel or Parquet, which may be compressed; an open file; or a DataFrame.
    reference_date : int or str, optional
        The column with the date or week of the case itself, such as that of onset, test or
        admission, by name or by position from 0.
    report_date : int or str, optional
        The column with the date or week in which the case became known.
    count : int or str, or a sequence of them, optional
        The column of counts, or several to add up, or "rows" if each row is one case.
    where : dict, optional
        Keeps the rows with these values, such as ``{"state": "Ohio"}``. A list means any of them.
    cumulative : bool, optional
        Whether a count is the total of its reference date as known at that report, rather than the
        cases that the report added. By default the header and the values must show it.
    delay : int or str, optional
        The column with the time from the case to its report, in place of one of the dates.
    delay_unit : {"days", "weeks"}, optional
        The unit of the delays. It is needed if the dates are weekly and the header does not say.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. It is needed if no date in either column settles it.
    year : int, optional
        The year of the first date or week, where they have none or only two digits.
    decimal : {".", ","}, optional
        The decimal mark. The other then marks thousands.
    sheet : str or int, optional
        The Excel sheet, by name or by position from 0.
    encoding : str, optional
        The encoding of text that is neither UTF-8, UTF-16 nor cp1252.
    member : str, optional
        The name of the file to read in a zip archive that holds several.

    Returns
    -------
    pandas.DataFrame
        The columns reference_date, report_date and count, in order, with each pair of dates once.
        A count is the cases that this report added, and is negative if it withdrew some.
        ``attrs["notes"]`` tells how the table was understood and what was left out.

    Raises
    ------
    FileFormatError
        If the table is malformed, or could mean two things.

    Warns
    -----
    CaseDataWarning
        If rows were left out, as those are that lack a date, were reported before their reference
        date or seem to have a mistyped year; or if an assumption may have changed the counts.

    Examples
    --------
    >>> import io
    >>> import epinetcore as enc
    >>> rows = ["id,reported,onset", "1,2024-03-04,2024-03-01", "2,2024-03-04,2024-03-01"]
    >>> enc.read_reports(io.StringIO("\\n".join([*rows, "3,2024-03-05,2024-03-03"])))
      reference_date report_date  count
    0     2024-03-01  2024-03-04      2
    1     2024-03-03  2024-03-05      1
    """  # noqa: D301
    title = title_of(path)
    choices = Choices.of(None, count, where, dayfirst, year)
    delay_unit = None if delay_unit is None else one_of("delay_unit", delay_unit, DELAY_UNITS)
    given = DateChoices(reference_date, report_date, delay, delay_unit)
    cumulative = None if cumulative is None else flag("cumulative", cumulative)
    decimal = None if decimal is None else one_of("decimal", decimal, [".", ","])

    with reading(path, encoding, member) as source:
        report = Report(source.account, source.notes)
        table = read_table(source, report, sheet)
        table.decimal = decimal
        records, pairs = _find_reports(table, given, choices, report)
        _require_whole(records)
        check_counts(records, count is not None, report.alerts)
        rows, counts = _new_cases(records, pairs, cumulative, report)
        reports = _as_frame(pairs.reference[rows], pairs.reported[rows], counts)
        _check_sums(reports, report)

    for alert in dict.fromkeys(report.alerts):
        warnings.warn(f"{title}: {alert}", CaseDataWarning, stacklevel=2)
    reports.attrs["notes"] = list(dict.fromkeys([*report.notes, *report.alerts]))
    return reports


def _find_reports(
    table: Table, given: DateChoices, choices: Choices, report: Report
) -> tuple[Records, DatePairs]:
    filters = start_reading(table, choices, report)
    dated = dated_columns(table) if delay_columns(table) else []
    dated = [i for i in dated if i not in delay_columns(table)]
    is_long = any(one is not None for one in (given.report_date, given.delay, choices.count))
    if len(dated) == 1 and not is_long:
        if given.reference_date is not None:
            dated = [find_column(table.header, given.reference_date, "reference_date")]
        records, pairs = read_triangle(table, dated[0], filters, given, choices, report)
    else:
        table, pairs = read_date_pairs(table, given, choices, report)
        # To the rules for counts and series, each pair of dates is one time.
        times = Times(_pair_numbers(pairs.reference, pairs.reported)[1], "step")
        records = records_at(table, times, pairs.columns, filters, choices, report)
    note_unused_columns(table, report)
    return records, pairs


def _require_whole(records: Records) -> None:
    for counts in records.parts:
        if (fractional := records.chosen & (np.floor(counts) < counts)).any():
            raise ValueError(
                f"line {records.lines[fractional.argmax()]}: {counts[fractional][0]:g} is not a "
                "whole number of cases; if these are not the counts, choose them with count"
            )


def _pair_numbers(reference: Counts, reported: Counts) -> tuple[Counts, Counts]:
    """The distinct pairs in order, each as one number, and each row's place among them."""
    import pandas as pd

    places, distinct = pd.factorize(reference * _DAYS + reported, sort=True)
    return distinct, places


def _new_cases(
    records: Records, pairs: DatePairs, cumulative: bool | None, report: Report
) -> tuple[Counts, Floats]:
    """The records that count, and the cases that each adds."""
    counts = np.nansum(records.parts, axis=0) if records.parts else np.ones(len(records.lines))
    kept = records.chosen & ~np.isnan(records.parts or [counts]).all(axis=0)
    rows = np.flatnonzero(_believable(pairs, kept, counts != 0, records.lines, report))
    # A triangle is blank where its reports are still to come.
    is_blank = records.chosen & ~kept & (pairs.reported <= pairs.reported[rows].max())
    if n_blank := int((is_blank & (pairs.reference <= pairs.reported)).sum()):
        report.alerts.append(
            f"{counted(n_blank, 'blank count')} taken for no new cases, the first on line "
            f"{records.lines[is_blank].min()}"
        )
    if records.series is None:
        if cumulative or (cumulative is None and claimed_totals(records)):
            raise ValueError(
                "the rows are cases, or groups that no column tells apart, so they cannot be read "
                "as totals; choose one group with where, or set cumulative to False"
            )
        return rows, counts[rows]

    if (n_series := len(np.unique(records.series[rows]))) > 1:
        report.alerts.append(f"{n_series:,} series added up; choose among them with where")
    runs = combined([records.series[rows], pairs.reference[rows]], len(rows))
    order = np.lexsort((pairs.reported[rows], runs))
    rows, starts = rows[order], np.diff(runs[order], prepend=-1) != 0
    counts = counts[rows]
    if cumulative is None:
        cumulative = are_snapshots(records, counts, starts, report.alerts)
    if cumulative:
        report.notes.append(
            "each date's totals so far, turned into the cases that each report added"
        )
        counts = np.where(starts, counts, np.diff(counts, prepend=0))
    return rows, counts


def _believable(
    pairs: DatePairs, kept: Flags, has_cases: Flags, lines: Counts, report: Report
) -> Flags:
    """Without the rows whose dates cannot be right."""
    is_early = kept & (pairs.reported < pairs.reference)
    n_early, n_cases = (is_early & has_cases).sum(), (kept & has_cases).sum()
    if n_early > n_cases / 2 or is_early.sum() == kept.sum():
        raise ValueError(
            f"most rows were reported before their reference date, the first on line "
            f"{lines[is_early.argmax()]}; if the columns are swapped, set reference_date and set "
            "report_date"
        )
    report.leave_out("reported before its reference date", lines[is_early], matters=n_early > 0)
    kept = kept & ~is_early
    is_stray = kept & (_far_out(pairs.reference, kept) | _far_out(pairs.reported, kept))
    reason = f"over {_STRAY_DAYS} days from all the other dates, as if its year were mistyped"
    report.leave_out(reason, lines[is_stray], matters=True)
    return np.asarray(kept & ~is_stray)


def _far_out(days: Counts, kept: Flags) -> Flags:
    """The few days at either end that a gap parts from the rest, which has none like it."""
    distinct, sizes = np.unique(days[kept], return_counts=True)
    gaps, before, n_rows = np.diff(distinct), sizes.cumsum()[:-1], sizes.sum()
    few = min(max(2, n_rows / 100), n_rows / 4)
    is_low, is_high = before <= few, n_rows - before <= few
    is_wide = gaps > max(_STRAY_DAYS, 3 * gaps[~is_low & ~is_high].max(initial=0))
    first = distinct[1:][is_wide & is_low].max(initial=distinct[0])
    last = distinct[:-1][is_wide & is_high].min(initial=distinct[-1])
    return np.asarray((days < first) | (days > last))


def _as_frame(reference: Counts, reported: Counts, counts: Floats) -> pd.DataFrame:
    import pandas as pd

    distinct, places = _pair_numbers(reference, reported)
    dates = [
        (days - UNIX_EPOCH).astype("M8[D]").astype("M8[s]") for days in divmod(distinct, _DAYS)
    ]
    sums = np.bincount(places, counts).astype(np.int64)
    return pd.DataFrame({"reference_date": dates[0], "report_date": dates[1], "count": sums})


def _check_sums(reports: pd.DataFrame, report: Report) -> None:
    counts = reports["count"]
    if n_negative := int((counts < 0).sum()):
        report.notes.append(
            f"{counted(int(-counts[counts < 0].sum()), 'case')} withdrawn again, in "
            f"{counted(n_negative, 'negative count')}"
        )
    totals = counts.groupby(reports.reference_date).sum()
    if (totals < 0).any():
        report.alerts.append(
            f"more cases were withdrawn than reported for {totals.idxmin().date()}"
        )
    rises = np.diff(totals)
    if (rises >= 0).all() and np.count_nonzero(rises) >= 20:
        report.alerts.append(
            "the cases never fall from one reference date to the next; they must be those of each "
            "date alone, not totals since the outbreak began"
        )

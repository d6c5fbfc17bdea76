"""Case counts from files."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base.arguments import flag, one_of
from epinetcore._base.text import shown
from epinetcore._base.types import TableLike
from epinetcore.io._cases.choices import Choices
from epinetcore.io._cases.records import Records, find_records
from epinetcore.io._cases.series import as_series, corrected
from epinetcore.io._cases.totals import are_totals
from epinetcore.io._files import words
from epinetcore.io._files.opening import reading, title_of
from epinetcore.io._files.report import Report
from epinetcore.io._files.tables import read_table

if TYPE_CHECKING:
    import pandas as pd

GAP_RULES = ["zero", "spread", "missing"]


class CaseDataWarning(UserWarning):
    """The counts were read, but by a rule or an assumption that you should know of.

    `read_cases` gives it when, for instance, times were left out, rows had no date, totals fell or
    several series were added up. The same text is in ``attrs["notes"]`` of the result.
    """


def read_cases(
    path: TableLike,
    date: int | str | None = None,
    count: int | str | Sequence[int | str] | None = None,
    where: Mapping[str, Hashable | Iterable[Hashable]]
    | Mapping[int, Hashable | Iterable[Hashable]]
    | None = None,
    cumulative: bool | None = None,
    *,
    corrections: str = "backfill",
    gaps: str = "zero",
    dayfirst: bool | None = None,
    year: int | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> pd.Series:
    """Read new cases per day or per week, in order and with no time left out.

    It reads long and wide tables, line lists and bare columns. The times may be dates, ISO or CDC
    weeks, or numbers, in one column or in several. Series of the same times are added up, without
    one that is the sum of the others. A table that could mean two things is refused, with the
    option that settles it.

    Parameters
    ----------
    path : TableLike
        A file of text, Excel or Parquet, which may be compressed; an open file; or a DataFrame.
    date : int or str, optional
        The column of dates, weeks or times, by name or by position from 0. Columns for the year
        and the month are found beside it.
    count : int or str, or a sequence of them, optional
        The column of counts, or several to add up, or "rows" if each row is one case.
    where : dict, optional
        Keeps the rows with these values, such as ``{"state": "Ohio"}``. A list means any of them.
    cumulative : bool, optional
        Whether the counts are running totals. By default the header and the values must show it.
    corrections : {"backfill", "zero", "keep", "error"}
        What to do with falling totals and negative counts. "backfill" takes them off the days
        before, which keeps the final total, and "zero" counts them as 0.
    gaps : {"zero", "spread", "missing"}
        What to do with times for which a series has no count. "zero" gives them no cases, with a
        warning. "spread" shares the next count evenly among them and its own time. "missing" gives
        NaN; for running totals also at the next report, whose rise belongs to several times.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. It is needed if no date in the column settles it.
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
    pandas.Series
        The new cases by date, or by number if the times have no years. A week is dated by its
        first day. ``attrs["notes"]`` tells how the table was understood and what was left out.
        ``attrs["dayfirst"]`` tells whether the day came first, and is None if nothing showed it.

    Raises
    ------
    FileFormatError
        If the table is malformed, or could mean two things.

    Warns
    -----
    CaseDataWarning
        If a rule or an assumption may have changed the counts.

    Examples
    --------
    >>> import io
    >>> import epinetcore as enc
    >>> rows = ["year,week,cumulative cases", "2020,52,4", "2020,53,13", "2021,1,20"]
    >>> cases = enc.read_cases(io.StringIO("\\n".join(rows)))
    >>> cases.tolist(), str(cases.index[-1].date())
    ([4, 9, 7], '2021-01-04')
    """  # noqa: D301
    title = title_of(path)
    choices = Choices.of(date, count, where, dayfirst, year)
    cumulative = None if cumulative is None else flag("cumulative", cumulative)
    one_of("corrections", corrections, ["backfill", "zero", "keep", "error"])
    one_of("gaps", gaps, GAP_RULES)
    decimal = None if decimal is None else one_of("decimal", decimal, [".", ","])

    with reading(path, encoding, member) as source:
        report = Report(source.account, source.notes)
        table = read_table(source, report, sheet)
        table.decimal = decimal
        records = find_records(table, choices, report)
        del table  # a large one's memory is needed for the series
        check_counts(records, count is not None, report.alerts)
        if cumulative is None:
            cumulative = are_totals(records, report.alerts)
        index, counts = as_series(records, cumulative, gaps, report)
        counts = corrected(index, counts, corrections, report.alerts)

    import pandas as pd

    for alert in report.alerts:
        warnings.warn(f"{title}: {alert}", CaseDataWarning, stacklevel=2)
    is_whole = (counts == np.floor(counts)).all()
    cases = pd.Series(counts.astype(np.int64) if is_whole else counts, index, name=_name(records))
    cases.attrs["notes"] = [*report.notes, *report.alerts]
    cases.attrs["dayfirst"] = choices.dayfirst if dayfirst is not None else records.times.dayfirst
    return cases


def _name(records: Records) -> str:
    return "+".join(filter(None, records.names)) or "cases"


def check_counts(records: Records, was_named: bool, alerts: list[str]) -> None:
    name, chosen, lines = shown(_name(records)), records.chosen, records.lines
    if records.parts and not any((chosen & ~np.isnan(part)).any() for part in records.parts):
        raise ValueError(f"{name} holds no counts")
    for counts in records.parts:
        if (huge := chosen & (np.abs(counts) > 1e12)).any():
            raise ValueError(f"line {lines[huge.argmax()]}: {counts[huge][0]:g} is too many cases")
        if (fractional := chosen & (np.floor(counts) < counts)).any():
            at = fractional.argmax()
            doubt = f"line {lines[at]}: {counts[at]:g} is not a whole number"
            if not was_named:
                advice = "name the column with count" if records.names else "round them"
                raise ValueError(f"{doubt}, so these may be rates; if they are cases, {advice}")
            alerts.append(f"{doubt}; rates and averages are not counts")
    if any(words.says(one, words.SMOOTHED) for one in records.names):
        alerts.append(f"{name} sounds like an average, which varies less than counts do")
    if any(words.says(one, words.PREVALENCE) for one in records.names):
        alerts.append(f"{name} sounds like those ill at the time, not new cases")

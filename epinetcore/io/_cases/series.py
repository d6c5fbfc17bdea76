"""From records to one series of new cases at even steps."""

import datetime
import itertools
from typing import Any, NamedTuple

import numpy as np

from epinetcore._base.text import counted, time_text
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.io._cases.records import Records
from epinetcore.io._files.report import Report


class _Reports(NamedTuple):
    """The counts that were given, series after series and by time."""

    places: Counts
    """In the result."""
    counts: Floats
    starts: Flags
    """Where a series starts."""


def as_series(records: Records, cumulative: bool, gaps: str, report: Report) -> tuple[Any, Floats]:
    if cumulative and records.series is None:
        raise ValueError(
            "cumulative was set, but the rows are cases or groups of cases, not totals"
        )
    times, parts, series = records.counted
    is_dated = ~np.all([np.isnan(part) for part in parts], axis=0) if parts else np.True_
    # A blank at either end is a time of the series only if it is to be shown as missing.
    spanned = times if gaps == "missing" or np.all(is_dated) else times[is_dated]
    first = int(spanned.min())
    places = times - first
    distinct = np.flatnonzero(np.bincount(places if spanned is times else spanned - first))
    step = _step(distinct, records, gaps)
    index = _index(first, step, distinct[-1] // step + 1, records.times.unit)
    if step > 1:
        places //= step

    if series is None:
        reports = [_added_up(places, part) for part in parts] or [_tallied(places)]
    else:
        if (n_series := np.count_nonzero(series[1:] != series[:-1]) + 1) > 1:
            report.alerts.append(f"{n_series:,} series added up; choose among them with where")
        if cumulative:
            _end_totals_that_move(parts, series, report)
        reports = [_given(places, part, series) for part in parts]

    if cumulative:
        reports = [_differences(one) for one in reports]
        report.notes.append(
            "running totals, turned into new cases; the first total counts on its own day"
        )
    counts = np.sum([np.bincount(one.places, one.counts, len(index)) for one in reports], axis=0)
    if not parts:  # in a line list, a time without a row is known to have no cases
        return index, _spread(counts, reports) if gaps == "spread" else counts
    is_unreported = _unreported(reports, len(index))
    if not cumulative:
        for part in parts:
            blank = places[np.isnan(part)]
            is_unreported[blank[(blank >= 0) & (blank < len(index))]] = True
        if n_blank := sum(int(np.isnan(part).sum()) for part in parts):
            notes = report.alerts if gaps == "zero" else report.notes
            notes.append(f"{counted(n_blank, 'blank count')} treated as not reported")
    if is_unreported.any():
        counts = _with_gaps(counts, reports, is_unreported, cumulative, gaps, index, report)
    return index, counts.astype(np.float64)


def _added_up(places: Counts, counts: Floats) -> _Reports:
    present = ~np.isnan(counts)
    given = np.flatnonzero(np.bincount(places[present]))
    sums = np.bincount(places[present], counts[present]).astype(np.float64)[given]
    return _Reports(given, sums, np.arange(len(given)) == 0)


def _tallied(places: Counts) -> _Reports:
    tally = np.bincount(places)
    given = np.flatnonzero(tally)
    return _Reports(given, tally[given].astype(np.float64), np.arange(len(given)) == 0)


def _given(places: Counts, counts: Floats, series: Any) -> _Reports:
    if (blank := np.isnan(counts)).any():
        places, counts, series = places[~blank], counts[~blank], series[~blank]
    starts = np.ones(len(series), dtype=bool)
    starts[1:] = series[1:] != series[:-1]
    return _Reports(places, counts, starts)


def _differences(totals: _Reports) -> _Reports:
    counts = totals.counts.copy()
    counts[1:] -= totals.counts[:-1]
    counts[totals.starts] = totals.counts[totals.starts]
    return totals._replace(counts=counts)


def _end_totals_that_move(parts: list[Floats], series: Any, report: Report) -> None:
    """A blank total stands as it was, unless its column ends as another starts at its level."""
    if len(parts) == 1:
        return
    is_given = ~np.isnan(parts)
    bounds = [0, *(np.flatnonzero(np.diff(series)) + 1), len(series)]
    n_moved = 0
    for start, end in itertools.pairwise(bounds):
        given = [np.flatnonzero(column[start:end]) + start for column in is_given]
        spans = [(part, rows) for part, rows in zip(parts, given, strict=True) if len(rows)]
        for (old, old_rows), (new, new_rows) in itertools.permutations(spans, 2):
            last, first = old_rows[-1], new_rows[0]
            follows = old_rows[0] + 1 < first and -1 <= last - first <= 1 and last < new_rows[-1]
            if follows and 0.75 * old[last] <= new[first] <= 1.5 * old[last]:
                rows = np.union1d(old_rows[old_rows >= first], new_rows)
                old[rows], new[rows] = np.nan_to_num(old[rows]), np.nan_to_num(new[rows])
                n_moved += 1
    if n_moved:
        report.alerts.append(
            f"in {n_moved:,} series, a total ends in one column just as another starts at its "
            "level, and was taken to go on there"
        )


def _unreported(reports: list[_Reports], length: int) -> Flags:
    """The times at which a series that has begun gives no count, or before any has begun."""
    begun = sum(np.bincount(one.places[one.starts], minlength=length) for one in reports)
    given = sum(np.bincount(one.places, minlength=length) for one in reports)
    return np.asarray(given < np.cumsum(begun).clip(min=1))


def _with_gaps(
    counts: Floats,
    reports: list[_Reports],
    is_unreported: Flags,
    cumulative: bool,
    gaps: str,
    index: Any,
    report: Report,
) -> Floats:
    found = (
        f"{counted(int(is_unreported.sum()), 'time')} with a count left out, first at "
        f"{time_text(index[is_unreported.argmax()])}"
    )
    if gaps == "spread":
        report.notes.append(f"{found}, given a share of the next count")
        return _spread(counts, reports)
    if gaps == "zero":
        effect = "so their cases fall on the next report" if cumulative else "taken for no cases"
        report.alerts.append(f"{found}, {effect}; set gaps to 'spread' or 'missing' if need be")
        return counts
    is_missing = is_unreported.copy()
    if cumulative:  # the rise after a gap belongs to several times, in unknown shares
        for one in reports:
            is_missing[one.places[_lengths(one) > 1]] = True
    report.notes.append(f"{found}, marked as missing")
    if n_lost := counts[is_missing].sum():
        report.alerts.append(
            f"{n_lost:,.0f} cases fall on times whose full count is unknown, and are not in the "
            "series; set gaps to 'spread' to keep them"
        )
    return np.where(is_missing, np.nan, counts)


def _lengths(reports: _Reports) -> Counts:
    """The steps since the report before."""
    return np.where(reports.starts, 1, np.diff(reports.places, prepend=0))


def _spread(counts: Floats, reports: list[_Reports]) -> Floats:
    """Each series shares its own counts over its own gaps."""
    early = np.zeros(len(counts) + 1)
    for one in reports:
        lengths = _lengths(one)
        late = lengths > 1
        places, amounts, lengths = one.places[late], one.counts[late], lengths[late]
        changes = np.bincount(places - lengths + 1, amounts / lengths, len(early))
        changes = changes - np.bincount(places + 1, amounts / lengths, len(early))
        early += changes.cumsum() - np.bincount(places, amounts, len(early))
    ahead = early[:-1].cumsum().round(5)
    ahead[-1] = 0
    totals = counts.cumsum() + ahead
    return np.asarray(np.diff(totals.round() if (counts % 1 == 0).all() else totals, prepend=0))


def _step(distinct: Counts, records: Records, gaps: str) -> int:
    if records.times.step:
        return records.times.step
    spacings, is_series = np.diff(distinct), records.series is not None
    if records.times.unit == "date" and len(spacings) >= 2 and spacings.min() >= 28 and is_series:
        swapped = "; if day and month are swapped, set dayfirst"
        raise ValueError(
            "the dates are a month or more apart, and counts must be daily or weekly"
            + swapped * (records.times.dayfirst is not None)
        )
    if len(spacings) < (1 if is_series else 4):
        return 1
    if not (spacings % 7).any():
        return 7
    if is_series and len(spacings) >= 4 and (spacings == 7).mean() > 0.7 and gaps != "spread":
        raise ValueError(
            "the counts look weekly, but not all the times are whole weeks apart; "
            "set gaps to 'spread' to share them among the days"
        )
    return 1


def _index(first: int, step: int, length: int, unit: str) -> Any:
    import pandas as pd

    if unit == "date":
        start = datetime.date.fromordinal(first)
        return pd.date_range(start, periods=length, freq=f"{step}D", name="date", unit="s")
    return pd.RangeIndex(first, first + step * length, step, name=unit)


def corrected(index: Any, counts: Floats, rule: str, alerts: list[str]) -> Floats:
    negative = counts < 0
    if not negative.any():
        return counts
    found = (
        f"the total falls at {negative.sum()} of the times, by {-counts[negative].sum():,g} in "
        f"all, first at {time_text(index[negative.argmax()])}"
    )
    if rule == "error":
        raise ValueError(f"{found}; set corrections to backfill, zero or keep")
    alerts.append(f"{found}; handled by the rule '{rule}'")
    if rule == "backfill":
        totals = np.minimum.accumulate(np.nancumsum(counts)[::-1])[::-1]
        return np.where(np.isnan(counts), np.nan, np.diff(totals.clip(min=0), prepend=0))
    return counts.clip(min=0) if rule == "zero" else counts

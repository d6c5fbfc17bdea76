"""The reasons not to trust a nowcast, as sentences."""

import numpy as np

from epinetcore._base.text import counted
from epinetcore.fitting._nowcast.draws import Outstanding
from epinetcore.fitting._nowcast.reports import DatedReports, day_text
from epinetcore.fitting._nowcast.triangle import MOST_DELAY, Triangle

_LEAST_OLD_CASES = 20
_LEAST_SHARE = 0.1
_UNUSUAL = 4  # times more or fewer reports than expected
_LATEST_STEPS = 5


def cautions(
    reports: DatedReports, triangle: Triangle, late: Outstanding, max_delay: int | None
) -> list[str]:
    """`max_delay` is in steps."""
    found = [
        # Each of these would set off the next, which would then name the wrong cause.
        _silence(reports)
        or _short_history(reports, triangle, late, max_delay)
        or _unusual_reports(reports, late),
        _very_late_reports(reports) if max_delay is None else "",
        _little_reported(reports, late),
    ]
    return [sentence for sentence in found if sentence]


def _last(n_steps: int, unit: str) -> str:
    return f"the last {counted(n_steps, unit).removeprefix('1 ')}"


def _short_history(
    reports: DatedReports, triangle: Triangle, late: Outstanding, max_delay: int | None
) -> str:
    """Only dates well past the usual delays can show that there are no longer ones."""
    needed = int(1.5 * np.searchsorted(late.within, 0.95)) + 2
    needed = min(needed, MOST_DELAY if max_delay is None else max_delay)
    n_old = int(reports.counts[reports.steps_ago(reports.dates) >= needed].sum())
    unit, running_for = reports.unit, triangle.running_for
    if running_for < needed:
        cause = f"Reports have been coming in for only {counted(running_for + 1, unit)}"
    elif n_old < _LEAST_OLD_CASES:
        cause = f"The dates at least {counted(needed, unit)} back have {counted(n_old, 'case')}"
    else:
        return ""
    return f"{cause}, too few to show how long the delays get. The nowcast may be far off."


def _silence(reports: DatedReports) -> str:
    lags = np.unique(reports.steps_ago(reports.reported_on[reports.counts != 0]))
    if lags[0] < max(3, 2 * np.diff(lags).max(initial=0)):
        return ""
    last = day_text(reports.reported_on[reports.counts != 0].max())
    return (
        f"Nothing has been reported since {last}, which was taken to mean that there were no cases "
        "to report. If the table just ends there, nowcast as of that day."
    )


def _unusual_reports(reports: DatedReports, late: Outstanding) -> str:
    came, foreseen = late.came[:_LATEST_STEPS], late.foreseen[:_LATEST_STEPS]
    fewer, more = np.minimum(came, foreseen), np.maximum(came, foreseen)
    is_unusual = (more > _UNUSUAL * fewer) & (more > 20)
    if not is_unusual.any():
        return ""
    n_steps = int(is_unusual.argmax())
    cause = (
        "If reporting has stalled, as over a holiday, the nowcast is too low."
        if came[n_steps] < foreseen[n_steps]
        else "If a backlog has been cleared, the nowcast is too high."
    )
    return (
        f"In {_last(n_steps, reports.unit)}, {counted(int(came[n_steps]), 'late case')} came in "
        f"where about {foreseen[n_steps]:,.0f} were expected. {cause}"
    )


def _very_late_reports(reports: DatedReports) -> str:
    lags = reports.steps_ago(reports.reported_on)
    counts = reports.counts.clip(min=0) * (lags < lags.max())
    is_late = reports.steps_ago(reports.dates) - lags > MOST_DELAY
    if counts[is_late].sum() <= 0.02 * counts.sum():
        return ""
    return (
        f"{counts[is_late].sum() / counts.sum():.0%} of the cases were reported over "
        f"{counted(MOST_DELAY, reports.unit)} late. The nowcast does not foresee such cases, and "
        "is too low by about that much."
    )


def _little_reported(reports: DatedReports, late: Outstanding) -> str:
    n_steps = int(np.cumprod(late.shares < _LEAST_SHARE).sum())
    return (
        f"Under {_LEAST_SHARE:.0%} of the cases of {_last(n_steps, reports.unit)} are usually in "
        "by now. There the nowcast mostly continues the earlier trend, and cannot show a turn."
    ) * bool(n_steps)

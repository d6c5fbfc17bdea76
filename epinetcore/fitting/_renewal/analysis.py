"""R_t in sliding windows, with what is known of how far to trust each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import flag, one_of, positive, real, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import DistributionLike, Flags, Floats
from epinetcore.fitting._late_reports import incomplete_tail
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._nowcast import Nowcast
from epinetcore.fitting._renewal.days import Days, Renewal
from epinetcore.fitting._renewal.delay import ReportingDelay
from epinetcore.fitting._renewal.doubts import MEANINGS, doubts
from epinetcore.fitting._renewal.inputs import Incidence
from epinetcore.fitting._renewal.noise import Scatter, WeekdayPattern
from epinetcore.fitting._renewal.sums import infectiousness, ratio, window_sums
from epinetcore.fitting._renewal.unseen import bias_from_earlier_cases
from epinetcore.fitting._serial_intervals import daily_chances

if TYPE_CHECKING:
    import pandas as pd

NOISE_RULES = ("poisson", "estimated", "auto")
_MOST_VARIANCE = 4  # past this, the interval of a gamma distribution collapses towards 0


@dataclass(frozen=True)
class RtAnalysis:
    table: pd.DataFrame
    reasons: pd.Series
    """For each window, the key in `MEANINGS` of why it is uninformed, or empty text."""
    days: pd.DataFrame
    """The local cases by day: reported, expected in the end, and whether they look incomplete."""
    noise: str
    """The one that was used, "poisson" or "estimated"."""
    adjustments: list[str]
    """Sentences on what was done about weeks, imports, gaps, delays and noise."""
    cautions: list[str]
    """Sentences on the flagged windows."""


def analyse_rt(
    cases: Any,
    serial_interval: DistributionLike,
    window: int,
    *,
    imported: Any,
    reporting_delay: DistributionLike | None,
    delay_error: float,
    weekly: bool,
    noise: str,
    prior_mean: float,
    prior_sd: float,
    level: float = 0.95,
) -> RtAnalysis:
    """`estimate_rt`, with what a report needs besides."""
    import pandas as pd

    window, level = whole("window", window, 1), checked_level(level)
    one_of("noise", noise, NOISE_RULES)
    if not 0 <= real("delay_error", delay_error) <= 1:
        raise ValueError(f"delay_error must be from 0 to 1, got {delay_error:g}")
    if isinstance(cases, Nowcast) and reporting_delay is not None:
        raise ValueError("a nowcast already allows for late reports, so give no reporting_delay")
    incidence = Incidence.of(cases, imported, flag("weekly", weekly), window)
    rate = positive("prior_mean", prior_mean) / positive("prior_sd", prior_sd) ** 2
    chances = daily_chances("serial_interval", serial_interval)
    renewal = Renewal(chances, window, prior_mean * rate, rate)
    delay = ReportingDelay.of(reporting_delay)

    index, step = incidence.days(), incidence.step
    n, known = len(index), np.repeat(incidence.local.known, step)
    in_time = delay.shares(n)
    if (in_time * known).max() < 0.01:
        raise ValueError(
            f"with a reporting_delay of {delay.mean:.3g} days on average, hardly any of the cases "
            f"of these {n} days would be reported yet"
        )
    is_complete = incidence.draws is not None or (reporting_delay is not None and not delay.mean)
    is_late = np.arange(n) >= n - (0 if is_complete else _late_days(incidence, delay))

    days = Days.of(incidence, renewal, in_time, np.ones(n))
    first = int(known.argmax())
    bias, is_early = np.zeros(n), np.ones(n, bool)
    bias[first:], is_early[first:] = bias_from_earlier_cases(
        days.local.counts[first:], days.imported.counts[first:], chances, window
    )

    pattern, dispersion = WeekdayPattern.none(n), np.ones(n)
    is_estimated, noise_notes = False, []
    if noise != "poisson":
        usable = known & ~is_late
        found, adjusted, scatter = _noise_of(incidence, days, in_time, usable, is_early)
        is_estimated = noise == "estimated" or found.is_common or scatter.is_excessive
        if is_estimated:
            pattern, days = found, adjusted
            dispersion = np.repeat(scatter.dispersion, step)
            noise_notes = [_noise_note(found, dispersion[-1], np.median(dispersion))]
            dispersion = dispersion * scatter.widening(level)

    # Variances are relative. The factors of a whole week add up to 7, so their errors cancel.
    part_week = min(window % 7, 7 - window % 7) / window
    inflation = _window_mean(dispersion * (1 + part_week * pattern.error), days)
    variance = 1 / (renewal.prior_shape + days.caused / inflation)
    extra = days.variance_from_filling(dispersion)
    if delay.mean and delay_error:
        shorter, longer = (
            Days.of(incidence, renewal, delay.shares(n, stretch), pattern.factors).mean
            for stretch in np.exp([-delay_error, delay_error])
        )
        extra += (np.log(longer / shorter) / 2) ** 2
    if incidence.draws is not None:
        extra += days.variance_over(incidence.draws)
    variance += extra.clip(max=_MOST_VARIANCE)

    is_overfull = step == 1 and delay.is_contradicted_by(days.reported, 1.0 * known)
    reasons = doubts(days, known, in_time, bias, variance, is_overfull)
    reason = np.select(list(reasons.values()), list(reasons), "")
    has_counts = window_sums(days.shares, window) > 0
    columns = _posterior(np.where(has_counts, days.mean, np.nan), variance, level)
    caused = days.caused if step == 1 and incidence.draws is None else days.caused.round()
    columns |= {"cases": caused, "uninformed": reason != "", "incomplete": is_late}
    rows = slice(window + step - 1, None)  # nothing caused the first day, or the first week
    table = pd.DataFrame(columns, index).iloc[rows].copy()
    by_window = pd.Series(reason, index).iloc[rows]

    is_nowcast = isinstance(cases, Nowcast)
    reported = np.where(known, days.reported, np.nan)
    if is_nowcast:
        frame = cases.to_frame()
        reported *= np.repeat(ratio(frame.reported.to_numpy(), frame["mean"].to_numpy()), step)
    expected = np.where(in_time * known < 1, days.local.counts, days.reported)
    by_day = pd.DataFrame({"reported": reported, "expected": expected, "late": is_late}, index)
    adjustments = [*_adjustments(incidence, imported is not None, delay, delay_error), *noise_notes]
    cautions = _cautions(by_window, index[is_late], bool(delay.mean))
    table.attrs["notes"] = [*cautions, *adjustments]
    used = "estimated" if is_estimated else "poisson"
    return RtAnalysis(table, by_window, by_day, used, adjustments, cautions)


def _late_days(incidence: Incidence, delay: ReportingDelay) -> int:
    """The last days that look incomplete, even for a delay well above the one given."""
    step = incidence.step
    shares = delay.shares(step * len(incidence.local), 1.4).reshape(-1, step).mean(axis=1)
    return step * incomplete_tail(incidence.local, shares)


def _noise_of(
    incidence: Incidence, days: Days, in_time: Floats, usable: Flags, is_early: Flags
) -> tuple[WeekdayPattern, Days, Scatter]:
    """The weekday pattern, the days without it, and the scatter that is left."""
    step, pattern = incidence.step, WeekdayPattern.none(len(usable))
    if step == 1:
        pattern = WeekdayPattern.of(days.local.counts, usable & (in_time > 0.8))
        if pattern.error.any():
            days = Days.of(incidence, days.renewal, in_time, pattern.factors)
    exposure = days.shares * infectiousness(days.cases, days.renewal.chances)
    usable = usable & ~is_early & pattern.reporting_days & (in_time > 0.3)
    scatter = Scatter.of(
        days.reported.reshape(-1, step).sum(axis=1),
        exposure.reshape(-1, step).sum(axis=1),
        pattern.error[::step],
        usable.reshape(-1, step).all(axis=1),
        step,
    )
    return pattern, days, scatter


def _window_mean(values: Floats, days: Days) -> Floats:
    """Weighted by the cases to expect in each day's count."""
    weights = days.shares * infectiousness(days.cases, days.renewal.chances)
    window = days.renewal.window
    return ratio(window_sums(values * weights, window), window_sums(weights, window), 1)


def _posterior(mean: Floats, variance: Floats, level: float) -> dict[str, Any]:
    """The gamma distribution with this mean and relative variance."""
    from scipy.special import gammainccinv, gammaincinv

    shape, scale, tail = 1 / variance, mean * variance, (1 - level) / 2
    return {
        "mean": mean,
        "sd": mean * np.sqrt(variance),
        "lower": scale * gammaincinv(shape, tail),
        "median": scale * gammaincinv(shape, 0.5),
        "upper": scale * gammainccinv(shape, tail),
    }


def _noise_note(pattern: WeekdayPattern, latest: float, typical: float) -> str:
    weekdays = "The counts vary by weekday, and that pattern was taken out. "
    return weekdays * bool(pattern.error.any()) + (
        f"The intervals allow for the scatter of the counts, whose variance is typically "
        f"{typical:,.1f} times that of Poisson counts, and {latest:,.1f} times at the end."
    )


def _adjustments(
    incidence: Incidence, has_imports: bool, delay: ReportingDelay, delay_error: float
) -> list[str]:
    n_missing = int((~incidence.local.known).sum())
    sentences = {
        "Daily counts were reconstructed from the weekly totals.": incidence.step == 7,
        f"The {np.nansum(incidence.imported):,.0f} imported cases are in addition to the "
        f"{np.nansum(incidence.local.counts):,.0f} local ones. They infect others, but were not "
        "infected here.": has_imports,
        f"Of the counts, {n_missing:,} {'is' if n_missing == 1 else 'are'} missing. The cases at "
        "those times were estimated from the counts around them, not taken as zero.": n_missing,
        f"The last days were corrected for a reporting delay of {delay.mean:.1f} days on average, "
        f"give or take {delay_error:.0%}, with the last date as today.": delay.mean,
        "The last counts are a nowcast, and the intervals include its uncertainty.": (
            incidence.draws is not None
        ),
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def day_text(time: Any) -> str:
    return time_text(time) if hasattr(time, "year") else f"day {time}"


def _cautions(reasons: pd.Series, late_days: Any, has_delay: bool) -> list[str]:
    cautions = []
    if len(late_days):
        cautions.append(
            f"The counts from {day_text(late_days[0])} on look incomplete"
            f"{', even with the reporting delay given' * has_delay}: they fall away as counts do "
            "while reports are still coming in, so R_t is probably too low there. A real, abrupt "
            "fall would look the same."
        )
    for reason, meaning in MEANINGS.items():
        ends = reasons.index[reasons == reason]
        if len(ends):
            span = " to ".join(dict.fromkeys(map(day_text, ends[[0, -1]])))
            cautions.append(f"Uninformed windows that {meaning}: {len(ends):,} ({span}).")
    return cautions

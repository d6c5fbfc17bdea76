"""R_t in sliding windows, with what is known of how far to trust each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import flag, one_of, positive, real, whole
from epinetcore._base.types import DistributionLike, Floats
from epinetcore.fitting._late_reports import incomplete_tail
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._nowcast import Nowcast
from epinetcore.fitting._renewal import notes
from epinetcore.fitting._renewal.days import Days, Renewal
from epinetcore.fitting._renewal.delay import ReportingDelay
from epinetcore.fitting._renewal.doubts import doubts
from epinetcore.fitting._renewal.inputs import Incidence
from epinetcore.fitting._renewal.noise import Noise
from epinetcore.fitting._renewal.sums import ratio, window_sums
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
    allows_for_delay: bool
    nowcast_cautions: list[str]
    remarks: list[str]
    """Sentences on the uninformed windows, and on what was done to the counts."""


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

    index, step, known = incidence.days(), incidence.step, incidence.known_days
    in_time = delay.shares(len(index))
    if (in_time * known).max() < 0.01:
        raise ValueError(
            f"with a reporting_delay of {delay.mean:.3g} days on average, hardly any of the cases "
            f"of these {len(index)} days would be reported yet"
        )
    is_nowcast = incidence.draws is not None
    is_complete = is_nowcast or (reporting_delay is not None and not delay.mean)
    is_late = np.arange(len(index))[::-1] < (0 if is_complete else _late_days(incidence, delay))

    days = Days.of(incidence, renewal, in_time)
    bias, is_early = days.bias_from_earlier_cases(first=int(known.argmax()))
    used = Noise.poisson(len(index))
    if noise != "poisson":
        found = Noise.of(incidence, days, in_time, known & ~is_late, is_early)
        if noise == "estimated" or found.is_called_for:
            used, days = found, Days.of(incidence, renewal, in_time, found.pattern.factors)
    variance = _relative_variance(incidence, days, used, delay, delay_error, level)

    is_overfull = step == 1 and delay.is_contradicted_by(days.reported, known)
    reasons = doubts(incidence, days, in_time, bias, variance, is_overfull)
    reason = np.select(list(reasons.values()), list(reasons), "")
    has_counts = window_sums(days.shares, window) > 0
    columns = _posterior(np.where(has_counts, days.mean, np.nan), variance, level) | {
        "cases": days.caused.round() if step > 1 or is_nowcast else days.caused,
        "uninformed": reason != "",
        "incomplete": is_late,
    }
    rows = slice(window + step - 1, None)  # nothing caused the first day, or the first week
    table, by_window = (
        pd.DataFrame(columns, index).iloc[rows].copy(),
        pd.Series(reason, index).iloc[rows],
    )

    by_day = {
        "reported": np.where(known, days.reported * np.repeat(incidence.arrived, step), np.nan),
        "expected": np.where(in_time * known < 1, days.local.counts, days.reported),
        "late": is_late,
    }
    cautions = list(cases.cautions) if is_nowcast else []
    remarks = [
        *notes.on_uninformed(by_window),
        *notes.on_counts(incidence, imported is not None, delay.mean, delay_error),
        *notes.on_noise(used, was_chosen=noise == "auto"),
    ]
    table.attrs["notes"] = [*notes.on_tail(index[is_late], delay.mean > 0), *cautions, *remarks]
    return RtAnalysis(
        table,
        by_window,
        pd.DataFrame(by_day, index),
        "estimated" if used.is_estimated else "poisson",
        is_nowcast or reporting_delay is not None,
        cautions,
        remarks,
    )


def _late_days(incidence: Incidence, delay: ReportingDelay) -> int:
    """The last days that look incomplete with the delay given, and with a somewhat longer one."""
    step, found = incidence.step, 0
    for stretch in [1.25, 1] if delay.mean else [1]:
        shares = delay.shares(step * len(incidence.local), stretch).reshape(-1, step).mean(axis=1)
        if not (found := incomplete_tail(incidence.local, shares)):
            break
    return step * found


def _relative_variance(
    incidence: Incidence,
    days: Days,
    noise: Noise,
    delay: ReportingDelay,
    delay_error: float,
    level: float,
) -> Floats:
    """Of each window's R_t: from its own cases, and from all that was estimated around them."""
    renewal, window = days.renewal, days.renewal.window
    dispersion = noise.dispersion * noise.widening(level)
    # The factors of a whole week add up to 7, so their errors cancel.
    part_week = min(window % 7, 7 - window % 7) / window
    inflated = days.exposure * dispersion * (1 + part_week * noise.pattern.error)
    inflation = ratio(window_sums(inflated, window), days.causing, 1)

    extra = days.variance_from_filling(dispersion)
    if delay.mean and delay_error:
        shorter, longer = (
            Days.of(incidence, renewal, delay.shares(len(extra), one), noise.pattern.factors).mean
            for one in np.exp([-delay_error, delay_error])
        )
        extra += (np.log(longer / shorter) / 2) ** 2
    if incidence.draws is not None:
        extra += days.variance_over(incidence.draws)
    own = 1 / (renewal.prior_shape + days.caused / inflation)
    return np.asarray(own + extra.clip(max=_MOST_VARIANCE))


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

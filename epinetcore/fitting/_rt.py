"""The reproduction number over time, by the method of Cori et al. (2013)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import positive, whole
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._serial_intervals import daily_chances

if TYPE_CHECKING:
    import pandas as pd

_LEAST_CASES = 12  # Cori et al.'s rule: a posterior coefficient of variation of at most 0.3


def estimate_rt(
    cases: Any,
    serial_interval: Any,
    window: int = 7,
    *,
    prior_mean: float = 5,
    prior_sd: float = 5,
    level: float = 0.95,
) -> pd.DataFrame:
    """R_t over each run of `window` days, from the second day on, indexed by its last day.

    Args:
        cases: Daily new cases.
        serial_interval: Probabilities from day 0, or a gamma law as `{"mean": 4.7, "sd": 2.9}`.
        window: The days over which R_t is taken as constant.
        prior_mean: Of the gamma prior.
        prior_sd: Of the gamma prior.
        level: Of the credible interval.

    Returns:
        The columns mean, sd, lower, median, upper, cases and uninformed. A window is uninformed if
        it has under 12 cases, if it ends within one mean serial interval of the first case, or if
        earlier cases could hardly have caused any in it. The estimate then leans on the prior.
    """
    import pandas as pd
    from scipy import stats

    window = whole("window", window, 1)
    observed = Observed.of("cases", cases, least=window + 1)
    if observed.step != 1:
        raise ValueError(
            f"cases must be daily, as the serial interval is, but they are {observed.step:g} days "
            "apart; to work in those steps, pass cases.to_numpy() and a serial interval per step"
        )
    chances = daily_chances("serial_interval", serial_interval)
    scale = positive("prior_sd", prior_sd) ** 2 / positive("prior_mean", prior_mean)
    tail = (1 - checked_level(level)) / 2

    counts = observed.counts
    infectiousness = np.convolve(counts, chances)[: len(counts)]
    caused, causing = (
        np.convolve(x[1:], np.ones(window), "valid") for x in (counts, infectiousness)
    )
    posterior = stats.gamma(prior_mean / scale + caused, scale=1 / (1 / scale + causing))
    since_first = np.arange(window, len(counts)) - (counts > 0).argmax()
    is_early = since_first < chances @ np.arange(len(chances))
    columns = {
        "mean": posterior.mean(),
        "sd": posterior.std(),
        "lower": posterior.ppf(tail),
        "median": posterior.median(),
        "upper": posterior.isf(tail),
        "cases": caused,
        "uninformed": (caused < _LEAST_CASES) | is_early | (causing < 1),
    }
    return pd.DataFrame(columns, index=observed.index[window:])

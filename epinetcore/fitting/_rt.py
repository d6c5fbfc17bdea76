"""The reproduction number over time, by the method of Cori et al. (2013)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base.arguments import positive, whole
from epinetcore._base.types import CountsLike, DistributionLike
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._serial_intervals import daily_chances

if TYPE_CHECKING:
    import pandas as pd

_LEAST_CASES = 12  # Cori et al.'s rule: a posterior coefficient of variation of at most 0.3


def estimate_rt(
    cases: CountsLike,
    serial_interval: DistributionLike,
    window: int = 7,
    *,
    prior_mean: float = 5,
    prior_sd: float = 5,
    level: float = 0.95,
) -> pd.DataFrame:
    """Estimate the reproduction number over time from daily case counts.

    This is the method of Cori et al. (2013), as in EpiEstim. R_t is estimated over sliding windows,
    from the second day on. The counts are taken to be complete and to have Poisson noise, so the
    last estimates are too low if recent cases are still to be reported.

    Parameters
    ----------
    cases : CountsLike
        New cases per day: a sequence, or a Series such as `read_cases` gives.
    serial_interval : DistributionLike
        The distribution of the days from the onset of one case to that of a case it infects, such
        as `{"mean": 4.7, "sd": 2.9}` for a gamma distribution, `"lognormal(mean=5,sd=2)"` or a
        `scipy.stats` distribution. A plain sequence holds the probabilities of days 0, 1, 2 and so
        on, and day 0 must have none. A gamma distribution given by its mean and standard deviation
        is discretised as in EpiEstim, and needs a mean above 1 day.
    window : int, default 7
        The number of days over which R_t is taken as constant.
    prior_mean : float, default 5
        The mean of the gamma prior distribution of R_t.
    prior_sd : float, default 5
        The standard deviation of that prior distribution.
    level : float, default 0.95
        The probability of the credible interval.

    Returns
    -------
    DataFrame
        One row for each window, indexed by its last day. The columns mean, sd, lower, median and
        upper describe R_t, and cases is the number in the window. The column uninformed marks
        estimates that lean on the prior: the window has under 12 cases, or ends within one mean
        serial interval of the first case, or earlier cases could hardly have caused any in it.

    Raises
    ------
    ValueError
        If the counts are not daily, are all zero, or do not outnumber the days of a window.

    Examples
    --------
    >>> import epinetcore as enc
    >>> cases = [round(10 * 1.1**day) for day in range(30)]
    >>> rt = enc.estimate_rt(cases, {"mean": 4.7, "sd": 2.9})
    >>> rt[["mean", "lower", "upper"]].iloc[-1].round(1).tolist()
    [1.5, 1.4, 1.6]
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

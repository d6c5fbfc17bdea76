"""The time from one case to the next: its probabilities by day, and the R0 that it implies."""

from __future__ import annotations

import math

import numpy as np

from epinetcore._base.arguments import real
from epinetcore._base.distributions import Distribution
from epinetcore._base.types import DistributionLike, Floats

_LONGEST = 10_000  # days
_POINTS_A_DAY = 256


def daily_chances(name: str, given: DistributionLike) -> Floats:
    """From day 0, which has none, since a day's cases cannot be their own cause."""
    interval = Distribution.of(name, given, by_day=True)
    if moments := interval.gamma_moments:
        return _as_in_epiestim(name, *moments)
    if (at_once := interval.cdf(np.zeros(1))[0]) > 0:
        raise ValueError(f"{name} starts at day 0, which must have probability 0, got {at_once:g}")
    up_to = _up_to_each_day(name, interval)
    up_to[0] = 0
    return np.asarray(np.diff(up_to, prepend=0))


def chances_from_day_zero(name: str, given: DistributionLike) -> Floats:
    """For a delay that may end on the day on which it began. Its mean stays as it is."""
    up_to = _up_to_each_day(name, Distribution.of(name, given, by_day=True))
    return np.asarray(np.diff(up_to, prepend=0))


def _up_to_each_day(name: str, interval: Distribution) -> Floats:
    longest = interval.ppf([1 - 1e-12, 0.999])
    if longest[1] > _LONGEST:
        raise ValueError(f"{name} must be in days, and under {_LONGEST:,} of them")
    # An interval is shared between the two days around it, so the chance up to a day is the mean
    # of the distribution function over the day that follows.
    days = np.arange(min(math.ceil(longest[0]), _LONGEST) + 1)
    within = (np.arange(_POINTS_A_DAY) + 0.5) / _POINTS_A_DAY
    return np.asarray(interval.cdf(days[:, None] + within).mean(axis=1))


def _as_in_epiestim(name: str, mean: float, sd: float) -> Floats:
    """One day plus a gamma delay, which together have this mean and standard deviation."""
    from scipy import stats

    if mean <= 1:
        raise ValueError(f"the mean of {name} must be above 1 day, got {mean:g}")
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    # A delay is shared between the two days around it, which makes each day's chance the second
    # difference of E max(x - delay, 0).
    x = np.arange(-2, min(_LONGEST, stats.gamma.isf(1e-12, shape, scale=scale) + 3))
    ramp = x * stats.gamma.cdf(x, shape, scale=scale) - (mean - 1) * stats.gamma.cdf(
        x, shape + 1, scale=scale
    )
    return np.asarray(np.diff(ramp, 2).clip(min=0))


def r0_from_rate(rate: float, generation_time: DistributionLike) -> float:
    """Convert an exponential growth rate into R0.

    By the Euler-Lotka equation, R0 is 1 over the mean of `exp(-rate * generation_time)`.

    Parameters
    ----------
    rate : float
        The growth rate of incidence, per unit of time. It is negative for a decline.
    generation_time : DistributionLike
        The distribution of the time from one infection to the next, such as `{"mean": 5, "sd": 2}`
        for a gamma distribution, `"lognormal(mean=5,sd=2)"` or a `scipy.stats` distribution. A
        single number is a fixed time. A plain sequence holds the probabilities of the times 0, 1, 2
        and so on. The unit of time is that of `rate`.

    Returns
    -------
    float
        The reproduction number that gives this rate.

    Examples
    --------
    >>> import epinetcore as enc
    >>> round(enc.fitting.r0_from_rate(0.2, {"mean": 5, "sd": 2}), 2)
    2.53
    """
    rate = real("rate", rate)
    if math.isnan(rate):
        raise ValueError("rate must be a number, got nan")
    interval = Distribution.of("generation_time", generation_time, by_day=True)
    if interval.cdf(np.zeros(1))[0] == 1:
        raise ValueError("generation_time must be above 0")
    discount = interval.laplace(rate)
    return 1 / discount if discount else math.inf

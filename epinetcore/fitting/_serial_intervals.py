"""The law of the time from one case to the next, and the R0 that a growth rate implies."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from epinetcore._arguments import Floats, positive, real, shown, time_array

_LONGEST = 10_000


def _mean_and_sd(name: str, law: Any) -> tuple[float, float] | None:
    if not isinstance(law, Mapping):
        return None
    if set(law) != {"mean", "sd"}:
        raise ValueError(f"{name} as a dict must have the keys 'mean' and 'sd', got {shown(law)}")
    return positive("mean", law["mean"]), positive("sd", law["sd"])


def _table(name: str, law: Any) -> Floats:
    chances = time_array(name, law)
    if abs(chances.sum() - 1) > 0.02:
        raise ValueError(
            f"{name} must be probabilities by day that add up to 1, or a dict such as "
            f"{{'mean': 4.7, 'sd': 2.9}}; these add up to {chances.sum():g}"
        )
    return np.asarray(chances / chances.sum())


def daily_chances(name: str, law: Any) -> Floats:
    """From day 0, which has none. A mean and sd become a gamma shifted by a day, as in EpiEstim."""
    from scipy import stats

    if (moments := _mean_and_sd(name, law)) is None:
        chances = _table(name, law)
        if chances[0] > 0:
            raise ValueError(
                f"{name} starts at day 0, which must have probability 0, got {chances[0]:g}"
            )
        return chances
    mean, sd = moments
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


def r0_from_rate(rate: float, generation_time: Any) -> float:
    """The R0 that gives this exponential growth rate: 1 / E exp(-rate × generation time).

    `generation_time`, in the rate's unit of time, is a fixed time, a gamma law as
    `{"mean": 3, "sd": 1.5}`, probabilities from time 0, or a frozen scipy.stats distribution.
    """
    rate = real("rate", rate)
    if math.isnan(rate):
        raise ValueError("rate must be a number, got nan")
    with np.errstate(all="ignore"):
        if isinstance(generation_time, numbers.Real):
            return float(np.exp(rate * positive("generation_time", generation_time)))
        if moments := _mean_and_sd("generation_time", generation_time):
            mean, sd = moments
            return float(np.maximum(1 + rate * sd**2 / mean, 0) ** (mean / sd) ** 2)
        if hasattr(generation_time, "expect"):
            if generation_time.support()[0] < 0:
                raise ValueError("generation_time must be a law of times of 0 or more")
            return float(1 / np.float64(generation_time.expect(lambda time: np.exp(-rate * time))))
        chances = _table("generation_time", generation_time)
        times = np.flatnonzero(chances)
        return float(1 / (chances[times] @ np.exp(-rate * times)))

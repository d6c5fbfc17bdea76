"""Superspreading: the negative binomial offspring distribution (Lloyd-Smith et al. 2005)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import count_array
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._series import NothingToFitError

_LOG_K_RANGE = -16.0, 16.0


@dataclass(frozen=True)
class OffspringLaw(Saveable):
    """A negative binomial distribution of the number of people that a case infects.

    Its variance is `mean + mean ** 2 / k`, so a small `k` means superspreading.

    Attributes
    ----------
    mean : float
        The mean number of secondary cases.
    k : float
        The dispersion parameter. It is infinite if the counts vary no more than Poisson counts.
    k_interval : tuple of float
        The confidence interval for `k`, by profile likelihood.
    n_cases : int
        The number of cases whose secondary cases were counted.
    """

    mean: float
    k: float
    k_interval: tuple[float, float]
    n_cases: int


def fit_offspring(counts: ArrayLike, level: float = 0.95) -> OffspringLaw:
    """Measure superspreading from the number of people that each case infected.

    A negative binomial distribution is fitted by maximum likelihood, as by Lloyd-Smith et al.
    (2005).

    Parameters
    ----------
    counts : array_like
        The number of secondary cases of each case, zeros included.
    level : float, default 0.95
        The confidence level, between 0 and 1.

    Returns
    -------
    OffspringLaw
        The mean, and the dispersion parameter `k` with its interval.

    Raises
    ------
    ValueError
        If there are under two cases, or none of them infected anyone.

    Examples
    --------
    >>> import epinetcore as enc
    >>> offspring = enc.fitting.fit_offspring([0, 0, 0, 0, 0, 0, 1, 1, 3, 15])
    >>> round(offspring.mean, 1), round(offspring.k, 1)
    (2.0, 0.2)
    """
    from scipy.optimize import brentq, minimize_scalar
    from scipy.stats import chi2

    offspring = count_array("counts", counts, most=10**8)
    if len(offspring) < 2 or not offspring.any():
        raise NothingToFitError(
            "estimating the dispersion needs at least two cases and a transmission, got "
            f"{len(offspring)} and {offspring.sum()}"
        )
    n, mean = len(offspring), float(offspring.mean())
    exceeding = n - np.bincount(offspring).cumsum()

    def loss(log_k: float) -> float:
        k = math.exp(log_k)
        rising = exceeding @ np.log1p(np.arange(len(exceeding)) / k)
        return float(n * (mean + k) * math.log1p(mean / k) - rising)

    low, high = _LOG_K_RANGE
    is_dispersed = offspring.var() > mean
    best = minimize_scalar(loss, bounds=(low, high), options={"xatol": 1e-8}).x
    best = best if is_dispersed else high
    limit = loss(best) + chi2.ppf(checked_level(level), 1) / 2

    def end(bound: float, if_open: float) -> float:
        if loss(bound) <= limit:
            return if_open
        return math.exp(brentq(lambda log_k: loss(log_k) - limit, best, bound))

    k = math.exp(best) if is_dispersed else math.inf
    return OffspringLaw(mean, k, (end(low, 0), end(high, math.inf)), n)

"""Superspreading: the negative binomial law of offspring counts (Lloyd-Smith et al. 2005)."""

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
    """The variance is mean + mean ** 2 / k, so a small k means superspreading."""

    mean: float
    k: float
    """Infinite if the counts vary no more than Poisson counts."""
    k_interval: tuple[float, float]
    """By profile likelihood."""
    n_cases: int


def fit_offspring(counts: ArrayLike, level: float = 0.95) -> OffspringLaw:
    """By maximum likelihood, from how many others each case infected."""
    from scipy.optimize import brentq, minimize_scalar
    from scipy.stats import chi2

    offspring = count_array("counts", counts, most=10**8)
    if len(offspring) < 2 or not offspring.any():
        raise NothingToFitError(
            f"dispersion needs two cases and a transmission, got {len(offspring)} and "
            f"{offspring.sum()}"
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

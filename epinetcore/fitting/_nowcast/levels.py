"""The cases to expect on each recent date, from its own reports and those of the dates around it.

Dividing by the reported share fails where that share or the count is small: no case so far would
mean none to come. So the logarithm of the expected count is a Gaussian process, with a trend, a
pattern of the week and noise, which is fitted by Laplace's approximation.
"""

import itertools
from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Floats

# Standard deviations on the log scale. Of those in lists, the counts choose one.
_GROWTH_RATES = [0.03, 0.1, 0.3]  # per day
_NOISES = [0.03, 0.1, 0.3, 1.0]
_LEVEL, _WEEKDAYS = 3.0, 0.3
_REPORTING_NOISE = 0.15
_TREND_DAYS = 20  # for which a growth rate lasts
_MOST_ROUNDS = 30


class Levels(NamedTuple):
    """By time and by the age of the date at that time."""

    expected: Floats
    covariance: Floats
    """Of the logarithms."""
    evidence: Floats
    """By time, the logarithm of the marginal likelihood, up to a constant."""


def expected_levels(counts: Floats, shares: Floats, step: int) -> Levels:
    """Both are by time and age. A share of 0 marks a date before the first."""
    priors = np.array(
        [
            _prior(counts.shape[1], step, rate, noise)
            for rate, noise in itertools.product(_GROWTH_RATES, _NOISES)
        ]
    )
    today = (np.repeat(values[:1], len(priors), axis=0) for values in (counts, shares))
    return _fitted(counts, shares, priors[_fitted(*today, priors).evidence.argmax()])


def _prior(n_dates: int, step: int, rate: float, noise: float) -> Floats:
    ages = np.arange(n_dates)
    apart = np.abs(ages[:, None] - ages) * step
    rates = (rate * step) ** 2 * np.exp(-apart / _TREND_DAYS)
    trend = rates.cumsum(axis=0).cumsum(axis=1)
    trend += trend.mean() - trend.mean(axis=0) - trend.mean(axis=1)[:, None]
    week = _WEEKDAYS**2 * (apart % 7 == 0)
    return np.asarray(_LEVEL**2 + trend + week + noise**2 * np.eye(n_dates))


def _fitted(counts: Floats, shares: Floats, prior: Floats) -> Levels:
    """Fisher scoring, with negative binomial counts, since the shares vary from date to date."""
    from scipy.special import xlogy

    usual = (counts.sum(axis=1, keepdims=True) + 0.5) / (shares.sum(axis=1, keepdims=True) + 0.5)
    spread = (_REPORTING_NOISE * (1 - shares)) ** 2 + 1e-6
    identity = np.eye(counts.shape[1])
    logs = np.log((counts + 0.5) / (usual * shares + 0.5))
    for _ in range(_MOST_ROUNDS):
        means = usual * shares * np.exp(logs)
        weights = means / (1 + spread * means)
        system = identity + weights[:, :, None] * prior
        pull = weights * logs + (counts - means) / (1 + spread * means)
        slopes = np.linalg.solve(system, pull[..., None])
        change = (prior @ slopes)[..., 0] - logs
        logs += change.clip(-2, 2)
        if np.abs(change).max() < 0.02:
            break
    means = usual * shares * np.exp(logs)
    likelihood = xlogy(counts, means) - (counts + 1 / spread) * np.log1p(spread * means)
    fit = (likelihood - slopes[..., 0] * logs / 2).sum(axis=1)
    evidence = fit - np.linalg.slogdet(system)[1] / 2
    return Levels(usual * np.exp(logs), prior @ np.linalg.inv(system), evidence)

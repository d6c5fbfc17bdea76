"""The cases to expect on each recent date, from its own reports and those of the dates around it.

Dividing by the reported share fails where that share or the count is small: no case so far would
mean none to come. So the logarithm of the expected count is a Gaussian process, with a trend, a
pattern of the week and noise, which is fitted by Laplace's approximation.
"""

import itertools
from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._nowcast.triangle import BLOCK

# Standard deviations on the log scale. Of those in lists, the counts choose one.
_GROWTH_RATES = [0.03, 0.1, 0.3]  # per day
_NOISES = [0.03, 0.1, 0.3, 1.0]
_LEVEL, _WEEKDAYS = 3.0, 0.3
_TREND_DAYS = 20  # for which a growth rate lasts
_MOST_SKEW = 0.5
_MOST_ROUNDS = 30


class Levels(NamedTuple):
    """By time, and by the age of the date at that time."""

    expected: Floats
    variance: Floats
    """Of the logarithm of the cases that are expected still to come."""
    covariance: Floats
    """Of those logarithms, at the latest time only."""


class _Fit(NamedTuple):
    """Each row of counts has its own."""

    expected: Floats
    weights: Floats
    """The information in each count about its logarithm."""
    system: Floats
    height: Floats
    """Of the log posterior, up to a constant."""


def expected_levels(
    counts: Floats, shares: Floats, doubts: Floats, unevenness: float, step: int
) -> Levels:
    """All are by time and age. `doubts` are the variances of the logarithms of the shares.

    A share of 0 marks a date before the first. `unevenness` is the relative variance of a date's
    own share around the usual one, where that is small.
    """
    from scipy.linalg import block_diag

    shape = counts.shape
    counts, shares, doubts = (one.reshape(-1, BLOCK) for one in (counts, shares, doubts))
    spread = unevenness * (1 - shares) ** 2 + 1e-6
    priors = np.array([_prior(step, *one) for one in itertools.product(_GROWTH_RATES, _NOISES)])
    today = [0] * len(priors)
    trials = _fitted(counts[today], shares[today], spread[today], priors)
    prior = priors[(trials.height - np.linalg.slogdet(trials.system)[1] / 2).argmax()]

    fit = _fitted(counts, shares, spread, prior)
    covariance = prior @ np.linalg.inv(fit.system)
    gains = covariance * fit.weights[:, None]
    # The error that uneven shares cause is left to the past nowcasts to show.
    covariance -= gains * spread[:, None] @ gains.swapaxes(1, 2)
    # From the mode to the mean, unless that would rest on the far tail of the prior.
    own = np.diagonal(covariance, axis1=1, axis2=2)
    skew = own.clip(max=_MOST_SKEW) * (1 - fit.weights * own) / 2
    # An error in the shares moves both the level and the part of it that is still to come.
    gains += np.eye(BLOCK) * (shares / (1 - shares).clip(min=1e-6))[:, None]
    covariance += gains @ np.minimum(doubts[:, None], doubts[..., None]) @ gains.swapaxes(1, 2)
    variance = np.diagonal(covariance, axis1=1, axis2=2).clip(min=0)
    latest = block_diag(*covariance[: shape[1] // BLOCK])
    return Levels((fit.expected * np.exp(skew)).reshape(shape), variance.reshape(shape), latest)


def _prior(step: int, rate: float, noise: float) -> Floats:
    ages = np.arange(BLOCK)
    apart = np.abs(ages[:, None] - ages) * step
    rates = (rate * step) ** 2 * np.exp(-apart / _TREND_DAYS)
    trend = rates.cumsum(axis=0).cumsum(axis=1)
    trend += trend.mean() - trend.mean(axis=0) - trend.mean(axis=1)[:, None]
    week = _WEEKDAYS**2 * (apart % 7 == 0)
    return np.asarray(_LEVEL**2 + trend + week + noise**2 * np.eye(BLOCK))


def _fitted(counts: Floats, shares: Floats, spread: Floats, prior: Floats) -> _Fit:
    """By Fisher scoring, with negative binomial counts."""
    from scipy.special import xlogy

    usual = (counts.sum(axis=1, keepdims=True) + 0.5) / (shares.sum(axis=1, keepdims=True) + 0.5)
    logs = np.log((counts + 0.5) / (usual * shares + 0.5))
    for _ in range(_MOST_ROUNDS):
        means = usual * shares * np.exp(logs)
        weights = means / (1 + spread * means)
        system = np.eye(BLOCK) + weights[:, :, None] * prior
        pull = weights * logs + (counts - means) / (1 + spread * means)
        slopes = np.linalg.solve(system, pull[..., None])
        change = (prior @ slopes)[..., 0] - logs
        logs += change.clip(-2, 2)
        if np.abs(change).max() < 0.02:
            break
    means = usual * shares * np.exp(logs)
    likelihood = xlogy(counts, means) - (counts + 1 / spread) * np.log1p(spread * means)
    height = (likelihood - slopes[..., 0] * logs / 2).sum(axis=1)
    return _Fit(usual * np.exp(logs), weights, system, height)

"""Draws of the cases that are still to be reported.

The model's own uncertainty leaves out holidays, backlogs and changes in reporting. So the nowcast
is repeated for each of the latest times, and is widened by as much as those nowcasts were off.
"""

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._nowcast.delays import reported_shares
from epinetcore.fitting._nowcast.levels import expected_levels
from epinetcore.fitting._nowcast.triangle import Triangle

N_DRAWS = 2000
_PAST_DAYS, _LEAST_PAST = 84, 26
# The relative error that the model leaves out, and what is believed of it before any is seen.
_ERRORS = np.geomspace(0.01, 2, 20)
_USUAL_ERROR, _DOUBT = 0.15, 1.2
_DAYS_PER_ERROR = 4  # successive nowcasts err alike
_MOST_SURPRISE = 8  # so that one wild miss does not outweigh weeks of near ones
# The relative variance of a date's own share: before any is seen, and the most that is believed.
_USUAL_UNEVENNESS, _MOST_UNEVENNESS = 0.05, 0.2
_CORRELATION = 0.5
_MOST_VARIANCE = 4.0


class Outstanding(NamedTuple):
    draws: Floats
    """By draw and by the age of the date, as far back as any case is expected."""
    shares: Floats
    """By age, the share of the cases that is usually in by now."""
    within: Floats
    """By delay, the share that is in by then, over all weekdays."""
    came: Floats
    """By the steps since a past nowcast, the cases of its dates that have come in."""
    foreseen: Floats
    """And how many it expected by now."""


def outstanding(triangle: Triangle, rng: np.random.Generator) -> Outstanding:
    n_times = min(triangle.n_lags, max(_PAST_DAYS // triangle.step, _LEAST_PAST))
    times, ages = np.arange(n_times)[:, None], np.arange(triangle.window)
    ages_now, delays = times + ages, ages.clip(max=triangle.longest)
    weekdays, exists = ages_now % triangle.period, ages_now <= triangle.oldest
    estimate = reported_shares(triangle, n_times)
    shares = estimate.within[times, weekdays, delays]
    counts = triangle.within(ages_now, delays)

    # A past nowcast is judged on the delays that it could know of and that have passed since.
    reach = np.minimum(ages_now, triangle.oldest - times).clip(delays, triangle.longest)
    due = (estimate.within[times, weekdays, reach] - shares) * exists
    came = triangle.within(ages_now, reach) - counts
    # An old one says less about today's errors, the more so if it had little history to go on.
    fading = (1 - times / min(n_times, triangle.running_for + 1)).clip(min=0)
    weights = fading * due / (1 - shares).clip(min=1e-6)

    unevenness = _unevenness(came, counts + came, due / (shares + due), weights)
    doubts = estimate.variance[times, delays]
    levels = expected_levels(counts, shares * exists, doubts, unevenness, triangle.step)
    foreseen = levels.expected * due
    recent = slice(min(triangle.longest, triangle.oldest) + 1)
    past = np.array([came, foreseen, levels.variance, weights])[..., recent]
    errors = _unexplained_errors(past, triangle.step, rng)

    mean = (levels.expected * (1 - shares))[0, recent]
    factors = _factors(levels.covariance[recent, recent], errors, rng)
    draws = rng.poisson((mean * factors).clip(max=1e15)).astype(np.float64)
    by_weekday = np.bincount(weekdays[0], (levels.expected * exists)[0])
    within = np.average(estimate.within[0], axis=0, weights=by_weekday)
    return Outstanding(draws, shares[0, recent], within, came.sum(axis=1), foreseen.sum(axis=1))


def _unevenness(came: Floats, totals: Floats, chances: Floats, weights: Floats) -> float:
    """How much more the late part of a date's cases varies than a binomial count would.

    It decides how far a date's own reports are believed against the trend. The result is doubled,
    since neighbouring dates are held up together, and smoothing would take that for a trend.
    """
    binomial = totals * chances * (1 - chances)
    usual = (binomial + _USUAL_UNEVENNESS * binomial**2).clip(min=1e-9)
    excess = (((came - totals * chances) ** 2 - binomial) / usual).clip(max=_MOST_SURPRISE)
    telling = _USUAL_UNEVENNESS * binomial**2 / usual  # from 0 to 1, as counts grow
    ratio = (2 * (weights * telling * excess).sum() + 1) / ((weights * telling**2).sum() + 1)
    return float(np.clip(_USUAL_UNEVENNESS * ratio, 1e-4, _MOST_UNEVENNESS))


def _unexplained_errors(past: Floats, step: int, rng: np.random.Generator) -> Floats:
    """By draw and age, from their posterior. With no past to learn from, that is the prior."""
    from scipy.special import gammaln

    came, expected, variance, weights = past
    size = 1 / (variance.clip(max=_MOST_VARIANCE) + _ERRORS[:, None, None] ** 2)
    odds = expected.clip(min=0.05) / size
    fits = gammaln(came + size) - gammaln(size) + came * np.log(odds)
    fits -= (came + size) * np.log1p(odds)
    fits = np.maximum(fits - fits.max(axis=0), -_MOST_SURPRISE)
    by_age = (fits * weights).sum(axis=1) * min(1, step / _DAYS_PER_ERROR)
    # Dates of about the same age share what they show.
    places = np.log(np.arange(came.shape[1]) + 2)
    nearness = np.exp(-(((places[:, None] - places) / 0.4) ** 2))
    posterior = by_age @ (nearness / nearness.sum(axis=0))
    posterior -= (np.log(_ERRORS[:, None] / _USUAL_ERROR) / _DOUBT) ** 2 / 2
    cumulative = np.exp(posterior - posterior.max(axis=0)).cumsum(axis=0)
    chosen = (rng.random((N_DRAWS, 1, 1)) * cumulative[-1] > cumulative).sum(axis=1)
    return np.asarray(_ERRORS[chosen])


def _factors(covariance: Floats, errors: Floats, rng: np.random.Generator) -> Floats:
    """By draw and age, with mean 1. They are correlated, and each is close to gamma distributed."""
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(values.clip(min=0)) @ vectors.T
    modelled, own = rng.standard_normal((2, *errors.shape))
    common = rng.standard_normal((N_DRAWS, 1))
    unexplained = _CORRELATION**0.5 * common + (1 - _CORRELATION) ** 0.5 * own
    variance = (root**2).sum(axis=0) + errors**2
    normal = (modelled @ root + errors * unexplained) / np.sqrt(variance)
    # Wilson and Hilferty's cube, whose tail is light enough for the mean to stay put.
    ninth = variance.clip(max=_MOST_VARIANCE) / 9
    factors = (1 - ninth + normal * np.sqrt(ninth)).clip(min=0) ** 3
    return np.asarray(factors / factors.mean(axis=0))

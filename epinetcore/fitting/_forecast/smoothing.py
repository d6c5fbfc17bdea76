"""An average of damped trends (Gardner and McKenzie 1985), from every origin of a series."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._forecast.scale import LAGS, MOST_COUNTS, fading_sum


class Smoothers(NamedTuple):
    level_gains: tuple[float, ...]
    trend_gains: tuple[float, ...]
    damping: float
    """The share of the trend that is left a step later."""
    judged_at: tuple[int, ...]
    """The horizons whose errors decide the weights."""
    longest: int
    """The number of latest counts that are used."""


BY_PERIOD = {
    1: Smoothers((0.2, 0.6, 0.8, 1), (0, 0.3, 0.6, 1), 0.72, (1, 2), 104),
    7: Smoothers((0.05, 0.12, 0.25, 0.5), (0, 0.05, 0.12, 0.3), 0.93, (1, 4, 7), MOST_COUNTS),
}
MEMORY = 0.95  # the share of its weight that an error keeps a week later
_SELECTIVITY = 6.0


def damped_trends(roots: Floats, period: int, horizons: int) -> Floats:
    """Forecasts by origin and horizon. Each row uses the values up to its origin, and no others."""
    smoothers, n = BY_PERIOD[period], len(roots)
    by_lag = np.concatenate([roots - roots[0], np.zeros(n)])[LAGS[:n, :n]]
    levels, trends = _responses(smoothers)[:, :, :n] @ by_lag
    levels += roots[0]
    reach = np.cumsum(smoothers.damping ** np.arange(1, max(horizons, *smoothers.judged_at) + 1))

    errors = np.zeros_like(levels)
    for h in smoothers.judged_at:
        errors[:, h:] += np.abs(roots[h:] - (levels + reach[h - 1] * trends)[:, :-h]) / h**0.5
    kept = MEMORY ** (1 / period)
    losses = fading_sum(errors, kept) + 1e-3
    # The more errors there are to go by, the more the best smoothers are preferred.
    evidence = np.sqrt(np.cumsum(kept ** np.arange(n)) / period**0.5)
    weights = np.exp(_SELECTIVITY * evidence * np.log(losses.min(axis=0) / losses))
    level, trend = ((weights * part).sum(axis=0) / weights.sum(axis=0) for part in (levels, trends))
    return np.asarray(level[:, None] + trend[:, None] * reach[:horizons])


@cache
def _responses(smoothers: Smoothers) -> Floats:
    """What a single 1 adds to each smoother's level and trend, by lag. Smoothing is linear."""
    alpha, beta = np.reshape(np.meshgrid(smoothers.level_gains, smoothers.trend_gains), (2, -1))
    level, trend = alpha, alpha * beta
    responses = np.empty((2, len(alpha), smoothers.longest))
    for lag in range(smoothers.longest):
        responses[:, :, lag] = level, trend
        expected = level + smoothers.damping * trend
        level, trend = (1 - alpha) * expected, smoothers.damping * trend - alpha * beta * expected
    return responses

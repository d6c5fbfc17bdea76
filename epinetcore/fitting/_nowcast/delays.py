"""The share of a date's cases that is reported within each delay.

Of the cases reported within d days, some came on day d itself. That chance, the reverse hazard, can
be counted on every date that is d days old, whatever is still to come. So it is free of right
truncation and of the epidemic's course (Lagakos, Barraj and De Gruttola 1988; the chain ladder).
"""

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._nowcast.triangle import Triangle

# In days. The pattern of the week changes slowly and needs many cases; delays may change quickly.
_SLOW_HALF_LIFE, _FAST_HALF_LIFE = 56, 10
# A pattern must rest on about this many cases to get half of its weight.
_PRIOR_CASES = 10
_ROUNDS = 3
_TINY = 1e-9


class Shares(NamedTuple):
    """As they would have been estimated at each of the latest times, which is the first axis."""

    within: Floats
    """By a date's age modulo the week, counted from today, and by delay."""
    variance: Floats
    """Of their logarithms, by delay."""


def reported_shares(triangle: Triangle, n_times: int) -> Shares:
    came, so_far = triangle.by_delay()
    slow, fast = (
        [_weekday_sums(triangle, cases, n_times, half_life) for cases in (came, so_far)]
        for half_life in (_SLOW_HALF_LIFE, _FAST_HALF_LIFE)
    )
    new, at_risk = (cases.sum(axis=1, keepdims=True) for cases in slow)
    # The half case keeps a lone late report from showing that nothing is ever reported sooner.
    odds = np.repeat(new / (at_risk - new + 0.5), triangle.period, axis=1)
    odds[..., 0] = 0
    for cases in (*slow, *fast):
        cases[..., 0] = 0  # every case known on its own day came on that day
    if triangle.period > 1:
        for _ in range(_ROUNDS):
            odds = _adjusted(odds, *slow, pooled=(2,))
            odds = _adjusted(odds, *slow, pooled=(1,))
        odds = _adjusted(odds, *slow, pooled=())
    odds = _adjusted(odds, *fast, pooled=(1,))

    # A report at lag l after a delay d belongs to the date of age l + d.
    delays = np.arange(triangle.longest + 1)
    weekdays = (np.arange(triangle.period)[:, None] - delays) % triangle.period
    within = np.exp(-_beyond(np.log1p(odds[:, weekdays, delays])))
    greenwood = new / ((at_risk + 0.5) * (at_risk - new + 0.5))
    return Shares(within.clip(min=_TINY), _beyond(greenwood[:, 0]))


def _weekday_sums(triangle: Triangle, cases: Floats, n_times: int, half_life: float) -> Floats:
    """By time, weekday of the report and delay: the cases until that time, the old ones fading."""
    lags = np.arange(triangle.n_lags)
    before = lags - np.arange(n_times)[:, None]
    weights = (before >= 0) * 0.5 ** (np.abs(before) * triangle.step**0.5 / half_life)
    on_weekday = lags % triangle.period == np.arange(triangle.period)[:, None]
    return np.asarray((weights[:, None] * on_weekday) @ cases)


def _adjusted(odds: Floats, came: Floats, so_far: Floats, pooled: tuple[int, ...]) -> Floats:
    """Moves the odds toward what was seen, by one factor along the pooled axes."""
    expected = so_far * odds / (1 + odds)

    def ratio(seen: Floats, fitted: Floats) -> Floats:
        seen, fitted = (cases.sum(axis=pooled, keepdims=True) for cases in (seen, fitted))
        return (seen + _PRIOR_CASES) / (fitted + _PRIOR_CASES)

    return odds * ratio(came, expected) / ratio(so_far - came, so_far - expected)


def _beyond(terms: Floats) -> Floats:
    """For each delay, the sum over all longer ones."""
    sums = np.zeros_like(terms)
    sums[..., :-1] = terms[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    return sums

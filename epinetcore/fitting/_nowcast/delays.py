"""The share of a date's cases that is reported within each delay.

Of the cases reported within d days, some came on day d itself. That chance, the reverse hazard, can
be counted on every date that is d days old, whatever is still to come. So it is free of right
truncation and of the epidemic's course. Insurers know the method as the chain ladder.
"""

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts, Floats
from epinetcore.fitting._nowcast.triangle import Triangle

# In days. The pattern of the week changes slowly and needs many cases; delays may change quickly.
_SLOW_HALF_LIFE, _FAST_HALF_LIFE = 42, 7
# A pattern must rest on about this many cases to get half of its weight.
_PRIOR_CASES = 10
_DAYS_TO_SEE_WEEKDAYS = 12
_ROUNDS = 3
_FIRST_POWER, _DATES_TO_DOUBLE = 1.5, 4
_SLOWEST_FALL, _UNSEEN_VARIANCE = 0.6, 1.0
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
    running_for = (triangle.running_for - np.arange(n_times)).clip(min=0)[:, None, None]
    if triangle.period > 1:
        # In the first week or two, a busy day cannot be told from a busy weekday.
        doubt = 0.5 ** ((running_for / _DAYS_TO_SEE_WEEKDAYS) ** 2)
        odds = (1 + odds) ** doubt * (1 + _by_weekday(odds, *slow)) ** (1 - doubt) - 1
    odds = _adjusted(odds, fast[0], fast[1], pooled=(1,))

    # A report at lag l after a delay d belongs to the date of age l + d.
    delays = np.arange(triangle.longest + 1)
    weekdays = (np.arange(triangle.period)[:, None] - delays) % triangle.period
    rises = np.log1p(odds[:, weekdays, delays])
    rises *= _believed(rises.mean(axis=1, keepdims=True), running_for)
    greenwood = new / ((at_risk + 0.5) * (at_risk - new + 0.5))
    within, variance = np.exp(-_beyond(rises)), _beyond(greenwood[:, 0])
    if triangle.oldest < triangle.longest:
        unseen = _unseen(within[0].mean(axis=0), triangle.oldest)
        within[0] *= 1 - unseen
        variance[0] += _UNSEEN_VARIANCE * unseen**2
    return Shares(within.clip(min=_TINY), variance)


def _believed(rises: Floats, running_for: Counts) -> Floats:
    """How much to keep of each rise in the logarithm of the share.

    When reporting starts, the cases from before come in all at once, as if hardly any case were
    ever reported sooner. Taken at its word, that makes millions of a hundred cases. So the share
    may rise only as a power of the delay, until dates from after the start show otherwise.
    """
    delays = np.arange(rises.shape[-1])
    power = _FIRST_POWER * 2 ** ((running_for - delays).clip(min=0) / _DATES_TO_DOUBLE)
    steepest = power * np.log1p(1 / delays.clip(min=0.5))
    return np.asarray(steepest / np.maximum(rises, steepest))


def _unseen(within: Floats, oldest: int) -> Floats:
    """By delay, a guess at the share that comes later than both it and the age of the table.

    The reports are taken to thin out as they did from the middle third of the delays to the last.
    """
    third = max(1, (oldest + 1) // 3)
    start, middle, end = np.append(np.zeros(third), within)[oldest + third * np.arange(-1, 2)]
    fall = min(_SLOWEST_FALL, (end - middle) / max(middle - start, _TINY))
    later = (end - middle) * fall / (1 - fall)
    left = fall ** ((np.arange(len(within)) - oldest).clip(min=0) / third)
    return np.asarray(later / (1 + later) * (left - left[-1]))


def _weekday_sums(triangle: Triangle, cases: Floats, n_times: int, half_life: float) -> Floats:
    """By time, weekday of the report and delay: the cases until that time, the old ones fading."""
    lags = np.arange(triangle.n_lags)
    before = lags - np.arange(n_times)[:, None]
    # Weekly counts give fewer looks at each delay, and so are remembered for more days.
    weights = (before >= 0) * 0.5 ** (np.abs(before) * triangle.step**0.5 / half_life)
    on_weekday = lags % triangle.period == np.arange(triangle.period)[:, None]
    return np.asarray((weights[:, None] * on_weekday) @ cases)


def _by_weekday(odds: Floats, came: Floats, so_far: Floats) -> Floats:
    """A factor for the weekday of the report, and then one for each weekday of the date with it."""
    for _ in range(_ROUNDS):
        odds = _adjusted(odds, came, so_far, pooled=(2,))
        odds = _adjusted(odds, came, so_far, pooled=(1,))
    return _adjusted(odds, came, so_far, pooled=())


def _adjusted(odds: Floats, came: Floats, so_far: Floats, pooled: tuple[int, ...]) -> Floats:
    """Moves the odds toward what was seen, by one factor along the pooled axes."""
    expected = so_far * odds / (1 + odds)

    def ratio(seen: Floats, fitted: Floats) -> Floats:
        seen, fitted = (cases.sum(axis=pooled, keepdims=True) for cases in (seen, fitted))
        return np.asarray((seen + _PRIOR_CASES) / (fitted + _PRIOR_CASES))

    return np.asarray(odds * ratio(came, expected) / ratio(so_far - came, so_far - expected))


def _beyond(terms: Floats) -> Floats:
    """For each delay, the sum over all longer ones."""
    sums = np.zeros_like(terms)
    sums[..., :-1] = terms[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    return sums

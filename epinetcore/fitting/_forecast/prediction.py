"""From counts to the distribution of the next ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._forecast.distribution import ForecastDistribution
from epinetcore.fitting._forecast.reporting import WEEKS_SKIPPED, Reporting
from epinetcore.fitting._forecast.scale import POWER, counting_noise, to_counts, to_root
from epinetcore.fitting._forecast.smoothing import BY_PERIOD, MEMORY, damped_trends

_WEEKS_MEASURED = 12  # further ahead, intervals stay as they are then
_SHORT_MEMORY, _SHORT_SHARE = 0.6, 0.4  # errors come in spells, so the latest count extra
_USUAL_DRIFT = 0.3  # an epidemic's error a week ahead, on the log scale, until its own are known
_USUAL_WEIGHT = 2.0  # in errors
_SPREAD_PER_ERROR = 0.9
_FEW = 3.0
_LEAST_SPREAD = 0.71  # in Poisson standard deviations: 95% intervals are then as wide as Poisson's
_SPIKE, _JUMP = 2.0, 4.0  # in usual changes from one count to the next


class Prediction(NamedTuple):
    distribution: ForecastDistribution
    n_skipped: int
    """How many of the last counts look like skipped reports, beyond what is usual for the days."""
    ends_in_a_jump: bool


def predict(counts: Floats, period: int, steps: int) -> Prediction:
    """`counts` may be NaN or negative, but one must be 0 or more. A week has `period` of them."""
    end = int(np.flatnonzero(counts >= 0)[-1]) + 1
    unknown = len(counts) - end
    reporting = Reporting.of(_recent(counts[:end], period), period)
    roots, is_origin = _without_spikes(to_root(reporting.steady()), reporting.is_reported)

    # Where the last counts can be read in two ways, the forecast is a mixture of both.
    readings = [(1.0, roots)]
    if (tamed := _without_last_jump(roots)) is not None:
        readings = [(0.5, roots), (0.5, tamed)]
    n_skipped = len(reporting.counts) - len(roots)
    weeks_without_cases = reporting.factors[len(roots) :].sum() / period
    if is_unusual := weeks_without_cases >= 0.5:
        chance = min(weeks_without_cases / (WEEKS_SKIPPED + 1), 0.9) ** 2
        readings = [(weight * (1 - chance), values) for weight, values in readings]
        readings.append((chance, np.append(roots, to_root(np.zeros(n_skipped)))))
    parts = [
        (weight, _extrapolate(values, is_origin, reporting, unknown + np.arange(steps)))
        for weight, values in readings
    ]
    distribution = ForecastDistribution.mixture(parts)
    return Prediction(distribution, n_skipped * int(is_unusual), tamed is not None)


def _recent(counts: Floats, period: int) -> Floats:
    """From just before the first case: the zeros before an outbreak say nothing of its errors."""
    counts = counts[-BY_PERIOD[period].longest :]
    first = max(int((counts > 0).argmax()) - 1, 0)
    return counts[first + int((counts[first:] >= 0).argmax()) :]


def _usual_change(roots: Floats) -> float:
    changes = np.sort(np.abs(np.diff(roots[-52:])))
    return float(changes[len(changes) // 2] + counting_noise(to_counts(roots[-2])))


def _without_spikes(roots: Floats, is_reported: Flags) -> tuple[Floats, Flags]:
    """A value far beyond both its neighbours gives way to their mean.

    The flags mark the values that were known at their own time, and so can start a past forecast.
    """
    is_origin = is_reported.copy()
    if len(roots) < 5:
        return roots, is_origin
    low, high = np.minimum(roots[:-2], roots[2:]), np.maximum(roots[:-2], roots[2:])
    is_spike = np.maximum(roots[1:-1] - high, low - roots[1:-1]) > _SPIKE * _usual_change(roots)
    is_origin[1 : len(roots) - 1] &= ~is_spike
    inner = np.where(is_spike, (low + high) / 2, roots[1:-1])
    return np.concatenate([roots[:1], inner, roots[-1:]]), is_origin


def _without_last_jump(roots: Floats) -> Floats | None:
    """If the last value is far out of line, the series as it would be were that a mere spike."""
    if len(roots) < 5:
        return None
    low, high = sorted([roots[-2], 2 * roots[-2] - roots[-3]])
    if max(low - roots[-1], roots[-1] - high) <= _JUMP * _usual_change(roots):
        return None
    return np.append(roots[:-1], roots[-2])


def _extrapolate(
    roots: Floats, is_origin: Flags, reporting: Reporting, beyond: np.ndarray
) -> ForecastDistribution:
    """`beyond` holds the times to forecast, as 0 for the one just after `reporting`'s last."""
    n, period = len(reporting.counts), reporting.period
    horizons = n - len(roots) + 1 + beyond
    horizons = np.minimum(horizons, 52 * period)  # by when no trend is left
    measured = np.arange(1, min(horizons[-1], _WEEKS_MEASURED * period) + 1)
    paths = damped_trends(roots, period, int(horizons[-1]))

    # A count that does come holds the cases of its weekday's skipped reports too.
    factors = np.minimum(reporting.factors / np.maximum(1 - reporting.skip_chances, 0.1), 7)
    factors = np.append(np.ones(period), factors if period > 1 else np.ones(n))
    targets = np.arange(len(roots))[:, None] + measured
    last_such_day = targets - period * -(-measured // period)
    past = to_root(to_counts(paths[:, : len(measured)]) * factors[period + last_such_day])
    is_scored = (targets < n) & is_origin[: len(roots), None]
    targets = np.minimum(targets, n - 1)
    is_scored &= reporting.is_reported[targets]
    errors = np.abs(to_root(np.fmax(reporting.counts, 0))[targets] - past)

    weekdays = beyond % period - period
    expected = to_counts(paths[-1, horizons - 1]) * factors[weekdays]
    column = np.minimum(horizons, len(measured)) - 1
    spreads = _spreads(errors, is_scored, targets, period, column, expected, n)
    chances = np.append(np.zeros(period), reporting.skip_chances)[weekdays]
    is_whole = not (reporting.counts % 1 > 0).any()
    centres = to_root(expected)
    return ForecastDistribution(np.ones(1), centres[None], spreads[None], chances, is_whole)


def _spreads(
    errors: Floats,
    is_scored: Flags,
    targets: np.ndarray,
    period: int,
    column: np.ndarray,
    expected: Floats,
    n: int,
) -> Floats:
    """For each step, from the past errors in its `column` and from what is usual in epidemics."""
    noise = counting_noise(expected)
    drift = POWER * to_root(expected) * _USUAL_DRIFT * ((column + 1) / period) ** 0.8
    usual = np.hypot(0.8 * noise, drift)
    spreads, weeks_ago = np.zeros(len(expected)), np.arange(n)[::-1] / period
    for memory, share in (_SHORT_MEMORY, _SHORT_SHARE), (MEMORY, 1 - _SHORT_SHARE):
        # The errors of neighbouring days are much alike, so a week's count for less than seven.
        weights = is_scored * (memory**weeks_ago / period**0.5)[targets]
        evidence = weights.sum(axis=0)[column]
        own = np.maximum((weights * errors).sum(axis=0)[column] / (evidence + 1e-12), 0.8 * noise)
        spreads += share * usual * (own / usual) ** (evidence / (evidence + _USUAL_WEIGHT))
    # As in a t test, a spread that rests on few errors may well be too small.
    spreads *= _SPREAD_PER_ERROR * np.sqrt(1 + _FEW / (evidence + 1))
    return np.maximum(spreads, _LEAST_SPREAD * noise)

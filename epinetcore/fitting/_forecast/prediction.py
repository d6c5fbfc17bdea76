"""From counts to the distribution of the next ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.fitting._forecast.distribution import ForecastDistribution
from epinetcore.fitting._forecast.past_errors import PastErrors
from epinetcore.fitting._forecast.reporting import WEEKS_SKIPPED, Reporting
from epinetcore.fitting._forecast.scale import counting_noise, to_counts, to_root
from epinetcore.fitting._forecast.smoothing import BY_PERIOD, damped_trends

_WEEKS_MEASURED = 12  # further ahead, intervals stay as they are then
_WEEKS_OF_TREND = 52  # by when none of it is left
_JUMP_IS_REAL = 0.5
_SPIKE, _JUMP = 2.0, 4.0  # in usual changes from one count to the next


class Prediction(NamedTuple):
    distribution: ForecastDistribution
    n_skipped: int
    """How many of the last counts look like skipped reports, beyond what is usual for the days."""
    ends_in_a_jump: bool
    spikes: Counts
    """The positions of lone counts that are far out of line."""


def predict(counts: Floats, period: int, steps: int) -> Prediction:
    """`counts` may be NaN or negative, but one must be 0 or more. A week has `period` of them."""
    end = int(np.flatnonzero(counts >= 0)[-1]) + 1
    unknown = len(counts) - end
    reporting = Reporting.of(_recent(counts[:end], period), period)
    roots = to_root(reporting.steady())
    usual_change = _usual_change(roots)

    # Where the last counts can be read in two ways, the forecast is a mixture of both.
    readings = [(1.0, roots)]
    if ends_in_a_jump := _ends_in_a_jump(roots, usual_change):
        readings = [(_JUMP_IS_REAL, roots), (1 - _JUMP_IS_REAL, np.append(roots[:-1], roots[-2]))]
    n_skipped = len(reporting.counts) - len(roots)
    weeks_without_cases = reporting.factors[len(roots) :].sum() / period
    if is_unusual := weeks_without_cases >= 0.5:
        chance = min(weeks_without_cases / (WEEKS_SKIPPED + 1), 0.9) ** 2
        readings = [(weight * (1 - chance), values) for weight, values in readings]
        readings.append((chance, np.append(roots, to_root(np.zeros(n_skipped)))))

    beyond = unknown + np.arange(steps)
    smoothed = [_without_spikes(values, usual_change) for _, values in readings]
    parts = [
        (weight, _extrapolate(smooth, smooth != values, reporting, beyond))
        for (weight, values), smooth in zip(readings, smoothed, strict=True)
    ]
    spikes = end - len(reporting.counts) + np.flatnonzero(smoothed[0] != roots)
    distribution = ForecastDistribution.mixture(parts)
    return Prediction(distribution, n_skipped * int(is_unusual), ends_in_a_jump, spikes)


def _recent(counts: Floats, period: int) -> Floats:
    """From just before the first case: the zeros before an outbreak say nothing of its errors."""
    counts = counts[-BY_PERIOD[period].longest :]
    first = max(int((counts > 0).argmax()) - 1, 0)
    return counts[first + int((counts[first:] >= 0).argmax()) :]


def _usual_change(roots: Floats) -> float:
    """From one value to the next. In a very short series, no change is unusual."""
    if len(roots) < 5:
        return np.inf
    changes = np.sort(np.abs(roots[1:] - roots[:-1])[-52:])
    return float(changes[len(changes) // 2] + counting_noise(to_counts(roots[-2])))


def _without_spikes(roots: Floats, usual_change: float) -> Floats:
    """A value far beyond both its neighbours gives way to the nearer of them."""
    before, after = roots.copy(), roots.copy()
    before[1:], after[:-1] = roots[:-1], roots[1:]
    between = np.minimum(np.maximum(roots, np.minimum(before, after)), np.maximum(before, after))
    return np.where(np.abs(roots - between) > _SPIKE * usual_change, between, roots)


def _ends_in_a_jump(roots: Floats, usual_change: float) -> bool:
    """Whether the last value is far from both the two before it and the line through them."""
    if len(roots) < 3:
        return False
    earlier, before, last = roots[-3:].tolist()
    return bool(abs(last - before) - abs(before - earlier) > _JUMP * usual_change)


def _extrapolate(
    roots: Floats, is_spike: Flags, reporting: Reporting, beyond: Counts
) -> ForecastDistribution:
    """`beyond` holds the times to forecast, as 0 for the one just after `reporting`'s last."""
    n, period = len(reporting.counts), reporting.period
    horizons = np.minimum(n - len(roots) + 1 + beyond, _WEEKS_OF_TREND * period)
    measured = np.arange(1, min(horizons[-1], _WEEKS_MEASURED * period) + 1)
    paths = to_counts(damped_trends(roots, period, int(horizons[-1])))
    factors = reporting.factors_if_reported()

    # A past forecast takes its weekday's factor from the last such day up to its origin.
    targets = np.arange(len(roots))[:, None] + measured
    past = paths[:, : len(measured)] * factors[targets - (measured - 1) // period * period]
    # A value that was filled in with hindsight cannot start one.
    is_scored = (targets < n) & (reporting.is_reported[: len(roots)] & ~is_spike)[:, None]
    targets = np.minimum(targets, n - 1)
    errors = PastErrors(
        np.abs(to_root(np.fmax(reporting.counts, 0))[targets] - to_root(past)),
        is_scored & reporting.is_reported[targets],
        (n - 1 - targets) / period,
        period,
    )

    weekdays = beyond % period - period
    expected = paths[-1, horizons - 1] * factors[weekdays]
    spreads = errors.spreads(
        paths[-1, : len(measured)], np.minimum(horizons, len(measured)), expected
    )
    chances = np.append(np.zeros(period), reporting.skip_chances)[weekdays]
    is_whole = not (reporting.counts > np.floor(reporting.counts)).any()
    centres = to_root(expected)
    return ForecastDistribution(np.ones(1), centres[None], spreads[None], chances, is_whole)

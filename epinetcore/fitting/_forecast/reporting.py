"""What the habits of reporting do to counts: weekday patterns, skipped reports and batches."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._forecast.scale import fading_sum

WEEKS_SKIPPED = 3  # a longer run of zeros is believed
_TOO_MANY_FOR_A_ZERO = 10
_WEEKDAY_MEMORY = 0.7  # per week, since offices change their days
_SKIP_MEMORY = 0.96  # per count
_LEAST_FACTOR = 0.02


@dataclass(frozen=True)
class Reporting:
    """Each array has an entry for each count, and `period` is the number of counts to a week."""

    counts: Floats
    period: int
    is_skipped: Flags
    """A negative count, or a zero after counts too large for that to be chance."""
    factors: Floats
    """What this weekday brings, relative to the average day, as known at the time."""
    skip_chances: Floats
    """How often this weekday's report is skipped, as known at the time."""

    @classmethod
    def of(cls, counts: Floats, period: int) -> Reporting:
        is_known = ~np.isnan(counts)
        skipped = _skipped(counts, period)
        factors, habits = np.ones(len(counts)), np.zeros(len(counts))
        if period > 1 and len(counts) >= 2 * period:
            factors = _weekday_factors(counts)
            habits = _by_weekday(skipped) / (_by_weekday(is_known) + 0.12)  # never quite sure
        # Skips that are no habit of their weekday may come on any day. A few reports that came on
        # time are assumed, so that one skip in a short series does not count for too much.
        strays, known = fading_sum(np.array([skipped * (1 - habits), is_known]), _SKIP_MEMORY)
        chances = habits + (1 - habits) * strays / (known + 3)
        return cls(counts, period, skipped, factors, chances)

    @cached_property
    def is_reported(self) -> Flags:
        return ~self.is_skipped & ~np.isnan(self.counts)

    def factors_if_reported(self) -> Floats:
        """The factors of days that do bring a report, after a week of ones for the time before."""
        if self.period == 1:
            return np.ones(1 + len(self.counts))
        factors = self.factors / np.maximum(1 - self.skip_chances, 0.1)
        return np.append(np.ones(7), np.minimum(factors, 7))

    def steady(self) -> Floats:
        """The counts up to the last report, as if they had been reported evenly."""
        reports = np.flatnonzero(self.is_reported)
        counts = self.counts[reports]
        if len(reports) == len(self.counts):
            return counts / self.factors
        # A report also holds the cases of the skipped ones before it.
        is_known = self.counts >= 0
        covered = np.cumsum(self.factors * is_known)[reports]
        rates = counts / np.diff(covered, prepend=0)
        if self.period == 1:  # where a skipped week is as often lost as made up for
            rates = np.clip(np.append(rates[0], counts[:-1]), rates, counts)
        times = np.arange(reports[-1] + 1)
        spread = rates[np.searchsorted(reports, times)]
        return np.where(is_known[times], spread, np.interp(times, reports, rates))


def has_weekday_pattern(counts: Floats) -> bool:
    """Whether counts without dates are so clearly in a cycle of seven that they must be daily."""
    if len(counts) < 27:
        return False
    # Second differences leave out a trend, and what remains of a cycle repeats a week later.
    roots = np.sqrt(np.fmax(counts, 0))
    bends = roots[2:] + roots[:-2] - 2 * roots[1:-1]
    repeats = bends[7:] @ bends[:-7] > 0.25 * (bends @ bends)
    return bool(repeats and _pattern_strength(*_weekday_ratios(counts)) > 8)


def _skipped(counts: Floats, period: int) -> Flags:
    if (counts[1:] > 0).all():
        return counts < 0
    times = np.arange(len(counts))
    last_cases = np.maximum.accumulate(np.where(counts > 0, times, 0))
    usual = np.fmin(
        _trailing_mean(counts, 7 if period > 1 else 2), counts if period == 1 else np.inf
    )
    is_recent = times - last_cases <= WEEKS_SKIPPED * period
    is_zero_unlikely = (usual[last_cases] >= _TOO_MANY_FOR_A_ZERO) & is_recent
    return np.asarray((counts < 0) | ((counts == 0) & is_zero_unlikely))


def _trailing_mean(counts: Floats, width: int) -> Floats:
    totals, numbers = (
        np.convolve(values, np.ones(width))[: len(counts)]
        for values in (np.fmax(counts, 0), ~np.isnan(counts))
    )
    return np.asarray(totals / np.maximum(numbers, 1))


def _by_weekday(values: Floats | Flags) -> Floats:
    weeks = np.append(np.zeros(-len(values) % 7), values).reshape(-1, 7)
    return fading_sum(weeks.T, _WEEKDAY_MEMORY).T.ravel()[-len(values) :]


def _weekday_ratios(counts: Floats) -> tuple[Floats, Floats]:
    """Each count over the mean of its last week, and how much that ratio is worth."""
    means = _trailing_mean(counts, 7)
    weights = np.minimum(means / _TOO_MANY_FOR_A_ZERO, 1) * ~np.isnan(counts)
    weights[:6] = 0
    return np.fmax(counts, 0) / np.maximum(means, 1e-9), weights


def _pattern_strength(ratios: Floats, weights: Floats) -> float:
    """The F statistic of the weekdays, over the last six weeks."""
    n_weeks = min((len(ratios) - 6) // 7, 6)
    ratios, weights = (values[-7 * n_weeks :].reshape(-1, 7) for values in (ratios, weights))
    is_used = weights > 0
    n_days = int(is_used.any(axis=0).sum())
    if is_used.sum() <= n_days or n_days < 2:
        return 0.0
    # Growth moves all the ratios of a week together.
    week_means = (ratios * is_used).sum(axis=1) / np.maximum(is_used.sum(axis=1), 1)
    ratios = ratios / np.maximum(week_means, 1e-9)[:, None]
    day_means = (weights * ratios).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    between = (weights * (day_means - np.average(ratios, weights=weights)) ** 2).sum()
    within = (weights * (ratios - day_means) ** 2).sum()
    return float(between / (n_days - 1) / (within / (is_used.sum() - n_days) + 1e-9))


def _weekday_factors(counts: Floats) -> Floats:
    ratios, weights = _weekday_ratios(counts)
    factors = (_by_weekday(weights * ratios) + 1e-3) / (_by_weekday(weights) + 1e-3)
    factors /= np.maximum(_trailing_mean(factors, 7), 1e-3)
    believed = 1 - 1 / max(_pattern_strength(ratios, weights), 1)
    return np.maximum(1 + believed * (factors - 1), _LEAST_FACTOR)

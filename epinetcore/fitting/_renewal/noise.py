"""How counts depart from Poisson noise: by weekday, and by greater scatter from day to day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._renewal.days import Days
from epinetcore.fitting._renewal.inputs import Incidence
from epinetcore.fitting._renewal.sums import nearby_sums, ratio

# Habits of reporting change, so both are estimated from the counts near each day.
_PATTERN_WEEKS = 8
_SCATTER_COUNTS = {1: 42, 7: 16}  # by the days per count
_SIGNIFICANCE = {1: 0.01, 7: 0.2}  # weekly totals are few, and seldom Poisson
_QUIET_DAY = 0.1  # a weekday with a smaller factor has no reports to speak of


@dataclass(frozen=True)
class WeekdayPattern:
    factors: Floats
    """For each day, its count over that of an average day. It is 1 where no pattern shows."""
    error: Floats
    """The variance of a factor, as a share of that of one count."""

    @classmethod
    def none(cls, n_days: int) -> WeekdayPattern:
        return cls(np.ones(n_days), np.zeros(n_days))

    @classmethod
    def of(cls, counts: Floats, usable: Flags) -> WeekdayPattern:
        """By an analysis of variance of each count over the mean of the week around it."""
        from scipy.special import fdtrc

        n = len(counts)
        if n < 14:
            return cls.none(n)
        level = np.pad(np.convolve(counts, np.ones(7) / 7, "valid"), 3)
        # Small counts weigh less, but large ones have noise in proportion to their size.
        weights = np.pad(usable * level / (level + 50), (-n % 7, 0)).reshape(-1, 7)
        ratios = np.pad(ratio(counts, level), (-n % 7, 0)).reshape(-1, 7)
        weeks, weight, total, squares = (
            nearby_sums(one, _PATTERN_WEEKS)
            for one in (np.sign(weights), weights, weights * ratios, weights * ratios**2)
        )
        means, is_seen = ratio(total, weight), weeks > 0
        average = ratio(means.sum(axis=1), is_seen.sum(axis=1), 1)[:, None]
        overall = ratio(total.sum(axis=1), weight.sum(axis=1))[:, None]
        between = (weight * (means - overall) ** 2).sum(axis=1)
        # Counts that were rounded from a curve have no scatter, and so would show any pattern.
        within = np.maximum((squares - total * means).sum(axis=1), 0.002 * weeks.sum(axis=1))
        kinds = is_seen.sum(axis=1) - 1.0
        freedom = weeks.sum(axis=1) - kinds - 1
        f = ratio(between * freedom, within * kinds)
        shows = (freedom >= 4) & (fdtrc(kinds.clip(min=1), freedom.clip(min=1), f) < 0.002)
        applies = shows[:, None] & is_seen
        factors = np.where(applies, ratio(means, average, 1), 1)
        return cls(factors.ravel()[-n:], (applies * ratio(np.ones(1), weeks)).ravel()[-n:])


@dataclass(frozen=True)
class Scatter:
    dispersion: Floats
    """For each count, its variance over that of a Poisson count. It is at least 1."""
    freedom: float
    """The degrees of freedom of each of those estimates."""
    is_excessive: bool
    """Whether Poisson noise is clearly too little for the series."""

    @classmethod
    def of(
        cls, counts: Floats, exposure: Floats, fitted: Floats, usable: Flags, step: int
    ) -> Scatter:
        """Each count is held against its two neighbours, so that a trend in R_t is not noise.

        A count is expected to be R_t times its exposure. `fitted` is the share of its variance
        that went into the fit of the weekdays.
        """
        from scipy.special import chdtrc

        places = np.flatnonzero(usable & (exposure > 1e-6))
        trios = places[np.arange(max(len(places) - 2, 0))[:, None] + np.arange(3)]
        y, e = counts[trios], exposure[trios]
        is_sound = (y.sum(axis=1) >= 2) & (e.min(axis=1) > 0.002 * e.max(axis=1))
        y, e, middle = y[is_sound], e[is_sound], trios[is_sound, 1]
        if len(y) < 3:
            return cls(np.ones(len(counts)), np.inf, False)
        contrast, r = np.array([-0.5, 1, -0.5]), y.sum(axis=1) / e.sum(axis=1)
        poisson = r * (contrast**2 / e).sum(axis=1)
        squares = ((y / e) @ contrast) ** 2 / poisson / (1 - fitted[middle].clip(max=0.5))
        sizes = 1.5 * r**2 / poisson

        # The excess may be in proportion to the mean, or to its square. Either may be the greater.
        span = min(_SCATTER_COUNTS[step], len(y))
        typical = nearby_sums(squares, span) / span
        level = nearby_sums(sizes, 5) / min(5, len(y))
        scaled = 1 + level * nearby_sums(squares - 1, span) / nearby_sums(sizes, span)
        # One dump of old reports says little of other weeks, and much of its own.
        own = nearby_sums(squares, 7) / 7 / 3
        dispersion = np.max([typical, scaled, own], axis=0).clip(min=1)

        # One abrupt change in R_t is not noise. Trios overlap, which halves their information.
        mean = squares.clip(max=8).mean()
        is_clear = mean > 1.3 and chdtrc(len(y) / 2, mean * len(y) / 2) < _SIGNIFICANCE[step]
        everywhere = np.interp(np.arange(len(counts)), middle, dispersion)
        return cls(everywhere, max(span / 2, 3), bool(is_clear or squares.max() > 100))


@dataclass(frozen=True)
class Noise:
    pattern: WeekdayPattern
    dispersion: Floats
    """By day."""
    freedom: float
    is_estimated: bool
    is_called_for: bool

    @classmethod
    def poisson(cls, n_days: int) -> Noise:
        return cls(WeekdayPattern.none(n_days), np.ones(n_days), np.inf, False, False)

    @classmethod
    def of(
        cls, incidence: Incidence, days: Days, in_time: Floats, usable: Flags, is_early: Flags
    ) -> Noise:
        """The weekday pattern, and the scatter that is left without it."""
        step, pattern = incidence.step, WeekdayPattern.none(len(usable))
        if step == 1:
            pattern = WeekdayPattern.of(days.local.counts, usable & (in_time > 0.8))
            days = Days.of(incidence, days.renewal, in_time, pattern.factors)
        usable = usable & ~is_early & (pattern.factors >= _QUIET_DAY) & (in_time > 0.3)
        scatter = Scatter.of(
            days.reported.reshape(-1, step).sum(axis=1),
            days.exposure.reshape(-1, step).sum(axis=1),
            pattern.error[::step],
            usable.reshape(-1, step).all(axis=1) & (incidence.arrived > 0.5),
            step,
        )
        is_called_for = scatter.is_excessive or bool((pattern.error > 0).mean() > 0.2)
        dispersion = np.repeat(scatter.dispersion, step)
        return cls(pattern, dispersion, scatter.freedom, True, is_called_for)

    def widening(self, level: float) -> float:
        """The factor on a variance that turns a normal interval into Student's."""
        from scipy.special import ndtri, stdtrit

        if self.freedom == np.inf:
            return 1
        upper = max((1 + level) / 2, 0.6)
        return float((stdtrit(self.freedom, upper) / ndtri(upper)) ** 2)

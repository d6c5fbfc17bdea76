"""The curve of maximum likelihood for each R0 on a grid.

The curve is logistic both as R0 falls to 1 and as it grows without limit, so the likelihood often
has two maxima, or its maximum at an end. A local search would miss that. At a fixed R0 the search
is easy, and has two parameters: the growth rate, and how far the epidemic has got by a given time.

Independent infection times, counted by interval, have the likelihood of Poisson counts whose
total is fitted exactly. All rates here are per step.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._noise import Noise
from epinetcore.fitting._survival.curve import solve

_LOG_EXCESS = np.linspace(np.log(0.01), np.log(100), 21)  # of R0 over 1
_LEAST_PROGRESS = 1e-7  # at which growth is exponential, and the population has no limit
_FASTEST = 8.0
_NUDGE = 1e-6


class Curves(NamedTuple):
    """An entry or a row for each curve."""

    a: Floats
    b: Floats
    rho: Floats
    n: Floats
    means: Floats
    hazard: Floats
    """At the end of the counts, as is `force`."""
    force: Floats

    @property
    def features(self) -> Floats:
        """Quantities in which the curve is nearly linear at a fixed R0, even before the peak.

        Three are the parameters: the growth rate, 1 / n, and the log of the first cases. Three are
        the state at the end: the incidence, the rate of change in those infectious, and the force.
        """
        left = np.exp(-self.hazard)
        parameters = [self.b - self.a, 1 / self.n, np.log(self.rho * self.n)]
        state = [self.n * left * self.force, self.b * left - self.a, self.force]
        return np.column_stack(parameters + state)


class Ridge(NamedTuple):
    """The best curves in order of R0, with derivatives by the three free parameters."""

    log_excess: Floats
    deviance: Floats
    curves: Curves
    mean_slopes: Floats
    feature_slopes: Floats
    is_exponential: Flags

    @property
    def best(self) -> int:
        return int(self.deviance.argmin())


def ridge_of(counts: Floats) -> Ridge:
    search = _Search(counts)
    grid = _LOG_EXCESS
    points, deviance = search.descend(grid, np.tile(search.start(), (len(grid), 1)))

    def add(new: Floats) -> None:
        nonlocal grid, points, deviance
        new = new[(new > grid[0]) & (new < grid[-1]) & (abs(new[:, None] - grid).min(1) > 1e-7)]
        if len(new):
            starts = np.column_stack([np.interp(new, grid, column) for column in points.T])
            found = search.descend(new, starts)
            order = np.argsort(np.append(grid, new))
            grid, points, deviance = (
                np.concatenate(pair)[order]
                for pair in zip((grid, points, deviance), (new, *found), strict=True)
            )

    # Large counts leave a narrow valley, so the grid closes in on the maximum.
    for offsets in [-0.25, -0.1, 0, 0.1, 0.25], [-0.03, 0, 0.03], [0]:
        add(_vertex(grid, deviance) + np.array(offsets))

    curves, *nudged = search.with_neighbours(grid, points)
    mean_slopes = [(one.means - curves.means) / _NUDGE for one in nudged]
    feature_slopes = [(one.features - curves.features) / _NUDGE for one in nudged]
    by_size = curves.features * [0, -1, 0, 1, 0, 0] + [0, 0, 1, 0, 0, 0]
    return Ridge(
        grid,
        deviance,
        curves,
        np.stack([*mean_slopes, curves.means], axis=-1),
        np.stack([*feature_slopes, by_size], axis=-1),
        points[:, 1] <= _LEAST_PROGRESS,
    )


def _vertex(x: Floats, y: Floats) -> float:
    """Of the parabola through the lowest point and its neighbours."""
    best = int(y.argmin())
    if best in (0, len(x) - 1):
        return float(x[best])
    near = slice(best - 1, best + 2)
    slopes, middles = np.diff(y[near]) / np.diff(x[near]), (x[near][1:] + x[near][:-1]) / 2
    return float(np.interp(0, slopes, middles))


@dataclass(frozen=True)
class _Search:
    """A point is a growth rate and a progress, which is about -ln(share of cases still to come)."""

    counts: Floats

    @cached_property
    def _noise(self) -> Noise:
        return Noise("poisson", self.counts)

    @cached_property
    def _milestone(self) -> float:
        """The time at which progress is measured."""
        totals = np.nancumsum(self.counts)
        return float(totals.searchsorted(0.75 * totals[-1]) + 1)

    def curves(self, log_excess: Floats, points: Floats) -> Curves:
        rate, progress = points.T
        a = rate / np.exp(log_excess)
        b = a + rate
        log_odds = progress + np.log(-np.expm1(-progress)) - rate * self._milestone
        odds = np.exp(log_odds.clip(-300, 300)) * (rate / b) ** 2 * (1 + a / b)
        rho = odds / (1 + odds)
        course = solve(a, b, rho, np.arange(len(self.counts) + 1.0))
        shares = course.shares.clip(min=1e-200)
        n = self._noise.values.sum() / (shares @ self._noise.known)
        return Curves(a, b, rho, n, n[:, None] * shares, course.hazard[:, -1], course.force[:, -1])

    def with_neighbours(self, log_excess: Floats, points: Floats) -> list[Curves]:
        moves = _NUDGE * np.array([[0, 0], [1, 0], [0, 1]])
        together = self.curves(np.tile(log_excess, 3), np.concatenate(points + moves[:, None]))
        return [Curves(*part) for part in zip(*(np.split(v, 3) for v in together), strict=True)]

    def _deviance(self, curves: Curves) -> Floats:
        from scipy.special import xlogy

        y = self._noise.values
        return np.asarray(2 * xlogy(y, y / curves.means[:, self._noise.known]).sum(axis=1))

    def start(self) -> Floats:
        rates = np.geomspace(0.5 / len(self.counts), 3, 14)
        points = np.array([(rate, far) for rate in rates for far in (0.01, 0.3, 1, 2, 4)])
        return np.asarray(points[self._deviance(self.curves(0 * points[:, 0], points)).argmin()])

    def descend(self, log_excess: Floats, points: Floats) -> tuple[Floats, Floats]:
        """Fisher scoring, with shorter steps after a failure. It gives points and deviances."""
        points, trials = points.copy(), points.copy()
        deviance, reach = np.full(len(points), np.inf), np.ones(len(points))
        steps, rows = np.zeros_like(points), np.arange(len(points))
        for _ in range(60):
            curves = self.with_neighbours(log_excess[rows], trials[rows])
            gain = deviance[rows] - (found := self._deviance(curves[0]))
            better = rows[gain > 0]
            points[better], deviance[better] = trials[better], found[gain > 0]
            steps[better] = self._step(curves, trials[rows])[gain > 0]
            reach[rows] = np.where(gain > 0, np.minimum(2 * reach[rows], 1), reach[rows] / 4)
            rows = rows[abs(gain) > 1e-6 + 1e-8 * found]
            if not len(rows):
                break
            trials = points + reach[:, None] * steps
            trials = trials.clip([0.01 / len(self.counts), _LEAST_PROGRESS], [_FASTEST, 300])
        return points, deviance

    def _step(self, curves: list[Curves], points: Floats) -> Floats:
        means, *nudged = (one.means[:, self._noise.known] for one in curves)
        slopes = np.stack([np.log(one / means) / _NUDGE for one in nudged], axis=1)
        score = slopes @ (self._noise.values - means)[:, :, None]
        information = (slopes * means[:, None]) @ slopes.mT
        information += np.eye(2) * (1e-10 * information + 1e-12)
        step = np.linalg.solve(information, score)[:, :, 0]
        # A step that would cross into faster than exponential growth stops there.
        step[:, 1] = np.maximum(step[:, 1], -points[:, 1])
        step[:, 0] = (score[:, 0, 0] - information[:, 0, 1] * step[:, 1]) / information[:, 0, 0]
        longest = np.column_stack([0.6 * points[:, 0], 1 + points[:, 1]])
        return np.asarray(step / np.maximum((abs(step) / longest).max(axis=1, keepdims=True), 1))

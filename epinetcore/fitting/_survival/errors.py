"""What the counts say about their own errors, and so about the errors of the fit.

The counts leave the curve through the chance of transmission, through scatter in reporting, and
through drift in transmission. One series says little about the size of each. So everything is
averaged over a grid of the three, each weighted by its prior and its restricted likelihood.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts, Floats
from epinetcore.fitting._noise import Noise
from epinetcore.fitting._survival.chance import chance_of
from epinetcore.fitting._survival.likelihood import Ridge

# With prior weights. The share of cases that is counted, and the variance of infectiousness in
# units of that which an exponential infectious period gives.
_CHANCE = {(1, 1): 0.7, (0.4, 1): 0.09, (0.15, 1): 0.07, (0.03, 1): 0.05, (1, 6): 0.09}
_DRIFT = {0: 0.8, 0.002: 0.1, 0.02: 0.07, 0.2: 0.03}
_SCATTER = {0: 0.4, 0.08: 0.1, 0.3: 0.15, 0.7: 0.15, 1.3: 0.15, 2.8: 0.05}  # of all that is seen
_MOST_BINS = 32
_SLACK = 4  # in log likelihood
# The family of curves bends back on itself, so a distant one wins by chance more often than linear
# theory says. Distances are divided by a factor that rises with the gap in ln(R0 - 1). Its size
# comes from simulated epidemics of 10,000 people, where the effect is greatest.
_BENDING = [0, 0.5], [1, 1.2]
_LEAST_VARIANCE = 0.3  # or a stray case in a tail would outweigh all other counts


class Sources(NamedTuple):
    """An entry for each point of the grid."""

    reporting: Floats
    variation: Floats
    drift: Floats
    dispersion: Floats
    prior: Floats


class Errors(NamedTuple):
    """For one curve of the ridge."""

    weights: Floats
    """Of the points of the grid."""
    reporting: Floats
    """The share of cases that is counted, at each of them."""
    log_tail: float
    """The one-sided chance that the best curve would beat this one by so much, were this true."""
    evidence: float
    """The log likelihood of the residuals, under the errors that go with this curve."""
    covariance: Floats
    """Of the estimates of the three parameters, at this R0."""
    states: Floats
    """The state at the end, given the counts, for each point of the grid."""
    state_covariances: Floats


@dataclass(frozen=True)
class ErrorModel:
    counts: Floats
    ridge: Ridge

    @cached_property
    def _means(self) -> Floats:
        return np.asarray(self.ridge.curves.means[self.ridge.best])

    @cached_property
    def sources(self) -> Sources:
        seen = Noise("negative-binomial", self.counts).around(self._means.clip(min=0.1)).dispersion
        seen = max(seen, 0.3 / self._means.max())
        grid = itertools.product(_CHANCE.items(), _DRIFT.items(), _SCATTER.items())
        rows = [(*c, d, s * seen, p * q * r) for (c, p), (d, q), (s, r) in grid]
        return Sources(*np.array(rows).T)

    def _reporting(self, row: int) -> Floats:
        """Near R0 = 1 chance is so strong that smooth counts need a far smaller share counted."""
        shares, excess = self.sources.reporting, np.exp(self.ridge.log_excess[row])
        return np.where(shares < 1, shares * min(1, (excess / 0.4) ** 2), 1)

    @cached_property
    def _edges(self) -> Counts:
        """Of the bins in which a long series is summed. Each empty tail is one bin."""
        n = len(self.counts)
        if n <= _MOST_BINS:
            return np.arange(n + 1)
        totals = (self._means + np.nan_to_num(self.counts)).cumsum()
        first, last = totals.searchsorted([0.5, totals[-1] - 0.5])
        first, last = max(first - 3, 0), min(last + 4, n)
        inner = np.arange(last, first, (first - last) // _MOST_BINS)
        return np.unique([0, first, *inner, n])

    def _binned(self, values: Floats) -> Floats:
        """Sums over the times whose counts are known."""
        return np.add.reduceat(np.where(np.isnan(self.counts), 0, values.T).T, self._edges[:-1])

    @cached_property
    def _support_within_bins(self) -> Floats:
        """The log likelihood of the scatter that the sums hide."""
        variances = self._means + self.sources.dispersion[:, None] * self._means**2
        variances = variances.T + _LEAST_VARIANCE
        gaps = (self.counts - self._means)[:, None]
        along = np.broadcast_to(self._means[:, None] + _LEAST_VARIANCE, variances.shape)
        # Each bin has its own level, and the sums' own density is counted elsewhere.
        weight = self._binned(along**2 / variances).clip(min=1e-100)
        squares = (
            self._binned(gaps**2 / variances) - self._binned(gaps * along / variances) ** 2 / weight
        )
        spread = self._binned(np.log(variances)) + np.log(weight)
        return np.asarray(-(squares + spread).sum(axis=0) / 2)

    def _covariances(self, row: int) -> Floats:
        """Of the sums and the state, for each point of the grid."""
        curves, sources = self.ridge.curves, self.sources
        means = curves.means[row]
        chance = chance_of(
            curves.a[row], curves.b[row], curves.rho[row], curves.n[row], self._edges
        )
        sums = self._binned(means)
        known = np.append(sums / np.add.reduceat(means, self._edges[:-1]), np.ones(3))
        reporting = self._reporting(row)
        factors = [reporting, reporting * sources.variation, sources.drift]
        total = np.tensordot(np.transpose(factors), np.array(chance) * np.outer(known, known), 1)
        own = sums * (1 - reporting[:, None] * known[:-3])
        own += sources.dispersion[:, None] * self._binned(means**2)
        bins = np.arange(len(sums))
        total[:, bins, bins] += own + 1e-10 * total[:, bins, bins]
        return total

    @cached_property
    def errors(self) -> list[Errors]:
        return [self._errors(row) for row in range(len(self.ridge.deviance))]

    @cached_property
    def distances(self) -> Floats:
        """Of each curve from the best one, in standard errors."""
        from scipy.special import ndtri_exp

        tails, evidence = np.array([(one.log_tail, one.evidence) for one in self.errors]).T
        # A poor curve must not hide behind errors so large that the residuals rule them out.
        penalties = (evidence - evidence[self.ridge.best] + _SLACK).clip(max=0)
        apart = abs(self.ridge.log_excess - self.ridge.log_excess[self.ridge.best])
        return np.asarray(abs(ndtri_exp(tails + penalties)) / np.interp(apart, *_BENDING))

    def _errors(self, row: int) -> Errors:
        from scipy.special import log_ndtr, logsumexp

        ridge, covariances = self.ridge, self._covariances(row)
        of_sums = covariances[:, :-3, :-3]
        sums, slopes = self._binned(ridge.curves.means[row]), self._binned(ridge.mean_slopes[row])
        root = np.sqrt(sums + 1e-6)[:, None]
        # The direction in which this curve differs from the best, and which only R0 can supply.
        other = ridge.best if row != ridge.best else row + (-1 if row else 1)
        bend = root * np.log((self._binned(ridge.curves.means[other]) + 1e-6)[:, None] / root**2)
        axes, triangle = np.linalg.qr(np.column_stack([slopes / root, bend]))
        to_features = ridge.feature_slopes[row] @ np.linalg.pinv(triangle[:3, :3], rtol=1e-13)

        gaps = np.column_stack(
            [self._binned(self.counts - self._means), self._binned(self.counts) - sums]
        )
        shared = np.broadcast_to(np.column_stack([axes * root, gaps]), (len(of_sums), len(sums), 6))
        columns = np.concatenate([shared, covariances[:, :-3, -3:]], axis=2)
        products, log_determinant = _products(
            of_sums + _LEAST_VARIANCE * np.eye(len(sums)), columns
        )

        design, cross = products[:, :4, :4] + 1e-12 * np.eye(4), products[:, :4, 4:5]
        squares = products[:, 4, 4] - (cross * np.linalg.solve(design, cross)).sum(axis=(1, 2))
        support = self._support_within_bins + np.log(self.sources.prior)
        support -= (log_determinant + np.linalg.slogdet(design)[1] + squares) / 2
        evidence = float(logsumexp(support))
        support -= evidence
        weights = np.exp(support)

        # The sandwich: the variance of the textbook score under the errors as they really are.
        scores = (axes / root).T @ of_sums @ (axes / root)
        rise = ridge.deviance[row] - ridge.deviance[ridge.best]
        tail = logsumexp(support + log_ndtr(-np.sqrt(rise / scores[:, 3, 3].clip(min=1))))
        covariance = _blend(weights, to_features[:3] @ scores[:, :3, :3] @ to_features[:3].T)

        # Universal kriging: the state follows the recent counts, and not only the curve.
        inverse = np.linalg.inv(design[:, :3, :3])
        unexplained = to_features[3:] - products[:, 6:, :3]
        shift = products[:, 6:, 5:6] + unexplained @ inverse @ products[:, :3, 5:6]
        spread = (
            covariances[:, -3:, -3:] - products[:, 6:, 6:] + unexplained @ inverse @ unexplained.mT
        )
        states = ridge.curves.features[row, 3:] + shift[:, :, 0]
        return Errors(
            weights, self._reporting(row), float(tail), evidence, covariance, states, spread
        )


def _blend(weights: Floats, covariances: Floats) -> Floats:
    """The normal distribution with the 95% limits of a mixture.

    The mixture's own covariance would be ruled by unlikely parts with huge variances.
    """
    from scipy.special import ndtr, ndtri

    errors = np.sqrt(covariances.diagonal(axis1=1, axis2=2).clip(min=1e-200))
    low, high = errors.min(axis=0), errors.max(axis=0)
    for _ in range(16):
        middle = np.sqrt(low * high)
        is_short = weights @ ndtr(ndtri(0.025) * middle / errors) > 0.025
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    correlation = np.tensordot(weights, covariances / errors[:, None] / errors[..., None], 1)
    return np.asarray(correlation * np.outer(high, high))


def _products(covariances: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """X' C⁻¹ X and ln det C. A Cholesky factor of C with X as its border holds both."""
    n, size = columns.shape[1], sum(columns.shape[1:])
    bordered = np.zeros((len(columns), size, size))
    bordered[:, :n, :n], bordered[:, n:, :n] = covariances, columns.mT
    bordered[:, n:, n:] = 1e200 * np.eye(size - n)
    factor = np.linalg.cholesky(bordered)
    border, diagonal = factor[:, n:, :n], factor.diagonal(axis1=1, axis2=2)[:, :n]
    return border @ border.mT, 2 * np.log(diagonal).sum(axis=1)

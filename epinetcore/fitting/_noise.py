"""How counts scatter around a curve, and fitting a curve under that distribution.

Each one is put as residuals whose squares add up to the deviance. One least-squares routine then
gives the estimates, and the rise in that sum gives intervals.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._likelihood_profile import Profile, minimise

LIKELIHOODS = ["negative-binomial", "poisson", "log"]
_LEAST_DISPERSION = 1e-13


@dataclass(frozen=True)
class Noise:
    likelihood: str
    counts: Floats
    """NaN where a count is missing. Means are for all times, and residuals for the known ones."""
    dispersion: float = 0
    """The variance is mean + dispersion * mean ** 2; for "log", that of the logs."""

    def __post_init__(self) -> None:
        fractional = self.counts % 1 > 0
        if self.likelihood != "log" and fractional.any():
            raise ValueError(
                f"a {self.likelihood} likelihood needs whole counts, got "
                f"{self.counts[fractional][0]:g}; for averages or estimates use likelihood='log'"
            )

    @cached_property
    def known(self) -> Flags:
        return ~np.isnan(self.counts)

    @cached_property
    def values(self) -> Floats:
        return self.counts[self.known]

    @cached_property
    def _shift(self) -> float:
        return 0.0 if self.values.all() else 0.5

    def relative_variances(self, means: Floats) -> Floats:
        """Of each count over its mean."""
        if self.likelihood == "log":
            return np.full(means.shape, max(self.dispersion, 1e-18))
        return 1 / means + self.dispersion

    def residuals(self, means: Floats) -> Floats:
        y, means = self.values, means[..., self.known]
        if self.likelihood == "log":
            return np.asarray(np.log((y + self._shift) / (means + self._shift)))
        from scipy.special import xlog1py

        # In log1p of the relative gap, so that counts in the billions lose no digits.
        gap = y - means
        size = 1 / self.dispersion if self.dispersion else np.inf
        rest = (y + size) * np.log1p(gap / (means + size)) if self.dispersion else gap
        half_deviance = xlog1py(y, np.maximum(gap / means, -1 + 1e-16)) - rest
        return np.asarray(np.sign(gap) * np.sqrt(2 * np.maximum(half_deviance, 0)))

    def log_likelihood(self, means: Floats) -> float:
        """Up to a constant that depends on the counts alone."""
        from scipy.special import gammaln

        y, deviance = self.values, float((self.residuals(means) ** 2).sum())
        if self.likelihood == "log":
            return -len(y) / 2 * float(np.log(max(deviance / len(y), 1e-24)))
        if not self.dispersion:
            return -deviance / 2

        def stirling_error(x: Any) -> Any:
            exact = gammaln(x) - (x - 0.5) * np.log(x) + x - np.log(2 * np.pi) / 2
            return np.where(x > 50, 1 / (12 * x), exact)

        # What the best possible fit loses against Poisson's, without differences of huge gammas.
        size = 1 / self.dispersion
        lost = np.log1p(y / size) / 2 - stirling_error(y + size) + stirling_error(size)
        return -deviance / 2 - float(lost.sum())

    def around(self, means: Floats) -> Noise:
        """With the dispersion that suits these means best."""
        from scipy.optimize import minimize_scalar

        if self.likelihood == "log":
            return replace(self, dispersion=float((self.residuals(means) ** 2).mean()))
        poisson = replace(self, dispersion=0)
        if self.likelihood == "poisson":
            return poisson
        best = minimize_scalar(
            lambda log: -replace(self, dispersion=np.exp(log)).log_likelihood(means),
            bounds=(np.log(_LEAST_DISPERSION), 5),
            options={"xatol": 1e-3},
        )
        is_better = -best.fun > poisson.log_likelihood(means) + 1e-4
        return replace(self, dispersion=float(np.exp(best.x))) if is_better else poisson

    def draw(self, means: Floats, widening: float, rng: np.random.Generator) -> Floats:
        spread = self.dispersion * widening
        if self.likelihood == "log":
            scatter = np.exp(np.sqrt(spread) * rng.standard_normal(means.shape))
            return np.asarray(((means + self._shift) * scatter - self._shift).clip(min=0))
        rates = means * rng.gamma(1 / spread, spread, means.shape) if spread else means
        return np.where(rates < 1e15, rng.poisson(np.minimum(rates, 1e15)), rates)


@dataclass(frozen=True)
class CurveFit:
    profile: Profile
    noise: Noise
    means: Floats

    @property
    def aicc(self) -> float:
        n, k = len(self.noise.values), len(self.profile.best) + (self.noise.likelihood != "poisson")
        penalty = 2 * k * n / (n - k - 1) if n > k + 1 else np.inf
        return penalty - 2 * self.noise.log_likelihood(self.means)


def fit_curve(curve: Callable[[Floats], Floats], start: ArrayLike, noise: Noise) -> CurveFit:
    """By maximum likelihood, taking turns between the curve and the dispersion."""

    def means(parameters: Floats) -> Floats:
        return np.asarray(np.maximum(np.fmin(curve(parameters), 1e100), 1e-200))  # fmin drops NaN

    # On the log scale a poor start does no harm.
    above_zero = np.where(noise.values > 0, noise.values, 0.5)
    best, _ = minimise(lambda p: np.log(above_zero / means(p)[noise.known]), start)
    for _ in range(12):
        before, noise = noise, noise.around(means(best))
        best, _ = minimise(lambda p, noise=noise: noise.residuals(means(p)), best)  # type: ignore[misc]
        if abs(noise.dispersion - before.dispersion) <= 0.005 * noise.dispersion:
            break

    n, spare = len(noise.values), len(noise.values) - len(best)
    if noise.likelihood == "poisson":
        scale, freedom = 1.0, np.inf
    else:  # a maximum-likelihood dispersion is too small by about the share of parameters
        variance = (
            max(noise.around(means(best)).dispersion, 1e-18) if noise.likelihood == "log" else 1
        )
        scale, freedom = variance * n / spare, spare
    return CurveFit(
        Profile(lambda p: noise.residuals(means(p)), best, scale, freedom), noise, means(best)
    )

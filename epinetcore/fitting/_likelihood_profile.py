"""Intervals and regions from how fast a sum of squares rises away from its minimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import real
from epinetcore._base.text import shown
from epinetcore._base.types import Flags, Floats

Quantity: TypeAlias = Callable[[Floats], float]

_FARTHEST = 40  # standard errors; an interval that is open there is called open
_STIFFNESS = 100


def checked_level(level: float) -> float:
    if not 0 < real("level", level) < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.95, got {shown(level)}")
    return float(level)


def minimise(residuals: Callable[[Floats], Floats], start: ArrayLike) -> tuple[Floats, float]:
    """The parameters, and the sum of squares there."""
    from scipy.optimize import leastsq

    # MINPACK's steps are relative, so the search runs around 1 and never around 0.
    origin = np.asarray(start, dtype=np.float64) - 1
    with np.errstate(all="ignore"):
        best, _, details, *_ = leastsq(
            lambda moved: np.maximum(np.fmin(residuals(origin + moved), 1e50), -1e50),
            np.ones(len(origin)),
            full_output=True,
            epsfcn=1e-13,
            factor=1,
        )
    return origin + best, float((details["fvec"] ** 2).sum())


def _derivatives(function: Callable[[Floats], ArrayLike], at: Floats) -> Floats:
    """One-sided where `at` is on the edge of the function's domain, and 0 where it is outside."""
    with np.errstate(all="ignore"):
        steps = 1e-5 * np.eye(len(at))
        above, below = (
            np.array([function(at + h) for h in side], float).T for side in (steps, -steps)
        )
        slopes = (above - below) / 2e-5
        if not np.isfinite(slopes).all():
            middle = np.asarray(function(at), float)[..., None]
            for other in (above - middle) / 1e-5, (middle - below) / 1e-5, 0:
                slopes = np.where(np.isfinite(slopes), slopes, other)
        return np.asarray(slopes)


@dataclass(frozen=True)
class Profile:
    residuals: Callable[[Floats], Floats]
    best: Floats
    scale: float
    """The rise in the sum of squares that counts as one standard error."""
    freedom: float
    """The degrees of freedom with which that is known."""
    extra_covariance: Floats | None = None
    """Of the parameters, beyond what independent residuals give. It widens every interval."""

    @cached_property
    def slopes(self) -> Floats:
        return _derivatives(self.residuals, self.best)

    @cached_property
    def covariance(self) -> Floats:
        """If the residuals are independent."""
        values, axes = np.linalg.eigh(self.slopes.T @ self.slopes)
        return np.asarray(self.scale * (axes / values.clip(min=1e-6)) @ axes.T)

    def widening(self, weights: ArrayLike) -> float:
        """The factor by which correlation raises the variance of a weighted sum of parameters."""
        if self.extra_covariance is None:
            return 1.0
        extra, plain = (
            np.asarray(weights) @ matrix @ weights
            for matrix in (self.extra_covariance, self.covariance)
        )
        return 1 + float(extra / plain) if extra > 0 and plain > 0 else 1.0

    @cached_property
    def _least(self) -> float:
        return float((self.residuals(self.best) ** 2).sum())

    def critical_rise(self, level: float, n_quantities: int = 1) -> float:
        from scipy.special import fdtri

        return float(
            n_quantities * fdtri(n_quantities, min(self.freedom, 1e7), checked_level(level))
        )

    def interval(self, quantity: Quantity, level: float) -> tuple[float, float]:
        low, high = (self._boundary([quantity], np.array([side]), level)[0] for side in (-1.0, 1.0))
        return float(low), float(high)

    def last_plausible(
        self, trials: Sequence[float], starts: Sequence[Floats], level: float
    ) -> float | None:
        """An end for the first parameter, from fresh fits; None if no trial is plausible.

        `trials` lead outwards, and `starts` are for the other parameters.
        """
        from scipy.optimize import brentq

        allowed = self.critical_rise(level) * self.widening(np.eye(len(self.best))[0])

        def excess(first: float) -> float:
            def residuals(others: Floats) -> Floats:
                return self.residuals(np.append(first, others))

            total = min(minimise(residuals, start)[1] for start in starts)
            return (total - self._least) / self.scale - allowed

        inside = None
        for trial in trials:
            if excess(trial) > 0:
                return None if inside is None else float(brentq(excess, trial, inside, xtol=1e-3))
            inside = trial
        return float(np.copysign(np.inf, trials[-1] - trials[0]))

    def region(self, quantities: Sequence[Quantity], level: float, n_points: int = 40) -> Floats:
        """The closed outline of the joint region of two quantities. Open parts are infinite."""
        angles = np.linspace(0, 2 * np.pi, n_points, endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        outline = [self._boundary(quantities, ray, level) for ray in rays]
        return np.array([*outline, outline[0]])

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        """Plausible parameters, from the t approximation around the best ones."""
        normal = rng.multivariate_normal(
            0 * self.best, self.covariance, count, check_valid="ignore"
        )
        freedom = min(self.freedom, 1e7)
        return np.asarray(
            self.best + normal * np.sqrt(freedom / rng.chisquare(freedom, (count, 1)))
        )

    def is_plausible(self, sums_of_squares: Floats) -> Flags:
        rises = np.nan_to_num(sums_of_squares - self._least, nan=np.inf) / self.scale
        return np.asarray(rises <= max(self.critical_rise(0.9999, len(self.best)), rises.min()))

    def _boundary(self, quantities: Sequence[Quantity], ray: Floats, level: float) -> Floats:
        """Walks out along a ray, in standard errors, until the rise is the critical one."""
        from scipy.optimize import brentq

        def values(parameters: Floats) -> Floats:
            return np.array([quantity(parameters) for quantity in quantities])

        centre, slopes = values(self.best), _derivatives(values, self.best)
        variances, axes = np.linalg.eigh(slopes @ self.covariance @ slopes.T)
        spread = axes * np.sqrt(variances.clip(min=1e-30))
        standardise = np.linalg.inv(spread) * _STIFFNESS * np.sqrt(self.scale)
        heading = self.covariance @ slopes.T @ np.linalg.inv(spread).T @ ray
        widening = max(map(self.widening, slopes))  # the same along every ray, to keep the shape
        wanted = np.sqrt(self.critical_rise(level, len(quantities)) * widening)
        found = {0.0: (self.best, -wanted)}

        def excess(distance: float) -> float:
            if distance not in found:
                # A stiff spring holds the quantities at their target while the rest adapt.
                target = centre + distance * spread @ ray
                inside = max(d for d, (_, over) in found.items() if over < 0)
                best, total = minimise(
                    lambda p: np.append(self.residuals(p), standardise @ (values(p) - target)),
                    found[inside][0] + (distance - inside) * heading,
                )
                found[distance] = best, np.sqrt(max(total - self._least, 0) / self.scale) - wanted
            return float(found[distance][1])

        near, far = 0.0, 0.8 * wanted
        while excess(far) < 0:
            if far > _FARTHEST * wanted:
                return np.asarray(np.copysign(np.inf, spread @ ray))
            near, far = far, 1.5 * far
        return np.asarray(centre + brentq(excess, near, far, xtol=2e-3) * spread @ ray)

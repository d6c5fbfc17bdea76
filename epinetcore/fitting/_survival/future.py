"""Forecasts: stochastic epidemics that carry on from plausible states at the end of the counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored
from epinetcore.fitting._survival.chance import drift_variance
from epinetcore.fitting._survival.errors import ErrorModel

_DRAWS = 2000
_SEED = 1
_MOST_PEOPLE = 1e10
_PRIOR_SD = 1.5  # of ln(R0 - 1), around R0 = 2


@dataclass(frozen=True, eq=False)
class SurvivalStates(Stored):
    """An entry for each draw. Rates are per step, and people are those who would be counted."""

    a: Floats
    transmission: Floats
    """New cases per infectious person: b S."""
    infectious: Floats
    susceptible: Floats
    reporting: Floats
    variation: Floats
    drift: Floats
    """The variance of a step's change in the log of transmission."""
    dispersion: Floats
    substeps: int

    @classmethod
    def drawn(cls, model: ErrorModel) -> SurvivalStates:
        rng = np.random.default_rng(_SEED)
        ridge, sources = model.ridge, model.sources
        weights, reporting, *_, states, covariances = map(np.array, zip(*model.errors, strict=True))
        of_r0 = np.exp(-(model.distances**2 + (ridge.log_excess / _PRIOR_SD) ** 2) / 2)
        chances = (weights.T * of_r0 * np.gradient(ridge.log_excess)).T.cumsum()
        picked = chances.searchsorted((np.arange(_DRAWS) + 0.5) / _DRAWS * chances[-1])
        rows, points = np.unravel_index(picked, weights.shape)

        covariances = covariances[rows, points]
        scales = np.sqrt(covariances.diagonal(axis1=1, axis2=2).clip(min=1e-100))
        values, axes = np.linalg.eigh(
            (covariances / scales[:, None] / scales[..., None]).clip(-1, 1)
        )
        # The symmetric root, which does not depend on the signs that LAPACK gives the axes.
        root = axes * np.sqrt(values.clip(min=0))[:, None] @ axes.mT
        noise = scales * (root @ rng.standard_normal((_DRAWS, 3, 1)))[:, :, 0]
        incidence, growth, force = (states[rows, points] + noise).T

        a, b = ridge.curves.a[rows], ridge.curves.b[rows]
        on_curve = ridge.curves.features[rows, 3:].T.clip(min=1e-100)
        incidence = incidence.clip(min=0)
        transmission = (growth + a).clip(1e-6 * b, 2 * b - a)
        susceptible = incidence / force.clip(min=1e-100)
        # A draw with no force means a population without limit, which suits only a rising epidemic.
        most = np.where(growth > 0, np.inf, 10 * on_curve[0] / on_curve[2])
        susceptible = np.minimum(susceptible, most)
        return cls(
            a,
            transmission,
            incidence / transmission,
            susceptible.clip(1e-9, _MOST_PEOPLE + 1e3 * incidence),
            reporting[rows, points],
            sources.variation[points],
            sources.drift[points] * drift_variance(a, b),
            sources.dispersion[points],
            int(np.clip(np.ceil(8 * np.median(b - a)), 2, 16)),
        )

    def simulate(self, steps: int) -> Floats:
        """Counts, by step and draw."""
        from scipy.special import exprel

        rng, dt = np.random.default_rng(_SEED + 1), 1 / self.substeps
        infectious, susceptible = self.infectious, self.susceptible
        contact = self.transmission / susceptible
        shape = 1 / self.dispersion.clip(min=1e-12)
        counts = np.zeros((steps, len(infectious)))
        for row in counts:
            for _ in range(self.substeps):
                midway = contact * susceptible * np.exp(-contact * infectious * dt / 2)
                growth = ((midway - self.a) * dt).clip(-30, 5)
                # Feller's branching diffusion, whose steps are exact and which can die out.
                variance = self.reporting * (midway + self.variation * self.a)
                clump = variance * dt * exprel(growth) / 2
                expected = infectious * np.exp(growth)
                later = rng.gamma(rng.poisson(np.minimum(expected / clump, 1e17)), clump)
                time_infectious = dt * (infectious * exprel(growth) + (later - expected) / 2)
                infected = susceptible * -np.expm1(-contact * time_infectious.clip(min=0))
                row += infected
                infectious, susceptible = later, susceptible - infected
                contact = contact * np.exp(rng.normal(0, np.sqrt(self.drift * dt)).clip(-1, 1))
                contact = contact.clip(max=1e30)
            row[:] = rng.poisson(np.minimum(row * rng.gamma(shape, 1 / shape), 1e17))
        return counts

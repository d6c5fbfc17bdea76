"""The parameters that the counts leave plausible, from which intervals are read at any level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored

NAMES = ("a", "b", "rho", "r0", "n", "growth_rate")
_POINTS_BETWEEN = 40


@dataclass(frozen=True, eq=False)
class SurvivalRegion(Stored):
    """An ellipsoid for each R0 on a grid, in the growth rate, 1 / n and ln(rho n)."""

    log_excess: Floats
    """ln(R0 - 1). A region that reaches an end of the grid is open there."""
    distances: Floats
    """Of each ellipsoid's centre from the best fit, in standard errors."""
    centres: Floats
    covariances: Floats
    n_cases: float

    def limits(self, name: str) -> tuple[float, float]:
        """What is known without a fit."""
        lowest = {"r0": 1.0, "n": self.n_cases}.get(name, 0.0)
        return lowest, 1.0 if name == "rho" else np.inf

    def interval(self, name: str, level: float) -> tuple[float, float]:
        from scipy.special import ndtri

        places = np.arange(_POINTS_BETWEEN * (len(self.distances) - 1) + 1) / _POINTS_BETWEEN

        def finer(values: Floats) -> Floats:
            return np.asarray(np.interp(places, np.arange(len(values)), values))

        distances = finer(self.distances)
        room = ndtri((1 - level) / 2) ** 2 - (distances - distances.min()) ** 2
        inside = room >= 0
        variances = self.covariances.diagonal(axis1=1, axis2=2).clip(min=1e-300)
        centres, errors = (
            np.array([finer(column)[inside] for column in values.T])[:, :, None]
            for values in (self.centres, np.sqrt(variances))
        )
        # Around the outline of the last two, since rho depends on both.
        correlation = self.covariances[:, 1, 2] / np.sqrt(variances[:, 1:]).prod(axis=1)
        lag = np.arccos(finer(correlation)[inside, None].clip(-1, 1))
        angles = np.linspace(0, 2 * np.pi, 48, endpoint=False) + 0 * lag
        turns = np.cos([angles, angles, angles - lag])
        rate, per_person, log_first = centres + np.sqrt(room[inside, None]) * errors * turns
        rate, per_person = rate.clip(min=0), per_person.clip(min=0)
        excess = np.exp(finer(self.log_excess)[inside, None])
        with np.errstate(divide="ignore"):
            values = {
                "a": rate / excess,
                "b": rate / excess + rate,
                "rho": per_person * np.exp(log_first.clip(max=600)),
                "r0": 1 + excess,
                "n": 1 / per_person,
                "growth_rate": rate,
            }[name]
        as_r0_falls = {"a": np.inf, "b": np.inf, "rho": 0, "r0": 1, "n": np.inf}
        as_r0_rises = {"a": 0, "r0": np.inf}
        ends = [values.min(), values.max()]
        for is_open, limit in (inside[0], as_r0_falls), (inside[-1], as_r0_rises):
            ends += [limit[name]] if is_open and name in limit else []
        low, high = np.clip([min(ends), max(ends)], *self.limits(name))
        return float(low), float(high)

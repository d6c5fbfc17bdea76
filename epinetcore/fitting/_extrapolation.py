"""Carrying a fitted growth curve on past its window, and the signs that this misleads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._growth_forms import Form
from epinetcore.fitting._noise import CurveFit
from epinetcore.fitting._shape_fit import N_PATHS

_ADVICE = "enc.forecast gives a forecast from the latest counts"
_RUNAWAY = 10  # times what the last fitted rate of growth would give


@dataclass(frozen=True)
class Extrapolation:
    expected: Floats
    paths: Floats
    """Plausible counts, a row for each draw."""
    runs_away: bool

    @classmethod
    def of(cls, fit: CurveFit, form: Form, steps: int) -> Extrapolation:
        profile, n = fit.profile, len(fit.noise.values)
        ahead = form.n_counts + np.arange(steps, dtype=np.float64)
        rng = np.random.default_rng(0)  # a way to integrate, so the same every time
        draws = profile.draws(N_PATHS, rng).T[:, :, None]
        # Along a direction that the data leave open, most draws are no fit at all.
        with np.errstate(all="ignore"):
            losses = (fit.noise.residuals(form.means(draws)) ** 2).sum(axis=1)
        means = form.means(draws[:, profile.is_plausible(losses)], ahead)
        paths = fit.noise.draw(np.where(np.isnan(means), np.inf, means), n / (n - 3), rng)
        expected = np.nan_to_num(form.means(profile.best, ahead), nan=np.inf, posinf=np.inf)
        before, last = np.log(fit.means[-2:])
        with np.errstate(divide="ignore"):
            excess = np.log(expected[-1]) - last - steps * max(last - before, 0)
        return cls(expected, paths, bool(excess > np.log(_RUNAWAY)))

    def cautions(self, upper: Floats, later: Floats) -> list[str]:
        """`later` holds the counts that followed the window, as far as they are known."""
        cautions = []
        if self.runs_away or np.isinf(upper).any():
            cautions.append(
                "the fitted curve, or one that fits nearly as well, blows up: it grows faster "
                f"than exponentially, which cannot last; {_ADVICE}"
            )
        places = np.flatnonzero(~np.isnan(later[: len(self.expected)]))
        seen, paths = later[places], self.paths[:, places]
        is_outside = _is_in_a_tail(seen, paths, 0.025)
        if len(seen) and (
            _is_in_a_tail(seen.sum(), paths.sum(axis=1), 0.005)
            or is_outside.sum() > max(len(seen) / 2, 1)
        ):
            cautions.append(
                f"the counts after the window contradict this forecast: they add up to "
                f"{seen.sum():,.0f}, where the curve gives {self.expected[places].sum():,.0f}, so "
                f"growth did not keep its shape; {_ADVICE}"
            )
        return cautions


def _is_in_a_tail(seen: Floats, paths: Floats, tail: float) -> Floats:
    return np.asarray(np.minimum((paths <= seen).mean(axis=0), (paths >= seen).mean(axis=0)) < tail)

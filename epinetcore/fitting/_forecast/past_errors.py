"""How far off a forecast may be, judged by the errors of the same method on the same series."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.fitting._forecast.scale import POWER, counting_noise, to_root
from epinetcore.fitting._forecast.smoothing import MEMORY

_MEMORIES = np.array([0.6, MEMORY])  # errors come in spells, so the recent ones count extra
_RECENT_WORTH = 0.25
_USUAL_DRIFT = 0.3  # an epidemic's mean error a week ahead, on the log scale
_PRIOR_WEIGHT = 2.0  # in errors of the series' own
_MEAN_DEVIATION = 0.8  # of a normal distribution, in standard deviations
_FEW = 3.0  # errors
_LEAST_SPREAD = 0.71  # in Poisson standard deviations: 95% intervals are then as wide as Poisson's


class PastErrors(NamedTuple):
    """The arrays are by origin and horizon, and a week has `period` steps."""

    sizes: Floats
    """On the root scale."""
    is_scored: Flags
    weeks_ago: Floats
    period: int

    def spreads(self, path: Floats, horizons: Counts, expected: Floats) -> Floats:
        """The scales of t distributions around the counts `expected` at `horizons`.

        `path` is the forecast at each measured horizon, without the weekday pattern.
        """
        noise = _MEAN_DEVIATION * counting_noise(path)
        weeks = np.arange(1, len(path) + 1) / self.period
        usual = np.hypot(noise, POWER * to_root(path) * _USUAL_DRIFT * weeks**0.8)

        # The errors of neighbouring days are much alike, so a week's count for less than seven.
        weights = np.exp(np.log(_MEMORIES)[:, None, None] * self.weeks_ago)
        weights *= self.is_scored / self.period**0.5
        evidence = weights.sum(axis=1)
        own = np.maximum((weights * self.sizes).sum(axis=1) / (evidence + 1e-12), noise)
        (recent, lasting), (n_recent, n_lasting) = np.log(own / usual), evidence

        # The first horizon leans on what is usual, the others on the first, which has the most
        # errors, and the recent errors on the lasting ones.
        first = _shrunk(lasting[0], n_lasting[0], 0)
        lasting = _shrunk(lasting, n_lasting, np.where(weeks > weeks[0], first, 0))
        spreads = usual * np.exp(_shrunk(recent, _RECENT_WORTH * n_recent, lasting))
        # As in a t test, a spread that rests on few errors may well be too small.
        spreads *= np.sqrt(1 + _FEW / (n_lasting[0] + 1))
        spreads = np.maximum.accumulate(spreads)  # nothing is surer for being further off
        return np.asarray(
            np.maximum(spreads[horizons - 1], _LEAST_SPREAD * counting_noise(expected))
        )


def _shrunk(own: Floats, evidence: Floats, otherwise: Floats | float) -> Floats:
    return np.asarray((evidence * own + _PRIOR_WEIGHT * otherwise) / (evidence + _PRIOR_WEIGHT))

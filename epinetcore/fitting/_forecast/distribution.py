"""The distribution of each future count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored
from epinetcore.fitting._forecast.scale import to_counts

DEGREES_OF_FREEDOM = 4  # epidemics turn, so large errors are far commoner than a normal law says


@dataclass(frozen=True, eq=False)
class ForecastDistribution(Stored):
    """A mixture of t distributions on the root scale, one for each reading of the last counts."""

    weights: Floats
    centres: Floats
    """By reading and step, as is `spreads`."""
    spreads: Floats
    skip_chances: Floats
    """By step: the chance that no report comes, so that the count is 0."""
    is_whole: bool
    """Whether the counts are whole numbers, so that their quantiles are too."""

    @classmethod
    def mixture(cls, parts: list[tuple[float, ForecastDistribution]]) -> ForecastDistribution:
        if len(parts) == 1:
            return parts[0][1]
        return cls(
            np.concatenate([weight * part.weights for weight, part in parts]),
            np.concatenate([part.centres for _, part in parts]),
            np.concatenate([part.spreads for _, part in parts]),
            np.sum([weight * part.skip_chances for weight, part in parts], axis=0),
            all(part.is_whole for _, part in parts),
        )

    def quantiles(self, levels: Floats) -> Floats:
        """By step and level."""
        from scipy.special import stdtrit

        skips = self.skip_chances[:, None]
        chances = np.clip((levels - skips) / (1 - skips), 1e-12, 1 - 1e-12)
        centres, spreads = self.centres[:, :, None], self.spreads[:, :, None]
        each = centres + spreads * stdtrit(DEGREES_OF_FREEDOM, chances)
        low, high = each.min(axis=0), each.max(axis=0)
        for _ in range(20 if len(each) > 1 else 0):
            middle = (low + high) / 2
            below = self.weights @ _t_cdf((middle - centres) / spreads).reshape(len(each), -1)
            is_low = below.reshape(middle.shape) < chances
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        counts = np.where(levels <= skips, 0, to_counts(high))
        order = np.argsort(levels)
        counts[:, order] = np.maximum.accumulate(counts[:, order], axis=1)  # despite bisection
        return counts.round() if self.is_whole else counts

    def means(self) -> Floats:
        """Of 100 evenly spaced quantiles, since tails this heavy leave no finite mean."""
        return np.asarray(self.quantiles((np.arange(100) + 0.5) / 100).mean(axis=1))


def _t_cdf(t: Floats) -> Floats:
    """For 4 degrees of freedom, in closed form, which is many times quicker than scipy's."""
    x = t / np.sqrt(4 + t * t)
    return np.asarray(0.5 + x * (0.75 - 0.25 * x * x))

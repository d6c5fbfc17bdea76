"""The share of each day's cases that has been reported by the last day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import DistributionLike, Flags, Floats
from epinetcore.fitting._serial_intervals import chances_from_day_zero

_ALL_BUT = 1e-4  # a smaller share of late reports is taken as none


@dataclass(frozen=True)
class ReportingDelay:
    chances: Floats

    @classmethod
    def of(cls, given: DistributionLike | None) -> ReportingDelay:
        return cls(np.ones(1) if given is None else chances_from_day_zero("reporting_delay", given))

    @property
    def mean(self) -> float:
        return float(self.chances @ np.arange(len(self.chances)))

    def shares(self, n_days: int, stretch: float = 1) -> Floats:
        """If every delay were `stretch` times as long, and shared between the days around it."""
        whole, part = np.divmod(stretch * np.arange(len(self.chances)), 1)
        days = np.append(whole, whole + 1).astype(np.int64)
        chances = np.bincount(days, np.append(1 - part, part) * np.tile(self.chances, 2), n_days)
        shares = chances.cumsum()[:n_days][::-1] / chances.sum()
        return np.where(shares > 1 - _ALL_BUT, 1, np.where(shares < 1e-12, 0, shares))

    def is_contradicted_by(self, reported: Floats, known: Flags) -> bool:
        """Whether the last days hold far more cases than a much shorter delay would let in."""
        shares = self.shares(len(reported), 0.6) * known
        last, before = slice(-3, None), slice(-10, -3)
        if shares[last].sum() >= known[last].sum() or not shares[before].any():
            return False
        expected = shares[last].sum() * reported[before].sum() / shares[before].sum()
        return bool(reported[last].sum() > 12 + 3 * expected)

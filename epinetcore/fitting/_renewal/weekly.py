"""Daily counts from weekly totals, by the method of Nash et al. (2023)."""

from __future__ import annotations

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._renewal.sums import infectiousness

# Both as in EpiEstim, whose published tables depend on them.
_ROUNDS = 10
_RATES = np.arange(-5000, 5001) / 1000


def daily_shares(
    totals: Floats, imported: Floats, chances: Floats, prior_shape: float, prior_rate: float
) -> Floats:
    """A row for each week, of the shares of its total on each day. `imported` is by day.

    Each week grows at the rate that its own R implies, and R depends in turn on the daily counts.
    The first week has no R, and grows like the second.
    """
    r_of_rate = _reproduction_numbers(chances)
    midpoints = (r_of_rate[1:] + r_of_rate[:-1]) / 2
    shares = np.full((len(totals), 7), 1 / 7)
    for _ in range(_ROUNDS):
        causing = infectiousness((totals[:, None] * shares).ravel() + imported, chances)
        r = (prior_shape + totals) / (prior_rate + causing.reshape(-1, 7).sum(axis=1))
        r[0] = r[1]
        shares = np.exp(_RATES[np.searchsorted(midpoints, r), None] * np.arange(7))
        shares /= shares.sum(axis=1, keepdims=True)
    return shares


def _reproduction_numbers(chances: Floats) -> Floats:
    """Wallinga and Lipsitch's (2007) formula, with each day's chance spread evenly over it."""
    discount = np.zeros(len(_RATES))
    with np.errstate(over="ignore"):
        for day in np.flatnonzero(chances):
            discount += chances[day] * np.exp(-_RATES * day)
        return np.asarray(1 / (discount * np.sinc(0.5j * _RATES / np.pi).real).clip(min=1e-300))

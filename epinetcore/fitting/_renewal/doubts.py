"""The reasons why a window's estimate should not be relied on."""

from __future__ import annotations

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._renewal.days import Days
from epinetcore.fitting._renewal.inputs import Incidence
from epinetcore.fitting._renewal.sums import ratio, window_sums

_LEAST_CASES = 12  # Cori et al.'s rule: a posterior coefficient of variation of at most 0.3
_MOST_VARIATION = 0.5  # past this, the interval spans a factor of eight
_LEAST_REPORTED = 0.15
_HARMLESS_BIAS = 0.01, 0.03  # between these, a bias matters from half a standard deviation on

# Where several hold, the first is the one to tell.
MEANINGS = {
    "missing days": "rest mostly on missing days",
    "too many reports": "hold far more cases than the reporting delay allows, so that the "
    "correction makes them too high",
    "unreported": "have too few of their cases reported yet",
    "earlier cases": "are too high, because cases before the first count are unseen",
    "few cases": "have too few cases, in the window or before it",
    "too uncertain": "are too uncertain to rely on",
}


def doubts(
    incidence: Incidence,
    days: Days,
    in_time: Floats,
    bias: Floats,
    variance: Floats,
    is_overfull: bool,
) -> dict[str, Flags]:
    """For each key of `MEANINGS`, the windows that it holds for. `variance` is relative."""
    renewal, cases, known = days.renewal, days.cases, incidence.known_days
    arrived = np.repeat(incidence.arrived, incidence.step)
    window, causing = renewal.window, days.causing
    on_missing = ratio(renewal.caused_by(days.local.counts * ~known, days.shares), causing)
    since_first = np.arange(len(cases)) - (cases > 0).argmax()
    is_early = since_first < renewal.chances @ np.arange(len(renewal.chances))
    is_few = window_sums(days.reported * arrived, window) < _LEAST_CASES - 1e-9
    reported = window_sums(in_time * arrived, window) / window
    return {
        "missing days": (window_sums(known.astype(float), window) < window / 2)
        | (on_missing > 0.5),
        "too many reports": is_overfull & (in_time < 0.9),
        "unreported": reported < _LEAST_REPORTED,
        "earlier cases": ~is_few & (bias > (np.sqrt(variance) / 2).clip(*_HARMLESS_BIAS)),
        "few cases": is_few | is_early | (causing < 1),
        "too uncertain": variance > _MOST_VARIATION**2,
    }

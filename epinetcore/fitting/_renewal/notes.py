"""Sentences on what was done to the counts, and on the windows that are flagged."""

from __future__ import annotations

from typing import Any

import numpy as np

from epinetcore._base.text import time_text
from epinetcore.fitting._renewal.doubts import MEANINGS
from epinetcore.fitting._renewal.inputs import Incidence
from epinetcore.fitting._renewal.noise import Noise


def day_text(time: Any) -> str:
    return time_text(time) if hasattr(time, "year") else f"day {time}"


def on_tail(late_days: Any, has_delay: bool) -> list[str]:
    if not len(late_days):
        return []
    return [
        f"The counts from {day_text(late_days[0])} on look incomplete"
        f"{', even with the reporting delay given' * has_delay}, so R_t is probably too low there. "
        "A real, abrupt fall would look the same."
    ]


def on_uninformed(reasons: Any) -> list[str]:
    """`reasons` is a Series of keys of `MEANINGS`."""
    sentences, keys = [], reasons.to_numpy()
    for reason, meaning in MEANINGS.items():
        if len(ends := np.flatnonzero(keys == reason)):
            span = " and ".join(dict.fromkeys(day_text(reasons.index[i]) for i in ends[[0, -1]]))
            when = f"{len(ends):,}, between {span}" if len(ends) > 1 else f"1, on {span}"
            sentences.append(f"Windows marked uninformed as they {meaning}: {when}.")
    return sentences


def on_counts(
    incidence: Incidence, has_imports: bool, mean_delay: float, delay_error: float
) -> list[str]:
    sentences = []
    if incidence.step == 7:
        sentences.append(
            "Daily counts were reconstructed from the weekly totals. The last week is taken to end "
            f"on {day_text(incidence.days()[-1])}."
        )
    if has_imports:
        sentences.append(
            f"The {np.nansum(incidence.imported):,.0f} imported cases are in addition to the "
            f"{np.nansum(incidence.local.counts):,.0f} local ones. They infect others, but were "
            "not infected here."
        )
    if n_missing := int((~incidence.local.known).sum()):
        sentences.append(
            f"Of the counts, {n_missing:,} {'is' if n_missing == 1 else 'are'} missing. The cases "
            "at those times were estimated from the counts around them, not taken as zero."
        )
    if mean_delay:
        sentences.append(
            f"The last days were corrected for a reporting delay of {mean_delay:.1f} days on "
            f"average, give or take {delay_error:.0%}, with the last date as today."
        )
    if incidence.draws is not None:
        sentences.append("The last counts are a nowcast. The intervals include its uncertainty.")
    return sentences


def on_noise(noise: Noise, was_chosen: bool) -> list[str]:
    if not noise.is_estimated:
        return []
    return [
        "Poisson noise does not fit these counts, so the noise was estimated. " * was_chosen
        + "A weekday pattern was taken out. " * bool(noise.pattern.error.any())
        + "The intervals allow for the scatter of the counts, whose variance is typically "
        f"{np.median(noise.dispersion):,.1f} times that of Poisson counts, and "
        f"{noise.dispersion[-1]:,.1f} times at the end."
    ]

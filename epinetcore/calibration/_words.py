"""A fit's findings and faults, in sentences."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from epinetcore._base.text import counted, in_brief, time_text
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._features import Features, bin_starts
from epinetcore.calibration._parameters import is_on_the_clock

MEANINGS = {
    "r0": "R0",
    "tau": "the rate of transmission along a contact",
    "gamma": "the rate of recovery",
    "sigma": "the rate of becoming infectious",
    "rewire": "the share of long-range contacts",
    "n_initial": "the number of first cases",
    "start": "the start of the outbreak",
    "reporting": "the share of cases counted",
    "noise": "the extra scatter of the counts",
    "change.time": "the time of the change",
    "change.factor": "the factor on transmission after the change",
    "change.rewire": "the share of long-range contacts after the change",
}


def number(value: float, width: float = 0) -> str:
    """With three digits, or with as many as show two of an interval's `width`."""
    plain = round(value, 1 - math.floor(math.log10(width))) if width > 0 else float(f"{value:.3g}")
    return f"{plain:z,.10g}"


def value_in_words(name: str, value: float, data: CaseData, width: float = 0) -> str:
    if data.clock is not None and data.clock.is_dated and is_on_the_clock(name):
        return data.clock.date_of(value)
    return number(value, width)


def listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def data_in_words(data: CaseData) -> str:
    if data.clock is None:
        return counted(data.counts.size, "final size")
    what = in_brief(list(data.observed.values()))
    return f"{counted(int(data.known.sum()), 'count')} of {what}"


def misfit_in_words(data: CaseData, own: Features, alike: Features, resemblance: float) -> str:
    verdict = "No simulation resembles these counts, so the model does not describe them."
    if resemblance:
        verdict = (
            f"Few simulations resemble these counts: only {resemblance:.1%} are as unusual, so the "
            "model may not describe them."
        )
    low, middle, high = np.quantile(alike.levels, [0.025, 0.5, 0.975], axis=0)
    excess = np.maximum(low - own.levels[0], own.levels[0] - high) / (high - low + 1)
    worst = int(excess.argmax())
    if excess[worst] <= 0:
        worst = int((np.abs(own.levels[0] - middle) / (high - low + 1)).argmax())
    where = (
        f" They differ most in {_bin_names(data)[worst]}, with {own.levels[0, worst] ** 2:,.0f} "
        f"where the nearest simulations have {low[worst] ** 2:,.0f} to {high[worst] ** 2:,.0f}."
    )
    if excess[worst] <= 0:
        where = " Each count is possible by itself, but not their course as a whole."
    advice = (
        " Check the unit of time, the size of the network and what the counts are of. Then widen "
        "the priors, or fit more of start, n_initial, reporting, noise and a change."
    )
    return verdict + where + advice


def _bin_names(data: CaseData) -> list[str]:
    """For each of the features' levels."""
    if data.clock is None:
        n_levels = Features.of(data.counts[None], data).levels.size
        names = [f"the size that ranks at {share:.0%}" for share in np.linspace(0, 1, n_levels)]
        return ["the smallest size", *names[1:-1], "the largest size"][-n_levels:]
    names = []
    for column, known in zip(data.observed, data.known, strict=True):
        times = [time_text(time) for time in data.clock.index[known]]
        starts = bin_starts(len(times))
        for first, last in zip(starts, [*(starts[1:] - 1), len(times) - 1], strict=True):
            span = (
                f"at {times[first]}" if first == last else f"from {times[first]} to {times[last]}"
            )
            names.append(f"{'the count' if first == last else 'the sum'} of {column} {span}")
    return names


def scatter_in_words(
    data: CaseData, own: Features, alike: Features, of_reports: Collection[str]
) -> Iterator[str]:
    for column, observed, simulated in zip(data.observed, own.scatter[0], alike.scatter.T):  # noqa: B905
        if observed > simulated.max():
            has_noise = "noise" in of_reports or f"noise.{column}" in of_reports
            advice = "Allow more noise" if has_noise else "Fit noise too, as 'uniform(0,1)'"
            yield (
                f"The counts of {column} jump about {np.exp(observed - np.median(simulated)):.1f} "
                "times as much from one to the next as the simulated ones, so the intervals are "
                f"probably too narrow. {advice}, or add the counts up by week."
            )

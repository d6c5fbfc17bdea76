"""A fit's findings and faults, in sentences."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from epinetcore._base.text import counted, in_brief, time_text
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._features import Features, bin_starts

MEANINGS = {
    "r0": "the mean number of people that a case infects early on, by the network's degrees",
    "tau": "the rate of transmission along one contact",
    "gamma": "the rate of recovery, so 1 / gamma is the mean infectious period",
    "sigma": "the rate of becoming infectious, so 1 / sigma is the mean latent period",
    "rewire": "the share of contacts that are long-range",
    "n_initial": "the number of first cases",
    "start": "the time of the first infections",
    "reporting": "the chance that a case is counted",
    "reporting_delay": "the time from a case to its report",
    "noise": "the extra scatter of a count, as a share of the count",
    "change.time": "the time of the change",
    "change.factor": "the factor on transmission after the change",
    "change.rewire": "the share of contacts that are long-range after the change",
}


def number(value: float, precision: float = 0) -> str:
    """With three digits, or enough to show a tenth of `precision`."""
    digits = 3
    if precision > 0 and value:
        digits = int(np.clip(np.ceil(np.log10(10 * abs(value) / precision)), 3, 9))
    return f"{float(f'{value:.{digits}g}'):z,.10g}"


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

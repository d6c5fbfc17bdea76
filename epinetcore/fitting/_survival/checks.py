"""Which counts can be fitted, and whether the fit deserves trust."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Floats
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._series import NothingToFitError
from epinetcore.fitting._survival.errors import ErrorModel
from epinetcore.fitting._survival.region import SurvivalRegion
from epinetcore.fitting._survival.text import is_determined
from epinetcore.fitting._window import late_counts

_FEWEST_COUNTS, _FEWEST_WITH_CASES, _FEWEST_CASES = 6, 4, 20
_MOST_CASES = 1e10
_LEAST_RISE = 1.5
_PERIODS = 10
_NO_RISE = (
    "cases is flat or falling from the start, or nearly so; the fit needs the rise of an epidemic"
)


class Verdict(NamedTuple):
    describes_counts: bool
    cautions: list[str]
    n_incomplete: int


def checked_counts(cases: Any) -> Observed:
    observed = Observed.of("cases", cases, _FEWEST_COUNTS)
    known = observed.counts[observed.known]
    if (is_fraction := known % 1 > 0).any():
        raise ValueError(
            f"cases must be whole numbers of cases, not rates or averages, got "
            f"{known[is_fraction][0]:g}; round them if they are estimates of counts"
        )
    if known.max() > _MOST_CASES:
        raise ValueError(f"cases must be at most {_MOST_CASES:g} each, got {known.max():g}")
    if known.sum() < _FEWEST_CASES or np.count_nonzero(known) < _FEWEST_WITH_CASES:
        raise NothingToFitError(
            f"cases has too little to fit: it needs {_FEWEST_CASES} cases spread over "
            f"{_FEWEST_WITH_CASES} counts, and has {known.sum():,.0f} in {np.count_nonzero(known)}"
        )
    if known.argmax() == 0:
        raise NothingToFitError(_NO_RISE)
    return observed


def verdict(observed: Observed, model: ErrorModel, region: SurvivalRegion) -> Verdict:
    ridge, sources = model.ridge, model.sources
    counts, means = observed.counts[observed.known], ridge.curves.means[ridge.best, observed.known]
    misplaced, lack_of_fit = _departure(counts, means)
    is_plain = (sources.drift < 0.01) & (sources.variation == 1)
    plain = model.errors[ridge.best].weights[is_plain].sum()
    # A curve that is far off makes all scatter look like noise, which only this first test sees.
    is_off = lack_of_fit > 10 and misplaced > 0.12
    is_off = is_off or (plain < 1e-3 and misplaced > 0.02)
    if means.max() < _LEAST_RISE * means[0]:
        if not (is_off or plain < 1e-3 or _rises(counts)):
            raise NothingToFitError(_NO_RISE)
        is_off = True  # the curve has missed the rise

    n_late = late_counts(observed)
    cautions = _about_the_counts(counts, n_late)
    if is_off:
        misfit = (
            f"The counts leave the curve by more than is usual, and it puts {misplaced:.0%} of "
            "the cases in the wrong period. Fit one wave alone, or use estimate_rt and forecast."
        )
        return Verdict(False, [misfit, *cautions], n_late)

    if means[-1] > means.max() / 2:
        cautions.append(
            "The counts end before or near their peak, and it takes the fall of a wave to tell a "
            "high R0 in a small population from a low R0 in a large one. If control or behaviour "
            "is slowing the epidemic, the forecast will fall too soon and too fast."
        )
    elif not is_determined(*region.interval("r0", 0.95)):
        cautions.append("The counts are too few or too noisy for the wave's shape to fix R0.")
    if means.max() < 5 * means[0] and region.interval("growth_rate", 0.95)[0] == 0:
        cautions.append("The counts do not clearly grow, and the fit takes R0 above 1 for granted.")
    if plain < 0.05:
        cautions.append(
            "The counts stray from the curve more than the chance of transmission usually makes "
            "them. The intervals are wider for it, but the model may be wrong."
        )
    if ridge.curves.rho[ridge.best] > 0.05:
        cautions.append(
            "The epidemic was well under way at the first count, so R0 and n are those of that "
            "time, and leave out those who were infected before."
        )
    return Verdict(True, cautions, n_late)


def _rises(counts: Floats) -> bool:
    """Whether three counts in a row lie far above the first three."""
    sums = np.convolve(counts, np.ones(3), "valid")
    return bool(sums.max() > 2 * sums[0] and np.sqrt(sums.max()) - np.sqrt(sums[0]) > 3)


def _departure(counts: Floats, means: Floats) -> tuple[float, float]:
    """The share of cases that the curve puts in the wrong tenth of the epidemic, and an F ratio.

    That compares the gaps of whole tenths with the scatter from one count to the next.
    """
    totals = (counts + means).cumsum()
    first, last = totals.searchsorted(np.array([0.005, 0.995]) * totals[-1])
    inner = np.linspace(first, last, _PERIODS + 1)[1:-1].round()
    starts = np.unique(np.append(0, inner)).astype(int)
    misplaced = abs(np.add.reduceat(counts - means, starts)).sum() / (2 * counts.sum())
    gaps = np.sqrt(counts + 3 / 8) - np.sqrt(means + 3 / 8)  # Poisson counts give a variance of 1/4
    between = np.add.reduceat(gaps, starts) ** 2 / np.diff(starts, append=len(counts))
    scatter = max((np.diff(gaps) ** 2).mean() / 2, 1 / 4)
    return float(misplaced), float(between.sum() / max(len(starts) - 3, 1) / scatter)


def _about_the_counts(counts: Floats, n_late: int) -> list[str]:
    cautions = []
    if n_late:
        cautions.append(
            f"The series ends in {counted(n_late, 'count')} that may be incompletely reported. The "
            "fit takes the fall as real, so if reports are still to come, leave that end out."
        )
    if np.count_nonzero(counts) >= 15 and (np.diff(counts) >= 0).all():
        cautions.append("The counts never fall. If they are running totals, pass the new cases.")
    return cautions

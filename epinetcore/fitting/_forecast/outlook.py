"""A forecast's distribution, with due doubt about the last counts, and its cautions."""

from __future__ import annotations

import itertools
import math
import statistics
from typing import NamedTuple

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Floats
from epinetcore.fitting._forecast.distribution import ForecastDistribution
from epinetcore.fitting._forecast.history import counts_to_a_week
from epinetcore.fitting._forecast.prediction import Prediction, predict
from epinetcore.fitting._late_reports import incomplete_tail, is_end_of_a_wave
from epinetcore.fitting._observed import Observed

_NOWCAST_DRAWS = 40
_FEW_COUNTS = {1: 8, 7: 21}
_FAR_WEEKS = 4


class Outlook(NamedTuple):
    distribution: ForecastDistribution
    n_incomplete: int
    cautions: list[str]


def outlook_of_counts(history: Observed, steps: int) -> Outlook:
    counts, period = history.counts, counts_to_a_week(history)
    as_reported = predict(counts, period, steps)
    cautions = _about_the_series(counts, period, steps)
    known = np.where(counts >= 0, counts, np.nan)
    known[as_reported.spikes] = np.nan  # or the return from a spike would look like a fall
    n_incomplete, tail = 0, Observed(known, history.index, 7 / period, "day")
    if period > 1 or _falls_short(known[known >= 0]):
        n_incomplete = incomplete_tail(tail)
    # A few low counts are too easily a quirk to be taken for the end of a wave.
    if n_incomplete > max(as_reported.n_skipped, 3) and is_end_of_a_wave(tail, n_incomplete):
        caution = (
            f"{_the_last(n_incomplete, 'falls', 'fall')} steeply, and the forecast takes the fall "
            "as real. If reports are still to come, it is far too low."
        )
        return Outlook(as_reported.distribution, as_reported.n_skipped, [caution, *cautions])
    if n_incomplete <= as_reported.n_skipped or not (known[:-n_incomplete] >= 0).any():
        cautions = _about_the_end(as_reported) + cautions
        return Outlook(as_reported.distribution, as_reported.n_skipped, cautions)

    parts = []
    for weight, left_out in _readings(n_incomplete, period):
        end = max(len(known) - left_out, int((known >= 0).argmax()) + 1)
        earlier = np.where(np.arange(len(known)) < end, known, np.nan)
        prediction = predict(earlier, period, steps) if left_out else as_reported
        parts.append((weight, prediction.distribution))
    caution = (
        f"{_the_last(n_incomplete, 'looks', 'look')} incompletely reported. The forecast leans on "
        "the earlier counts, and its intervals also allow for a real fall. If reports do come "
        "late, it may still be too low, and it is better to forecast from a nowcast."
    )
    return Outlook(ForecastDistribution.mixture(parts), n_incomplete, [caution, *cautions])


def outlook_of_draws(history: Observed, draws: Floats, steps: int) -> Outlook:
    """A mixture of the forecasts from a nowcast's draws, picked evenly by their latest counts."""
    period = counts_to_a_week(history)
    ranked = np.argsort(draws[:, -period:].sum(axis=1), kind="stable")
    picked = ranked[((np.arange(_NOWCAST_DRAWS) + 0.5) / _NOWCAST_DRAWS * len(draws)).astype(int)]
    parts = [(1 / len(picked), predict(row, period, steps).distribution) for row in draws[picked]]
    is_open = draws.std(axis=0) > 0.05 * draws.mean(axis=0)
    n_open = len(is_open) - 1 - int(np.flatnonzero(np.append(True, ~is_open[1:]))[-1])
    cautions = _about_the_series(history.counts, period, steps)
    return Outlook(ForecastDistribution.mixture(parts), n_open, cautions)


def _readings(n_incomplete: int, period: int) -> list[tuple[float, int]]:
    """Weights, and how many of the last counts to leave out: none, if the fall is real."""
    if period == 1:
        return [(0.5, 0), (0.5, n_incomplete)]
    # Late reports reach further back than they show, but older counts lack too few to be left out.
    return [(0.2, 0), (0.4, min(n_incomplete, 7)), (0.4, min(max(2 * n_incomplete, 7), 14))]


def _falls_short(weekly: Floats) -> bool:
    """Whether the last week fell by enough to be worth the test for late reports, which is slow.

    That is a fifth, and more than is usual lately, after allowing for half the growth before it.
    """
    if len(weekly) < 3:
        return False
    logs = [math.log(count + 0.5) for count in weekly[-12:].tolist()]
    *earlier, last = (later - log for log, later in itertools.pairwise(logs))
    return earlier[-1] / 2 - last > max(0.22, 2 * statistics.median(map(abs, earlier)))


def _the_last(number: int, singular: str, plural: str) -> str:
    return f"The last count {singular}" if number == 1 else f"The last {number:,} counts {plural}"


def _about_the_end(prediction: Prediction) -> list[str]:
    if prediction.n_skipped:
        return [
            f"{_the_last(prediction.n_skipped, 'looks', 'look')} like a gap in reporting, with no "
            "cases after many. The forecast leans on the earlier counts, and the next report may "
            "hold a backlog."
        ]
    return [
        "The last count is far out of line with those before it. The forecast allows both for a "
        "real change and for a quirk of reporting."
    ] * prediction.ends_in_a_jump


def _about_the_series(counts: Floats, period: int, steps: int) -> list[str]:
    is_known = counts >= 0
    cautions = []
    if n_unknown := int(is_known[::-1].argmax()):
        cautions.append(
            f"{_the_last(n_unknown, 'is', 'are')} missing or negative, so the forecast rests on "
            "the earlier ones."
        )
    n_used = int(is_known[(counts > 0).argmax() :].sum())
    if not (counts > 0).any():
        cautions.append(
            "There are no cases so far, and the counts cannot show when some will come."
        )
    elif n_used < _FEW_COUNTS[period]:
        cautions.append(
            f"There {'is' if n_used == 1 else 'are'} only {counted(n_used, 'count')} since the "
            "first case, so the intervals rest mostly on what is usual in epidemics. A new "
            "outbreak that keeps growing exponentially will outrun them."
        )
    if steps > _FAR_WEEKS * period:
        cautions.append(
            f"Beyond {_FAR_WEEKS * period} steps the forecast says little. It levels off, and "
            "knows nothing of seasons, immunity or new waves."
        )
    return cautions

"""Forecasts of a series' own past, scored against what came."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._forecast.history import counts_to_a_week
from epinetcore.fitting._forecast.outlook import outlook_of_counts
from epinetcore.fitting._observed import Observed

if TYPE_CHECKING:
    import pandas as pd

LEVELS = np.array([0.025, 0.25, 0.5, 0.75, 0.975])
_MOST_ORIGINS = 120
_FIRST_ORIGIN = 3  # counts since the first case


def weighted_interval_score(quantiles: Floats, outcomes: Floats) -> Floats:
    """Of Bracher et al. (2021): twice the mean pinball loss of the quantiles at `LEVELS`."""
    errors = outcomes[..., None] - quantiles
    return np.asarray(2 * np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=-1))


def same_as_last_time(counts: Floats, period: int, steps: int) -> Floats:
    """The last count, or that of the same weekday, give or take past changes over as long."""
    times = np.arange(len(counts))
    known = np.where(counts >= 0, counts, np.nan)
    latest = known[np.maximum.accumulate(np.where(counts >= 0, times, 0))]
    period = period if len(counts) > period else 1
    by_lag: dict[int, Floats] = {}
    quantiles, offsets = np.empty((steps, len(LEVELS))), np.zeros(len(LEVELS))
    for step in range(steps):
        lag = (step // period + 1) * period
        if lag not in by_lag:
            changes = (known[lag:] - known[:-lag])[-52 * period :]
            changes = changes[~np.isnan(changes)]
            offsets = np.quantile([changes, -changes], LEVELS) if len(changes) else offsets
            by_lag[lag] = offsets
        quantiles[step] = np.nan_to_num(latest[step - lag], nan=latest[-1]) + by_lag[lag]
    return np.maximum(quantiles, 0)


def backtest(history: Observed, steps: int, n_incomplete: int) -> pd.DataFrame:
    import pandas as pd

    counts, period = history.counts[: len(history) - n_incomplete], counts_to_a_week(history)
    first = int((counts > 0).argmax() if (counts > 0).any() else (counts >= 0).argmax())
    lengths = np.arange(len(counts) - 1, first + _FIRST_ORIGIN - 1, -1)
    # Every third day still meets every weekday.
    lengths = lengths[:: 3 if period > 1 and len(lengths) > _MOST_ORIGINS else 1][:_MOST_ORIGINS]
    totals = np.zeros((steps, 6))
    for n in lengths.tolist():
        outcomes = counts[n : n + steps]
        ours = outlook_of_counts(history.part(0, n - 1), len(outcomes)).distribution
        quantiles = ours.quantiles(LEVELS)
        baseline = same_as_last_time(counts[:n], period, len(outcomes))
        scores = [
            np.ones(len(outcomes)),
            (quantiles[:, 0] <= outcomes) & (outcomes <= quantiles[:, 4]),
            (quantiles[:, 1] <= outcomes) & (outcomes <= quantiles[:, 3]),
            weighted_interval_score(quantiles, outcomes),
            (baseline[:, 0] <= outcomes) & (outcomes <= baseline[:, 4]),
            weighted_interval_score(baseline, outcomes),
        ]
        totals[: len(outcomes)] += np.where(outcomes >= 0, scores, 0).T
    names = ["coverage", "coverage_50", "interval_score", "baseline_coverage", "baseline_score"]
    means = totals[:, 1:] / np.where(totals[:, :1] > 0, totals[:, :1], np.nan)
    table = pd.DataFrame(means, pd.RangeIndex(1, steps + 1, name="horizon"), names)
    table.insert(0, "forecasts", totals[:, 0].astype(np.int64))
    baseline_score = table.baseline_score.where(table.baseline_score > 0)
    return table.assign(relative_score=table.interval_score / baseline_score)

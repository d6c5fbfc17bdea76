"""Simulates what a fit predicts: the rest of this outbreak, and new outbreaks like it."""

from __future__ import annotations

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._estimator import Estimator
from epinetcore.calibration._features import Features
from epinetcore.calibration._library import Library, reading_for, split_sizes
from epinetcore.calibration._outbreaks import OutbreakJob, Workers
from epinetcore.calibration._regression import local_fit, nearest, on_one_thread
from epinetcore.calibration._reporting import Reporting

_DRAWS, _RUNS = 250, 4
_WEIGHT_OF_LEVELS = 2  # so that recent counts which differ by 65% are one usual error apart


def the_rest(library: Library, data: CaseData, steps: int, column: int, workers: Workers) -> Floats:
    """By draw and step.

    The simulations that are most like the counts run on, and a local regression moves each of their
    futures by as much as its past differs from the counts.
    """
    longer, estimator = data.extended(steps), Estimator.of(library, data)
    own = Features.of(data.counts[None], data)
    gaps = estimator.summaries - estimator.posterior(data).summary
    levels = _WEIGHT_OF_LEVELS * (estimator.features.latest - own.latest)
    rows = estimator.nearest_reports((gaps**2).sum(axis=1) + (levels**2).sum(axis=1))
    rows = rows[np.argsort(rows % estimator.n_outbreaks)]

    reading = reading_for(library.setup, Reporting(library.of_reports, longer), 1)
    job = OutbreakJob(library.setup, library.draws.take(rows % estimator.n_outbreaks), reading)
    true = split_sizes(job.counts(workers), longer)[0]
    counts = library.reported(true, reading.times, estimator.ranks[rows], longer, "forecast")
    future = np.sqrt(counts[:, column, -steps:])

    past = estimator.features.take(rows)
    offsets = [estimator.inputs[rows] - estimator.inputs_of(own), gaps[rows]]
    offsets += [past.levels - own.levels, past.recent - own.recent]
    with on_one_thread():
        centre, errors = local_fit(np.hstack(offsets), future)
    # Errors grow with the counts, so they come from the futures that were expected to be alike.
    expected = np.log1p((future - errors).clip(min=0)) - np.log1p(centre.clip(min=0))
    alike = nearest((expected**2).sum(axis=1), estimator.n_draws)
    return np.asarray(((centre + errors[alike]).clip(min=0) ** 2).round())


def new_outbreaks(
    library: Library, data: CaseData, ranks: Floats, least_size: float, workers: Workers
) -> Floats:
    """Their reported counts, by outbreak, column and time."""
    is_curve = data.clock is not None
    ranks, runs = ranks[:_DRAWS], _RUNS if is_curve else library.counts.shape[2]
    reading = reading_for(library.setup, Reporting(library.of_reports, data), runs)
    job = OutbreakJob(library.setup, library.afresh(ranks, runs), reading)
    true, sizes = split_sizes(job.counts(workers), data)
    ranks = ranks.repeat(runs if is_curve else 1, axis=0)
    counts = library.reported(true, reading.times, ranks, data, "predict").astype(np.float64)
    return counts[taken_off(sizes, least_size)] if is_curve else np.sort(counts, axis=2)


def taken_off(sizes: np.ndarray, least_size: float) -> Flags:
    """All of them if none did, which the prediction will then show."""
    are_large = sizes >= least_size
    return np.asarray(are_large | ~are_large.any())

"""From counts to draws of the posterior, by way of the simulations that are most like them.

This is approximate Bayesian computation with learnt summaries (Fearnhead and Prangle 2012) and a
local regression adjustment (Beaumont, Zhang and Balding 2002), of the mean and of the spread.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from epinetcore._base.progress import progress_bar
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._features import Features
from epinetcore.calibration._library import Library
from epinetcore.calibration._prior import shortest_interval
from epinetcore.calibration._regression import (
    N_FOLDS,
    Summariser,
    local_fit,
    nearest,
    on_one_thread,
)
from epinetcore.calibration._reporting import Reporting
from epinetcore.calibration._streams import stream

CHECKED_LEVEL = 0.9
_REPORTS = 6  # of each outbreak, with new parameters of reporting, as they cost no simulation
_KEPT_ESTIMATORS = 3
_LEAST_POSSIBLE = 0.25  # of the draws; with fewer, the prior is wrong, which the check will say
_WEIGHT_OF_SUMMARIES = 10  # against the other features, so that the ridge hardly shrinks them
_COUNTING_NOISE = 0.1  # a variance of square roots, below which no difference counts


class Posterior(NamedTuple):
    ranks: Floats
    """By draw and parameter."""
    rows: Counts
    """Of the reports that are most like the counts, nearest first."""
    summary: Floats
    strangeness: float
    """The distance of the counts from those reports, where 1 is far even for one of them."""


class HeldOut(NamedTuple):
    """How the method did on outbreaks that it has not learnt from."""

    summaries: Floats
    are_covered: Flags
    strangeness: Floats


class Estimator:
    """For all data that have one layout. A row is one report of one simulated outbreak."""

    @classmethod
    def of(cls, library: Library, data: CaseData) -> Estimator:
        kept = library.estimators
        estimator: Estimator = kept.pop(data.layout, None) or cls(library, data)
        kept[data.layout] = estimator
        for layout in list(kept)[:-_KEPT_ESTIMATORS]:
            del kept[layout]
        return estimator

    def __init__(self, library: Library, data: CaseData) -> None:
        library.require_room_for(data)
        self._library, self._layout = library, data
        self.n_outbreaks = n = library.n_training
        self.n_draws = int(np.clip(n // 20, 100, 1000))
        self._uses_scatter = Reporting(library.of_reports, data).fits("noise")

        n_reports = _REPORTS if library.of_reports.given else 1
        reports = [self._report(slice(n), f"report {number}") for number in range(n_reports)]
        self.ranks = np.vstack([ranks for ranks, _ in reports])
        self.features = Features.stacked([features for _, features in reports])

        raw = self._raw_inputs(self.features)
        self._least, self._most, self._mean = raw.min(axis=0), raw.max(axis=0), raw.mean(axis=0)
        self._spread = raw.std(axis=0).clip(min=1e-6)
        self.inputs = self.inputs_of(self.features)

        shares_parameters = library.setup.fitted_for("graph", "rewire")
        groups = library.draws.networks[:n, 1] if shares_parameters else np.arange(n)
        targets = (self.ranks - 0.5) * 12**0.5
        steps = int(np.clip(0.4 * n, 400, 6000))
        folds = np.tile(groups % N_FOLDS, n_reports)
        with on_one_thread():
            self._summariser = Summariser(self.inputs, targets, folds, steps, library.setup.seed)
        self.summaries = self._summariser.summaries

    def inputs_of(self, features: Features) -> Floats:
        """Counts beyond all simulations are drawn in, since a regression knows nothing there."""
        raw = self._raw_inputs(features).clip(self._least, self._most)
        return np.asarray((raw - self._mean) / self._spread)

    def posterior(self, data: CaseData) -> Posterior:
        with on_one_thread():
            found = self._posteriors(Features.of(data.counts[None], data))[0]
        if (start := self._library.priors.get("start")) is not None:
            # Sums blur the first case, before which the outbreak must have started.
            starts = start.values(found.ranks[:, list(self._library.priors).index("start")])
            if (are_possible := starts <= data.first_case_time).mean() > _LEAST_POSSIBLE:
                return found._replace(ranks=found.ranks[are_possible])
        return found

    def nearest_reports(self, distances: Floats) -> Counts:
        """Enough for a local regression, and no two of one outbreak."""
        by_report = distances.round(7).reshape(-1, self.n_outbreaks)
        outbreaks = nearest(by_report.min(axis=0), 5 * self.n_draws // 2)
        return np.asarray(by_report[:, outbreaks].argmin(axis=0) * self.n_outbreaks + outbreaks)

    @cached_property
    def held_out(self) -> HeldOut:
        truths, features = self._report(slice(self.n_outbreaks, None), "held out")
        with on_one_thread():
            posteriors = self._posteriors(features)
        covered = np.empty(truths.shape, bool)
        for column, prior in enumerate(self._library.priors.values()):
            draws = (prior.scaled(one.ranks[:, column]) for one in posteriors)
            low, high = np.array([shortest_interval(one, CHECKED_LEVEL) for one in draws]).T
            truth = prior.scaled(truths[:, column])
            covered[:, column] = (low <= truth) & (truth <= high)
        summaries = np.array([one.summary for one in posteriors])
        return HeldOut(summaries, covered, np.array([one.strangeness for one in posteriors]))

    def _report(self, outbreaks: slice, purpose: str) -> tuple[Floats, Features]:
        library = self._library
        true, columns = library.counts[outbreaks], [library.draws.ranks[outbreaks]]
        for name in library.of_reports.priors:
            random = stream(library.setup.seed, f"{purpose} {name}")
            columns.append(random.random_sample((len(true), 1)))
        ranks = np.hstack(columns)
        counts = library.reported(true, library.grid, ranks, self._layout, purpose)
        return ranks, Features.of(counts, self._layout)

    def _raw_inputs(self, features: Features) -> Floats:
        """Real counts scatter for many reasons, so that informs nothing but a fitted noise."""
        return np.hstack([features.levels, features.shape, features.scatter * self._uses_scatter])

    def _posteriors(self, features: Features) -> list[Posterior]:
        inputs = self.inputs_of(features)
        summaries = self._summariser.summarise(inputs)
        found = []
        with progress_bar(len(inputs), "checks") as progress:
            for own_inputs, summary, levels in zip(inputs, summaries, features.levels, strict=True):
                gaps = self.summaries - summary
                rows = self.nearest_reports(np.einsum("ij,ij->i", gaps, gaps))
                offsets = [_WEIGHT_OF_SUMMARIES * gaps[rows], self.inputs[rows] - own_inputs]
                centre, errors = local_fit(np.hstack(offsets), self.ranks[rows])
                errors /= Summariser.error_ratios(gaps[rows])
                # What would pass an end of the prior is folded back in.
                ranks = 1 - np.abs(1 - np.abs(centre.clip(0, 1) + errors[: self.n_draws]))
                strangeness = _strangeness(self.features.levels[rows], levels)
                found.append(Posterior(ranks.clip(0, 1), rows, summary, strangeness))
                progress(len(found))
        return found


def _strangeness(simulated: Floats, observed: Floats) -> float:
    """A squared Mahalanobis distance from half of the simulations, in units of the other half's."""
    centre = simulated[::2].mean(axis=0)
    covariance = np.atleast_2d(np.cov(simulated[::2], rowvar=False))
    covariance += _COUNTING_NOISE * np.eye(len(centre))
    gaps = np.vstack([observed, simulated[1::2]]) - centre
    distances = np.einsum("ij,ji->i", gaps, np.linalg.solve(covariance, gaps.T))
    return float(distances[0] / max(np.quantile(distances[1:], 0.95), 1))

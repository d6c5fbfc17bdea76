"""A network model fitted to counts."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import one_of, real, whole
from epinetcore._base.cautions import warn
from epinetcore._base.text import abridged
from epinetcore._base.types import CountsLike, DataFrame, ExecutorLike, Floats, TimeLike
from epinetcore.calibration._check import CalibrationCheck, check
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._effect import PosteriorEffect, measure_of, paired_means
from epinetcore.calibration._estimator import Estimator
from epinetcore.calibration._library import Library
from epinetcore.calibration._outbreaks import Reading, Workers
from epinetcore.calibration._parameters import is_date, is_on_the_clock
from epinetcore.calibration._predicted import PredictedCounts
from epinetcore.calibration._prediction import new_outbreaks, the_rest
from epinetcore.calibration._prior import shortest_interval
from epinetcore.calibration._words import MEANINGS, data_in_words, listed, value_in_words
from epinetcore.fitting._forecast.result import MOST_STEPS
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.interventions import InterventionsLike, as_interventions
from epinetcore.provenance import Provenance, Result
from epinetcore.results._states import states_entered

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_TAKEN_OFF = 0.2  # of the usual size of the simulations that are like the counts
_OF_REPORTING = (
    "The share counted follows from the size of the network, so it holds only if that is the "
    "whole population at risk."
)


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(Result):
    """The parameters that could have produced observed counts, as `calibrate` gives them.

    Its `model` is the one at the posterior's medians.

    Attributes
    ----------
    check : CalibrationCheck
        Whether the intervals cover, which parameters the counts inform, and whether the model
        describes the counts.
    """

    check: CalibrationCheck
    _library: Library
    _data: CaseData
    _ranks: Floats
    """By draw and parameter."""
    _least_size: float
    """An outbreak with fewer true cases by the end of the counts died out early."""
    _first_format = 2

    @classmethod
    def _of(cls, library: Library, data: CaseData) -> Calibration:
        data.require_sizes_from(library.min_size)
        estimator, setup = Estimator.of(library, data), library.setup
        posterior = estimator.posterior(data)
        checked = check(library, data, posterior)
        if not checked.resembles:
            warn(checked.cautions[0])
        medians = dict(zip(library.priors, np.median(posterior.ranks, axis=0), strict=True))
        graph, model, cell = setup.parts_at(medians, 0)
        settings: dict[str, Any] = {"spec": setup.graph} if isinstance(setup.graph, str) else {}
        settings |= setup.settings | {"simulations": library.n_training, "observed": data.observed}
        settings["priors"] = {name: prior.text for name, prior in library.priors.items()}
        varied = {"disease", *(axis.key for axis in setup.plan.axes if axis.owner == "model")}
        settings["fixed"] = {k: v for k, v in cell.parameters.items() if k not in varied}
        settings["fixed"] |= {k: v for k, v in setup.settings.items() if k == "n_initial"}
        settings["fixed"] |= setup.parameters.fixed | library.of_reports.fixed
        provenance = Provenance(_core.version, setup.seed, model, graph.fingerprint, settings)
        sizes = library.sizes[posterior.rows[: estimator.n_draws] % library.n_training]
        least_size = 0.0 if data.clock is None else _TAKEN_OFF * float(np.median(sizes))
        return cls(provenance, checked, library, data, posterior.ranks, least_size)

    @property
    def samples(self) -> pd.DataFrame:
        """Equally likely draws from the posterior, with a column for each fitted parameter."""
        import pandas as pd

        priors = self._library.priors.items()
        columns = {n: p.values(r) for (n, p), r in zip(priors, self._ranks.T, strict=True)}
        return pd.DataFrame(columns).rename_axis("draw")

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """Give a credible interval for a parameter.

        It is the shortest interval that holds this share of the posterior, measured in logarithms
        if the prior spans orders of magnitude.

        Parameters
        ----------
        name : str
            A fitted parameter.
        level : float, default 0.9
            The probability that the interval holds the true value, between 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper end.
        """
        priors = self._library.priors
        prior = priors[one_of("name", name, priors)]
        draws = prior.scaled(self._ranks[:, list(priors).index(name)])
        low, high = prior.unscaled(shortest_interval(draws, checked_level(level)))
        return float(low), float(high)

    def to_frame(self, level: float = 0.9) -> pd.DataFrame:
        """Tabulate the estimates.

        Parameters
        ----------
        level : float, default 0.9
            The probability that each interval holds the true value.

        Returns
        -------
        DataFrame
            A row for each fitted parameter, with the columns mean, median, lower, upper, prior, and
            informed, which is False if the posterior mostly repeats the prior.
        """
        table = self.samples.agg(["mean", "median"]).T.rename_axis("parameter")
        table[["lower", "upper"]] = [self.interval(name, level) for name in table.index]
        table["prior"] = [prior.text for prior in self._library.priors.values()]
        return table.assign(informed=~table.index.isin(self.check.uninformed))

    def for_cases(self, cases: CountsLike | DataFrame) -> Calibration:
        """Fit another outbreak with the same network, model and priors, and no new simulations.

        Counts at the same times take a few hundredths of a second. If the times or the missing
        counts differ, or the fit was just loaded, the regression is trained again, which takes
        some seconds.

        Parameters
        ----------
        cases : CountsLike or DataFrame
            Counts of the same things. They may end sooner, or be sums over several of the original
            steps. Time 0 is the start of their own first count.

        Returns
        -------
        Calibration
            The fit to these counts, with its own check.
        """
        import pandas as pd

        observed: Any = self._data.observed
        if isinstance(cases, pd.DataFrame):
            cases = cases.rename(columns=str)
        data, setup = CaseData.of(cases, observed), self._library.setup
        if setup.parameters.has_dates and data.clock and self._data.clock:
            first, own = data.clock.index[0], self._data.clock
            if not data.clock.is_dated or first != own.index[0]:
                raise ValueError(
                    "this fit is tied to the calendar, so the counts must begin on "
                    f"{own.date_of(0)}; add missing counts at their start, or calibrate afresh"
                )
        return self._of(self._library, data)

    def forecast(
        self,
        steps: int,
        column: str | None = None,
        *,
        executor: ExecutorLike | None = None,
        threads: int | None = None,
    ) -> PredictedCounts:
        """Forecast the counts that follow the observed ones.

        The simulated outbreaks that are most like the counts are run on, so the forecast starts
        from where this outbreak stands, and holds both chance and the uncertainty about the
        parameters. It assumes that nothing changes beyond the fit's own interventions.

        Parameters
        ----------
        steps : int
            The number of counts to forecast, from 1 to 1,000. Each step is as long as the last.
        column : str, optional
            Which counts to forecast, if several columns were fitted.
        executor : ExecutorLike, optional
            A Dask `Client` or a `concurrent.futures` executor to do the simulations.
        threads : int, optional
            The number of threads. It does not change the result.

        Returns
        -------
        PredictedCounts
            The counts as they would be reported, with `quantiles`, `to_frame` and `plot`.
        """
        steps, place = whole("steps", steps, 1, MOST_STEPS), self._data.column(column)
        draws = the_rest(self._library, self._data, steps, place, Workers(executor, threads))
        longer = self._data.extended(steps)
        cautions = [*self._doubts, *self._library.setup.record_cautions(longer)]
        return PredictedCounts(self.provenance, cautions, longer, place, draws)

    def predict(
        self,
        column: str | None = None,
        *,
        executor: ExecutorLike | None = None,
        threads: int | None = None,
    ) -> PredictedCounts:
        """Simulate the counts of the next outbreak on this network, from the posterior.

        This is the posterior predictive distribution, at the times of the observed counts. Except
        for final sizes, it leaves out the outbreaks that die out with under a fifth of the cases of
        the observed one.

        Parameters
        ----------
        column : str, optional
            Which counts to give, if several columns were fitted.
        executor : ExecutorLike, optional
            A Dask `Client` or a `concurrent.futures` executor to do the simulations.
        threads : int, optional
            The number of threads. It does not change the result.

        Returns
        -------
        PredictedCounts
            The counts as they would be reported, with `samples`, `to_frame` and `plot`.
        """
        place, kept = self._data.column(column), self._new_outbreaks
        if not kept:
            workers = Workers(executor, threads)
            kept += [
                new_outbreaks(self._library, self._data, self._ranks, self._least_size, workers)
            ]
        return PredictedCounts(self.provenance, self._doubts, self._data, place, kept[0][:, place])

    def cases_averted(
        self,
        interventions: InterventionsLike | None = None,
        runs: int = 20,
        *,
        state: str | None = None,
        until: float | TimeLike | None = None,
        executor: ExecutorLike | None = None,
        threads: int | None = None,
    ) -> PosteriorEffect:
        """Estimate how many cases interventions avert in a new outbreak from the fitted model.

        For each of up to 200 draws from the posterior, outbreaks are simulated with and without the
        interventions, as paired runs with common random numbers. As in `predict`, outbreaks that
        die out early under the fitted model are left out.

        Parameters
        ----------
        interventions : InterventionsLike, optional
            What to add to the fitted model, with times on the clock of the counts. By default the
            fit's own interventions are compared with none.
        runs : int, default 20
            The number of pairs of runs for each draw.
        state : str, optional
            A state whose entries to count in place of the cases, such as "D" for deaths.
        until : float or TimeLike, optional
            The time or date up to which to count. By default it is the end of the outbreak, or with
            reinfection the end of the counts.
        executor : ExecutorLike, optional
            A Dask `Client` or a `concurrent.futures` executor to do the simulations.
        threads : int, optional
            The number of threads. It does not change the result.

        Returns
        -------
        PosteriorEffect
            The number and the share of true cases averted, with credible intervals.
        """
        added = None if interventions is None else as_interventions(interventions)
        setup, clock = self._library.setup, self._data.clock
        if added is None and not setup.parts_at(setup.parameters.extremes()[0], 0)[2].interventions:
            raise ValueError("this fit has no interventions of its own, so give some to compare")
        if state is not None:
            one_of("state", state, states_entered(self.model))
        last = np.inf if clock is None else float(clock.edges[-1])
        if until is None:
            end = last if self.model._is_recurrent else np.inf
        else:
            end = (self._data.time_of if is_date(until) else real)("until", until)
        if np.isnan(end):
            raise ValueError("until must be a time or a date, got nan")
        reading = Reading([measure_of(state)], np.array([end]), whole("runs", runs, 1))
        take_off = end if clock is None else last, self._least_size
        workers = Workers(executor, threads)
        *means, n_runs = paired_means(self._library, self._ranks, added, reading, take_off, workers)
        settings = {"runs": runs, "baseline": setup.settings.get("interventions")}
        settings |= {"interventions": added, "until": end if np.isfinite(end) else None}
        provenance = replace(self.provenance, settings=self.provenance.settings | settings)
        return PosteriorEffect(provenance, means[0], means[1], state, self._doubts, n_runs)

    def plot(self, ax: Axes | None = None, name: str | None = None) -> Axes:
        """Draw the counts against what the fitted model predicts, or one parameter's posterior.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        name : str, optional
            A column of the counts, or a fitted parameter, whose prior and posterior are then drawn.
            By default it is the first column.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots.calibration import prior_and_posterior

        priors, columns = self._library.priors, list(self._data.observed)
        name = columns[0] if name is None else one_of("name", name, [*columns, *priors])
        if name not in priors:
            return self.predict(name).plot(ax)
        prior, clock = priors[name], self._data.clock
        label = name
        if clock is not None and clock.is_dated and is_on_the_clock(name):
            label = f"{name}, in days since {clock.date_of(0)}"
        before = prior.values((np.arange(60_000) + 0.5) / 60_000)
        scale = "whole" if prior.is_whole else "log" if prior.is_log else "linear"
        after = self.samples[name].to_numpy()
        return prior_and_posterior(before, after, self.interval(name), label, scale, ax)

    @cached_property
    def _new_outbreaks(self) -> list[Floats]:
        """Empty until they are simulated."""
        return []

    @property
    def _doubts(self) -> list[str]:
        """The cautions that bear on predictions too."""
        return self.check.cautions[:1] * (not self.check._is_typical)

    def _estimate_in_words(self, name: str) -> list[str]:
        """The median, and the ends of the 90% interval."""
        low, high = self.interval(name)
        width = 0 if self._library.priors[name].is_log else high - low
        values = float(self.samples[name].median()), low, high
        return [value_in_words(name, value, self._data, width) for value in values]

    @property
    def _finding(self) -> str:
        if not self.check.resembles:
            return f"{self.check.cautions[0]} Until then, no estimate can be trusted."
        told: list[str] = []
        for name in self._library.priors:
            if name not in self.check.uninformed:
                middle, low, high = self._estimate_in_words(name)
                interval = f"{'' if told else '90% interval '}{low} to {high}"
                told.append(f"{MEANINGS.get(name, name)} at {middle} ({interval})")
        if not told:
            return "The counts are too few or too vague to narrow down any of the parameters."
        return f"The counts put {listed(told)}."

    @property
    def _basis(self) -> str:
        fixed = [f"{k} = {abridged(v)}" for k, v in self.provenance.settings["fixed"].items()]
        sentences = [
            f"{type(self.model).__name__} was fitted to {data_in_words(self._data)}, with "
            f"{self._library.n_training:,} simulations (seed {self.seed}).",
            *([f"It assumes {listed(fixed)}."] if fixed else []),
            *[_OF_REPORTING] * ("reporting" in self._library.priors),
            *self._library.unstated_assumptions(self._data),
            *([self._data.clock.in_words()] if self._data.clock else []),
        ]
        return " ".join(sentences)

    @property
    def _cautions(self) -> list[str]:
        """Those that the finding does not give."""
        return self.check.cautions[not self.check.resembles :]

    def __repr__(self) -> str:
        paragraphs = [self._finding, *(f"Caution: {caution}" for caution in self._cautions)]
        paragraphs += [self.check._coverage_in_words] * self.check.resembles
        return "\n".join(textwrap.fill(text, 100) for text in [*paragraphs, self._basis])

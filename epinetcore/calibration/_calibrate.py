"""`calibrate`: checks the arguments, simulates from the priors, and fits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from epinetcore._base.arguments import whole
from epinetcore._base.cautions import warn
from epinetcore._base.types import (
    CountsLike,
    DataFrame,
    DistributionLike,
    ExecutorLike,
    PathLike,
    TimeLike,
)
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._library import Library
from epinetcore.calibration._outbreaks import Workers
from epinetcore.calibration._parameters import Parameters
from epinetcore.calibration._reporting import Reporting
from epinetcore.calibration._result import Calibration
from epinetcore.calibration._setup import Setup, model_to_keep
from epinetcore.graph import By, Contacts, as_graph
from epinetcore.graph._timed import NetworkLike
from epinetcore.models import Model
from epinetcore.studies._running import study_seed
from epinetcore.studies._sweep_grid import model_parts

ParametersLike: TypeAlias = Mapping[str, DistributionLike | TimeLike]
"""For each name of a parameter, a prior such as `"uniform(1,4)"`, or a fixed value."""

_FEWEST_SIMULATIONS, _MOST_SIMULATIONS = 500, 1_000_000


def calibrate(
    cases: CountsLike | DataFrame,
    graph: NetworkLike | str,
    model: Model | type[Model] | str,
    parameters: ParametersLike,
    simulations: int = 8000,
    *,
    observed: str | Mapping[str, str] | None = None,
    min_size: int = 1,
    graphs: int | None = None,
    seed: int | None = None,
    folder: PathLike | None = None,
    executor: ExecutorLike | None = None,
    threads: int | None = None,
    **settings: Any,
) -> Calibration:
    """Fit a model on a network to the counts of an observed outbreak.

    Outbreaks are simulated with parameters drawn from your priors, and counted as yours was. The
    ones that are most like your counts give the posterior. Up to 400 more are held out, to check
    that the intervals cover, and that your counts look like something the model can produce. Read
    `check` before you quote an estimate.

    Times are on the clock of the counts. Unless `start` is given or fitted, the outbreak starts at
    time 0, where the first count begins. Counts with dates are in days, and so rates are per day.

    Parameters
    ----------
    cases : CountsLike or DataFrame
        The counts: a sequence, a Series such as `read_cases` gives, or a DataFrame with a column
        for each thing that was counted. The index holds dates or times, which may be uneven. NaN is
        a missing count.
    graph : NetworkLike or str
        Your own contact network, timed `Contacts`, or a spec from which fresh networks are drawn.
    model : Model, type or str
        A model, whose parameters are replaced by those given here; or its class, or its name.
    parameters : ParametersLike
        A prior or a fixed value for each name. The names are those of `sweep`'s grid, such as
        `"r0"`, `"gamma"`, `"rewire"`, `"n_initial"`, `"change.time"` and `"change.factor"`, and
        four more. `"start"` is the time or date of the first infections. `"reporting"` is the
        chance that a case is counted, `"reporting_delay"` is the distribution of the time until it
        is, and `"noise"` is the extra scatter of a count as a share of it. These three may be set
        for one column, as in `"reporting.deaths"`. A prior is `"uniform(low,high)"`,
        `"loguniform(low,high)"`, `"normal(mean,sd)"`, `"beta(a,b)"`, text such as
        `"gamma(mean=2,sd=1)"`, or a `scipy.stats` distribution. Where the parameter is itself a
        distribution, put the prior inside it, as in `"gamma(mean=uniform(2,8),sd=2)"`.
    simulations : int, default 8000
        The number of simulations to learn from, 500 or more. More give narrower intervals, up to
        what the counts allow.
    observed : str or dict, optional
        What is counted, or a dict of that by column. The default, `"new cases"`, is infections.
        `"new R"` is entries to a state, `"current I"` is the people in one, and `"current I+A"`
        adds states up. With `"final size"`, `cases` lists the sizes of separate outbreaks.
    min_size : int, default 1
        With final sizes, the smallest outbreak that would have been listed.
    graphs : int, optional
        The number of networks that share the simulations. By default each has its own if `rewire`
        is fitted, there are 1,000 if a key of the spec is fitted, and otherwise 100 for a spec.
        Fewer save time on large networks.
    seed : int, optional
        The random seed. By default it is that of the study in `folder`, or else a fresh one, which
        is recorded in the result.
    folder : PathLike, optional
        A folder in which to keep the simulations as they finish, so that the same call resumes
        after an interruption. They also serve for other counts at the same times, and for other
        priors of reporting and noise.
    executor : ExecutorLike, optional
        A Dask `Client` or a `concurrent.futures` executor to do the simulations.
    threads : int, optional
        The number of threads. By default, one for each core, or one for each task on an executor.
        It does not change the result.
    **settings
        Keywords of `simulate` that all simulations share, such as `n_initial` and `interventions`.

    Returns
    -------
    Calibration
        The posterior, with `samples`, `interval`, `check`, `forecast` and `cases_averted`.

    Warns
    -----
    UserWarning
        If no simulation resembles the counts.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> truth = enc.SIR.from_r0(2.5, g, gamma=0.25)
    >>> cases = enc.simulate(g, truth, seed=1, n_initial=5).incidence(dt=1)[:20]
    >>> parameters = {"r0": "uniform(1,5)", "gamma": 0.25}
    >>> fit = enc.calibrate(cases, g, enc.SIR, parameters, 500, n_initial=5, seed=1)
    >>> low, high = fit.interval("r0")
    >>> low < 2.5 < high, fit.check.resembles
    (True, True)
    """
    data = CaseData.of(cases, observed)
    simulations = whole("simulations", simulations, _FEWEST_SIMULATIONS, _MOST_SIMULATIONS)
    data.require_sizes_from(whole("min_size", min_size))
    graph = graph if isinstance(graph, str | Contacts) else as_graph(graph)
    stated, settings, origin = _with_start(parameters, settings, graph, data)
    given = Parameters.of(stated, data.time_of)
    reporting = Reporting(given.part(of_reports=True), data)
    reporting.check()
    _refuse_stopping([*given.given, *(k for k, v in settings.items() if v is not None)], data)

    is_on_calendar = given.has_dates or _share_a_calendar(graph, data)
    of_outbreaks = replace(given.part(of_reports=False), has_dates=is_on_calendar)
    kept = model_to_keep(model, model_parts(model)[0])
    setup = _settled(Setup(graph, kept, of_outbreaks, settings, study_seed(folder, seed), origin))
    _require_enough_people(setup, reporting)
    for caution in setup.record_cautions(data):
        warn(caution)
    workers = Workers(executor, threads)
    numbers = simulations, graphs
    library = Library.simulate(setup, reporting, int(min_size), numbers, folder, workers)
    return Calibration._of(library, data)


def _share_a_calendar(graph: Any, data: CaseData) -> bool:
    has_dates = isinstance(graph, Contacts) and graph.day_zero is not None
    return has_dates and data.clock is not None and data.clock.is_dated


def _with_start(
    parameters: Any, settings: dict[str, Any], graph: Any, data: CaseData
) -> tuple[Any, dict[str, Any], float | None]:
    """The keyword `start` is the parameter, except on a clock of the contacts' own.

    There it says where the counts begin, which is the third result.
    """
    start, others = settings.get("start"), {k: v for k, v in settings.items() if k != "start"}
    origin = None
    if _share_a_calendar(graph, data) and data.clock is not None:
        origin = graph._time_of(data.clock.index[0], "the first count")
    elif isinstance(graph, Contacts):
        if isinstance(start, str) and start == "random":
            return parameters, settings, None
        return parameters, others, graph._core.begin if start is None else graph._time_of(start)
    if start is None or not isinstance(parameters, Mapping):
        return parameters, others, origin
    if "start" in parameters:
        raise ValueError("give start as a keyword or among the parameters, not both")
    return {**parameters, "start": start}, others, origin


def _refuse_stopping(names: list[str], data: CaseData) -> None:
    for name in {"max_cases", *["t_max"] * (data.clock is not None)} & set(names):
        raise ValueError(f"{name} would cut off the counts to be fitted, so leave it out")


def _settled(setup: Setup) -> Setup:
    """With the settings in the plain form in which results record them."""
    graph, _, cell = setup.parts_at(setup.parameters.extremes()[0], 0)
    setup.plan.require_one_rewiring([cell])
    if twice := set(setup.parameters.given) & {
        k for k, v in setup.settings.items() if v is not None
    }:
        raise ValueError(f"give {min(twice)} as a keyword or among the parameters, not both")
    recorded = setup.plan.settings.checked_on(graph)[0]
    by_group = {name: value for name, value in setup.settings.items() if isinstance(value, By)}
    return replace(setup, settings=recorded | by_group)


def _require_enough_people(setup: Setup, reporting: Reporting) -> None:
    data, is_noisy = reporting.data, any("noise" in name for name in reporting.parameters.given)
    middle, largest = setup.parameters.extremes()[0], dict.fromkeys(setup.fitted_for("graph"), 1.0)
    graph, model, _ = setup.parts_at(middle | largest, 0)
    for name, measure, counts in zip(data.observed, data.measures, data.counts, strict=True):
        is_total = measure.is_new and data.clock is not None
        most = np.nansum(counts) if is_total else np.nanmax(counts)
        room = graph.n_nodes * (2.0 if is_noisy else 1.0)
        if measure.is_new:
            room = np.inf if model._is_recurrent else room * max(len(measure.states), 1)
        if most > room:
            raise ValueError(
                f"{name} counts {most:,.0f} people, but the network has only {graph.n_nodes:,}; "
                "use a larger network"
                + ", or if these are running totals or the people ill at the time, say so in "
                "observed, as in 'current I'" * is_total
            )

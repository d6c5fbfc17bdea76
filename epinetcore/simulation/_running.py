"""The three ways of running: one outbreak in full, many in summary, or their sizes alone."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import flag, thread_count, whole
from epinetcore._base.arrays import real_array
from epinetcore._base.cautions import warn
from epinetcore._base.progress import progress_bar
from epinetcore._base.types import Counts, FactorsLike, NodesLike
from epinetcore.graph import By
from epinetcore.graph._groups import groups_on
from epinetcore.graph._timed import NetworkLike, RepeatLike, StartLike, TimedGraph
from epinetcore.interventions import InterventionsLike
from epinetcore.models import Model
from epinetcore.results import Ensemble, Outbreak
from epinetcore.results._ensemble_counts import EnsembleCounts
from epinetcore.results._record import cut_short_in_words
from epinetcore.results._states import can_have_immune, states_counted, states_entered
from epinetcore.simulation._scenario import plan_runs, prepare
from epinetcore.simulation._settings import Settings
from epinetcore.tree import History


def simulate(
    graph: NetworkLike,
    model: Model,
    *,
    seed: int | None = None,
    run: int = 0,
    initial_infected: NodesLike | None = None,
    n_initial: int | None = None,
    immune: NodesLike | None = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: FactorsLike | By | None = None,
    infectiousness: FactorsLike | By | None = None,
    interventions: InterventionsLike | None = None,
    start: StartLike | None = None,
    repeat: RepeatLike = False,
    threads: int | None = None,
    by: str | By | None = None,
) -> Outbreak:
    """Simulate one outbreak, and keep its whole history.

    The result says who was infected, when and by whom. For many outbreaks, use `ensemble` or
    `final_sizes`. Times are in the unit of the model's rates, or in steps for a discrete model.

    Parameters
    ----------
    graph : NetworkLike
        The contact network: a `Graph`, a networkx graph, a sparse adjacency matrix, or `Contacts`.
    model : Model
        The disease, such as `SIR(tau=0.3, gamma=1)`.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    run : int, default 0
        Which run to give, of the `ensemble` that has the same seed and settings.
    initial_infected : NodesLike, optional
        The label of the index case, or the labels of several. By default they are drawn at random.
    n_initial : int, optional
        In place of `initial_infected`, the number of index cases that a run draws at random from
        those who are not immune. By default it is 1.
    immune : NodesLike, optional
        The labels of those who are immune from the start, and do not count as cases. They are in R,
        or with a `Disease` in a state called "immune".
    t_max : float, optional
        The time at which a run stops. Events at exactly this time still count. By default a run
        goes on until the outbreak ends, so `SIS` and `SIRS` need it.
    max_cases : int, optional
        A run stops when it has this many cases, including index cases. In discrete time, the step
        is completed first. By default there is no limit.
    susceptibility : FactorsLike or By, optional
        A factor on each person's hazard of being infected, by default 1. Give a sequence in the
        order of the graph's `labels`, or a dict or Series by label, which may leave people out.
    infectiousness : FactorsLike or By, optional
        A factor on each person's hazard of infecting others, in the same form.
    interventions : InterventionsLike, optional
        A `Vaccination`, `Isolation`, `Testing`, `Tracing` or `Change`, or a list of them.
    start : StartLike, optional
        On `Contacts`, the time or date at which the outbreak starts, or "random" for a new one in
        each run. By default it is the first contact. All other times count from it.
    repeat : RepeatLike, default False
        On `Contacts`, whether the record starts again when it ends, or the period after which it
        does, such as a week. Without it, nobody is infected after the record's end.
    threads : int, optional
        The number of threads that an outbreak of very many cases may use. By default it is
        `OMP_NUM_THREADS`, or else one for each core. It does not change the result.
    by : str or By, optional
        An attribute of the network by which to count in the result's `groups` too, or a `By` that
        gives each person the name of a group.

    Returns
    -------
    Outbreak
        The counts over time, each node's times and infector, and the transmission tree.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> outbreak = enc.simulate(g, enc.SIR(tau=0.3, gamma=1), seed=1, n_initial=5)
    >>> outbreak.final_size, int(outbreak.I.max())
    (790, 202)
    >>> outbreak.incidence(dt=2).tolist()
    [72, 378, 241, 83, 15, 1]
    """
    n_threads = thread_count(threads)
    run = whole("run", run)
    scenario = prepare(graph, model, seed, Settings.among(locals()))
    groups = groups_on(scenario.graph, by)
    history = History(**_core.simulate(scenario.core, run, n_threads))
    grouping = {} if by is None else {"names": groups.names, "of_node": groups.of_node}
    return Outbreak(scenario.provenance(run=run, by=by), scenario.graph._labels, history, grouping)


def ensemble(
    graph: NetworkLike,
    model: Model,
    runs: int = 1000,
    *,
    seed: int | None = None,
    times: ArrayLike | None = None,
    per_node: bool = False,
    initial_infected: NodesLike | None = None,
    n_initial: int | None = None,
    immune: NodesLike | None = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: FactorsLike | By | None = None,
    infectiousness: FactorsLike | By | None = None,
    interventions: InterventionsLike | None = None,
    start: StartLike | None = None,
    repeat: RepeatLike = False,
    threads: int | None = None,
    by: str | By | None = None,
) -> Ensemble:
    """Simulate many outbreaks, and keep a summary of each.

    Each run is reduced to its final size, its duration and its counts at `times`. To see run k in
    full, call `simulate` with the same seed and settings and `run=k`. Times are in the unit of the
    model's rates, or in steps for a discrete model.

    Parameters
    ----------
    graph : NetworkLike
        The contact network: a `Graph`, a networkx graph, a sparse adjacency matrix, or `Contacts`.
    model : Model
        The disease, such as `SIR(tau=0.3, gamma=1)`.
    runs : int, default 1000
        The number of outbreaks.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    times : array_like, optional
        The times at which to count the people in each state, in rising order and not past
        `t_max`. By default no counts are kept.
    per_node : bool, default False
        Whether to keep how often and how early each node is infected.
    initial_infected : NodesLike, optional
        The label of the index case, or the labels of several. By default they are drawn at random.
    n_initial : int, optional
        In place of `initial_infected`, the number of index cases that a run draws at random from
        those who are not immune. By default it is 1.
    immune : NodesLike, optional
        The labels of those who are immune from the start, and do not count as cases. They are in R,
        or with a `Disease` in a state called "immune".
    t_max : float, optional
        The time at which a run stops. Events at exactly this time still count. By default a run
        goes on until the outbreak ends, so `SIS` and `SIRS` need it.
    max_cases : int, optional
        A run stops when it has this many cases, including index cases. In discrete time, the step
        is completed first. By default there is no limit.
    susceptibility : FactorsLike or By, optional
        A factor on each person's hazard of being infected, by default 1. Give a sequence in the
        order of the graph's `labels`, or a dict or Series by label, which may leave people out.
    infectiousness : FactorsLike or By, optional
        A factor on each person's hazard of infecting others, in the same form.
    interventions : InterventionsLike, optional
        A `Vaccination`, `Isolation`, `Testing`, `Tracing` or `Change`, or a list of them.
    start : StartLike, optional
        On `Contacts`, the time or date at which the outbreak starts, or "random" for a new one in
        each run. By default it is the first contact. All other times count from it.
    repeat : RepeatLike, default False
        On `Contacts`, whether the record starts again when it ends, or the period after which it
        does, such as a week. Without it, nobody is infected after the record's end.
    threads : int, optional
        The number of threads. By default it is `OMP_NUM_THREADS`, or else one for each core. It
        does not change the result.
    by : str or By, optional
        An attribute of the network by which to count in the result's `groups` too, or a `By` that
        gives each person the name of a group.

    Returns
    -------
    Ensemble
        The final sizes and durations, and whatever `times` and `per_node` asked for.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SIR(tau=0.3, gamma=1)
    >>> many = enc.ensemble(g, model, runs=100, seed=1, n_initial=5, times=[0, 2, 4, 8])
    >>> many.I.shape
    (100, 4)
    >>> many.I.mean(axis=0).round().tolist()
    [5.0, 43.0, 130.0, 53.0]
    """
    plan = plan_runs(runs, threads)
    grid = None if times is None else real_array("times", times)
    if grid is not None and len(grid) == 0:
        raise ValueError("times is empty; give at least one time, or None")
    scenario = prepare(graph, model, seed, Settings.among(locals()))
    groups, per_node = groups_on(scenario.graph, by), flag("per_node", per_node)
    with progress_bar(plan.count, "runs") as progress:
        found = _core.ensemble(
            scenario.core, plan, [] if grid is None else grid, per_node, progress, groups
        )
    scenario.warn_of_idle_changes(found["changes_acted"])
    states = states_counted(model, can_have_immune(scenario.settings))
    sizes = [scenario.graph.n_nodes, *np.bincount(groups.of_node).tolist()]
    everyone, *by_group = EnsembleCounts.of_groups(found, states, states_entered(model), sizes)
    of_nodes = ["infection_probability", "mean_arrival_time"] if per_node else []
    return Ensemble(
        scenario.provenance(runs=plan.count, times=grid, per_node=per_node or None, by=by),
        scenario.graph._labels,
        found["final_sizes"],
        found["durations"],
        grid,
        everyone._curves,
        {name: found[name] for name in of_nodes},
        everyone._totals,
        everyone._entries,
        found["costs"],
        dict(zip(groups.names, by_group, strict=True)),
        found["record"],
    )


def final_sizes(
    graph: NetworkLike,
    model: Model,
    runs: int = 1000,
    *,
    seed: int | None = None,
    initial_infected: NodesLike | None = None,
    n_initial: int | None = None,
    immune: NodesLike | None = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: FactorsLike | By | None = None,
    infectiousness: FactorsLike | By | None = None,
    interventions: InterventionsLike | None = None,
    start: StartLike | None = None,
    repeat: RepeatLike = False,
    threads: int | None = None,
) -> Counts:
    """Simulate many outbreaks, and give only the number of cases in each.

    The result equals `ensemble(...).final_sizes`, but comes faster, since the times of events are
    not worked out unless the sizes depend on them.

    Parameters
    ----------
    graph : NetworkLike
        The contact network: a `Graph`, a networkx graph, a sparse adjacency matrix, or `Contacts`.
    model : Model
        The disease, such as `SIR(tau=0.3, gamma=1)`.
    runs : int, default 1000
        The number of outbreaks.
    seed : int, optional
        The random seed. By default a fresh one is drawn. A plain array cannot record it, so give
        one if you want to repeat the result.
    initial_infected : NodesLike, optional
        The label of the index case, or the labels of several. By default they are drawn at random.
    n_initial : int, optional
        In place of `initial_infected`, the number of index cases that a run draws at random from
        those who are not immune. By default it is 1.
    immune : NodesLike, optional
        The labels of those who are immune from the start, and do not count as cases. They are in R,
        or with a `Disease` in a state called "immune".
    t_max : float, optional
        The time at which a run stops. Events at exactly this time still count. By default a run
        goes on until the outbreak ends, so `SIS` and `SIRS` need it.
    max_cases : int, optional
        A run stops when it has this many cases, including index cases. In discrete time, the step
        is completed first. By default there is no limit.
    susceptibility : FactorsLike or By, optional
        A factor on each person's hazard of being infected, by default 1. Give a sequence in the
        order of the graph's `labels`, or a dict or Series by label, which may leave people out.
    infectiousness : FactorsLike or By, optional
        A factor on each person's hazard of infecting others, in the same form.
    interventions : InterventionsLike, optional
        A `Vaccination`, `Isolation`, `Testing`, `Tracing` or `Change`, or a list of them.
    start : StartLike, optional
        On `Contacts`, the time or date at which the outbreak starts, or "random" for a new one in
        each run. By default it is the first contact. All other times count from it.
    repeat : RepeatLike, default False
        On `Contacts`, whether the record starts again when it ends, or the period after which it
        does, such as a week. Without it, nobody is infected after the record's end.
    threads : int, optional
        The number of threads. By default it is `OMP_NUM_THREADS`, or else one for each core. It
        does not change the result.

    Returns
    -------
    ndarray
        The number of cases in each run, including index cases and reinfections.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> sizes = enc.final_sizes(g, enc.SIR(tau=0.3, gamma=1), runs=200, seed=1)
    >>> sizes[:6].tolist()
    [790, 1, 716, 721, 742, 1]
    >>> float((sizes > 100).mean())  # the share that became large epidemics
    0.55
    """
    plan = plan_runs(runs, threads)
    scenario = prepare(graph, model, seed, Settings.among(locals()))
    with progress_bar(plan.count, "runs") as progress:
        if not (scenario.changes or isinstance(scenario.graph, TimedGraph)):
            return _core.final_sizes(scenario.core, plan, progress)
        found = _core.ensemble(scenario.core, plan, [], False, progress, _core.Groups())
    scenario.warn_of_idle_changes(found["changes_acted"])
    if sentence := cut_short_in_words(found["record"].get("cut_short")):
        warn(sentence)
    return np.asarray(found["final_sizes"])

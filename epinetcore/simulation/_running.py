"""The three ways of running: one outbreak in full, many in summary, or their sizes alone."""

from typing import Any

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import flag, thread_count, whole
from epinetcore._base.arrays import real_array
from epinetcore._base.progress import progress_bar
from epinetcore._base.types import Counts
from epinetcore.models import Model
from epinetcore.results import Ensemble, Outbreak
from epinetcore.simulation._scenario import plan_runs, prepare
from epinetcore.simulation._settings import Settings
from epinetcore.tree import History


def simulate(
    graph: Any,
    model: Model,
    *,
    seed: int | None = None,
    run: int = 0,
    initial_infected: Any = None,
    n_initial: int | None = None,
    immune: Any = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: Any = None,
    infectiousness: Any = None,
    interventions: Any = None,
    threads: int | None = None,
) -> Outbreak:
    """One outbreak, with its whole history.

    Args:
        graph: A `Graph`, a networkx graph or a scipy sparse matrix.
        model: Such as `SIR(tau=0.3, gamma=1)`.
        seed: Without one, a fresh seed is drawn and recorded in the result.
        run: Which run of the ensemble with this seed to give.
        initial_infected: The label of the index case, or several labels.
        n_initial: Or the number of index cases to draw uniformly. The default is 1.
        immune: Labels of nodes that start as recovered. They do not count as cases.
        t_max: Stop at this time. `SIS` and `SIRS` need it.
        max_cases: Stop when the cases, index cases included, reach this number. In discrete time
            the step that gets there is completed.
        susceptibility: A factor on the hazard of each node's incoming edges: a sequence in the
            order of the labels, or a dict or Series by label, with 1 for the nodes left out.
        infectiousness: The same for its outgoing edges.
        interventions: A `Vaccination`, an `Isolation` or a `Change`, or a list of them.
        threads: Unused, since one outbreak takes one thread.
    """
    if threads is not None:
        thread_count(threads)
    run = whole("run", run)
    scenario = prepare(graph, model, seed, Settings.among(locals()))
    history = History(**_core.simulate(scenario.core, run))
    return Outbreak(scenario.provenance(run=run), scenario.graph._labels, history)


def ensemble(
    graph: Any,
    model: Model,
    runs: int = 1000,
    *,
    seed: int | None = None,
    times: ArrayLike | None = None,
    per_node: bool = False,
    initial_infected: Any = None,
    n_initial: int | None = None,
    immune: Any = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: Any = None,
    infectiousness: Any = None,
    interventions: Any = None,
    threads: int | None = None,
) -> Ensemble:
    """Many outbreaks, each reduced to its final size, its duration and its counts at `times`.

    Run k is `simulate(..., run=k)`, whose other keywords apply here too. With `per_node`, it
    also keeps how often and how early each node is infected. `threads` defaults to all cores.
    """
    plan = plan_runs(runs, threads)
    grid = None if times is None else real_array("times", times)
    if grid is not None and len(grid) == 0:
        raise ValueError("times is empty; give at least one time, or None")
    scenario = prepare(graph, model, seed, Settings.among(locals()))
    with progress_bar(plan.count, "runs") as progress:
        found = _core.ensemble(
            scenario.core, plan, [] if grid is None else grid, flag("per_node", per_node), progress
        )
    curves = [] if grid is None else ["S", "I", "R", "cases"]
    of_nodes = ["infection_probability", "mean_arrival_time"] if per_node else []
    recorded = {
        name: v for name, v in (("times", grid), ("per_node", per_node or None)) if v is not None
    }
    return Ensemble(
        scenario.provenance(runs=plan.count, **recorded),
        scenario.graph._labels,
        found["final_sizes"],
        found["durations"],
        grid,
        {name: found[name].reshape(plan.count, -1) for name in curves},
        {name: found[name] for name in of_nodes},
    )


def final_sizes(
    graph: Any,
    model: Model,
    runs: int = 1000,
    *,
    seed: int | None = None,
    initial_infected: Any = None,
    n_initial: int | None = None,
    immune: Any = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: Any = None,
    infectiousness: Any = None,
    interventions: Any = None,
    threads: int | None = None,
) -> Counts:
    """The same array as `ensemble(...).final_sizes`, but faster: it works out no event times."""
    plan = plan_runs(runs, threads)
    scenario = prepare(graph, model, seed, Settings.among(locals()))
    with progress_bar(plan.count, "runs") as progress:
        return _core.final_sizes(scenario.core, plan, progress)

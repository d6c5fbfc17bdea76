"""Running epidemics. One seed gives the same numbers on any threads and any processor."""

from typing import Any

from numpy.typing import ArrayLike

from epinetcore import _core
from epinetcore._arguments import Counts, real_array, thread_count, whole
from epinetcore._progress import progress_bar
from epinetcore._scenario import plan_runs, prepare
from epinetcore.models import Model
from epinetcore.results import Ensemble, Outbreak, _Cases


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
        t_max: Stop at this time.
        max_cases: Stop when the cases, index cases included, reach this number. In discrete time
            the step that gets there is completed.
        threads: Unused, since one outbreak takes one thread.
    """
    thread_count(threads)
    run = whole("run", run)
    scenario = prepare(graph, model, seed, initial_infected, n_initial, immune, t_max, max_cases)
    cases = _Cases(*_core.simulate(scenario.core, run))
    return Outbreak(scenario.provenance(run=run), scenario.graph._labels, scenario.n_immune, cases)


def ensemble(
    graph: Any,
    model: Model,
    runs: int = 1000,
    *,
    seed: int | None = None,
    times: ArrayLike | None = None,
    initial_infected: Any = None,
    n_initial: int | None = None,
    immune: Any = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    threads: int | None = None,
) -> Ensemble:
    """Many outbreaks, each reduced to its final size, its duration and its counts at `times`.

    Run k is `simulate(..., run=k)`, whose other keywords apply here too. `threads` defaults to
    all cores.
    """
    plan = plan_runs(runs, threads)
    grid = None if times is None else real_array("times", times)
    if grid is not None and len(grid) == 0:
        raise ValueError("times is empty; give at least one time, or None")
    scenario = prepare(graph, model, seed, initial_infected, n_initial, immune, t_max, max_cases)
    with progress_bar(plan.count, "runs") as progress:
        sizes, durations, *counts = _core.ensemble(
            scenario.core, plan, [] if grid is None else grid, progress
        )
    curves = None if grid is None else tuple(c.reshape(plan.count, len(grid)) for c in counts)
    provenance = scenario.provenance(runs=plan.count)
    return Ensemble(provenance, scenario.graph.n_nodes, sizes, durations, grid, curves)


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
    threads: int | None = None,
) -> Counts:
    """The same array as `ensemble(...).final_sizes`, but faster: it works out no event times."""
    plan = plan_runs(runs, threads)
    scenario = prepare(graph, model, seed, initial_infected, n_initial, immune, t_max, max_cases)
    with progress_bar(plan.count, "runs") as progress:
        return _core.final_sizes(scenario.core, plan, progress)

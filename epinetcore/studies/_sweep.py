"""Ensembles over a grid of parameters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import one_of
from epinetcore._base.text import abridged, counted
from epinetcore._base.types import Counts, DistributionLike, ExecutorLike, Floats, PathLike
from epinetcore.graph._timed import NetworkLike, as_network
from epinetcore.interventions import as_records
from epinetcore.models import Model
from epinetcore.provenance import Result
from epinetcore.results._record import cut_short_lines
from epinetcore.studies._grid_job import TIMED, GridJob
from epinetcore.studies._replicates import Replicates
from epinetcore.studies._running import run_job, study_seed
from epinetcore.studies._size_statistics import ratio_of_sums, sampling_units
from epinetcore.studies._sweep_grid import SweepGrid

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

GridLike: TypeAlias = Mapping[str, DistributionLike | Iterable[DistributionLike]]
"""For each name of a parameter, a number, text or distribution, or a list of them."""


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Result):
    """The outcomes of many outbreaks for every combination of parameter values.

    Each combination is a cell of the grid. `model` and the network's fingerprint are those of the
    first cell and the first network.

    Attributes
    ----------
    grid : dict of str to list
        The values of each parameter. Distributions are shown as text.
    final_sizes : ndarray
        The number of cases in each outbreak. It has an axis for each name in `grid`, in that order,
        and then an axis of runs.
    durations : ndarray
        How long each outbreak lasted, in the model's unit of time, with the same shape.
    outcomes : dict of str to ndarray
        Further results of that shape: for a `Disease` the entries to each state, such as "total_D",
        and with `Testing` the costs, such as "tests".
    """

    grid: dict[str, list[float | str]]
    final_sizes: Counts
    durations: Floats
    _run_counts: Counts
    outcomes: dict[str, Floats] = field(default_factory=dict)
    _later_fields: ClassVar = {"outcomes": 2}

    @property
    def graph_seeds(self) -> list[int]:
        """The seed of each replicate network, which fixes its contacts, rewiring and runs."""
        return [_core.derive_seed(self.seed, index) for index in range(len(self._run_counts))]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate every outbreak.

        Returns
        -------
        DataFrame
            One row for each run, with a column for each name in the grid, and then graph, run,
            final_size, duration and any `outcomes`.
        """
        cells, counts = self._cells(), self._run_counts
        graph = np.arange(len(counts)).repeat(counts)
        run = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[graph]
        return (
            cells.loc[cells.index.repeat(len(run))]
            .reset_index(drop=True)
            .assign(
                graph=np.tile(graph, len(cells)),
                run=np.tile(run, len(cells)),
                **{name: values.ravel() for name, values in self._results.items()},
            )
        )

    def summary(self) -> pd.DataFrame:
        """Tabulate the mean outcome for each combination of parameter values.

        The intervals treat networks as the sample, or runs if there is only one network.

        Returns
        -------
        DataFrame
            One row for each cell, with a column for each name in the grid, mean_final_size,
            mean_duration and the means of any `outcomes`. Each mean has a standard error and a 95%
            interval, in columns that end in `_error`, `_lower` and `_upper`.
        """
        import pandas as pd

        table, means = self._cells(), []
        starts, counts = sampling_units(self._run_counts)
        for name, values in self._results.items():
            totals = np.add.reduceat(values.reshape(len(table), -1), starts, axis=1, dtype=float)
            columns = [f"mean_{name}{part}" for part in ("", "_error", "_lower", "_upper")]
            means.append(
                pd.DataFrame([(*ratio_of_sums(row, counts),) for row in totals], None, columns)
            )
        return pd.concat([table, *means], axis=1)

    def plot(
        self, ax: Axes | None = None, kind: str = "final_size", *, x: str | None = None
    ) -> Axes:
        """Draw the mean outcome against one parameter.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : str, default "final_size"
            The outcome to draw: "final_size", "duration" or one of `outcomes`.
        x : str, optional
            The name in the grid for the horizontal axis. By default, the one with the most values.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import sweeps

        quantity = one_of("kind", kind, self._results)
        longest = max(self.grid, key=lambda name: len(self.grid[name]))
        x = longest if x is None else one_of("x", x, self.grid)
        others = [name for name in self._varied if name != x]
        return sweeps.means(self.summary(), quantity, x, others, ax)

    @property
    def _results(self) -> dict[str, Any]:
        return {"final_size": self.final_sizes, "duration": self.durations} | self.outcomes

    @property
    def _varied(self) -> list[str]:
        return [name for name, values in self.grid.items() if len(values) > 1]

    @property
    def _is_small(self) -> bool:
        return self.final_sizes.size < 10**6

    def _cells(self) -> pd.DataFrame:
        import pandas as pd

        places = np.indices(self.final_sizes.shape[:-1]).reshape(len(self.grid), -1)
        return pd.DataFrame(
            {
                name: pd.Series(values).take(place).reset_index(drop=True)
                for (name, values), place in zip(self.grid.items(), places, strict=True)
            }
        )

    def __repr__(self) -> str:
        table, graphs = self.summary(), len(self._run_counts)
        shown = table[self._varied].map(abridged)
        shown["mean final size"] = table.mean_final_size.map("{:,.1f}".format)
        shown["s.e."] = table.mean_final_size_error.map("{:,.1f}".format)
        shown["mean duration"] = table.mean_duration.map("{:.4g}".format)
        return (
            f"Sweep of {type(self.model).__name__} over {counted(len(table), 'cell')}, with "
            f"{self._run_counts.sum():,} runs each on {counted(graphs, 'graph')} "
            f"(seed {self.seed})\n{shown.to_string(index=False, max_rows=40)}"
            + cut_short_lines(self.outcomes.get("cut_short"))
        )


def sweep(
    graph: NetworkLike | str,
    model: Model | type[Model] | str,
    grid: GridLike,
    runs: int = 1000,
    *,
    graphs: int | None = None,
    seed: int | None = None,
    folder: PathLike | None = None,
    executor: ExecutorLike | None = None,
    threads: int | None = None,
    **settings: Any,
) -> Sweep:
    """Simulate many outbreaks for every combination of parameter values.

    All combinations use common random numbers, so their differences owe less to chance than those
    of independent runs.

    Parameters
    ----------
    graph : NetworkLike or str
        Your own contact network, or a spec such as `"erdos-renyi:n=1000,mean-degree=8"`, from which
        fresh networks are drawn.
    model : Model, type or str
        A model, whose parameters the grid replaces; or its class, or its name such as `"seir"`.
    grid : GridLike
        A dict with a value or a list of values for each name. A name is a parameter of the model or
        `"r0"`, a key of the spec or `"rewire"`, or one of `"n_initial"`, `"t_max"` and
        `"max_cases"`. Other names have a dot, as in `"graph.p"`, `"model.p"`,
        `"vaccination.coverage"`, `"isolation.delay"`, `"testing.share"`, `"change.time"`,
        `"change2.factor"`, `"change.factor.school"` and `"change.rewire"`, the share of contacts
        that are rewired from then on. A `Disease` has `"tau"` and `"r0"`, and the parts of its
        states, as in `"I.duration"`, `"A.infectiousness"` and `"E.to.A"`.
    runs : int, default 1000
        The number of outbreaks for each combination.
    graphs : int, optional
        The number of networks, drawn from the spec or rewired from yours, that share the runs. By
        default it is 100, or `runs` if that is less, or 1 if they would all be the same.
    seed : int, optional
        The random seed. By default it is that of the study in `folder`, or else a fresh one, which
        is recorded in the result.
    folder : PathLike, optional
        A folder in which to keep each piece of the work as it finishes, so that the same call
        resumes after an interruption. By default nothing is written.
    executor : ExecutorLike, optional
        A Dask `Client` or a `concurrent.futures` executor to do the work. By default it is done by
        threads on this machine.
    threads : int, optional
        The number of threads. By default, one for each core, or one for each task on an executor.
        It does not change the result.
    **settings
        Keywords of `simulate` that all combinations share, such as `t_max` and `interventions`.

    Returns
    -------
    Sweep
        The final size and the duration of every outbreak.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> grid = {"r0": [1.5, 3], "vaccination.coverage": [0, 0.2, 0.4]}
    >>> result = enc.sweep(network, "sir", grid, runs=100, seed=1)
    >>> result.final_sizes.shape
    (2, 3, 100)
    >>> len(result.summary())
    6
    """
    graph = graph if isinstance(graph, str) else as_network(graph)
    plan, seed = SweepGrid(graph, model, grid, settings), study_seed(folder, seed)
    if not plan.axes:
        raise ValueError("grid is empty; for one ensemble, use ensemble")
    cells = plan.cells()
    plan.require_one_rewiring(cells)
    rewired = any(cell.rewirings for cell in cells)
    families = [Replicates(one, runs, graphs, seed, rewired=rewired) for one in plan.graphs()]

    values = {axis.name: axis.values for axis in plan.axes}
    stated = {k: v._identity if isinstance(v, Model) else v for k, v in plan.parameters.items()}
    identity = {"kind": "sweep", "graph": graph, "model": [plan.model.__name__, stated]}
    job = GridJob(identity | {"grid": [*map(list, values.items())]}, families, cells, timed=True)
    first = job.first_scenario()
    job.identity["settings"] = as_records(first.settings)
    found = run_job(job, folder, executor, threads)
    if "changes_acted" in found:
        first.warn_of_idle_changes(found["changes_acted"])

    shape = [*(len(axis.values) for axis in plan.order), -1]
    axes = [*(plan.order.index(axis) for axis in plan.axes), len(plan.axes)]
    arranged = {
        name: np.ascontiguousarray(job.arranged(flat).reshape(shape).transpose(axes))
        for name, flat in found.items()
    }
    sizes, durations = arranged["final_sizes"], arranged["durations"]
    outcomes = {name: values for name, values in arranged.items() if name not in TIMED}
    provenance = families[0].provenance(first.graph, first.model, **first.settings, grid=values)
    if isinstance(graph, str):
        provenance = replace(provenance, settings=provenance.settings | {"spec": graph})
    labels = {axis.name: axis.labels for axis in plan.axes}
    return Sweep(provenance, labels, sizes, durations, families[0].run_counts, outcomes)

"""Ensembles over a grid of parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import one_of
from epinetcore._base.text import abridged, counted
from epinetcore._base.types import Counts, Floats, PathLike
from epinetcore.graph import as_graph
from epinetcore.interventions import as_records
from epinetcore.provenance import Result
from epinetcore.studies._grid_job import GridJob
from epinetcore.studies._replicates import Replicates
from epinetcore.studies._running import run_job, study_seed
from epinetcore.studies._size_statistics import ratio_of_sums, sampling_units
from epinetcore.studies._sweep_grid import SweepGrid

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Result):
    """Arrays have an axis for each name in `grid`, and then one of runs.

    `model` and the fingerprint are those of the first cell and graph.
    """

    grid: dict[str, list[Any]]
    final_sizes: Counts
    durations: Floats
    _run_counts: Counts

    @property
    def graph_seeds(self) -> list[int]:
        """The seed of each replicate: of its graph, its rewiring and its runs."""
        return [_core.derive_seed(self.seed, index) for index in range(len(self._run_counts))]

    def to_frame(self) -> pd.DataFrame:
        """One row per run: the grid's names, then graph, run, final_size and duration."""
        cells, counts = self._cells(), self._run_counts
        graph = np.arange(len(counts)).repeat(counts)
        run = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[graph]
        return (
            cells.loc[cells.index.repeat(len(run))]
            .reset_index(drop=True)
            .assign(
                graph=np.tile(graph, len(cells)),
                run=np.tile(run, len(cells)),
                final_size=self.final_sizes.ravel(),
                duration=self.durations.ravel(),
            )
        )

    def summary(self) -> pd.DataFrame:
        """One row per cell: the means, with 95% intervals that treat graphs as the sample."""
        table = self._cells()
        starts, counts = sampling_units(self._run_counts)
        for name, values in ("final_size", self.final_sizes), ("duration", self.durations):
            totals = np.add.reduceat(values.reshape(len(table), -1), starts, axis=1, dtype=float)
            columns = [f"mean_{name}{part}" for part in ("", "_error", "_lower", "_upper")]
            table[columns] = [ratio_of_sums(row, counts) for row in totals]
        return table

    def plot(
        self, ax: Axes | None = None, kind: str = "final_size", *, x: str | None = None
    ) -> Axes:
        """The mean "final_size" or "duration" against `x`, by default the name with most values."""
        from epinetcore.plots import sweeps

        quantity = one_of("kind", kind, ["final_size", "duration"])
        longest = max(self.grid, key=lambda name: len(self.grid[name]))
        x = longest if x is None else one_of("x", x, self.grid)
        others = [name for name in self._varied if name != x]
        return sweeps.means(self.summary(), quantity, x, others, ax)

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
        )


def sweep(
    graph: Any,
    model: Any,
    grid: Mapping[str, Any],
    runs: int = 1000,
    *,
    graphs: int | None = None,
    seed: int | None = None,
    folder: PathLike | None = None,
    executor: Any = None,
    threads: int | None = None,
    **settings: Any,
) -> Sweep:
    """An ensemble for every combination of the values in `grid`.

    Args:
        graph: A spec, from which fresh graphs are drawn, or your own graph.
        model: A model, whose parameters the grid replaces; or its class or name, such as "seir".
        grid: A value or a list of them for each name. A name is a parameter of the model or "r0",
            a key of the spec or "rewire", or one of "n_initial", "t_max" and "max_cases". Others
            have a dot: "graph.p", "model.p", "vaccination.coverage", "isolation.delay",
            "change.time", "change2.factor".
        runs: Epidemics for each cell.
        graphs: How many graphs, or rewirings of yours, share those runs. By default 100.
        seed: The random seed. A study that resumes needs none.
        folder: Keep each piece of the work here as it finishes. The same call then resumes.
        executor: A Dask `Client` or any `concurrent.futures` executor. By default, threads here.
        threads: By default all cores; on an executor, one for each task.
        settings: Keywords of `simulate` that all cells share, such as `t_max` and `interventions`.
    """
    graph = graph if isinstance(graph, str) else as_graph(graph)
    plan, seed = SweepGrid(graph, model, grid, settings), study_seed(folder, seed)
    if not plan.axes:
        raise ValueError("grid is empty; for one ensemble, use ensemble")
    cells = plan.cells()
    rewired = any(cell.rewire for cell in cells)
    if rewired and isinstance(graph, str) and "rewire" in graph.lower():
        raise ValueError("give the rewiring in the grid or in the spec, not both")
    families = [Replicates(one, runs, graphs, seed, rewired=rewired) for one in plan.graphs()]

    values = {axis.name: axis.values for axis in plan.axes}
    identity = {"kind": "sweep", "graph": graph, "model": [plan.model.__name__, plan.parameters]}
    job = GridJob(identity | {"grid": [*map(list, values.items())]}, families, cells, timed=True)
    first = job.first_scenario()
    job.identity["settings"] = as_records(first.settings)
    found = run_job(job, folder, executor, threads)

    shape = [*(len(axis.values) for axis in plan.order), -1]
    axes = [*(plan.order.index(axis) for axis in plan.axes), len(plan.axes)]
    sizes, durations = (
        np.ascontiguousarray(job.arranged(found[name]).reshape(shape).transpose(axes))
        for name in ("final_sizes", "durations")
    )
    provenance = families[0].provenance(first.graph, first.model, **first.settings, grid=values)
    if isinstance(graph, str):
        provenance = replace(provenance, settings=provenance.settings | {"spec": graph})
    labels = {axis.name: axis.labels for axis in plan.axes}
    return Sweep(provenance, labels, sizes, durations, families[0].run_counts)

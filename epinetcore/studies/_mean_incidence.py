"""Incidence averaged over many outbreaks and many graphs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import time_array
from epinetcore._base.types import Floats
from epinetcore.models import Model, as_model
from epinetcore.provenance import Result
from epinetcore.simulation import ensemble
from epinetcore.studies._replicates import Replicate, Replicates

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class MeanIncidence(Result):
    """New cases per unit of time, with one entry per interval. The index case is not counted."""

    n_nodes: int
    t: Floats
    """The middle of each interval."""
    incidence: Floats
    error: Floats
    """The standard error, over graphs if there are several."""

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"t": self.t, "incidence": self.incidence, "error": self.error})

    def plot(self, ax: Axes | None = None, *, log: bool = False) -> Axes:
        """With a band of two standard errors."""
        from epinetcore.plots import outbreaks

        return outbreaks.mean_incidence(self.t, self.incidence, self.error, log, ax)

    def __repr__(self) -> str:
        settings, peak = self.provenance.settings, self.incidence.argmax()
        return (
            f"Mean incidence of {settings['runs']:,} runs of {self.model} on "
            f"{settings['graphs']:,} × {self.n_nodes:,} nodes (seed {self.seed})\n"
            f"  peak {self.incidence[peak]:.4g} per unit of time, at t = {self.t[peak]:.4g}"
        )


def mean_incidence(
    graph: Any,
    model: Model,
    times: ArrayLike,
    runs: int = 10_000,
    *,
    graphs: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> MeanIncidence:
    """The mean incidence between successive `times`, from one random index case per run.

    Runs that die out count too. If `graph` is a spec, the runs are shared among `graphs` fresh
    graphs, by default 100.
    """
    edges = time_array("times", times)
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError("times must be two or more rising times, the ends of the intervals")
    model = as_model(model)
    replicates = Replicates(graph, runs, graphs, seed)
    first = replicates.graph(0)

    def simulate(one: Replicate) -> Floats:
        shared: dict[str, Any] = {"seed": one.seed, "threads": one.threads, "t_max": edges[-1]}
        cases = ensemble(one.graph, model, one.runs, times=edges, **shared).cases
        rates = np.diff(cases) / np.diff(edges)
        return rates.mean(axis=0, keepdims=True) if replicates.count > 1 else rates

    units = np.concatenate(replicates.map(simulate, first, threads))
    weights = replicates.run_counts if replicates.count > 1 else None
    spread = units.std(axis=0, ddof=1) if len(units) > 1 else np.full(units.shape[1], np.nan)
    return MeanIncidence(
        replicates.provenance(first, model, times=edges),
        first.n_nodes,
        (edges[:-1] + edges[1:]) / 2,
        np.average(units, axis=0, weights=weights),
        spread / np.sqrt(len(units)),
    )

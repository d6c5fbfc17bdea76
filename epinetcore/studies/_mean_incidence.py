"""Incidence averaged over many outbreaks and many graphs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import time_array
from epinetcore._base.types import Floats
from epinetcore.graph import GraphLike
from epinetcore.models import Model, as_model
from epinetcore.provenance import Result
from epinetcore.simulation import ensemble
from epinetcore.studies._replicates import Replicate, Replicates

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class MeanIncidence(Result):
    """The epidemic curve, averaged over many outbreaks.

    The arrays have one entry for each interval of time. The index case is not counted.

    Attributes
    ----------
    n_nodes : int
        The number of people in the network, or in the first one if there are several.
    t : ndarray
        The time at the middle of each interval.
    incidence : ndarray
        The mean number of new cases per unit of time.
    error : ndarray
        The standard error of `incidence`, over networks if there are several, and otherwise over
        runs.
    """

    n_nodes: int
    t: Floats
    incidence: Floats
    error: Floats

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the mean incidence.

        Returns
        -------
        DataFrame
            One row for each interval, with the columns t, incidence and error.
        """
        import pandas as pd

        return pd.DataFrame({"t": self.t, "incidence": self.incidence, "error": self.error})

    def plot(self, ax: Axes | None = None, *, log: bool = False) -> Axes:
        """Draw the mean incidence, with a band of two standard errors.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        log : bool, default False
            Whether to draw the cases on a logarithmic scale.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import outbreaks

        return outbreaks.mean_incidence(self.t, self.incidence, self.error, log, ax)

    def __repr__(self) -> str:
        settings, peak = self.provenance.settings, self.incidence.argmax()
        return (
            f"Mean incidence of {settings['runs']:,} runs of {self.model._brief} on "
            f"{settings['graphs']:,} × {self.n_nodes:,} nodes (seed {self.seed})\n"
            f"  peak {self.incidence[peak]:.4g} per unit of time, at t = {self.t[peak]:.4g}"
        )


def mean_incidence(
    graph: GraphLike | str,
    model: Model,
    times: ArrayLike,
    runs: int = 10_000,
    *,
    graphs: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> MeanIncidence:
    """Average the epidemic curve over many outbreaks.

    Each outbreak starts from one random index case, and those that die out count too.

    Parameters
    ----------
    graph : GraphLike or str
        Your own contact network, or a spec such as `"erdos-renyi:n=1000,mean-degree=8"`, from which
        fresh networks are drawn.
    model : Model
        The disease.
    times : array_like
        Two or more rising times, which are the ends of the intervals. They are in the unit of the
        model's rates and periods.
    runs : int, default 10000
        The number of outbreaks in all.
    graphs : int, optional
        The number of networks, drawn from the spec, that share the runs. By default it is 100, or
        `runs` if that is less. Your own network counts as one.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    threads : int, optional
        The number of threads. By default, one for each core. It does not change the result.

    Returns
    -------
    MeanIncidence
        The new cases per unit of time in each interval, with standard errors.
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

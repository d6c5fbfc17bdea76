"""The exponential coefficient of the early rise against rewiring (Kresge and Petruzelli 2021)."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import positive
from epinetcore._base.arrays import grid
from epinetcore._base.types import Counts, Floats
from epinetcore.fitting import fit_exponential_rise
from epinetcore.fitting._series import NothingToFitError
from epinetcore.graph import Graph, GraphLike
from epinetcore.graphs import rewire
from epinetcore.models import SIR
from epinetcore.provenance import Result
from epinetcore.simulation import simulate
from epinetcore.studies._replicates import Replicate, Replicates, rewiring_grid
from epinetcore.studies._threshold import PAPER_GRAPH, cutoffs_by_r0

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_TRIES = 200


@dataclass(frozen=True, repr=False, eq=False)
class RiseStudy(Result):
    """How fast epidemics rise at first, for each R0 and each share of rewired contacts.

    Attributes
    ----------
    r0 : ndarray
        The values of R0.
    p : ndarray
        The shares of the contacts that were rewired.
    b : ndarray
        The exponential growth rate of each epidemic, per mean infectious period, with the shape
        `(len(r0), len(p), runs)`. It is NaN where an epidemic had no rise to fit.
    final_sizes : ndarray
        The number of cases in each epidemic, with the same shape.
    """

    r0: Floats
    p: Floats
    b: Floats
    final_sizes: Counts

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the growth rates.

        Returns
        -------
        DataFrame
            One row for each epidemic, with the columns r0, p, run, final_size and b.
        """
        import pandas as pd

        cells = [self.r0, self.p, range(self.b.shape[2])]
        table = pd.MultiIndex.from_product(cells, names=["r0", "p", "run"]).to_frame(False)
        return table.assign(final_size=self.final_sizes.ravel(), b=self.b.ravel())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the growth rate against the share of rewired contacts, for each R0.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import thresholds

        return thresholds.rise(self.to_frame().dropna(), ax)

    def __repr__(self) -> str:
        medians = self.to_frame().groupby(["p", "r0"]).b.median().unstack()
        return (
            f"Rise study: {np.isfinite(self.b).sum():,} of {self.b.size:,} epidemics fitted "
            f"(seed {self.seed}). Median growth rate b, per mean infectious period:\n"
            f"{medians.round(2).to_string(max_rows=12)}"
        )


def rise_study(
    graph: GraphLike | str = PAPER_GRAPH,
    r0: ArrayLike = (1.5, 2, 3),
    p: ArrayLike | None = None,
    runs: int = 100,
    *,
    graphs: int | None = None,
    large: int | Mapping[float, int] | None = None,
    dt: float = 0.25,
    seed: int | None = None,
    threads: int | None = None,
) -> RiseStudy:
    """Measure how fast SIR epidemics rise, as R0 and long-range contacts grow.

    As by Kresge and Petruzelli (2021), the curve `y = 1 + a exp(b t)` is fitted to the first half
    of the rise of each epidemic, where y is the number of new cases per interval. The unit of time
    is the mean infectious period.

    Parameters
    ----------
    graph : GraphLike or str, optional
        Your own contact network, or a spec from which fresh networks are drawn. By default it is
        the spec of Kresge and Petruzelli: 1,600 nodes with local contacts and a mean degree of 10.
    r0 : float or array_like, default (1.5, 2, 3)
        The values of R0. Each sets the transmission rate as `SIR.from_r0` does, with a recovery
        rate of 1.
    p : float or array_like, optional
        The shares of the contacts to rewire, each from 0 to 1. By default none are rewired.
    runs : int, default 100
        The number of epidemics for each R0 and `p`, each from one random index case.
    graphs : int, optional
        The number of networks, drawn from the spec or rewired from yours, that share the runs. By
        default it is 100, or `runs` if that is less, or 1 if they would all be the same.
    large : int or dict of float to int, optional
        A number of cases, or one for each R0. An epidemic of that size or less is replaced by
        another, for up to 200 tries. By default every epidemic is kept.
    dt : float, default 0.25
        The length of the intervals in which cases are counted, in mean infectious periods.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    threads : int, optional
        The number of threads. By default, one for each core. It does not change the result.

    Returns
    -------
    RiseStudy
        The growth rate `b` and the final size of each epidemic.
    """
    r0_grid, p_grid, dt = grid("r0", r0), rewiring_grid(graph, p), positive("dt", dt)
    cutoffs = cutoffs_by_r0(0 if large is None else large, r0_grid)
    replicates = Replicates(graph, runs, graphs, seed, rewired=bool(p_grid.any()))
    first = replicates.graph(0)
    models = [SIR.from_r0(value, first) for value in r0_grid]

    def fit_all(one: Replicate) -> Floats:
        on_this = [SIR.from_r0(value, one.graph) for value in r0_grid]  # rewiring keeps the degrees
        cells = (
            ((rewired, model), cutoff)
            for rewired in (rewire(one.graph, share, one.seed) for share in p_grid)
            for model, cutoff in zip(on_this, cutoffs.values(), strict=True)
        )
        numbers = itertools.count()  # so that no two cells share random numbers
        fits = [
            [_fit_one(*cell, cutoff, dt, one.seed, next(numbers)) for _ in range(one.runs)]
            for cell, cutoff in cells
        ]
        return np.reshape(fits, (len(p_grid), len(r0_grid), one.runs, 2)).swapaxes(0, 1)

    fits = np.concatenate(replicates.map(fit_all, first, threads), axis=2)
    provenance = replicates.provenance(
        first, models[0], r0=r0_grid, p=p_grid, large=None if large is None else cutoffs, dt=dt
    )
    return RiseStudy(provenance, r0_grid, p_grid, fits[..., 0], fits[..., 1].astype(np.int64))


def _fit_one(
    graph: Graph, model: SIR, cutoff: int, dt: float, seed: int, run: int
) -> tuple[float, int]:
    for attempt in range(_MOST_TRIES):
        outbreak = simulate(graph, model, seed=seed, run=run * _MOST_TRIES + attempt, threads=1)
        if outbreak.final_size > cutoff:
            incidence = outbreak.incidence(dt)
            try:
                fit = fit_exponential_rise(dt * np.arange(len(incidence)), incidence, offset=1)
            except NothingToFitError:
                break
            return fit.b, outbreak.final_size
    return np.nan, outbreak.final_size

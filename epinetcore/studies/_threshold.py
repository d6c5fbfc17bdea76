"""Final sizes over a grid of R0 and rewiring, after Kresge and Petruzelli (2021)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import one_of, whole
from epinetcore._base.arrays import grid
from epinetcore._base.text import counted, shown
from epinetcore._base.types import Counts, ExecutorLike, Flags, Floats, PathLike
from epinetcore.graph import GraphLike
from epinetcore.models import SIR, r0_method_setting
from epinetcore.provenance import Result
from epinetcore.studies import _size_statistics as statistics
from epinetcore.studies._grid_job import Cell, GridJob
from epinetcore.studies._replicates import Replicates, rewiring_grid
from epinetcore.studies._running import run_job, study_seed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes

PAPER_GRAPH = "lattice-like:n=1600,degree=poisson(10)"


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdStudy(Result):
    """How likely and how big a large epidemic is, for each R0 and each share of rewired contacts.

    The arrays of results have a row for each R0 and a column for each `p`. `model` is the model for
    the first R0 on the first network.

    Attributes
    ----------
    n_nodes : int
        The number of people in the network, or in the first one if there are several.
    r0 : ndarray
        The values of R0.
    p : ndarray
        The shares of the contacts that were rewired.
    final_sizes : ndarray
        The number of cases in each outbreak, with the shape `(len(r0), len(p), runs)`.
    """

    n_nodes: int
    r0: Floats
    p: Floats
    final_sizes: Counts
    _run_counts: Counts
    _given_cutoffs: dict[float, int] | None

    @cached_property
    def has_gap(self) -> Flags:
        """Whether a clear gap separates small outbreaks from large ones, by R0 and `p`."""
        gaps = [[statistics.find_gap(sizes) for sizes in row] for row in self.final_sizes]
        return np.array([[gap is not None for gap in row] for row in gaps])

    @cached_property
    def gap_opens(self) -> dict[float, float | None]:
        """For each R0, the `p` from which small and large outbreaks are clearly apart, or None."""
        firsts = map(statistics.first_of_lasting, self.has_gap)
        opens = [None if first is None else float(self.p[first]) for first in firsts]
        return dict(zip(self.r0.tolist(), opens, strict=True))

    @cached_property
    def cutoffs(self) -> dict[float, int | None]:
        """For each R0, the number of cases above which an outbreak counts as large.

        It is None if no size was given and there is no clear gap at any `p`. One size serves every
        `p`, so that their probabilities can be compared.
        """
        if self._given_cutoffs is not None:
            return dict(self._given_cutoffs)
        cutoffs: dict[float, int | None] = {}
        for r0, row in zip(self.r0.tolist(), self.final_sizes, strict=True):
            gaps = [gap for gap in map(statistics.find_gap, row) if gap is not None]
            cutoffs[r0] = round(np.median(gaps)) if gaps else None
        return cutoffs

    @property
    def probability(self) -> Floats:
        """The probability of a large epidemic, by R0 and `p`. It is NaN without a cut-off."""
        return self._estimates[:, :, 0, 0]

    @property
    def mean_size(self) -> Floats:
        """The mean number of cases in a large epidemic, by R0 and `p`. It is NaN without any."""
        return self._estimates[:, :, 1, 0]

    def sizes(self, r0: float | None = None, p: float | None = None) -> Counts:
        """Get the final sizes for one R0 and one share of rewired contacts.

        Parameters
        ----------
        r0 : float, optional
            One of the study's values of R0. By default, the last.
        p : float, optional
            One of the study's shares of rewired contacts. By default, the last.

        Returns
        -------
        ndarray
            The number of cases in each outbreak.
        """
        return np.asarray(self.final_sizes[_place("r0", self.r0, r0), _place("p", self.p, p)])

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the probability and the mean size of a large epidemic.

        Returns
        -------
        DataFrame
            One row for each R0 and `p`, with the columns r0, p, cutoff, has_gap, probability and
            mean_size. Each of the last two has a standard error and a 95% interval, in columns that
            end in `_error`, `_lower` and `_upper`.
        """
        import pandas as pd

        table = pd.MultiIndex.from_product([self.r0, self.p], names=["r0", "p"]).to_frame(False)
        table["cutoff"] = table.r0.map(self.cutoffs).astype("Int64")
        table["has_gap"] = self.has_gap.ravel()
        for index, name in enumerate(["probability", "mean_size"]):
            columns = [name + part for part in ("", "_error", "_lower", "_upper")]
            table[columns] = self._estimates[:, :, index].reshape(-1, 4)
        return table

    def plot(
        self,
        ax: Axes | None = None,
        kind: str = "probability",
        *,
        r0: float | None = None,
        p: float | None = None,
    ) -> Axes:
        """Draw the probability or the size of large epidemics, or a histogram of final sizes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : {"probability", "mean_size", "histogram"}, default "probability"
            What to draw. The first two cover the whole study, and the histogram is for one R0 and
            one `p`.
        r0 : float, optional
            The R0 of the histogram. By default, the last.
        p : float, optional
            The share of rewired contacts of the histogram. By default, the last.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import thresholds

        if one_of("kind", kind, ["probability", "mean_size", "histogram"]) == "histogram":
            return self._histogram(_place("r0", self.r0, r0), _place("p", self.p, p), ax)
        return thresholds.trend(self.to_frame(), self.n_nodes, kind, ax)

    def animate(self, r0: float | None = None, ax: Axes | None = None) -> FuncAnimation:
        """Animate the histogram of final sizes as more contacts are rewired.

        Parameters
        ----------
        r0 : float, optional
            One of the study's values of R0. By default, the last.
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        FuncAnimation
            One frame for each `p`. Keep it with `.save("sizes.gif", "pillow")`.
        """
        from epinetcore.plots import thresholds

        return thresholds.animation(
            partial(self._histogram, _place("r0", self.r0, r0)), len(self.p), ax
        )

    def _histogram(self, row: int, column: int, ax: Axes | None) -> Axes:
        from epinetcore.plots import thresholds

        r0, sizes = self.r0[row], self.final_sizes[row, column]
        gap = self.cutoffs[r0], self.has_gap[row, column]
        return thresholds.histogram(sizes, self.n_nodes, r0, self.p[column], *gap, ax)

    @cached_property
    def _estimates(self) -> Floats:
        """By R0, p, quantity, and the parts of an Estimate."""
        starts, counts = statistics.sampling_units(self._run_counts)
        estimates = np.full((len(self.r0), len(self.p), 2, 4), np.nan)
        for i, j in np.ndindex(len(self.r0), len(self.p)):
            if (cutoff := self.cutoffs[float(self.r0[i])]) is not None:
                sizes = self.final_sizes[i, j].astype(float)
                n_large = np.add.reduceat((sizes > cutoff).astype(float), starts)
                total = np.add.reduceat(sizes * (sizes > cutoff), starts)
                estimates[i, j, 0] = statistics.share_over_graphs(n_large, counts)
                estimates[i, j, 1] = statistics.ratio_of_sums(total, n_large)
        return estimates

    def __repr__(self) -> str:
        graphs = len(self._run_counts)
        lines = [
            f"Threshold study: {self._run_counts.sum():,} SIR epidemics for each R0 and p, on "
            f"{counted(graphs, 'graph')} of {self.n_nodes:,} nodes (seed {self.seed})"
        ]
        for i, r0 in enumerate(self.r0.tolist()):
            lines += ["", *self._describe(i, r0)]
        return "\n".join(lines)

    def _describe(self, i: int, r0: float) -> list[str]:
        cutoff, opens = self.cutoffs[r0], self.gap_opens[r0]
        if cutoff is None:
            return [f"R0 = {r0:g}: no clear gap between small and large outbreaks"]
        heading = f"R0 = {r0:g}: large means more than {cutoff:,} cases"
        if len(self.p) > 1 and opens is not None:
            heading += (
                f"; the gap {'opens at' if opens > self.p[0] else 'is open from'} p = {opens:g}"
            )
        lines = [heading, f"  {'p':<8}{'probability (95%)':<26}mean size (95%)"]
        for p, (chance, size), gap in zip(self.p, self._estimates[i], self.has_gap[i], strict=True):
            cells = f"{p:<8g}{_interval(chance, '.3f'):<26}{_interval(size, ',.0f'):<26}"
            lines.append(f"  {cells}{'' if gap else 'no clear gap'}".rstrip())
        return lines


def _interval(estimate: Floats, form: str) -> str:
    value, _, lower, upper = (format(number, form) for number in estimate)
    return "-" if value == "nan" else value if lower == "nan" else f"{value} ({lower} to {upper})"


def _place(name: str, values: Floats, wanted: float | None) -> int:
    matches = [len(values) - 1] if wanted is None else np.flatnonzero(np.isclose(values, wanted))
    if len(matches) == 0:
        raise ValueError(f"{name} must be one of {shown(values.tolist())}, got {shown(wanted)}")
    return int(matches[0])


def cutoffs_by_r0(large: Any, r0: Floats) -> dict[float, int]:
    given = large if isinstance(large, Mapping) else dict.fromkeys(r0.tolist(), large)
    if missing := [value for value in r0.tolist() if value not in given]:
        raise ValueError(f"large has no size for R0 = {missing[0]:g}")
    return {value: whole("large", given[value]) for value in r0.tolist()}


def threshold_study(
    graph: GraphLike | str = PAPER_GRAPH,
    r0: ArrayLike = (1.5, 2, 3),
    p: ArrayLike | None = None,
    runs: int = 2000,
    *,
    r0_method: str = "degrees",
    graphs: int | None = None,
    large: int | Mapping[float, int] | None = None,
    seed: int | None = None,
    folder: PathLike | None = None,
    executor: ExecutorLike | None = None,
    threads: int | None = None,
) -> ThresholdStudy:
    """Estimate how likely and how big a large epidemic is, as R0 and long-range contacts grow.

    SIR epidemics are simulated for every R0 and every share of rewired contacts, as by Kresge and
    Petruzelli (2021). Rewiring turns local contacts into long-range ones, and keeps everyone's
    number of contacts.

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
    runs : int, default 2000
        The number of epidemics for each R0 and `p`, each from one random index case.
    r0_method : {"degrees", "index", "realized"}, default "degrees"
        What `r0` stands for: the usual formula from the degrees, the number that the index case
        infects, or the number that each of its secondary cases infects. See `SIR.from_r0`. It is
        applied to each network before rewiring.
    graphs : int, optional
        The number of networks, drawn from the spec or rewired from yours, that share the runs. By
        default it is 100, or `runs` if that is less, or 1 if they would all be the same.
    large : int or dict of float to int, optional
        The number of cases above which an outbreak counts as large, or one for each R0. By default
        it is found from the gap between small and large outbreaks.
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

    Returns
    -------
    ThresholdStudy
        Every final size, and the probability and mean size of a large epidemic.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> study = enc.threshold_study(network, r0=[0.5, 3], runs=500, large=100, seed=1)
    >>> study.probability[:, 0].round(1).tolist()
    [0.0, 0.8]
    """
    r0_grid, p_grid = grid("r0", r0), rewiring_grid(graph, p)
    cutoffs = None if large is None else cutoffs_by_r0(large, r0_grid)
    seed = study_seed(folder, seed)
    replicates = Replicates(graph, runs, graphs, seed, rewired=bool(p_grid.any()))
    grids = {"r0": r0_grid.tolist(), "p": p_grid.tolist()}
    method = r0_method_setting(r0_method)
    cells = [Cell(share, SIR, {"r0": r} | method) for share in grids["p"] for r in grids["r0"]]
    identity = {"kind": "threshold", "graph": replicates.source} | grids | method
    job = GridJob(identity, [replicates], cells, timed=False)
    first = job.first_scenario()
    sizes = job.arranged(run_job(job, folder, executor, threads)["final_sizes"])
    return ThresholdStudy(
        replicates.provenance(
            first.graph, first.model, r0=r0_grid, p=p_grid, large=cutoffs, **method
        ),
        first.graph.n_nodes,
        r0_grid,
        p_grid,
        np.ascontiguousarray(sizes.reshape(len(p_grid), len(r0_grid), -1).swapaxes(0, 1)),
        replicates.run_counts,
        cutoffs,
    )

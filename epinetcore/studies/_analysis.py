"""One epidemic on a partly rewired lattice-like graph, from four sides."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import one_of, positive, seed_or_fresh, whole
from epinetcore._base.arrays import count_steps, step_numbers
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.distances import DistanceDistribution, distance_distribution
from epinetcore.graph import Graph
from epinetcore.graphs import lattice_like, rewire
from epinetcore.models import SIR, r0_method_setting
from epinetcore.provenance import Result
from epinetcore.results import Outbreak
from epinetcore.simulation import final_sizes, simulate
from epinetcore.theory import transmissibility

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CANDIDATE_RUNS = 50
_EXACT_DISTANCES_UP_TO = 20_000
_SAMPLED_SOURCES = 256


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Result):
    """One SIR epidemic on a partly rewired lattice-like network, with the network's structure.

    Attributes
    ----------
    graph : Graph
        The network, after rewiring.
    long_range : ndarray
        For each of `graph.edges()`, whether rewiring made it.
    distances : DistanceDistribution
        The lengths of the shortest paths between people.
    outbreak : Outbreak
        The epidemic in full.
    t : ndarray
        The time at the start of each interval.
    incidence : ndarray
        The number of new cases in each interval.
    prevalence : ndarray
        The number of people who are infectious at the start of each interval.
    effective_r : ndarray
        The effective reproduction number of each interval's cases: the transmissibility times the
        mean number of their contacts who were still susceptible when they were infected. It is NaN
        for an interval with no cases.
    """

    graph: Graph
    long_range: Flags
    distances: DistanceDistribution
    outbreak: Outbreak
    t: Floats
    incidence: Counts
    prevalence: Counts
    effective_r: Floats
    _choice: str

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the course of the epidemic.

        Returns
        -------
        DataFrame
            One row for each interval, with the columns t, incidence, prevalence and effective_r.
        """
        import pandas as pd

        names = ["t", "incidence", "prevalence", "effective_r"]
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def plot(self, ax: Axes | None = None, kind: str = "epidemic", *, log: bool = False) -> Axes:
        """Draw one of the four views of the analysis.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : {"epidemic", "network", "distances", "effective_r"}, default "epidemic"
            What to draw: incidence and prevalence, the network with its long-range contacts, the
            distances between people, or the effective reproduction number.
        log : bool, default False
            Whether the "epidemic" view has a logarithmic scale.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import networks, outbreaks

        match one_of("kind", kind, ["network", "epidemic", "distances", "effective_r"]):
            case "network":
                return networks.network(*self.graph._drawing(), self.long_range, ax)
            case "epidemic":
                dt, one = self.provenance.settings["dt"], self.outbreak
                return outbreaks.epidemic_curves(self.incidence, dt, one.t, one.I, log, ax)
            case "distances":
                return self.distances.plot(ax)
            case _:
                return outbreaks.effective_r(self.t, self.effective_r, ax)

    def plot_all(self, figure: Figure | None = None, *, log: bool = False) -> Figure:
        """Draw all four views in one figure.

        Parameters
        ----------
        figure : Figure, optional
            An empty figure to draw in. By default, a new one.
        log : bool, default False
            Whether the "epidemic" view has a logarithmic scale.

        Returns
        -------
        Figure
            The figure that was drawn in.
        """
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(figsize=(10, 8), layout="constrained")
        kinds = ["network", "epidemic", "distances", "effective_r"]
        for ax, kind in zip(figure.subplots(2, 2).flat, kinds, strict=True):
            self.plot(ax, kind, log=log)
        return figure

    def __repr__(self) -> str:
        settings, peak = self.provenance.settings, self.incidence.argmax()
        return (
            f"Analysis at p = {settings['p']:g} and R0 = {settings['r0']:g} (seed {self.seed})\n"
            f"  {self.graph.n_nodes:,} nodes and {self.graph.n_edges:,} edges, of which "
            f"{self.long_range.sum():,} are long-range; "
            f"ends of edges left without a partner: {self.graph.origin.unmatched_stubs}\n"
            f"  mean distance {self.distances.mean_distance:.3g}\n"
            f"  run {settings['run']}{self._choice}\n"
            f"  final size {self.outbreak.final_size:,}; incidence peaks at t = {self.t[peak]:g}"
        )


def analyze(
    degrees: ArrayLike,
    p: float,
    r0: float,
    *,
    r0_method: str = "degrees",
    gamma: float = 1.0,
    n_initial: int = 1,
    positions: ArrayLike | None = None,
    dt: float | None = None,
    seed: int | None = None,
    run: int | None = None,
    threads: int | None = None,
) -> Analysis:
    """Follow one SIR epidemic on a lattice-like network with some contacts rewired.

    The network is built from local contacts, of which a share is then turned into long-range ones.
    Above 20,000 nodes, the distances between people are estimated from a sample.

    Parameters
    ----------
    degrees : array_like
        Each person's number of contacts, such as `graphs.sample_degrees` gives.
    p : float
        The share of the contacts to rewire, from 0 to 1.
    r0 : float
        The basic reproduction number, which sets the transmission rate.
    r0_method : {"degrees", "index", "realized"}, default "degrees"
        What `r0` stands for: the usual formula from the degrees, the number that the index case
        infects, or the number that each of its secondary cases infects. See `SIR.from_r0`.
    gamma : float, default 1.0
        The recovery rate, per unit of time.
    n_initial : int, default 1
        The number of random index cases.
    positions : array_like, optional
        Each person's place in the plane, with the shape `(n, 2)`. By default they are random points
        in the unit square.
    dt : float, optional
        The length of the intervals in which cases are counted. By default, half the mean infectious
        period.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    run : int, optional
        The number of the run to follow. Many runs die out at once and show nothing, so by default
        50 are tried. Of those that infect a twentieth of the nodes the middle one is taken, and if
        none does, the largest.
    threads : int, optional
        The number of threads. By default, one for each core. It does not change the result.

    Returns
    -------
    Analysis
        The network, its distances, the epidemic and its effective reproduction number.
    """
    seed = seed_or_fresh(seed)
    dt = 0.5 / positive("gamma", gamma) if dt is None else positive("dt", dt)
    local = lattice_like(degrees, positions, seed)
    graph = rewire(local, p, seed)
    method = r0_method_setting(r0_method)
    model = SIR.from_r0(r0, graph, gamma, method=r0_method)
    shared: dict[str, Any] = {"seed": seed, "n_initial": n_initial, "threads": threads}
    choice = ""
    if run is None:
        run, choice = _typical_run(final_sizes(graph, model, _CANDIDATE_RUNS, **shared), graph)
    outbreak = simulate(graph, model, run=whole("run", run), **shared)

    n_intervals = count_steps(outbreak.duration, dt)
    incidence = outbreak.incidence(dt)
    incidence = np.pad(incidence, (0, n_intervals - len(incidence)))
    t = dt * np.arange(n_intervals, dtype=np.float64)
    edges = graph.edges()
    sample = None if graph.n_nodes <= _EXACT_DISTANCES_UP_TO else _SAMPLED_SOURCES
    settings = outbreak.provenance.settings | {"p": float(p), "r0": float(r0), "dt": dt} | method
    return Analysis(
        replace(outbreak.provenance, settings=settings),
        graph,
        ~np.isin(edges @ [graph.n_nodes, 1], local.edges() @ [graph.n_nodes, 1]),
        distance_distribution(graph, threads, sample=sample, seed=seed),
        outbreak,
        t,
        incidence,
        outbreak.I[np.searchsorted(outbreak.t, t, side="right") - 1],
        _effective_r(outbreak, edges, incidence, dt),
        choice,
    )


def _typical_run(sizes: Counts, graph: Graph) -> tuple[int, str]:
    order = np.argsort(sizes, kind="stable")
    n_spread = int((sizes >= graph.n_nodes / 20).sum())
    if n_spread == 0:
        return int(order[-1]), f", the largest of {len(sizes)}"
    return (
        int(order[-(n_spread // 2 + 1)]),
        f", the middle one of the {n_spread} in {len(sizes)} that infect a twentieth of the nodes",
    )


def _effective_r(outbreak: Outbreak, edges: Counts, incidence: Counts, dt: float) -> Floats:
    # An edge offers a susceptible neighbour to whichever of its ends is infected first.
    ends = outbreak.infection_times[edges]
    offered = ends.min(axis=1)[ends[:, 0] != ends[:, 1]]
    offers = np.bincount(step_numbers(offered, dt), minlength=len(incidence))
    per_case = np.where(incidence > 0, offers / np.maximum(incidence, 1), np.nan)
    return transmissibility(outbreak.model) * per_case

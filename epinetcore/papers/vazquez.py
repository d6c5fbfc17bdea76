"""Figures 1 and 2 of Vazquez (2006): mean SI incidence on power-law graphs and on the Internet.

Values named REFERENCE are fixed. They were recorded from a separate implementation that is not part
of this package and is not rerun. All other comparison values are from the paper.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import epinetcore as enc
from epinetcore.papers.workbench import (
    Claim,
    Workbench,
    colours,
    legend,
    mean_and_error,
    stated,
    titled,
    within,
)

TITLE = "Vazquez (2006): polynomial growth on power-law graphs"

TIMES = np.linspace(0, 20, 401)
BATCHES = 10

PUBLISHED_DEPTH = stated("4.7", 0.1)  # the caption of Figure 2 gives 4.7 ± 0.1
# D with T_G = 1, D with T_G fitted, and the mean infection time. The last has a recorded standard
# error of 0.02, of which we allow three. The two D have none, so their margins are our choice.
REFERENCE_1997 = stated("2.1", 0.06), stated("2.5", 0.1), stated("2.07", 3 * 0.02)
REFERENCE_2001 = stated("1.8", 0.06), stated("2.4", 0.1), stated("1.65", 3 * 0.02)
REFERENCE_LOCAL_DEPTH = within("never above 3.1", 0, 3.1)


@dataclass(frozen=True)
class Curve:
    """Mean incidence as a share of the nodes, in independent batches that give its errors."""

    t: Any
    batches: Any
    n_nodes: int

    @property
    def mean(self) -> Any:
        return self.batches.mean(axis=0)

    def estimate(self, statistic: Callable[[Any, Any], float]) -> tuple[float, float]:
        """Return the statistic of the mean curve, and its jackknife standard error."""
        n = len(self.batches)
        without = [statistic(self.t, np.delete(self.batches, i, 0).mean(0)) for i in range(n)]
        return statistic(self.t, self.mean), float(np.std(without) * np.sqrt(n - 1))


def reproduce(bench: Workbench) -> None:
    _power_law_graphs(bench)
    _internet(bench)


def _curve(bench: Workbench, graph: Any) -> Curve:
    runs = bench.scale(10_000, 1000) // BATCHES
    graphs = 100 // BATCHES if isinstance(graph, str) else 1
    results = [
        enc.mean_incidence(
            graph, enc.SI(1), TIMES, runs, graphs=graphs, seed=seed, threads=bench.threads
        )
        for seed in np.random.SeedSequence(bench.seed).generate_state(BATCHES).tolist()
    ]
    n_nodes = results[0].n_nodes
    return Curve(results[0].t, np.array([one.incidence for one in results]) / n_nodes, n_nodes)


def _depth(t: Any, incidence: Any, generation_time: float | None = 1) -> float:
    return enc.fitting.fit_polynomial_growth(t, incidence, generation_time).depth


def _misfit_ratio(t: Any, incidence: Any) -> float:
    choice = enc.fitting.exponential_or_polynomial(t, incidence, generation_time=1)
    return choice.exponential_misfit / choice.polynomial_misfit


def _power_law_graphs(bench: Workbench) -> None:
    sizes = bench.scale([1000, 10_000, 100_000], [1000, 3000, 10_000])
    specs = {x: [f"power-law:n={n},exponent={x}" for n in sizes] for x in (3.5, 2.5)}
    curves = {x: [_curve(bench, spec) for spec in specs[x]] for x in specs}
    for exponent, claim in [
        (3.5, within("exponential", 0, 1)),
        (2.5, within("polynomial", 1, np.inf)),
    ]:
        quantity = f"γ = {exponent}, n = {sizes[-1]:,}: exponential misfit / polynomial misfit"
        bench.compare(quantity, *curves[exponent][-1].estimate(_misfit_ratio), claim)

    distances = [_mean_distance(bench, spec) for spec in specs[2.5]]
    depths = [curve.estimate(_depth) for curve in curves[2.5]]
    for n, distance, depth in zip(sizes, distances, depths, strict=True):
        bench.compare(f"γ = 2.5, n = {n:,}: mean distance", *distance)
        bench.compare(f"γ = 2.5, n = {n:,}: D", *depth)
    (x, _), (y, errors) = np.transpose(distances), np.transpose(depths)
    (slope, _), covariance = np.polyfit(x, y, 1, w=1 / errors, cov="unscaled")
    rises = within("rises linearly", 0.25, np.inf)
    bench.compare("γ = 2.5: slope of D on mean distance", slope, covariance[0, 0] ** 0.5, rises)

    def draw_depths(ax: Any) -> None:
        ax.errorbar(x, y, 2 * errors, fmt="o-", color=colours()[0], capsize=3)
        ax.set(xlabel="mean distance", ylabel="fitted $D$", ylim=(0, 1.5 * y.max()))

    bench.figure(
        "figure_1",
        titled("γ = 3.5, with exponential fits", _draw, curves=curves[3.5], polynomial=False),
        titled("γ = 2.5, with Eq. 11", _draw, curves=curves[2.5], polynomial=True),
        titled("γ = 2.5", draw_depths),
    )


def _mean_distance(bench: Workbench, spec: str) -> tuple[float, float]:
    graphs = (enc.graphs.from_spec(spec, bench.seed + k) for k in range(bench.scale(100, 10)))
    sampled = (enc.distance_distribution(graph, sample=256, **bench.run) for graph in graphs)
    return mean_and_error([distances.mean_distance for distances in sampled])


def _internet(bench: Workbench) -> None:
    """The second graph is from 2001 like the paper's, but has 10,670 nodes rather than 10,515."""
    curves = []
    for name, file_name, (fixed, free, mean_time) in [
        ("AS 1997", "as19971108.txt", REFERENCE_1997),
        ("AS 2001", "as-oregon1.txt", REFERENCE_2001),
    ]:
        if graph := bench.network(name, file_name):
            curves.append(curve := _curve(bench, graph))
            free_depth = partial(_depth, generation_time=None)
            checks: list[tuple[str, Any, Claim | None, Claim | None]] = [
                ("D, with T_G = 1", _depth, PUBLISHED_DEPTH, fixed),
                ("D, with T_G fitted", free_depth, None, free),
                ("mean infection time", _mean_time, None, mean_time),
                ("largest local D", _local_depth, None, REFERENCE_LOCAL_DEPTH),
                ("R² of Eq. 11", _explained, within("well fitted", 0.95, 1), None),
            ]
            for quantity, statistic, *claims in checks:
                bench.compare(f"{name}: {quantity}", *curve.estimate(statistic), *claims)
    if curves:
        title = "the Internet's autonomous systems, with Eq. 11"
        bench.figure("figure_2", titled(title, _draw, curves=curves, polynomial=True))


def _mean_time(t: Any, incidence: Any) -> float:
    return float(np.average(t, weights=incidence))


def _explained(t: Any, incidence: Any) -> float:
    return enc.fitting.fit_polynomial_growth(t, incidence, 1).r2


def _local_depth(t: Any, incidence: Any) -> float:
    """The D of Eq. 11 between each time and three times it, up to the peak."""
    early = np.arange(incidence.argmax() // 3 + 1)
    later = 3 * early + 1
    rise = np.log(incidence[later] / incidence[early]) + t[later] - t[early]
    return float(1 + (rise / np.log(t[later] / t[early])).max())


def _draw(ax: Any, curves: list[Curve], polynomial: bool) -> None:
    for curve, colour, marker in zip(curves, colours(), "os^", strict=False):
        t, y = curve.t, curve.mean
        ax.plot(t, y, marker, c=colour, mfc="none", ms=3, mew=0.6, label=f"n = {curve.n_nodes:,}")
        if polynomial:
            ax.plot(t, enc.fitting.fit_polynomial_growth(t, y, 1).curve(t), color=colour)
        else:
            choice = enc.fitting.exponential_or_polynomial(t, y)
            window = (t >= choice.window[0]) & (t <= choice.window[1])
            level = np.mean(np.log(y[window]) - choice.rate * t[window])
            ax.plot(t[window], np.exp(level + choice.rate * t[window]), color="black", lw=1)
    ax.set(xlabel="time", ylabel="incidence rate per node", yscale="log")
    ax.set(xscale="log" if polynomial else "linear", ylim=(1e-5, 1))
    legend(ax)

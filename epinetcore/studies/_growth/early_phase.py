"""Epidemics followed by generation up to a small share of the graph."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import real, seed_or_fresh, whole
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, ExecutorLike, Flags, PathLike
from epinetcore.graph import Graph, GraphLike, as_graph
from epinetcore.models import Disease, MaxBound, Model, ReedFrost, as_model
from epinetcore.provenance import Provenance
from epinetcore.simulation._scenario import Scenario, prepare
from epinetcore.simulation._settings import Settings
from epinetcore.studies._profile.sample import require_generations
from epinetcore.studies._running import Arrays, Job, run_job

DEFAULT_MODEL = MaxBound(3)


@dataclass(frozen=True)
class EarlyPhase:
    """Run k has the generation sizes `sizes[starts[k] : starts[k] + lengths[k]]`."""

    provenance: Provenance
    limit: int
    sizes: Counts
    starts: Counts
    lengths: Counts
    totals: Counts

    @property
    def reached(self) -> Flags:
        return self.totals >= self.limit

    def reproduction_number(self) -> float:
        """Spricer and Trapman's Eq. 7, pooled over the runs that reach the limit; else NaN."""
        usable = self.reached & (self.lengths >= 3)
        if not usable.any():
            return math.nan
        starts, totals = self.starts[usable], self.totals[usable]
        after_index = totals - self.sizes[starts]
        offspring = after_index - self.sizes[starts + 1]
        parents = after_index - self.sizes[starts + self.lengths[usable] - 1]
        return float(offspring.sum() / parents.sum())


def early_scenario(graph: Graph, model: Model, seed: int, max_fraction: float) -> Scenario:
    fraction = real("max_fraction", max_fraction)
    if not 0 < fraction <= 1:
        raise ValueError(f"max_fraction must be above 0 and at most 1, got {shown(max_fraction)}")
    require_generations(graph, as_model(model))
    limit = max(1, math.ceil(round(fraction * graph.n_nodes, 6)))
    return prepare(graph, model, seed, Settings(max_cases=limit), by_generation=True)


class _EarlyJob(Job):
    def __init__(
        self, graphs: list[Graph], model: Model, runs: int, seed: int, fraction: float
    ) -> None:
        self._graphs, self._arguments = graphs, (model, seed, fraction)
        self.limit: int = early_scenario(graphs[0], *self._arguments).settings["max_cases"]
        _core.require_memory(256.0 * runs * len(graphs), f"a study of {runs:,} runs")
        identity: dict[str, Any] = {
            "kind": "growth",
            "graph": [graph.fingerprint for graph in graphs],
        }
        if isinstance(model, Disease):
            identity["groups"] = graphs[0]._groups_digest
        super().__init__(
            identity
            | {"model": model._identity, "runs": runs, "max_cases": self.limit, "seed": seed},
            np.full(len(graphs), runs),
            np.full(len(graphs), float(self.limit)),
        )

    def compute_within(self, block: int, start: int, stop: int, threads: int) -> Arrays:
        scenario = early_scenario(self._graphs[block], *self._arguments)
        runs = _core.Runs(stop - start, start, threads)
        sizes, lengths = _core.generation_sizes(scenario.core, runs, None)
        return {"sizes": sizes, "lengths": lengths}


def run_early_phases(
    graphs: list[Graph],
    model: Model,
    runs: int,
    max_fraction: float,
    seed: int,
    threads: int | None,
    folder: PathLike | None = None,
    executor: ExecutorLike | None = None,
) -> list[EarlyPhase]:
    """On graphs with the same number of nodes."""
    job = _EarlyJob(graphs, model, runs := whole("runs", runs, 1), seed, max_fraction)
    found = run_job(job, folder, executor, threads)
    all_lengths = found["lengths"].reshape(len(graphs), runs)
    all_sizes = np.split(found["sizes"], all_lengths.sum(axis=1).cumsum()[:-1])
    phases = []
    for graph, sizes, lengths in zip(graphs, all_sizes, all_lengths, strict=True):
        scenario = early_scenario(graph, model, seed, max_fraction)
        provenance = scenario.provenance(runs=runs, max_fraction=float(max_fraction))
        starts = np.cumsum(lengths) - lengths
        totals = np.add.reduceat(sizes, starts)
        phases.append(EarlyPhase(provenance, job.limit, sizes, starts, lengths, totals))
    return phases


def match_reed_frost(
    graph: GraphLike,
    model: Model = DEFAULT_MODEL,
    runs: int = 1000,
    max_fraction: float = 0.01,
    *,
    seed: int | None = None,
    threads: int | None = None,
) -> ReedFrost:
    """Find the Reed-Frost model whose early growth on a network matches that of another model.

    Growth is measured by simulation, as the mean number of people infected by each case after the
    index case, over the epidemics that reach `max_fraction` of the nodes. Every probability that is
    tried uses the same seed, so the search is smooth.

    Parameters
    ----------
    graph : GraphLike
        The contact network.
    model : Model, default MaxBound(3)
        The model to match. It must have no reinfection.
    runs : int, default 1000
        The number of epidemics for each probability that is tried.
    max_fraction : float, default 0.01
        The share of the nodes at which an epidemic is stopped, above 0 and at most 1. The
        generation that reaches it is completed.
    seed : int, optional
        The random seed. By default a fresh one is drawn.
    threads : int, optional
        The number of threads. By default, one for each core. It does not change the result.

    Returns
    -------
    ReedFrost
        The model, with its probability of transmission per contact to three significant digits.

    Raises
    ------
    ValueError
        If too few epidemics of `model` grow, or if no probability matches their growth.
    """
    from scipy.optimize import brentq

    graph, seed = as_graph(graph), seed_or_fresh(seed)

    def early_phase(of: Model) -> EarlyPhase:
        return run_early_phases([graph], of, runs, max_fraction, seed, threads)[0]

    wanted = early_phase(model)
    target = wanted.reproduction_number()
    if wanted.reached.sum() < 10 or math.isnan(target):
        raise ValueError(
            f"there is no early growth to match: {wanted.reached.sum()} of {runs} epidemics "
            f"of {model._brief} reach {wanted.limit} cases, and it takes 10 that last three "
            "generations"
        )

    def excess(log_p: float) -> float:
        trial = early_phase(ReedFrost(math.exp(log_p)))
        growth = trial.reproduction_number()
        if math.isnan(growth):  # all die out, or all get there at once
            return target if trial.reached.any() else -target
        return growth - target

    low = -math.log(2 * graph.degrees.max())  # half the threshold of any graph with this hub
    high = low
    while excess(high := min(0, high + math.log(2))) < 0:
        if high == 0:
            raise ValueError(f"{model._brief} grows faster here than even ReedFrost(p=1)")
        low = high
    if excess(low) > 0:
        raise ValueError(f"the limit of {wanted.limit} cases is too low; raise max_fraction")
    return ReedFrost(float(f"{math.exp(brentq(excess, low, high, xtol=1e-3)):.3g}"))

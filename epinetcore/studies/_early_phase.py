"""Epidemics followed by generation up to a small share of the graph."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from epinetcore import _core
from epinetcore._arguments import Counts, Flags, real, seed_or_fresh, shown
from epinetcore._progress import progress_bar
from epinetcore._scenario import plan_runs, prepare
from epinetcore.graph import Graph, as_graph
from epinetcore.models import MaxBound, Model, ReedFrost, as_model
from epinetcore.provenance import Provenance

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


def run_early_phase(
    graph: Graph, model: Model, seed: int | None, plan: _core.Runs, max_fraction: float
) -> EarlyPhase:
    fraction = real("max_fraction", max_fraction)
    if not 0 < fraction <= 1:
        raise ValueError(f"max_fraction must be above 0 and at most 1, got {shown(max_fraction)}")
    if graph.n_edges == 0:
        raise ValueError("the graph is empty: it has no edges for an epidemic to grow along")
    if as_model(model)._engine.is_recurrent:
        raise ValueError(f"growth by generation needs a model without reinfection, got {model}")
    limit = max(1, math.ceil(round(fraction * graph.n_nodes, 6)))
    scenario = prepare(graph, model, seed, max_cases=limit, skip_isolated=True)
    with progress_bar(plan.count, "epidemics") as progress:
        sizes, lengths = _core.generation_sizes(scenario.core, plan, progress)
    starts = np.cumsum(lengths) - lengths
    provenance = scenario.provenance(runs=plan.count, max_fraction=fraction)
    return EarlyPhase(provenance, limit, sizes, starts, lengths, np.add.reduceat(sizes, starts))


def match_reed_frost(
    graph: Any,
    model: Model = DEFAULT_MODEL,
    runs: int = 1000,
    max_fraction: float = 0.01,
    *,
    seed: int | None = None,
    threads: int | None = None,
) -> ReedFrost:
    """The Bernoulli thinning whose early growth on this graph matches that of `model`.

    Growth is the mean offspring per case after the index case, over the epidemics that reach
    `max_fraction` of the nodes. Every trial p uses the same seed, so the search is smooth.
    """
    from scipy.optimize import brentq

    graph, plan, seed = as_graph(graph), plan_runs(runs, threads), seed_or_fresh(seed)
    wanted = run_early_phase(graph, model, seed, plan, max_fraction)
    target = wanted.reproduction_number()
    if wanted.reached.sum() < 10 or math.isnan(target):
        raise ValueError(
            f"there is no early growth to match: {wanted.reached.sum()} of {plan.count} epidemics "
            f"of {model} reach {wanted.limit} cases, and it takes 10 that last three generations"
        )

    def excess(log_p: float) -> float:
        trial = run_early_phase(graph, ReedFrost(math.exp(log_p)), seed, plan, max_fraction)
        growth = trial.reproduction_number()
        if math.isnan(growth):  # all die out, or all get there at once
            return target if trial.reached.any() else -target
        return growth - target

    low = -math.log(2 * graph.degrees.max())  # half the threshold of any graph with this hub
    high = low
    while excess(high := min(0, high + math.log(2))) < 0:
        if high == 0:
            raise ValueError(f"{model} grows faster here than even ReedFrost(p=1)")
        low = high
    if excess(low) > 0:
        raise ValueError(f"the limit of {wanted.limit} cases is too low; raise max_fraction")
    return ReedFrost(float(f"{math.exp(brentq(excess, low, high, xtol=1e-3)):.3g}"))

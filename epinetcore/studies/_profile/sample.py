"""Generation sizes added up over many outbreaks, in batches that give them standard errors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Floats
from epinetcore.graph import Graph
from epinetcore.graph._timed import TimedGraph
from epinetcore.models import Model, as_model

# These decide what a seed gives, so they never change.
N_BATCHES = 32
_COST_OF_A_RUN = 4  # in cases
_MANY_VERSIONS_UP_TO = 20_000  # edges
_LEAST_CASES = 25  # in a generation, over all runs, for its R to be given


def is_small(graph: Graph) -> bool:
    """Whether each batch can have a random version of its own."""
    if isinstance(graph, TimedGraph):
        return graph.contacts.n_contacts <= _MANY_VERSIONS_UP_TO * 10
    return graph.n_edges <= _MANY_VERSIONS_UP_TO and not graph._core.is_complete


def require_generations(graph: Graph, model: Model | None) -> None:
    if graph.n_edges == 0:
        raise ValueError("the graph is empty: it has no edges for an epidemic to grow along")
    if model is not None and as_model(model)._is_recurrent:
        raise ValueError(
            f"growth by generation needs a model without reinfection, got {model._brief}"
        )


@dataclass(frozen=True)
class Totals:
    """By generation, over some runs."""

    cases: Floats
    cases_by_outbreak_size: Floats

    @cached_property
    def n_known(self) -> int:
        """How many generations, from 0 on, have enough cases to give an R."""
        enough = self.cases[:-1] >= min(_LEAST_CASES, self.cases[0])
        return len(enough) if enough.all() else int(enough.argmin())

    @property
    def R(self) -> Floats:
        return np.asarray(self.cases[1 : self.n_known + 1] / self.cases[: self.n_known])

    @property
    def outbreak_sizes(self) -> Floats:
        """For each R: how large the outbreak is when the average offspring is infected."""
        sizes = self.cases_by_outbreak_size / np.maximum(self.cases, 1)
        return np.maximum.accumulate(sizes)[1:]

    def mean_R(self, first: int, last: int) -> float:
        """The geometric mean over these generations; 0 if there are no cases in the first."""
        if self.cases[first] == 0:
            return 0.0
        return float((self.cases[last + 1] / self.cases[first]) ** (1 / (last + 1 - first)))


class GenerationSample:
    """On one graph, or on one graph for each batch. More runs can be added."""

    def __init__(self, graphs: list[Graph], model: Model, seed: int, threads: int) -> None:
        self._graphs, self._seed, self._threads = graphs, seed, threads
        self._model = model._on(graphs[0])  # all have the same people
        first = graphs[0]._core, self._model
        self._depth, cases_per_run = _core.choose_depth(*first, seed, threads)
        self._cost_of_a_case = _core.cost_of_a_case(*first)
        self._trial_cases_per_run = cases_per_run
        self._sums = np.zeros((2, N_BATCHES, self._depth + 1))
        self.runs = 0

    @property
    def work_per_run(self) -> float:
        cases = self._sums[0].sum() / self.runs if self.runs else self._trial_cases_per_run
        return float(cases * self._cost_of_a_case + _COST_OF_A_RUN)

    def extend_to(self, runs: int) -> None:
        if len(self._graphs) == 1:
            self._sums += self._totals_of(0, self.runs, runs, N_BATCHES, self._threads)
        else:

            def add_batch(batch: int) -> None:
                first, end = (len(range(batch, count, N_BATCHES)) for count in (self.runs, runs))
                self._sums[:, batch] += self._totals_of(batch, first, end, 1, 1)[:, 0]

            _core.parallel_for(N_BATCHES, self._threads, add_batch, None)
        self.runs = runs

    def totals(self, weights: Floats | None = None) -> Totals:
        """With a weight for each batch, or of all runs."""
        weighted = self._sums if weights is None else self._sums * weights[:, None]
        return Totals(*weighted.sum(axis=1))

    def errors(self) -> Floats:
        """Of `totals().R`, by the delta method over batches. NaN where one batch has all cases."""
        ratios = self.totals().R
        parents, offspring = (self._sums[0, :, k : len(ratios) + k] for k in (0, 1))
        # Where few batches hold most of a generation, their residuals are too small by this much.
        leverage = parents / parents.sum(axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            squares = (offspring - ratios * parents) ** 2 / (1 - leverage)
        errors = np.sqrt(squares.sum(axis=0)) / parents.sum(axis=0)
        return np.where(leverage.max(axis=0) < 1, errors, np.nan)

    def _totals_of(self, index: int, first: int, end: int, n_batches: int, threads: int) -> Floats:
        seed = _core.derive_seed(self._seed, index) if len(self._graphs) > 1 else self._seed
        runs = _core.Runs(end - first, first, threads)
        found = _core.generation_totals(
            self._graphs[index]._core, self._model, seed, self._depth, runs, n_batches
        )
        return np.reshape(found, (2, n_batches, -1))


def half_samples() -> Floats:
    """Weights that double half of the batches and drop the rest, in 62 balanced ways.

    An estimate varies among them as much as it would among new samples (McCarthy 1969).
    """
    signs: Any = np.ones((1, 1))
    while len(signs) < N_BATCHES:
        signs = np.kron(signs, [[1, 1], [1, -1]])
    return np.vstack([1 + signs[1:], 1 - signs[1:]])

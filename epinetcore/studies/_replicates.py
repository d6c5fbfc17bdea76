"""Runs spread over replicate graphs: fresh ones from a spec, or the user's own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from epinetcore import _core
from epinetcore._arguments import Counts, Floats, grid, seed_or_fresh, thread_count, whole
from epinetcore._progress import progress_bar
from epinetcore.graph import Graph, as_graph
from epinetcore.graphs import from_spec, rewire
from epinetcore.models import SIR, Model
from epinetcore.provenance import Provenance

T = TypeVar("T")


@dataclass(frozen=True)
class Replicate:
    graph: Graph
    runs: int
    seed: int
    threads: int

    def sir_grid(self, r0: Floats, p: Floats, gamma: float) -> Iterator[tuple[Graph, SIR]]:
        """Each cell's graph and model, with R0 changing fastest."""
        models = [SIR.from_r0(value, self.graph, gamma) for value in r0]  # degrees never change
        for share in p:
            rewired = rewire(self.graph, share, self.seed)
            yield from ((rewired, model) for model in models)


class Replicates:
    def __init__(
        self,
        graph: Any,
        runs: int,
        graphs: int | None,
        seed: int | None,
        threads: int | None,
        *,
        rewired: bool = False,
    ) -> None:
        """By default there are 100 graphs, unless they would all be the same."""
        self._source = graph if isinstance(graph, str) else as_graph(graph)
        self.runs = whole("runs", runs, 1)
        varies = rewired or isinstance(graph, str)
        default = min(self.runs, 100) if varies else 1
        self.count = default if graphs is None else whole("graphs", graphs, 1, self.runs)
        if self.count > 1 and not varies:
            raise ValueError(f"graphs={graphs} needs a spec to draw them from, not one fixed graph")
        self.seed = seed_or_fresh(seed)
        self._threads = thread_count(threads)
        self.first = self._graph(0)

    @property
    def run_counts(self) -> Counts:
        return self.runs // self.count + (np.arange(self.count) < self.runs % self.count)

    def map(self, work: Callable[[Replicate], T]) -> list[T]:
        """Threads take whole graphs if there are enough of them, and runs otherwise."""
        outer = self._threads if self.count >= 2 * self._threads else 1
        counts = self.run_counts.tolist()
        results: list[Any] = [None] * self.count

        def task(index: int) -> None:
            graph = self._graph(index) if index else self.first
            inner = self._threads // outer
            results[index] = work(Replicate(graph, counts[index], self._seed(index), inner))

        with progress_bar(self.count, "graphs") as progress:
            _core.parallel_for(self.count, outer, task, progress)
        return results

    def provenance(self, model: Model, **settings: Any) -> Provenance:
        """The fingerprint is that of the first graph."""
        spec = {"spec": self._source} if isinstance(self._source, str) else {}
        settings = spec | {"runs": self.runs, "graphs": self.count} | settings
        return Provenance(_core.version, self.seed, model, self.first.fingerprint, settings)

    def _seed(self, index: int) -> int:
        return _core.derive_seed(self.seed, index)

    def _graph(self, index: int) -> Graph:
        if isinstance(self._source, Graph):
            return self._source
        return from_spec(self._source, self._seed(index))


def rewiring_grid(graph: Any, p: Any) -> Floats:
    shares = grid("p", 0 if p is None else p)
    if shares[0] < 0 or shares[-1] > 1:
        raise ValueError(f"p must be between 0 and 1, got {shares[0 if shares[0] < 0 else -1]}")
    if shares.any() and isinstance(graph, str) and "rewire" in graph.lower():
        raise ValueError("give the rewiring in p or in the spec, not both")
    return shares

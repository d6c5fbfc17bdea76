"""Runs spread over replicate graphs: fresh ones from a spec, or the user's own."""

import threading
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh, thread_count, whole
from epinetcore._base.arrays import grid
from epinetcore._base.progress import progress_bar
from epinetcore._base.types import Counts, Floats
from epinetcore.graph import Graph, as_graph
from epinetcore.graphs import from_spec
from epinetcore.models import Model
from epinetcore.provenance import Provenance

T = TypeVar("T")


class InUse:
    """Keeps the last thing of each kind that each thread asked for, and shares it among them."""

    def __init__(self) -> None:
        self._alive: weakref.WeakValueDictionary[Hashable, Any] = weakref.WeakValueDictionary()
        self._held: dict[tuple[int, str], Any] = {}
        self._locks = [threading.Lock() for _ in range(251)]

    def get(self, kind: str, key: Hashable, make: Callable[[], T]) -> T:
        holder = threading.get_ident(), kind
        with self._locks[hash(key) % len(self._locks)]:
            found = self._held[holder] = self._alive.get((kind, key))
            if found is None:
                found = self._held[holder] = self._alive[kind, key] = make()
            return found

    def __reduce__(self) -> tuple[Any, ...]:
        return InUse, ()


@dataclass(frozen=True)
class Replicate:
    graph: Graph
    runs: int
    seed: int
    threads: int


class Replicates:
    def __init__(
        self, graph: Any, runs: int, graphs: int | None, seed: int | None, *, rewired: bool = False
    ) -> None:
        """By default there are 100 graphs, unless they would all be the same."""
        self.source = graph if isinstance(graph, str) else as_graph(graph)
        self.runs = whole("runs", runs, 1)
        varies = rewired or isinstance(graph, str)
        default = min(self.runs, 100) if varies else 1
        self.count = default if graphs is None else whole("graphs", graphs, 1, self.runs)
        if self.count > 1 and not varies:
            raise ValueError(f"graphs={graphs} needs a spec to draw them from, not one fixed graph")
        self.seed = seed_or_fresh(seed)

    @property
    def run_counts(self) -> Counts:
        return self.runs // self.count + (np.arange(self.count) < self.runs % self.count)

    def runs_on(self, index: int) -> int:
        return self.runs // self.count + (index < self.runs % self.count)

    def seed_of(self, index: int) -> int:
        """For the graph, its rewiring and its epidemics."""
        return _core.derive_seed(self.seed, index)

    def graph(self, index: int) -> Graph:
        if isinstance(self.source, Graph):
            return self.source
        return from_spec(self.source, self.seed_of(index))

    def map(self, work: Callable[[Replicate], T], first: Graph, threads: int | None) -> list[T]:
        """Threads take whole graphs if there are enough of them, and runs otherwise."""
        available = thread_count(threads)
        outer = available if self.count >= 2 * available else 1
        results: list[Any] = [None] * self.count

        def task(index: int) -> None:
            graph = self.graph(index) if index else first
            one = Replicate(graph, self.runs_on(index), self.seed_of(index), available // outer)
            results[index] = work(one)

        with progress_bar(self.count, "graphs") as progress:
            _core.parallel_for(self.count, outer, task, progress)
        return results

    def provenance(self, first: Graph, model: Model, **settings: Any) -> Provenance:
        spec = {"spec": self.source} if isinstance(self.source, str) else {}
        settings = spec | {"runs": self.runs, "graphs": self.count} | settings
        return Provenance(_core.version, self.seed, model, first.fingerprint, settings)


def rewiring_grid(graph: Any, p: Any) -> Floats:
    shares = grid("p", 0 if p is None else p)
    if shares[0] < 0 or shares[-1] > 1:
        raise ValueError(f"p must be between 0 and 1, got {shares[0 if shares[0] < 0 else -1]}")
    if shares.any() and isinstance(graph, str) and "rewire" in graph.lower():
        raise ValueError("give the rewiring in p or in the spec, not both")
    return shares

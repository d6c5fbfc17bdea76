"""A graph as arrays with one entry per arc, for the theory of one particular graph."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.graph import Graph
from epinetcore.graph._groups import factors_on
from epinetcore.models import Disease, MaxBound, Model
from epinetcore.theory._transmission import edge_chance


@dataclass(frozen=True)
class Arcs:
    """Sorted by source and then by target."""

    n_nodes: int
    sources: Counts
    targets: Counts
    chances: Floats
    """That the arc transmits if its source is infected."""

    @classmethod
    def of(
        cls, graph: Graph, model: Model, susceptibility: Any = None, infectiousness: Any = None
    ) -> Self:
        _, targets, weights = graph._core.adjacency()
        sources = np.arange(graph.n_nodes).repeat(graph.degrees)
        factors = [] if weights is None else [weights]
        for name, given, ends in [
            ("susceptibility", susceptibility, targets),
            ("infectiousness", infectiousness, sources),
        ]:
            if (per_node := factors_on(graph, name, given)) is not None:
                factors.append(per_node[np.asarray(ends)])
                if isinstance(model, MaxBound):
                    raise ValueError(f"{name} scales a hazard, and maximum bound has none")
        if isinstance(model, Disease):
            scales = np.prod([np.ones(len(sources)), *factors], axis=0)
            chances = _core.transmissibilities_of_nodes(model._on(graph), sources, scales)
        elif factors and not isinstance(model, MaxBound):
            chances = _core.transmissibilities(model._engine, np.prod(factors, axis=0))
        else:
            chances = edge_chance(model, graph.degrees)[sources]
        return cls(graph.n_nodes, sources, targets.astype(np.int64), chances)

    def where(self, kept: Flags) -> Self:
        return type(self)(self.n_nodes, self.sources[kept], self.targets[kept], self.chances[kept])

    def sum_into(self, values: Floats) -> Floats:
        """Per node, over the arcs that lead to it."""
        return np.bincount(self.targets, values, self.n_nodes).astype(np.float64, copy=False)

    def sum_before(self, values: Floats) -> Floats:
        """Per arc, over the arcs that lead to its source, but for its own reverse."""
        reverses = np.append(values, 0)[self._reverses]
        return np.asarray(self.sum_into(values)[self.sources] - reverses)

    @cached_property
    def _reverses(self) -> Counts:
        """-1 where there is none."""
        keys = np.append(self.sources * self.n_nodes + self.targets, self.n_nodes**2)
        wanted = self.targets * self.n_nodes + self.sources
        places = np.searchsorted(keys, wanted)
        return np.where(keys[places] == wanted, places, -1)

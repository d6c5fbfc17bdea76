"""A study as one long row of runs, any stretch of which gives the same wherever it runs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epinetcore._base import _core
from epinetcore._base.types import Counts, Floats

Arrays: TypeAlias = dict[str, NDArray[Any]]
Span: TypeAlias = tuple[int, int]
Results: TypeAlias = Iterator[tuple[Span, Arrays]]

DELIVERED: dict[str, "Job"] = {}
"""The jobs that this process holds for a pool, by token."""

# Costs are in nodes that a run may infect, of which a core does about ten million a second.
_LEAST_COST = 3e5
_USUAL_COST = 1e7
_WANTED_PIECES = 64
_MOST_PIECES = 2000
_LEAST_RUNS = 16  # to a piece, since each sets up its own workspace


def joined(parts: Iterable[Arrays]) -> Arrays:
    listed = list(parts)
    # Pieces that an earlier version kept may lack an array.
    names = [name for name in listed[0] if all(name in part for part in listed)]
    return {name: np.concatenate([part[name] for part in listed]) for name in names}


class Job(ABC):
    """The row comes in blocks, one for each graph. A job must pickle."""

    def __init__(self, identity: dict[str, Any], block_sizes: Counts, run_costs: Floats) -> None:
        """`identity` holds all that the result depends on, the seed included."""
        self.identity = identity
        self._ends = np.cumsum(block_sizes)
        self._starts = self._ends - block_sizes
        self._costs = run_costs
        self._version = _core.version

    @abstractmethod
    def compute_within(self, block: int, start: int, stop: int, threads: int) -> Arrays:
        """Flat arrays, which join up in order with those of the other stretches."""

    @property
    def size(self) -> int:
        return int(self._ends[-1])

    def compute(self, span: Span, threads: int) -> Arrays:
        if self._version != _core.version:
            raise RuntimeError(
                f"a worker has epinetcore {_core.version}, but the study has {self._version}"
            )
        first, last = np.searchsorted(self._ends, [span[0], span[1] - 1], side="right").tolist()
        stretches = {
            block: np.clip(span, self._starts[block], self._ends[block]) - self._starts[block]
            for block in range(first, last + 1)
        }
        return joined(
            self.compute_within(block, int(start), int(stop), threads)
            for block, (start, stop) in stretches.items()
        )

    def cuts(self) -> list[int]:
        """Where the pieces meet: about a second apart, and between graphs where those are small."""
        costs = (self._ends - self._starts) * self._costs
        budget = np.clip(costs.sum() / _WANTED_PIECES, _LEAST_COST, _USUAL_COST)
        budget = max(budget, costs.sum() / _MOST_PIECES)
        cuts, gathered = [0], 0.0
        for start, end, cost in zip(self._starts.tolist(), self._ends.tolist(), costs, strict=True):
            parts = min(int(cost / budget), (end - start) // _LEAST_RUNS)
            cuts += [start + (end - start) * k // parts for k in range(1, parts)]
            gathered += cost
            if gathered >= budget or end == self.size:
                cuts.append(end)
                gathered = 0
        return cuts

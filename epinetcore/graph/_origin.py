"""Where a graph came from."""

from __future__ import annotations

from dataclasses import dataclass

from epinetcore._storage.stored import Stored

DIRECTIONS_UNUSED = "directions not used; the graph is undirected"
WEIGHTS_UNUSED = "weights not used; the graph is unweighted"
VALUES_UNUSED = "matrix values not used; the graph is unweighted"


@dataclass(frozen=True)
class Origin(Stored):
    """Where a graph came from, and what was left out on the way.

    Every graph has one as its `origin`, and `print(graph)` shows it.

    Attributes
    ----------
    source : str
        The file, the spec or the kind of object that the graph was made from.
    seed : int or None
        The random seed that built the graph, if there was one.
    dropped_loops : int
        The number of edges from a node to itself that were dropped.
    dropped_repeats : int
        The number of times that an edge was listed again after its first mention.
    dropped_one_way : int
        The number of pairs that `mutual=True` left out because they were listed only one way.
    unmatched_stubs : int
        The number of stubs, or halves of edges, for which a builder found no partner. The degrees
        add up to this much less than was asked for.
    notes : tuple of str
        Remarks on how the source was read, such as weights that went unused.
    """

    source: str
    seed: int | None = None
    dropped_loops: int = 0
    dropped_repeats: int = 0
    dropped_one_way: int = 0
    unmatched_stubs: int = 0
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        losses = {
            "self-loops dropped": self.dropped_loops,
            "repeated or reversed pairs merged": self.dropped_repeats,
            "one-way pairs dropped": self.dropped_one_way,
            "stubs left unmatched": self.unmatched_stubs,
        }
        source = self.source if self.seed is None else f"{self.source}, seed {self.seed}"
        counted = [f"{what}: {count:,}" for what, count in losses.items() if count]
        return "\n".join([f"from {source}", *self.notes, *counted])

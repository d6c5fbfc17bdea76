"""Where a graph came from."""

from __future__ import annotations

from dataclasses import dataclass

from epinetcore._storage.stored import Stored

DIRECTIONS_UNUSED = "directions not used; the graph is undirected"


@dataclass(frozen=True)
class Origin(Stored):
    """Where a graph came from, and what was left out on the way."""

    source: str
    """The file, the spec or the kind of object."""
    seed: int | None = None
    dropped_loops: int = 0
    dropped_repeats: int = 0
    """Statements of an edge after its first."""
    dropped_one_way: int = 0
    """Pairs that `mutual=True` left out."""
    unmatched_stubs: int = 0
    """Degree that a builder was asked for and could not give."""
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

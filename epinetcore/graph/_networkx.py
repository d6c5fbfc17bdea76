"""Graphs from networkx."""

from typing import Any

from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Floats
from epinetcore.graph._labels import Labels
from epinetcore.graph._pairs import checked_positions, index_ends


def import_networkx() -> Any:
    try:
        import networkx
    except ImportError:
        raise ImportError("to_networkx needs networkx: pip install networkx") from None
    return networkx


def networkx_ends(graph: Any) -> tuple[Labels, Counts]:
    return index_ends(list(graph), (end for edge in graph.edges() for end in edge))


def networkx_weights(graph: Any, name: str) -> list[Any]:
    weights = [weight for *_, weight in graph.edges(data=name)]
    if weights and all(weight is None for weight in weights):
        raise ValueError(f"no edge has the attribute {shown(name)} to use as weights")
    return [1 if weight is None else weight for weight in weights]


def networkx_positions(graph: Any) -> Floats | None:
    """The `pos` attribute, if every node has one in the plane."""
    try:
        return checked_positions([pos for _, pos in graph.nodes(data="pos")], len(graph))
    except (TypeError, ValueError):
        return None

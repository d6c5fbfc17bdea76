"""Graphs from networkx."""

import contextlib
from typing import Any

from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Floats
from epinetcore.graph._attributes import Attribute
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


def networkx_layers(graph: Any, name: str) -> list[Any]:
    if not isinstance(name, str):
        raise TypeError(f"layer must be the name of an attribute of the edges, got {shown(name)}")
    edges = list(graph.edges(data=name))
    if lacking := [(u, v) for u, v, layer in edges if layer is None]:
        which = (
            "no edge has the"
            if len(lacking) == len(edges)
            else f"the edge {shown(lacking[0])} has no"
        )
        raise ValueError(f"{which} attribute {shown(name)} to use as its layer")
    return [layer for *_, layer in edges]


def networkx_attributes(graph: Any, has_positions: bool, notes: list[str]) -> dict[str, Attribute]:
    """Those of the nodes that hold plain values."""
    records = [record for _, record in graph.nodes(data=True)]
    attributes = {}
    for name in dict.fromkeys(name for record in records for name in record):
        if name == "pos" and has_positions:
            continue
        if isinstance(name, str) and name.strip():
            with contextlib.suppress(TypeError):
                attributes[name] = Attribute.of(name, [record.get(name) for record in records])
        if name not in attributes:
            notes.append(
                f"the node attribute {shown(name)} is left out, as it is no text or number"
            )
    return attributes

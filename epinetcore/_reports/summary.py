"""Results as the plain values of `summary.json`."""

from __future__ import annotations

import dataclasses
import datetime
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.text import time_text
from epinetcore.graph import By, Graph
from epinetcore.graph._groups import described
from epinetcore.graph._timed import TimedGraph
from epinetcore.interventions import Intervention
from epinetcore.models import Disease, Model

if TYPE_CHECKING:
    import pandas as pd


def describe_graph(graph: Graph) -> dict[str, Any]:
    size = {"n_nodes": graph.n_nodes, "n_edges": graph.n_edges, "fingerprint": graph.fingerprint}
    if isinstance(graph, TimedGraph):
        size |= {"n_contacts": graph.contacts.n_contacts, "span": graph.contacts.span}
    groups = {
        "layers": dict(zip(graph.layers, graph._core.layer_sizes(), strict=True)),
        "attributes": list(graph._attributes),
    }
    return (
        size
        | {name: given for name, given in groups.items() if given}
        | {"weighted": graph._core.is_weighted, "directed": graph.directed}
        | dataclasses.asdict(graph.origin)
    )


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def as_plain(value: Any) -> Any:
    """Strict JSON has no NaN or infinity, so they become null."""
    if isinstance(value, Disease):
        value = {"name": "Disease"} | value._description
    if isinstance(value, By):
        value = described(value)
    if isinstance(value, Model):
        value = {"name": type(value).__name__} | value._to_fields()
    if isinstance(value, Intervention):
        value = value._record()
    if isinstance(value, datetime.datetime):
        return time_text(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

"""From people and their groups to the links between people."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Flags
from epinetcore.graph import Graph
from epinetcore.graph._attributes import attributes_at
from epinetcore.graph._labels import Labels, label_array
from epinetcore.io._graphs.listing import as_labels

_BYTES_PER_PAIR = 64.0


class Modes(NamedTuple):
    is_group: Flags
    person_prefix: str
    """What the people's labels got, if they clashed with those of groups."""


def projected(graph: Graph, modes: Modes, weighted: bool, text_ids: bool) -> Graph:
    """Links the people who share a group."""
    is_group = modes.is_group
    if not is_group.any():
        raise ValueError("the file does not say which nodes are groups, so it cannot be projected")
    names = [str(label).removeprefix(modes.person_prefix) for label in graph.labels[~is_group]]
    labels = Labels(len(names), label_array(as_labels(names, text_ids)))
    ends, layers, _ = graph._ties()
    ends = ends.astype(np.int64)
    if (is_group[ends[:, 0]] == is_group[ends[:, 1]]).any():
        raise ValueError("an edge joins two nodes of one kind, so this is no two-mode network")
    ends = np.where(is_group[ends[:, :1]], ends[:, ::-1], ends)
    if layers is not None:  # people meet if they are in one group in the same layer
        ends[:, 1] = ends[:, 1] * _core.max_layers + layers.numbers
    person, group = ends[np.argsort(ends[:, 1], kind="stable")].T
    # Each member is paired with those who come later in the same group.
    n_later = np.searchsorted(group, group, side="right") - np.arange(len(group)) - 1
    n_pairs = int(n_later.sum())
    _core.require_memory(_BYTES_PER_PAIR * n_pairs, f"linking {n_pairs:,} pairs within groups")
    first = np.repeat(np.arange(len(group)), n_later)
    second = first + 1 + np.arange(n_pairs) - np.repeat(n_later.cumsum() - n_later, n_later)

    order = np.argsort(labels.values, kind="stable")
    place = np.zeros(graph.n_nodes, dtype=np.int64)
    place[np.flatnonzero(~is_group)[order]] = np.arange(labels.size)
    pairs = place[np.column_stack([person[first], person[second]])]
    core, *_ = _core.graph_from_edges(labels.size, pairs, False, False)
    notes = [note for note in graph.origin.notes if not note.startswith("two-mode")]
    notes.append(f"people are linked if they share one of {int(is_group.sum()):,} groups")
    counts = np.ones(n_pairs) if weighted else None
    if layers is not None:
        stated = layers.names, group[first] % _core.max_layers
        core, _ = _core.add_layers(core, 0, pairs, stated, counts, "sum")
    elif counts is not None:
        core = _core.weigh(core, pairs, counts, "sum")
    if weighted:
        notes = [note.removesuffix("; the graph is unweighted") for note in notes]
        notes.append("the weights count each pair's shared groups")
    origin = replace(graph.origin, notes=tuple(notes))
    attributes = attributes_at(graph._attributes, np.flatnonzero(~is_group)[order])
    attributes = {name: one for name, one in attributes.items() if (one.codes >= 0).any()}
    return Graph._wrap(core, origin, Labels(labels.size, labels.values[order]), None, attributes)

"""What a network file states, before it becomes a graph."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Floats
from epinetcore.graph._labels import Labels, label_array
from epinetcore.io._files.rows import listed, plain_name

MOST_NESTING = 100


def as_labels(ids: list[str], text_ids: bool) -> list[Any]:
    """Integers if every id is one, as in an edge list."""
    are_integers = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", text, re.ASCII) for text in ids)
    return [int(text) for text in ids] if are_integers and not text_ids else ids


def declared_count(text: str, line: int) -> int:
    if not text.isdecimal() or len(text) > 18:
        raise ValueError(f"line {line}: expected a count, got {shown(text)}")
    return int(text)


@dataclass
class Listing:
    format: str
    is_directed: bool = False
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)
    """Attributes by id. `label` or `name` may replace the id, and `x` and `y` are a position."""
    edges: list[tuple[int, str, str, dict[str, str]]] = field(default_factory=list)
    """Line, source, target and attributes."""
    lists_both_ways: bool = False
    two_way: list[int] = field(default_factory=list)
    """The places of the edges that the file calls undirected."""

    def add_edge(
        self, line: int, ends: Sequence[str], values: dict[str, str], two_way: bool
    ) -> None:
        self.two_way += [len(self.edges)] * two_way
        self.edges.append((line, ends[0], ends[1], values))

    def add_reverses(self, notes: list[str]) -> None:
        """Makes every statement one of a directed graph."""
        undirected = [self.edges[place] for place in self.two_way]
        self.edges += [(line, v, u, values) for line, u, v, values in undirected if u != v]
        notes += [f"{len(undirected):,} undirected edges lead both ways"] * bool(undirected)

    def number_nodes(self, count: str, line: int) -> None:
        """Declares the nodes 1 to `count`."""
        n = declared_count(count, line)
        _core.require_memory(1000.0 * n, f"line {line}: a {self.format} file of {n:,} nodes")
        self.nodes = {str(number): {} for number in range(1, n + 1)}

    def add_node(self, line: int, name: str | None, attributes: dict[str, str]) -> None:
        if name is None or name in self.nodes:
            fault = "has no id" if name is None else f"repeats the id {shown(name)}"
            raise ValueError(f"line {line}: the node {fault}")
        self.nodes[name] = attributes

    def numbered(self, text_ids: bool, notes: list[str]) -> tuple[Labels, Counts, Floats | None]:
        """The labels in sorted order, the ends of the edges as indices, and the positions."""
        if not self.nodes:
            raise ValueError("the file holds no nodes")
        labels = label_array(as_labels(self._names(notes), text_ids))
        order = np.argsort(labels, kind="stable")
        index_of = dict(zip(self.nodes, np.argsort(order).tolist(), strict=True))
        ends = []
        for line, *pair, _ in self.edges:
            for end in pair:
                if end not in index_of:
                    raise ValueError(
                        f"line {line}: the edge names {shown(end)}, which is not a node"
                    )
                ends.append(index_of[end])
        positions = self._positions()
        located = None if positions is None else positions[order]
        return Labels(len(labels), labels[order]), np.array(ends, dtype=np.int64), located

    def weight_name(self, choice: str) -> str | None:
        names = {name: None for *_, attributes in self.edges for name in attributes}
        for wanted in [choice] if choice else _core.weight_names():
            for name in names:
                if plain_name(name) == plain_name(wanted):
                    return name
        if choice:
            raise ValueError(
                f"no edge has {shown(choice)}; their attributes are {listed(names) or 'none'}"
            )
        return None

    def weights(self, name: str) -> Floats:
        """An edge without the attribute has weight 1, as these formats define."""
        weights = np.array([_number(attributes.get(name, "1")) for *_, attributes in self.edges])
        if (invalid := ~(weights >= 0)).any():
            line, _, _, attributes = self.edges[invalid.argmax()]
            raise ValueError(
                f"line {line}: expected a weight of 0 or more, got {shown(attributes[name])}"
            )
        return weights

    def _names(self, notes: list[str]) -> list[str]:
        """Names replace ids that a program made up, if every node has its own."""
        ids = list(self.nodes)
        if all(re.fullmatch(r"[nv]?\d+(\.0)?", text) for text in ids):
            for attribute in ("name", "label"):
                names = [attributes.get(attribute, "") for attributes in self.nodes.values()]
                if all(names) and len(set(names)) == len(names):
                    notes += [f"nodes named by their {attribute}"] * (names != ids)
                    return names
                notes += [f"nodes named by id, since not each has a {attribute} of its own"] * any(
                    names
                )
        return ids

    def _positions(self) -> Floats | None:
        points = np.array(
            [[_number(node.get(axis, "")) for axis in "xy"] for node in self.nodes.values()]
        )
        return points if np.isfinite(points).all() and np.ptp(points, axis=0).any() else None


def _number(text: str) -> float:
    try:
        return value if math.isfinite(value := float(text)) else math.nan
    except ValueError:
        return math.nan

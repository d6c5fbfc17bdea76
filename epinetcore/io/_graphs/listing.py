"""What a network file states, before it becomes a graph."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Flags, Floats, LabelArray
from epinetcore.graph._attributes import Attribute, attributes_at
from epinetcore.graph._labels import Labels, label_array
from epinetcore.io._files.rows import listed, plain_name
from epinetcore.io._graphs.attributes import from_cells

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
    groups: set[str] = field(default_factory=set)
    """The ids of the second mode, if there are two."""
    person_prefix: str = ""
    zero_is_no_edge: bool = True
    is_table: bool = False
    """Then its reader accounts for the rows and columns."""
    place: str = "line"
    """What the numbers of the edges count."""
    node_roles: dict[str, str] = field(default_factory=dict)
    """Of the attributes of nodes that are used."""
    node_kinds: dict[str, str] = field(default_factory=dict)
    """Of those that the file declares as "text" or "truth", whatever they look like."""
    unusable: dict[str, str] = field(default_factory=dict)
    """Why an attribute of the edges cannot be the weight."""
    notes: list[str] = field(default_factory=list)

    def add_edge(
        self, line: int, ends: Sequence[str], values: dict[str, str], two_way: bool
    ) -> None:
        self.two_way += [len(self.edges)] * two_way
        self.edges.append((line, ends[0], ends[1], values))

    def is_tie(self, value: str, line: int) -> bool:
        """Whether a cell of a matrix is other than 0, however that is written."""
        if math.isnan(number := _number(value)):
            raise ValueError(f"{self.place} {line}: expected a number, got {shown(value)}")
        return number != 0

    def add_matrix(self, cells: Iterable[tuple[int, str, str, str]]) -> None:
        """From the line, row, column and value of each. A symmetric matrix is undirected."""
        ties = {(u, v): (line, value) for line, u, v, value in cells if self.is_tie(value, line)}
        is_symmetric = all(
            (v, u) in ties and float(ties[v, u][1]) == float(value)
            for (u, v), (_, value) in ties.items()
        )
        self.is_directed |= not is_symmetric
        for (u, v), (line, value) in ties.items():
            if not is_symmetric or u <= v:
                self.add_edge(line, (u, v), {"weight": value}, is_symmetric)

    def add_two_modes(self, people: list[str], groups: list[str]) -> tuple[list[str], list[str]]:
        """Declares both kinds, and returns their ids, which say the kind where names clash."""
        if not set(people).isdisjoint(groups):
            self.person_prefix = "person "
            people = [self.person_prefix + name for name in people]
            groups = [f"group {name}" for name in groups]
        self.nodes = {name: {} for name in people + groups}
        self.groups = set(groups)
        return people, groups

    def number_nodes(self, count: str, line: int) -> None:
        """Declares the nodes 1 to `count`."""
        n = declared_count(count, line)
        _core.require_memory(1000.0 * n, f"line {line}: a {self.format} file of {n:,} nodes")
        self.nodes = {str(number): {} for number in range(1, n + 1)}

    def add_node(self, line: int, name: str | None, attributes: dict[str, str]) -> None:
        if name is None or name in self.nodes:
            fault = "has no id" if name is None else f"repeats the id {shown(name)}"
            raise ValueError(f"{self.place} {line}: the node {fault}")
        self.nodes[name] = attributes

    def numbered(
        self, text_ids: bool, notes: list[str]
    ) -> tuple[Labels, Counts, Floats | None, Flags, dict[str, Attribute]]:
        """The sorted labels, the edges as indices, and the positions, groups and attributes."""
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
                        f"{self.place} {line}: the edge names {shown(end)}, which is not a node"
                    )
                ends.append(index_of[end])
        positions = self._positions()
        return (
            Labels(len(labels), labels[order]),
            np.array(ends, dtype=np.int64).reshape(-1, 2),
            None if positions is None else positions[order],
            self._are_groups()[order],
            attributes_at(self._node_attributes(labels, notes), order),
        )

    def attribute_names(self) -> list[str]:
        return list({name: None for *_, attributes in self.edges for name in attributes})

    def node_attribute_names(self) -> list[str]:
        return list({name: None for values in self.nodes.values() for name in values})

    def weight_name(self, choice: str) -> str | None:
        names = self.attribute_names()
        for wanted in [choice] if choice else _core.weight_names():
            for name in names:
                if plain_name(name) == plain_name(wanted):
                    return name
        if choice:
            raise ValueError(
                f"no edge has {shown(choice)}; their attributes are {listed(names) or 'none'}"
            )
        return None

    def layer_name(self, choice: str) -> str:
        if self.is_table:
            raise ValueError("a matrix has no layers")
        return self.weight_name(choice) or choice

    def layers(self, name: str) -> list[str]:
        if name in self.unusable:
            raise ValueError(self.unusable[name])
        for line, _, _, attributes in self.edges:
            if _core.is_blank_text(attributes.get(name, "").strip()):
                raise ValueError(
                    f"{self.place} {line}: the edge has no {shown(name)}; give such edges a layer "
                    "of their own, such as 'other'"
                )
        return [attributes[name] for *_, attributes in self.edges]

    def likely_layer(self) -> str | None:
        for name in filter(_core.may_name_layers, self.attribute_names()):
            if len({attributes.get(name) for *_, attributes in self.edges}) <= _core.max_layers:
                return name
        return None

    def stated_values(self, name: str) -> Floats:
        """An edge without the attribute has weight 1, as these formats define."""
        return np.array([_number(attributes.get(name, "1")) for *_, attributes in self.edges])

    def weights(self, name: str) -> Floats:
        if name in self.unusable:
            raise ValueError(self.unusable[name])
        weights = self.stated_values(name)
        if (invalid := ~(weights >= 0)).any():
            line, _, _, attributes = self.edges[invalid.argmax()]
            raise ValueError(
                f"{self.place} {line}: expected a weight of 0 or more, "
                f"got {shown(attributes[name])}"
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
                    self.node_roles[attribute] = "the names of the nodes"
                    return names
                notes += [f"nodes named by id, since not each has a {attribute} of its own"] * any(
                    names
                )
        return ids

    def _node_attributes(self, labels: LabelArray, notes: list[str]) -> dict[str, Attribute]:
        """Those that are not used otherwise, and that say something about the people."""
        found = {}
        ids = list(self.nodes), [*map(str, labels)]
        # Programs repeat the ids, put all nodes at 0, or give them the default of the edges.
        fillers = {"x", "y", *self.attribute_names()}
        for name in self.node_attribute_names():
            cells = [values.get(name, "") for values in self.nodes.values()]
            is_id = name in ("id", "label", "name", "shared_name", "value") and cells in ids
            is_filler = name in fillers and len(set(cells)) == 1
            if name in self.node_roles or is_id or is_filler or not (name.strip() and any(cells)):
                continue
            kind = self.node_kinds.get(name)
            if kind == "truth":
                cells = [{"0": "false", "1": "true"}.get(cell, cell) for cell in cells]
            found[name] = (
                Attribute.of(name, cells) if kind == "text" else from_cells(name, cells, notes)
            )
            self.node_roles[name] = "an attribute of the nodes"
        return found

    def _positions(self) -> Floats | None:
        points = np.array(
            [[_number(node.get(axis, "")) for axis in "xy"] for node in self.nodes.values()]
        )
        if not (np.isfinite(points).all() and (points != points[0]).any()):
            return None
        self.node_roles |= dict.fromkeys("xy", "the positions of the nodes")
        return points

    def _are_groups(self) -> Flags:
        """Networkx marks the two modes by the attribute `bipartite`."""
        marks = [attributes.get("bipartite") for attributes in self.nodes.values()]
        if set(marks) == {"0", "1"}:
            self.node_roles["bipartite"] = "whether a node is a group"
            return np.array([mark == "1" for mark in marks])
        return np.array([name in self.groups for name in self.nodes])


def _number(text: str) -> float:
    try:
        return value if math.isfinite(value := float(text)) else math.nan
    except ValueError:
        return math.nan

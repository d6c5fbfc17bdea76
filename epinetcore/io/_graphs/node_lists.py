"""A list of nodes, which adds the isolated ones, the positions and the attributes to a graph."""

import contextlib
import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import for_engine, shown, time_text
from epinetcore._base.types import Counts, Floats
from epinetcore.graph import Graph
from epinetcore.graph._attributes import Attribute, Attributes, attributes_at
from epinetcore.graph._labels import Labels, label_array
from epinetcore.io._files.account import Account, ColumnRole
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.numbers import parse_numbers
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import Row, Rows, plain_name, read_rows
from epinetcore.io._graphs.attributes import from_spelling
from epinetcore.io._graphs.choices import is_table
from epinetcore.io._graphs.listing import as_labels

_AXIS_NAMES = [
    ("x", "y"),
    ("lon", "lat"),
    ("long", "lat"),
    ("lng", "lat"),
    ("longitude", "latitude"),
]


class _People(NamedTuple):
    ids: list[str]
    points: Floats | None
    attributes: Attributes
    notes: list[str]


def with_nodes(graph: Graph, nodes: Any, names: list[str], encoding: str | None) -> Graph:
    linked = [str(label) for label in graph.labels.tolist()]
    if is_table(nodes):
        with reading(nodes, encoding) as source:
            return _extended(graph, linked, _read_people(source, linked, names))
    if not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must be a file or a list of labels, got {shown(nodes)}")
    return _extended(graph, linked, _People(list(dict.fromkeys(map(str, nodes))), None, {}, []))


def places_among(everyone: Graph, linked: Graph) -> Counts:
    """Where `with_nodes` put each node. Its label may have turned from a number into text."""
    index_of = {str(label): index for index, label in enumerate(everyone.labels.tolist())}
    return np.array([index_of[str(label)] for label in linked.labels.tolist()], dtype=np.int64)


def _read_people(source: Source, linked: list[str], names: list[str]) -> _People:
    frame = None if source.frame is None else _with_index_as_column(source.frame, bool(names))
    has_header = None if frame is None else list(frame.columns) != list(range(frame.shape[1]))
    rows, separator = read_rows(source) if frame is None else _rows_of(frame, bool(has_header))
    source.account.format = "node list"
    source.account.show_rows(rows)
    found = _core.read_node_table(rows, linked, separator, names, has_header)
    header, body = [*map(plain_name, found["names"])], [rows[place] for place in found["body"]]
    axes = _axes(header)
    points = _positions(axes, body, separator)
    attributes = from_spelling(found["attributes"])
    for column, name in enumerate(found["names"]):
        if column in axes:
            attributes.pop(name, None)
        elif frame is not None and name in attributes:
            # A frame knows its own types, which its text would lose.
            own = frame.iloc[[row.line - 1 - bool(has_header) for row in body], column]
            with contextlib.suppress(TypeError):
                attributes[name] = Attribute.of(name, own)
    _record(source.account, found, rows, axes)
    notes = [f"the node list: {note}" for note in source.notes] + found["notes"]
    return _People(found["ids"], points, attributes, notes)


def _with_index_as_column(frame: Any, has_names: bool) -> Any:
    """Unless it only counts the rows."""
    if frame.empty and not len(frame.index):
        raise ValueError("the table is empty")
    is_numbered = list(frame.columns) == list(range(frame.shape[1])) or has_names
    may_count = is_numbered or np.array_equal(frame.index, np.arange(len(frame)))
    if (
        not any(frame.index.names)
        and frame.index.dtype.kind in "iu"
        and may_count
        and frame.shape[1]
    ):
        return frame
    levels = [name or "" for name in frame.index.names]
    if any(name in frame.columns for name in levels if name):
        return frame
    return frame.reset_index(allow_duplicates=True).set_axis([*levels, *frame.columns], axis=1)


def _rows_of(frame: Any, has_header: bool) -> Rows:
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame]
    rows = (
        Row(line, [_as_cell(cell) for cell in row])
        for line, row in enumerate([names] * has_header + cells, 1)
    )
    return Rows([row for row in rows if row.n_filled or (has_header and row.line == 1)], "\t")


def _as_cell(value: Any) -> str:
    """As an id reads in a DataFrame of edges."""
    is_date = isinstance(value, datetime.date)
    text = "" if value is None else time_text(value) if is_date else for_engine(str(value))
    return unicodedata.normalize("NFC", " ".join(text.splitlines()).strip())


def _record(account: Account, found: dict[str, Any], rows: list[Row], axes: list[int]) -> None:
    for column, name in enumerate(found["names"]):
        role = "a position" if column in axes else "an attribute of the nodes" * bool(name)
        role = "the id" if column == found["id_column"] else role
        account.columns.append(
            ColumnRole(name, role or "row names or blanks", bool(role), "node_columns")
        )
    account.rows_used = len(found["body"])
    others = set(range(len(rows))).difference(found["body"], found["repeats"])
    account.leave_out("the header, a title or a comment", sorted(rows[i].line for i in others))
    account.leave_out("the same row again", [rows[place].line for place in found["repeats"]])


def _axes(header: list[str]) -> list[int]:
    """The columns of the positions."""
    names = next((one for one in [*_AXIS_NAMES, ("pos",)] if set(one) <= set(header)), ())
    return [header.index(name) for name in names]


def _positions(axes: list[int], body: list[Row], separator: str) -> Floats | None:
    lines = [row.line for row in body]
    if len(axes) == 2:
        columns = [[row.cells[i] for row in body] for i in axes]
    elif axes:  # Netzschleuder's "array([0.5, 1.5])"
        pairs = (re.findall(r"-?\d[\d.]*(?:e[+-]?\d+)?", row.cells[axes[0]]) for row in body)
        columns = [
            list(axis) for axis in zip(*([*pair, "", ""][:2] for pair in pairs), strict=True)
        ]
    else:
        return None
    points = np.column_stack(
        [parse_numbers(cells, lines, None, separator=separator) for cells in columns]
    )
    if (blank := np.isnan(points).any(axis=1)).any():
        raise ValueError(f"line {lines[blank.argmax()]}: the node has no position")
    return points


def _extended(graph: Graph, linked: list[str], people: _People) -> Graph:
    listed, points = people.ids, people.points
    if unlisted := sorted(set(linked).difference(listed)):
        raise ValueError(
            f"the node list lacks {len(unlisted):,} of the network's nodes, such as "
            f"{shown(unlisted[0])}"
        )
    labels = label_array(as_labels(listed, text_ids=graph.labels.dtype == object))
    order = np.argsort(labels, kind="stable")
    index_of = dict(zip(listed, np.argsort(order).tolist(), strict=True))
    places = np.array([index_of[name] for name in linked], dtype=np.int64)
    was_at = np.full(len(listed), -1)
    was_at[places] = np.arange(len(linked))
    attributes = attributes_at(graph._attributes, was_at) | attributes_at(people.attributes, order)
    if points is None and len(listed) == len(linked):
        positions = graph.positions
    else:
        positions = None if points is None else points[order]
    note = f"the node list adds {len(listed) - len(linked):,} isolated nodes" + (
        " and positions" if points is not None else ""
    )
    core, origin = graph._core.renumbered(places, len(labels)), graph._noting(note, *people.notes)
    return Graph._wrap(core, origin, Labels(len(labels), labels[order]), positions, attributes)

"""A list of nodes, which adds the isolated ones and the positions to a graph."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore.graph import Graph
from epinetcore.graph._labels import Labels, label_array
from epinetcore.io._files.account import Account, ColumnRole
from epinetcore.io._files.numbers import parse_numbers
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import Row, Rows, plain_name, read_rows
from epinetcore.io._graphs import frames
from epinetcore.io._graphs.choices import Choices
from epinetcore.io._graphs.listing import as_labels

_ID_NAMES = _core.node_id_names()
_AXIS_NAMES = [
    ("x", "y"),
    ("lon", "lat"),
    ("long", "lat"),
    ("lng", "lat"),
    ("longitude", "latitude"),
]


def with_nodes(graph: Graph, nodes: Any, encoding: str | None) -> Graph:
    linked = [str(label) for label in graph.labels.tolist()]
    if isinstance(nodes, str | os.PathLike) or hasattr(nodes, "read") or hasattr(nodes, "columns"):
        with reading(nodes, encoding) as source:
            text = source if source.frame is None else frames.as_text(source, Choices())[0]
            return _extended(
                graph, linked, *_read_nodes(read_rows(text), set(linked), source.account)
            )
    if not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must be a file or a list of labels, got {shown(nodes)}")
    return _extended(graph, linked, list(dict.fromkeys(map(str, nodes))), None)


def _read_nodes(found: Rows, linked: set[str], account: Account) -> tuple[list[str], Floats | None]:
    rows = found.rows
    account.format = "node list"
    account.show_rows(rows)
    if all(map(str.isdecimal, linked)):  # pandas may write the id 7 as 7.0
        rows = [Row(n, [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in cells]) for n, cells in rows]
    known = {*_ID_NAMES, *(name for pair in _AXIS_NAMES for name in pair)}
    header_at = next(
        (
            i
            for i, row in enumerate(rows[:10])
            if known.intersection(map(plain_name, row.cells)) and not linked.intersection(row.cells)
        ),
        None,
    )
    header = [] if header_at is None else [plain_name(cell) for cell in rows[header_at].cells]
    body = [
        row
        for row in rows[0 if header_at is None else header_at + 1 :]
        if not row.cells[0].startswith(("#", "%"))
    ]
    if body and linked and all(map(str.isdecimal, linked)):  # so words are titles or footnotes
        body = [row for row in body if any(cell.isdecimal() for cell in row.cells)]
    if not body:
        raise ValueError("the file holds no nodes")

    candidates = [header.index(name) for name in _ID_NAMES if name in header] or [0]
    column = max(candidates, key=lambda i: len(linked.intersection(row.cells[i] for row in body)))
    seen: set[str] = set()
    for line, cells in body:
        if not cells[column] or cells[column] in seen:
            raise ValueError(f"line {line}: the id {shown(cells[column])} is empty or came before")
        seen.add(cells[column])
    points = _positions(header, body, found.separator)
    axes = {"pos", *(name for pair in _AXIS_NAMES if set(pair) <= set(header) for name in pair)}
    for i, name in enumerate(
        rows[header_at].cells if header_at is not None else [""] * len(rows[0].cells)
    ):
        role = "the id" if i == column else "a position" if plain_name(name) in axes else ""
        account.columns.append(
            ColumnRole(name, role or "neither the id nor a position", bool(role))
        )
    account.rows_used = len(body)
    others = {row.line for row in rows} - {row.line for row in body}
    account.leave_out("the header, a title or a comment", sorted(others))
    return [row.cells[column] for row in body], points


def _positions(header: list[str], body: list[Row], separator: str) -> Floats | None:
    lines = [row.line for row in body]
    axes = next(
        ([header.index(name) for name in pair] for pair in _AXIS_NAMES if set(pair) <= set(header)),
        None,
    )
    if axes:
        columns = [[row.cells[i] for row in body] for i in axes]
    elif "pos" in header:  # Netzschleuder's "array([0.5, 1.5])"
        pairs = (
            re.findall(r"-?\d[\d.]*(?:e[+-]?\d+)?", row.cells[header.index("pos")]) for row in body
        )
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


def _extended(graph: Graph, linked: list[str], listed: list[str], points: Floats | None) -> Graph:
    if unlisted := sorted(set(linked).difference(listed)):
        raise ValueError(
            f"the node list lacks {len(unlisted):,} of the network's nodes, such as "
            f"{shown(unlisted[0])}"
        )
    labels = label_array(as_labels(listed, text_ids=graph.labels.dtype == object))
    order = np.argsort(labels, kind="stable")
    index_of = dict(zip(listed, np.argsort(order).tolist(), strict=True))
    ends = np.array([index_of[name] for name in linked], dtype=np.int64)[graph.edges()]
    core, *_ = _core.graph_from_edges(len(labels), ends, False, graph.directed)
    if graph.weights is not None:
        core = _core.weigh(core, ends, graph.weights, "same")
    if points is None and len(listed) == len(linked):
        positions = graph.positions
    else:
        positions = None if points is None else points[order]
    note = f"the node list adds {len(listed) - len(linked):,} isolated nodes" + (
        " and positions" if points is not None else ""
    )
    origin = replace(graph.origin, notes=(*graph.origin.notes, note))
    return Graph._wrap(core, origin, Labels(len(labels), labels[order]), positions)

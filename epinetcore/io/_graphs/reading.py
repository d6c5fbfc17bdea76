"""Graphs from files: which format a file has, and the reader for it."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from epinetcore._base.arguments import flag, one_of
from epinetcore._base.files import FileFormatError, as_path
from epinetcore._base.text import shown
from epinetcore._base.types import TableLike
from epinetcore._storage.archive import is_archive
from epinetcore._storage.saving import load
from epinetcore.graph import COMBINE_RULES, Graph
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.opening import reading, title_of
from epinetcore.io._files.rows import Rows, read_rows, split_text
from epinetcore.io._graphs import frames
from epinetcore.io._graphs.building import build
from epinetcore.io._graphs.choices import (
    TWO_MODE_READINGS,
    Choices,
    column_choice,
    column_choices,
    node_column_names,
    weight_choice,
)
from epinetcore.io._graphs.edge_lists import LIST_FORMATS, read_list
from epinetcore.io._graphs.formats import FORMAT_TABLE, detect_format
from epinetcore.io._graphs.formats.matrix import read_incidence, read_matrix
from epinetcore.io._graphs.listing import Listing
from epinetcore.io._graphs.node_lists import with_nodes
from epinetcore.io._graphs.projection import Modes, projected

FORMATS = [*LIST_FORMATS, "matrix", *FORMAT_TABLE]

SNIFFED_BYTES = 1 << 16

Saved = TypeVar("Saved")


def read_graph(
    path: TableLike,
    *,
    format: str | None = None,
    columns: Sequence[int | str | Sequence[int | str]] | None = None,
    header: bool | None = None,
    weight: bool | int | str | None = None,
    combine: str = "same",
    directed: bool | None = None,
    mutual: bool = False,
    two_mode: str | None = None,
    nodes: TableLike | Iterable[Hashable] | None = None,
    node_columns: Sequence[str] | None = None,
    layer: int | str | None = None,
    text_ids: bool = False,
    sheet: str | int | None = None,
    member: str | None = None,
    encoding: str | None = None,
) -> Graph:
    r"""Read a network from a file or a table, by default as an undirected, unweighted graph.

    The format, separator, header and compression are detected. Nodes come in the sorted order of
    their labels. Print the graph to see what was read and what was left out. A list of timed
    contacts is added up, and `read_contacts` keeps its times.

    Parameters
    ----------
    path : TableLike
        A file name, an open file, or a DataFrame, which is read as its CSV would be.
    format : str, optional
        "edgelist", "contacts", "adjlist", "sif", "mtx", "matrix", "graphml", "gexf", "json", "dl",
        "gml", "pajek", "metis" or "dimacs", if detection cannot tell.
    columns : pair of int or str, optional
        The two id columns of a list, by name or by position from 0. An id in parts is a tuple of
        columns, or their names joined by +, as in ``("home1+member1", "home2+member2")``.
    header : bool, optional
        Whether the first row of a list is a header, if detection gets it wrong.
    weight : bool, int or str, optional
        True to use the file's weights, or their column or attribute. For contacts with a start and
        an end, "duration" is each pair's total time. By default only a list of timed contacts is
        weighted, by its counts, and False turns that off. Where weights are not used, a pair with
        a weight of 0 is not linked.
    combine : {"same", "sum", "max", "mean"}, default "same"
        What to do with a pair that is stated with different weights in one layer. "same" refuses
        it.
    directed : bool, optional
        Let each edge lead from its first node to its second. By default only a directed graph
        from `write_graph` does.
    mutual : bool, default False
        Keep only the pairs that are stated in both directions, or as undirected.
    two_mode : {"keep", "project", "off"}, optional
        For a table of people and their groups. "keep" makes both nodes. "project" links the people
        who share a group, and ``weight=True`` then counts those groups. "off" says that both
        columns hold the same kind of node. By default the header or the format decides.
    nodes : TableLike or iterable of labels, optional
        All the nodes, which adds isolated ones. In a table, columns such as x and y give the
        positions, and the others beside the id become `attributes`.
    node_columns : sequence of str, optional
        A name for each column of that table, such as ``["id", "department"]``, if it has no header.
    layer : int or str, optional
        The column or edge attribute that names the setting in which each pair meets. A pair may be
        in several, and its weight is then the sum of its weights in each, or their number.
    text_ids : bool, default False
        Keep ids as they are written, even where they look like numbers or like NA.
    sheet : str or int, optional
        The Excel sheet, by name or position.
    member : str, optional
        The file to read within a zip archive.
    encoding : str, optional
        For text that is neither UTF-8, UTF-16 nor cp1252.

    Returns
    -------
    Graph
        The network. Its `origin` records how the file was understood.

    Raises
    ------
    FileFormatError
        If the file is malformed, or could mean two things.

    Examples
    --------
    >>> import io
    >>> import epinetcore as enc
    >>> diary = io.StringIO("who,whom,minutes\nAna,Bo,15\nBo,Cy,5\nDi,,\n")
    >>> g = enc.read_graph(diary, weight="minutes")
    >>> g.labels.tolist(), g.degrees.tolist(), g.weights.tolist()
    (['Ana', 'Bo', 'Cy', 'Di'], [1, 2, 1, 0], [15.0, 5.0])
    """
    choices = Choices(
        None if format is None else one_of("format", format, FORMATS),
        column_choices(columns),
        None if header is None else flag("header", header),
        *weight_choice(weight),
        one_of("combine", combine, COMBINE_RULES),
        None if directed is None else flag("directed", directed),
        flag("mutual", mutual),
        flag("text_ids", text_ids),
        None if two_mode is None else one_of("two_mode", two_mode, TWO_MODE_READINGS),
        column_choice("layer", layer),
    )
    node_names = node_column_names(node_columns, nodes)
    if mutual and directed:
        raise ValueError("mutual makes an undirected graph, so it cannot go with directed")
    if two_mode == "project" and (mutual or directed or choices.weight_column):
        raise ValueError("a projection has no directions, and only weight=True gives it weights")
    if isinstance(path, str | os.PathLike) and is_archive(as_path(path)):
        is_plain = replace(choices, format=None) == Choices() and nodes is None and member is None
        return saved_whole(as_path(path), Graph, is_plain)
    with reading(path, encoding, member) as source:
        if two_mode == "project":
            graph, modes = _read(source, replace(choices, weighted=False), sheet)
            graph = projected(graph, modes, bool(choices.weighted), text_ids)
        else:
            graph, _ = _read(source, choices, sheet)
    return completed(graph, path, source, nodes, node_names, encoding)


def completed(
    graph: Graph, path: Any, source: Source, nodes: Any, names: list[str], encoding: str | None
) -> Graph:
    """With its origin, and with the table of nodes."""
    notes = (*graph.origin.notes, *dict.fromkeys(source.notes))
    graph = graph._with(origin=replace(graph.origin, source=title_of(path), notes=notes))
    graph = graph if nodes is None else with_nodes(graph, nodes, names, encoding)
    return graph._with(origin=graph._noting(*_lookalikes(graph)))


def saved_whole(path: Path, kind: type[Saved], without_options: bool) -> Saved:
    noun = "graph" if kind is Graph else "list of contacts"
    if not isinstance(saved := load(path), kind):
        raise FileFormatError(f"{path}: this is a saved {type(saved).__name__}, not a {noun}")
    if not without_options:
        raise FileFormatError(f"{path}: a saved {noun} is read as it is, with no options")
    return saved


def _lookalikes(graph: Graph) -> Iterator[str]:
    yield from _lookalike_names(graph.labels if graph.labels.dtype == object else (), "nodes")
    yield from _lookalike_names(graph.layers, "layers")
    for name, attribute in graph._attributes.items():
        if attribute.values is not None and attribute.values.dtype == object:
            texts = (value for value in attribute.values if isinstance(value, str))
            yield from _lookalike_names(texts, f"values of {shown(name)}")


def _lookalike_names(names: Iterable[Any], what: str) -> list[str]:
    first_with: dict[str, str] = {}
    for name in names:
        plain = name if name.isascii() else unicodedata.normalize("NFKC", name)
        if (first := first_with.setdefault(plain.casefold().rstrip("."), name)) != name:
            how = "letter case" if first.casefold() == name.casefold() else "how they are typed"
            return [f"{shown(first)} and {shown(name)} differ only in {how}, and are two {what}"]
    return []


def _read(source: Source, choices: Choices, sheet: str | int | None) -> tuple[Graph, Modes]:
    if source.frame is not None:
        source, choices = frames.as_text(source, choices)
    format, start = choices.format, source.start[:SNIFFED_BYTES]
    may_be_matrix = format == "matrix" or not (
        format or choices.columns or choices.layer or source.name.endswith((".adjlist", ".sif"))
    )
    if source.workbook is not None or sheet is not None:
        rows = read_rows(source, sheet)
        listing = _as_matrix(rows, source, choices) if may_be_matrix else None
        pieces: Iterable[bytes] = [rows.as_text()]
    else:
        if not (format or choices.columns or choices.is_from_memory):
            format = detect_format(start, source.name)
        listing, pieces = None, source.pieces()
        if format in FORMAT_TABLE:
            listing = _as_listing(format, source)
        elif format == "matrix" or (may_be_matrix and _may_be_matrix(start, choices)):
            text = source.text()
            listing, pieces = _as_matrix(split_text(text), source, choices), [text.encode()]
    if listing is None:
        return read_list(pieces, source, choices)[:2]
    return build(listing, choices, source.account)


def _as_listing(format: str, source: Source) -> Listing:
    text, account = source.text(), source.account
    lines = enumerate(text[:SNIFFED_BYTES].split("\n"), 1)
    account.format = format
    account.show_rows((number, [line.strip()[:200]]) for number, line in lines if line.strip())
    listing = FORMAT_TABLE[format].read(text)
    account.format = listing.format
    return listing


def _as_matrix(rows: Rows, source: Source, choices: Choices) -> Listing | None:
    source.account.show_rows(rows.rows)
    read = read_incidence if choices.has_two_modes else read_matrix
    return read(rows, choices.format == "matrix", source.account)


def _may_be_matrix(start: bytes, choices: Choices) -> bool:
    """Whether there are few enough lines for their width, so that a long list is not read twice."""
    lines = [line for line in start.splitlines() if line.strip(b" \t,;")]
    if not lines or start.startswith((b"# epinetcore", b"%%", b"%M")) or b"\n# GMT " in start:
        return False
    width = max(len(re.findall(rb"[,;\t]| +", line.strip(b" "))) + 1 for line in lines[:30])
    return width > 2 and (len(lines) <= width + 20 or choices.has_two_modes)

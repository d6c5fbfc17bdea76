"""Graphs to and from files."""

import gzip
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from epinetcore import _core
from epinetcore._arguments import flag, shown
from epinetcore._labels import Labels, is_integer
from epinetcore.graph import Graph, Origin, as_graph
from epinetcore.io import _edge_list
from epinetcore.io._files import (
    PathLike,
    as_path,
    blaming,
    checked_encoding,
    open_unpacked,
    replacing,
    utf8_pieces,
)

_OTHER_FORMATS = {
    ".graphml",
    ".gml",
    ".gexf",
    ".net",
    ".mtx",
    ".xlsx",
    ".json",
    ".zip",
    ".bz2",
    ".xz",
}


def read_graph(
    path: PathLike,
    *,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    mutual: bool = False,
    text_ids: bool = False,
    encoding: str | None = None,
) -> Graph:
    """Reads an edge list or a Matrix Market file as an undirected, unweighted graph.

    The separator, a header and compression are detected. Nodes come in the sorted order of their
    ids. Print the graph for an account of what was read.

    Args:
        path: The file.
        columns: The two id columns, by header name or by position from 0.
        header: Whether the first row names the columns, if detection gets it wrong.
        mutual: Keep only the pairs that are stated in both directions.
        text_ids: Keep ids as text even where they look like numbers.
        encoding: For a file that is neither UTF-8 nor UTF-16.

    Raises:
        FileFormatError: If the file is malformed, or could mean two things.
    """
    path = as_path(path)
    options = (
        _column_choices(columns),
        None if header is None else flag("header", header),
        flag("mutual", mutual),
        flag("text_ids", text_ids),
    )
    encoding = checked_encoding(encoding)
    with blaming(path), open_unpacked(path) as file:
        capsule, labels, dropped, notes = _edge_list.parse(utf8_pieces(file, encoding), *options)
    origin = Origin(
        str(path),
        dropped_loops=dropped["loops"],
        dropped_repeats=dropped["repeats"],
        dropped_one_way=dropped["one_way"],
        notes=tuple(notes),
    )
    return Graph._wrap(_core.Graph.from_capsule(capsule), origin, Labels(len(labels), labels))


def _column_choices(columns: Any) -> list[str]:
    if columns is None:
        return []
    choices = list(columns) if isinstance(columns, list | tuple) else []
    valid = all(isinstance(c, str) or (is_integer(c) and c >= 0) for c in choices)
    if len(choices) != 2 or not valid or choices[0] == choices[1]:
        raise ValueError(
            f"columns must be two different names or positions, like (0, 1), got {shown(columns)}"
        )
    return [str(choice) for choice in choices]


def write_graph(graph: Any, path: PathLike) -> None:
    """Writes an edge list that `read_graph` reads back whole, isolated nodes included.

    It has tabs, or commas if the name has `.csv`, and is compressed if the name ends in `.gz`.
    Labels other than integers are written as text. Positions are not written.
    """
    graph, path = as_graph(graph), as_path(path)
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
    if unsupported := _OTHER_FORMATS.intersection(suffixes):
        raise ValueError(
            f"graphs are written as edge lists, not {unsupported.pop()}: "
            f"use .txt, .csv or .gz in place of {path.name}"
        )
    labels: Any = graph._labels.given
    if labels is not None and labels.dtype == object:
        labels = [str(label) for label in labels]
        if len(set(labels)) < len(labels):
            raise ValueError("the graph cannot be written: two of its labels have the same text")
    with ExitStack() as stack:
        file: Any = stack.enter_context(replacing(path))
        if suffixes[-1:] == [".gz"]:
            file = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        separator = b"," if ".csv" in suffixes else b"\t"
        _edge_list.write(graph._core.to_capsule(), labels, separator, file.write)

"""Graphs to files."""

from __future__ import annotations

import gzip
from contextlib import ExitStack
from typing import Any

from epinetcore._base.files import as_path, replacing
from epinetcore._base.types import PathLike
from epinetcore.graph import GraphLike, as_graph
from epinetcore.io import _edge_list
from epinetcore.io._graphs.attributes import spelling_of

_OTHER_FORMATS = {
    ".graphml",
    ".gml",
    ".gexf",
    ".net",
    ".mtx",
    ".xlsx",
    ".json",
    ".npz",
    ".zip",
    ".bz2",
    ".xz",
}


def write_graph(graph: GraphLike, path: PathLike) -> None:
    """Write an edge list that `read_graph` reads back whole, isolated nodes and all.

    It has tabs, or commas if the name has `.csv`, and is compressed if the name ends in `.gz`.
    Layers are a last column, with a row for each layer of a pair, and attributes are comments at
    the top. Labels other than integers are written as text, and so are dates. Positions are not
    written.

    Parameters
    ----------
    graph : GraphLike
        The network, with any weights, directions, layers and attributes.
    path : PathLike
        The file. One that exists is replaced only once the new one is complete.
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
        spelt = [spelling_of(name, attribute) for name, attribute in graph._attributes.items()]
        _edge_list.write(graph._core.to_capsule(), labels, separator, file.write, spelt)

"""Graphs from files: which format a file has, and the reader for it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from epinetcore._base import _core
from epinetcore._base.arguments import flag, one_of
from epinetcore._base.files import FileFormatError, as_path
from epinetcore._base.text import shown
from epinetcore._base.types import PathLike
from epinetcore._storage.archive import is_archive
from epinetcore._storage.saving import load
from epinetcore.graph import COMBINE_RULES, Graph, Origin
from epinetcore.graph._labels import Labels, is_integer, label_array
from epinetcore.graph._origin import DIRECTIONS_UNUSED
from epinetcore.io import _edge_list
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import read_rows, split_text
from epinetcore.io._graphs.formats.challenge import read_dimacs, read_metis
from epinetcore.io._graphs.formats.gml import read_gml
from epinetcore.io._graphs.formats.markup import read_markup
from epinetcore.io._graphs.formats.matrix import read_matrix
from epinetcore.io._graphs.formats.pajek import read_pajek
from epinetcore.io._graphs.listing import Listing
from epinetcore.io._graphs.node_lists import with_nodes

_READERS: dict[str, Callable[[str], Listing]] = {
    "graphml": read_markup,
    "gexf": read_markup,
    "gml": read_gml,
    "pajek": read_pajek,
    "metis": read_metis,
    "dimacs": read_dimacs,
}
FORMATS = ["edgelist", "contacts", "mtx", "matrix", *_READERS]

_SIGNATURES = {
    "graphml": rb"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))",
    "gml": rb"(^|[\r\n])[ \t]*graph\s*\[",
    "pajek": rb"(?i)(^|[\r\n])[ \t]*\*vertices\s",
    "dimacs": rb"(^|[\r\n])p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*[\r\n]",
}
_SNIFFED_BYTES = 1 << 16


@dataclass(frozen=True)
class _Choices:
    """Also what the Cython module reads its options from."""

    columns: list[str]
    header: bool | None
    contacts: bool | None
    weighted: bool | None
    weight_column: str
    combine: str
    directed: bool | None
    mutual: bool
    text_ids: bool


def read_graph(
    path: PathLike,
    *,
    format: str | None = None,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    weight: bool | int | str | None = None,
    combine: str = "same",
    directed: bool | None = None,
    mutual: bool = False,
    nodes: PathLike | Iterable[Any] | None = None,
    text_ids: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> Graph:
    """Reads a network file, by default as an undirected, unweighted graph.

    The format, separator, header and compression are detected. Nodes come in the sorted order of
    their labels. Print the graph for an account of what was read.

    Args:
        path: The file.
        format: "edgelist", "contacts", "mtx", "matrix", "graphml", "gexf", "gml", "pajek", "metis"
            or "dimacs", if detection cannot tell.
        columns: The two id columns of a list, by header name or by position from 0.
        header: Whether its first row names the columns, if detection gets it wrong.
        weight: True to use the file's weights, or their column or attribute. By default only a
            contact list is weighted, by its counts; False turns that off.
        combine: For a pair stated with different weights: "sum", "max" or "mean". The default,
            "same", refuses it.
        directed: Let each edge lead from its first node to its second. By default only a directed
            graph from `write_graph` does.
        mutual: Keep only the pairs that are stated in both directions.
        nodes: A file or a list of all the nodes, which adds isolated ones and positions.
        text_ids: Keep ids as text even where they look like numbers.
        sheet: The Excel sheet, by name or position.
        encoding: For text that is neither UTF-8, UTF-16 nor cp1252.

    Raises:
        FileFormatError: If the file is malformed, or could mean two things.
    """
    path = as_path(path)
    format = None if format is None else one_of("format", format, FORMATS)
    if not (
        weight is None or isinstance(weight, bool | str) or (is_integer(weight) and weight >= 0)
    ):
        raise TypeError(f"weight must be True, False, a name or a position, got {shown(weight)}")
    choices = _Choices(
        _column_choices(columns),
        None if header is None else flag("header", header),
        {"contacts": True, "edgelist": False}.get(format or ""),
        None if weight is None else weight is not False,
        "" if isinstance(weight, bool | None) else str(weight),
        one_of("combine", combine, COMBINE_RULES),
        None if directed is None else flag("directed", directed),
        flag("mutual", mutual),
        flag("text_ids", text_ids),
    )
    if mutual and directed:
        raise ValueError("mutual makes an undirected graph, so it cannot go with directed")
    if is_archive(path):
        untouched = _Choices([], None, None, None, "", "same", None, False, False)
        return _saved_graph(path, choices == untouched and nodes is None)
    with reading(path, encoding) as source:
        graph = _read(source, format, choices, sheet)
    notes = (*graph.origin.notes, *source.notes, *_lookalike_names(graph))
    origin = replace(graph.origin, source=str(path), notes=notes)
    graph = Graph._wrap(graph._core, origin, graph._labels, graph.positions)
    return graph if nodes is None else with_nodes(graph, nodes, encoding)


def _saved_graph(path: Path, without_options: bool) -> Graph:
    if not isinstance(saved := load(path), Graph):
        raise FileFormatError(f"{path}: this is a saved {type(saved).__name__}, not a graph")
    if not without_options:
        raise FileFormatError(f"{path}: a saved graph is read as it is, with no options")
    return saved


def _lookalike_names(graph: Graph) -> list[str]:
    first_with: dict[str, str] = {}
    for name in graph.labels if graph.labels.dtype == object else ():
        if (first := first_with.setdefault(name.casefold(), name)) != name:
            return [
                f"{shown(first)} and {shown(name)} differ only in letter case, and are two nodes"
            ]
    return []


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


def _read(source: Source, format: str | None, choices: _Choices, sheet: str | int | None) -> Graph:
    may_be_matrix = format == "matrix" or not (format or choices.columns)
    if source.workbook is not None or sheet is not None:
        rows = read_rows(source, sheet)
        listing = read_matrix(rows, format == "matrix") if may_be_matrix else None
        return (
            _from_listing(listing, choices)
            if listing
            else _from_list([rows.as_text()], source, choices)
        )

    format = format or (None if choices.columns else _detect(source))
    if format in _READERS:
        return _from_listing(_READERS[format](source.text()), choices)
    if format == "matrix" or (may_be_matrix and _is_about_square(source.start)):
        text = source.text()
        listing = read_matrix(split_text(text), format == "matrix")
        return (
            _from_listing(listing, choices)
            if listing
            else _from_list([text.encode()], source, choices)
        )
    return _from_list(source.pieces(), source, choices)


def _detect(source: Source) -> str | None:
    start = source.start[:_SNIFFED_BYTES]
    for format, signature in _SIGNATURES.items():
        if re.search(signature, start):
            return format
    is_own = start.startswith(b"# epinetcore")
    return "metis" if source.name.endswith((".graph", ".metis")) and not is_own else None


def _is_about_square(start: bytes) -> bool:
    """Whether there are few enough lines for their width, so that a long list is not read twice."""
    lines = [line for line in start[:_SNIFFED_BYTES].splitlines() if line.strip(b" \t,;")]
    if not lines or start.startswith((b"# epinetcore", b"%%", b"%M")):
        return False
    width = max(len(re.findall(rb"[,;\t]| +", line.strip(b" "))) + 1 for line in lines[:30])
    return width > 2 and len(lines) <= width + 20


def _from_list(pieces: Iterable[bytes], source: Source, choices: _Choices) -> Graph:
    capsule, labels, dropped, notes = _edge_list.parse(pieces, choices)
    if isinstance(labels, list):
        labels = label_array(source.decode(b"\n".join(labels)).split("\n"))
    origin = Origin(
        "", None, dropped["loops"], dropped["repeats"], dropped["one_way"], notes=tuple(notes)
    )
    return Graph._wrap(_core.Graph.from_capsule(capsule), origin, Labels(len(labels), labels))


def _from_listing(listing: Listing, choices: _Choices) -> Graph:
    if choices.columns or choices.header is not None:
        raise ValueError(f"columns and header are for lists of edges, but this is {listing.format}")
    notes = [listing.format]
    if choices.directed:
        listing.add_reverses(notes)
    labels, ends, positions = listing.numbered(choices.text_ids, notes)
    name = listing.weight_name(choices.weight_column)
    if choices.weighted and name is None:
        raise ValueError("the edges have no weights; if they go by another name, set weight to it")
    weights = listing.weights(name) if name and choices.weighted else None
    if (
        weights is None
        and name
        and any(edge[3].get(name, "1") not in ("1", "1.0") for edge in listing.edges)
    ):
        notes.append("weights not used; the graph is unweighted")
    if listing.is_directed and not (choices.mutual or choices.directed):
        notes.append(DIRECTIONS_UNUSED)
    mutual = choices.mutual and (listing.is_directed or listing.lists_both_ways)
    if choices.mutual and not mutual:
        notes.append("mutual has no effect, since the file is undirected")
    origin = Origin("", notes=tuple(notes))
    graph = Graph._from_ends(
        labels, ends, origin, positions, weights, choices.combine, mutual, bool(choices.directed)
    )
    if listing.lists_both_ways and graph.origin.dropped_repeats == graph.n_edges:
        return Graph._wrap(
            graph._core, replace(graph.origin, dropped_repeats=0), labels, graph.positions
        )
    return graph

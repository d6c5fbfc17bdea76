"""Lists of edges or of partners, which the engine's parser reads."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore.graph import Graph, Origin
from epinetcore.graph._labels import Labels, label_array
from epinetcore.io import _edge_list
from epinetcore.io._files.account import Account, ColumnRole
from epinetcore.io._files.decoding import Source
from epinetcore.io._graphs.attributes import from_spelling
from epinetcore.io._graphs.choices import Choices
from epinetcore.io._graphs.projection import Modes

LIST_FORMATS = ["edgelist", "contacts", "adjlist", "sif", "mtx"]


def read_list(
    pieces: Iterable[bytes], source: Source, choices: Choices
) -> tuple[Graph, Modes, tuple[object, float | None, int | None] | None]:
    """The graph, for a two-mode table which of its nodes are groups, and any times asked for."""
    capsule, labels, dropped, notes, (modes, prefix), spelt, times = _edge_list.parse(
        pieces, choices, source.name, partial(_record, source.account)
    )
    if isinstance(labels, list):
        labels = label_array(source.decode(b"\n".join(labels)).split("\n"))
    origin = Origin(
        "", None, dropped["loops"], dropped["repeats"], dropped["one_way"], notes=tuple(notes)
    )
    core = _core.Graph.from_capsule(capsule)
    names = _decoded(core.layer_bytes, source)
    if core.layer_bytes != [name.encode() for name in names]:
        core = core.with_layers(names, *core.mixes())
    attributes = from_spelling(
        [
            (source.decode(name), _decoded(values, source), codes, kind)
            for name, values, codes, kind in spelt
        ]
    )
    graph = Graph._wrap(core, origin, Labels(len(labels), labels), None, attributes)
    return graph, Modes(np.array(modes, dtype=np.bool_), _text(prefix)), times


def _decoded(texts: list[bytes], source: Source) -> list[str]:
    return [source.decode(text) for text in texts]


def _record(account: Account, found: dict[str, Any]) -> None:
    account.format = _text(found["format"])
    account.show_rows((row["line"], [*map(_text, row["cells"])]) for row in found["first_rows"])
    account.columns = [
        ColumnRole(_text(one["name"]), _text(one["role"]), one["is_used"], _text(one["option"]))
        for one in found["columns"]
    ]
    account.rows_used = found["rows_used"]
    for one in found["left_out"]:
        account.leave_out(
            _text(one["reason"]), one["first_lines"], _text(one["option"]), one["count"]
        )


def _text(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")

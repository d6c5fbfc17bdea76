"""A factor for each of some nodes, from a table with a column of labels."""

from pathlib import Path

from epinetcore._base import _core
from epinetcore._base.types import Floats
from epinetcore.graph import Graph
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import read_rows


def read_node_factors(path: Path, graph: Graph, name: str, encoding: str | None) -> Floats:
    """One for each node. Of several columns of numbers, the one called `name` is meant."""
    labels = [str(label) for label in graph.labels.tolist()]
    with reading(path, encoding) as source:
        text = source.text() if source.workbook is None else read_rows(source).as_text()
        return _core.parse_node_factors(text, name, labels)

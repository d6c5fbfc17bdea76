"""A factor for each of some nodes, from a table with a column of labels."""

import re
from pathlib import Path
from typing import Any

from epinetcore._arguments import shown
from epinetcore.graph import Graph
from epinetcore.io._files import reading
from epinetcore.io._node_lists import ID_NAMES
from epinetcore.io._numbers import is_number, parse_numbers
from epinetcore.io._rows import Row, plain_name, read_rows
from epinetcore.io._tables import names_a_total


def read_node_factors(
    path: Path, graph: Graph, name: str, encoding: str | None
) -> dict[Any, float]:
    """Of several columns of numbers, the one called `name` is meant."""
    by_text = {str(label): label for label in graph.labels.tolist()}

    def node(cell: str) -> Any:
        return by_text.get(cell, by_text.get(re.sub(r"^(\d+)\.0$", r"\1", cell)))

    def is_data(row: Row) -> bool:
        """A row that names a node is never skipped as a title or a footnote."""
        is_total = names_a_total(row.cells[0]) and node(row.cells[0]) is None
        return not is_total and any(node(c) is not None or is_number(c) for c in row.cells)

    with reading(path, encoding) as source:
        rows, separator = read_rows(source)
        rows = [row for row in rows if not row.cells[0].startswith(("# ", "% "))]
        start = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
        header = [plain_name(cell) for cell in rows[start - 1].cells] if start else []
        if not (body := list(filter(is_data, rows))):
            raise ValueError("the file lists no nodes")
        n_nodes = [sum(node(cell) is not None for cell in cells) for cells in _columns(body)]
        labels, numbers = _choose_columns(header, body, n_nodes, name)

        cells, lines = _columns(body)[numbers], [row.line for row in body]
        values = parse_numbers(cells, lines, None, separator=separator).tolist()
        factors: dict[Any, float] = {}
        for line, text, value in zip(lines, _columns(body)[labels], values, strict=True):
            if node(text) is None or node(text) in factors:
                fault = "is not a node of the graph" if node(text) is None else "came before"
                raise ValueError(f"line {line}: {shown(text)} {fault}")
            if not value >= 0:
                raise ValueError(f"line {line}: {shown(text)} needs a factor of 0 or more")
            factors[node(text)] = value
        return factors


def _columns(body: list[Row]) -> list[tuple[str, ...]]:
    return list(zip(*(row.cells for row in body), strict=True))


def _choose_columns(
    header: list[str], body: list[Row], n_nodes: list[int], name: str
) -> tuple[int, int]:
    columns = list(range(len(n_nodes)))
    if len(header) > 2 and not header[0] and all(header[1:3]):
        columns = columns[1:]  # row numbers, as pandas and R write them
    named = [i for i in columns if header and header[i] in ID_NAMES]
    labels = max(named or columns, key=lambda i: n_nodes[i] > 0)  # the first that has any
    others = [i for i in columns if i != labels]
    numeric = [i for i in others if any(is_number(row.cells[i]) for row in body)]
    chosen = [i for i in others if header and header[i] == name] or numeric
    if len(chosen) != 1:
        raise ValueError(
            f"expected a column of labels and one of factors, or one called {name}, "
            f"got {len(chosen)} of numbers"
        )
    return labels, chosen[0]

"""Adjacency matrices, with or without the names of their rows and columns."""

import numpy as np

from epinetcore.io._files.numbers import decimal_mark_in, is_missing, is_number, parse_numbers
from epinetcore.io._files.rows import Row, Rows
from epinetcore.io._files.tables import names_a_total
from epinetcore.io._graphs.listing import Listing


def read_matrix(found: Rows, is_certain: bool) -> Listing | None:
    """None if the table is not clearly a matrix, and nobody said that it is."""
    rows = _without_remarks(found.rows)
    width = len(rows[0].cells)
    side = [row.cells[0] for row in rows[1:]]
    spelling = {name.casefold(): name for name in side}
    top = [name if name in side else spelling.get(name.casefold(), name) for name in rows[0].cells]
    corner = width > 2 and sorted(top[1:]) == sorted(side) and len(set(side)) == len(side)
    no_corner = width > 2 and not top[-1] and sorted(top[:-1]) == sorted(side)  # as R writes it
    if corner or no_corner:
        names, columns = side, top[1:] if corner else top[:-1]
        body = [Row(line, cells[1:]) for line, cells in rows[1:]]
    elif len(rows) == width + 1 and len(set(top)) == width and (is_certain or width > 3):
        names = columns = top
        body = rows[1:]
    elif len(rows) == width and (is_certain or width > 3):
        names = columns = [str(i) for i in range(width)]
        body = rows
    else:
        _refuse_if_matrix(rows, is_certain)
        return None

    cells = [cell for row in body for cell in row.cells]
    if not all(is_missing(cell) or is_number(cell) for cell in set(cells)):
        _refuse_if_matrix(rows, is_certain)
        return None
    lines = [row.line for row in body for _ in row.cells]
    values = parse_numbers(cells, lines, decimal_mark_in(cells), separator=found.separator)
    values = np.nan_to_num(values).reshape(len(names), -1)[
        :, [columns.index(name) for name in names]
    ]
    is_symmetric = (values == values.T).all()
    is_typical = is_symmetric or np.isin(values, [0, 1]).all() or not values.diagonal().any()
    if not (is_certain or corner or no_corner or is_typical):
        return None

    listing = Listing("adjacency matrix", nodes={name: {} for name in names})
    listing.lists_both_ways = bool(is_symmetric)
    listing.is_directed = not is_symmetric and bool(
        np.triu(values, 1).any() and np.tril(values, -1).any()
    )
    for i, j in np.argwhere(values).tolist():
        listing.edges.append(
            (body[i].line, names[i], names[j], {"weight": repr(float(values[i, j]))})
        )
    return listing


def _without_remarks(rows: list[Row]) -> list[Row]:
    """Titles and footnotes have one cell, or none that is a number."""

    def has_values(row: Row) -> bool:
        return (
            row.n_filled > 1
            and not row.cells[0].startswith(("# ", "% "))
            and any(map(is_number, row.cells[1:]))
        )

    valued = [i for i, row in enumerate(rows) if has_values(row)]
    if not valued:
        return rows
    first, last = valued[0], valued[-1]
    while first > 0 and rows[first - 1].cells[0] in rows[max(first - 2, 0)].cells[1:]:
        first -= 1  # a row with blanks for zeros
    first -= first > 0 and rows[first - 1].n_filled >= len(rows[first].cells) - 1
    while last + 1 < len(rows) and rows[last + 1].cells[0] in rows[first].cells[1:]:
        last += 1
    kept = [
        row
        for row in rows[first : last + 1]
        if row is rows[first] or not names_a_total(row.cells[0])
    ]
    width = max(max(i for i, cell in enumerate(row.cells) if cell) for row in kept) + 1
    width -= names_a_total(kept[0].cells[width - 1])
    return [Row(line, cells[:width]) for line, cells in kept]


def _refuse_if_matrix(rows: list[Row], is_certain: bool) -> None:
    values = {cell for row in rows[1:] for cell in row.cells[1:]}
    n_rows, n_columns = len(rows) - 1, len(rows[0].cells) - 1
    is_incidence = n_columns > 3 and n_rows > 1 and values <= {"0", "1", ""}
    n_shared = len(set(rows[0].cells) & {row.cells[0] for row in rows[1:]} - {""})
    is_named = not all(map(is_number, filter(None, rows[0].cells))) or not rows[0].cells[0]
    if n_columns > 2 and is_named and n_shared > max(1, n_columns / 2):
        raise ValueError(
            "this is nearly an adjacency matrix, but its rows and columns have different names or "
            "it holds text; if it is an edge list, set format=edgelist"
        )
    if is_certain or is_incidence:
        raise ValueError(
            f"this table has {n_rows} rows and {n_columns} columns with different names, like a "
            "two-mode (incidence) matrix; an adjacency matrix is square, numeric, and has the same "
            "names both ways"
        )

"""Adjacency and incidence matrices, with or without the names of their rows and columns."""

import re

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Floats
from epinetcore.io._files.account import Account, ColumnRole
from epinetcore.io._files.numbers import decimal_mark_in, is_missing, is_number, parse_numbers
from epinetcore.io._files.rows import Row, Rows, plain_name
from epinetcore.io._files.tables import names_a_total
from epinetcore.io._graphs.listing import Listing

_BINARY = {"0", "1", ""}


def read_matrix(found: Rows, is_certain: bool, account: Account) -> Listing | None:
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

    if (values := _values(body, found.separator)) is None:
        _refuse_if_matrix(rows, is_certain)
        return None
    values = values[:, [columns.index(name) for name in names]]
    is_symmetric = (values == values.T).all()
    is_typical = is_symmetric or np.isin(values, [0, 1]).all() or not values.diagonal().any()
    # With a number in the corner, the first row may just as well be data.
    is_named = (corner or no_corner) and not (corner and is_number(top[0]))
    is_ragged = corner and not is_named and not all(all(row.cells) for row in body)
    if not (is_certain or is_named or (is_typical and not is_ragged)):
        return None

    if not (is_certain or is_typical) and width == 4 and _is_numbered_by_pandas(rows[0]):
        raise ValueError(
            "this may be three edges or a matrix of three nodes; set format to edgelist or matrix"
        )

    listing = Listing("adjacency matrix", nodes={name: {} for name in names}, is_table=True)
    listing.add_matrix(
        (body[i].line, names[i], names[j], repr(float(values[i, j])))
        for i, j in np.argwhere(values).tolist()
    )
    # One triangle is a way to write an undirected network.
    listing.is_directed &= bool(np.triu(values, 1).any() and np.tril(values, -1).any())
    _record(listing, account, found, rows, body, columns)
    return listing


def read_incidence(found: Rows, is_certain: bool, account: Account) -> Listing | None:
    """People down and groups across. None if the table may be a list of pairs."""
    rows = _without_titles_or_totals(found.rows)
    top = rows[0].cells
    if len(top) == 3 and plain_name(top[2]) in _core.weight_names() and not is_certain:
        return None
    below = {cell for row in rows[1:] for cell in row.cells[1:]}
    has_header = (
        not top[0]
        or not all(is_missing(cell) or is_number(cell) for cell in top[1:])
        or (below <= _BINARY and not set(top[1:]) <= _BINARY and len(top) > 3)
    )
    body = rows[has_header:]
    has_names = not top[0] or not {row.cells[0] for row in body} <= _BINARY
    people = [row.cells[0] if has_names else str(i) for i, row in enumerate(body)]
    body = [Row(line, cells[has_names:]) for line, cells in body]
    values = _values(body, found.separator) if body else None
    is_typical = values is not None and len(top) > 2 and np.isin(values, [0, 1]).all()
    if values is None or not (is_certain or is_typical or (not top[0] and len(top) > 3)):
        if is_certain:
            raise ValueError("an incidence matrix holds nothing but names and numbers")
        return None
    if has_header and has_names and top[0] and not top[-1]:  # as R writes it
        top = ["", *top[:-1]]
    groups = top[has_names:] if has_header else [str(j) for j in range(values.shape[1])]
    if "" in people + groups or len({*people}) < len(people) or len({*groups}) < len(groups):
        if is_certain:
            raise ValueError("each row and each column of an incidence matrix needs its own name")
        return None
    listing = Listing("incidence matrix", is_table=True)
    person_ids, group_ids = listing.add_two_modes(people, groups)
    for i, j in np.argwhere(values).tolist():
        weight = {"weight": repr(float(values[i, j]))}
        listing.add_edge(body[i].line, (person_ids[i], group_ids[j]), weight, True)
    _record(listing, account, found, rows, body, groups)
    return listing


def _is_numbered_by_pandas(header: Row) -> bool:
    names = [name for name in header.cells if not re.fullmatch(r"|index|Unnamed: [\d.]+", name)]
    return names != header.cells and names == [*map(str, range(len(names)))]


def _values(body: list[Row], separator: str) -> Floats | None:
    cells = [cell for row in body for cell in row.cells]
    if not all(is_missing(cell) or is_number(cell) for cell in set(cells)):
        return None
    lines = [row.line for row in body for _ in row.cells]
    values = parse_numbers(cells, lines, decimal_mark_in(cells), separator=separator)
    return np.nan_to_num(values).reshape(len(body), -1)


def _record(
    listing: Listing,
    account: Account,
    found: Rows,
    kept: list[Row],
    body: list[Row],
    names: list[str],
) -> None:
    account.format, account.rows_used = listing.format, len(body)
    account.leave_out("the header", [row.line for row in kept[: len(kept) - len(body)]])
    remarks = sorted({row.line for row in found.rows} - {row.line for row in kept})
    account.leave_out("a title, a total or a footnote", remarks)
    if remarks:
        listing.notes.append(f"titles, totals or footnotes skipped, from line {remarks[0]}")
    width = len(kept[0].cells)
    account.columns = [
        *[ColumnRole("", "the names of the rows", True)] * (width - len(names)),
        *(ColumnRole(name, "the ties to this node", True, "format") for name in names),
        *[ColumnRole("", "a total or a remark", False)] * (len(found.rows[0].cells) - width),
    ]


def _without_titles_or_totals(rows: list[Row]) -> list[Row]:
    """A name alone is somebody in no group, unless it has more words than any other."""
    filled = [i for i, row in enumerate(rows) if row.n_filled > 1] or [0]
    most_spaces = max(rows[i].cells[0].count(" ") for i in filled[1:] or filled)
    top, *body = rows[filled[0] :]
    kept = [
        row
        for row in body
        if not names_a_total(row.cells[0])
        and (row.n_filled > 1 or row.cells[0].count(" ") <= most_spaces)
    ]
    width = len(top.cells) - names_a_total(top.cells[-1])
    return [Row(line, cells[:width]) for line, cells in [top, *kept]]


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
    is_incidence = n_columns > 3 and n_rows > 1 and values <= _BINARY
    n_shared = len(set(rows[0].cells[1:]) & {row.cells[0] for row in rows[1:]} - {""})
    is_named = not all(map(is_number, filter(None, rows[0].cells))) or not rows[0].cells[0]
    lists_names = 2 * len(values & {row.cells[0] for row in rows}) > len(values) and not any(
        map(is_number, values)
    )
    is_list = lists_names or (_is_numbered_by_pandas(rows[0]) and n_columns < min(n_rows, 8))
    if n_columns > 2 and is_named and n_shared > max(1, n_columns / 2) and not is_list:
        raise ValueError(
            "this is nearly an adjacency matrix, but its rows and columns have different names or "
            "it holds text; if it is an edge list, set format=edgelist"
        )
    if is_certain or is_incidence:
        raise ValueError(
            f"this table has {n_rows} rows and {n_columns} columns with different names, like a "
            "two-mode (incidence) matrix; an adjacency matrix is square, numeric, and has the same "
            "names both ways; if the rows are people and the columns groups, set two_mode to keep "
            "or project"
        )

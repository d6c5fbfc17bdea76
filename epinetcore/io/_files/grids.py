"""All the rows of a file that are not blank, held by columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore.io._files.columns import Column
from epinetcore.io._files.rows import MOST_CELLS, Row

_BLANK = np.array([""], dtype=object)


@dataclass(frozen=True)
class Grid:
    lines: NDArray[Any]
    columns: list[Column]
    separator: str = ""
    top: list[str] = field(default_factory=list)
    """The first lines of a text as they were written, with their quotes."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, place: int) -> Row:
        return Row(int(self.lines[place]), [column.cell(place) for column in self.columns])

    def as_written(self, line: int) -> str:
        return self.top[line - 1].strip(" ") if line <= len(self.top) else ""


def grid_of_rows(rows: Sequence[Row]) -> Grid:
    width = max((len(row.cells) for row in rows), default=0)
    check_size(width * len(rows), MOST_CELLS)
    padded = ([*map(str.strip, cells), *[""] * (width - len(cells))] for _, cells in rows)
    columns = [Column.of(cells) for cells in zip(*padded, strict=True)]
    return Grid(np.array([row.line for row in rows], dtype=np.int32), columns)


def stacked(parts: Sequence[Grid], most_cells: int = MOST_CELLS) -> Grid:
    lines = np.concatenate([part.lines for part in parts])
    width = max(len(part.columns) for part in parts)
    check_size(width * len(lines), most_cells)

    def piece(part: Grid, index: int) -> Column:
        if index < len(part.columns):
            return part.columns[index]
        return Column(_BLANK, np.zeros(len(part), dtype=np.int8))

    return Grid(lines, [Column.joined([piece(part, i) for part in parts]) for i in range(width)])


def without_blank_rows(grid: Grid) -> Grid:
    columns = sorted(grid.columns, key=lambda one: (one.plain is not None, len(one.texts)))
    if columns and not columns[0].is_blank_text().any():
        return grid
    blank = np.arange(len(grid))
    for column in columns:
        if len(blank):
            is_blank = np.append(column.is_blank_text(), False)
            blank = blank[is_blank[column.codes[blank]]] if is_blank.any() else blank[:0]
    if len(blank) == len(grid):
        raise ValueError("the file is empty")
    if not len(blank):
        return grid
    kept = np.delete(np.arange(len(grid)), blank)
    return Grid(grid.lines[kept], [column.take(kept) for column in grid.columns])


def without_margins(columns: list[Column]) -> list[Column]:
    def is_blank(column: Column) -> bool:
        return (
            not any(column.texts_at(slice(9)))
            and column.plain is None
            and bool(column.is_blank_text().all())
        )

    filled = [i for i, column in enumerate(columns) if not is_blank(column)]
    return columns[filled[0] : filled[-1] + 1]


def check_size(n_cells: int, most: int) -> None:
    if n_cells > most:
        raise ValueError(f"the table has more than the limit of {most:,} cells")

"""A degree sequence from a file."""

import math
from pathlib import Path

import numpy as np

from epinetcore import _core
from epinetcore._arguments import Counts, shown
from epinetcore.io._files import blaming, open_unpacked, utf8_pieces


def read_degrees(path: Path) -> Counts:
    """One degree to a line, under an optional header. Blank lines and comments are skipped."""
    with blaming(path), open_unpacked(path) as file:
        text = b"".join(utf8_pieces(file, None)).decode("utf-8-sig", errors="replace")
        cells = (line.strip(' \t,;"\xa0\x1a') for line in text.splitlines())
        rows = [(i, cell) for i, cell in enumerate(cells, 1) if cell and cell[0] not in "#%"]
        if rows and rows[0][1][0].isalpha() and rows[0][1].lower() not in ("na", "nan"):
            del rows[0]
        if not rows:
            raise ValueError("the file holds no degrees")
        return np.array([_degree(*row) for row in rows])


def _degree(line: int, cell: str) -> int:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not (0 <= value <= _core.max_nodes and value.is_integer()):
        raise ValueError(f"line {line}: expected one whole number of 0 or more, got {shown(cell)}")
    return int(value)

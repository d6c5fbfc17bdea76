"""A DataFrame as a header and a grid, with its rows numbered as the lines of its CSV."""

import re
from typing import Any

import numpy as np

from epinetcore.io._files.columns import Column
from epinetcore.io._files.grids import Grid, without_blank_rows
from epinetcore.io._files.rows import cell_text


def grid_of_frame(frame: Any) -> tuple[list[str], Grid]:
    if frame.empty:
        raise ValueError("the table is empty")
    header = [_name(label) for label in frame.columns]
    if header == [str(place) for place in range(len(header))]:
        header = [""] * len(header)
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    # Numbers without a name only count the rows, and a level may have been kept as a column too.
    levels = [
        level
        for level in levels
        if (level.dtype.kind not in "iu" if level.name is None else _name(level.name) not in header)
    ]
    columns = [*levels, *(frame.iloc[:, i] for i in range(len(header)))]
    grid = Grid(np.arange(2, len(frame) + 2), [_column(values) for values in columns])
    header = [*(_name(level.name) for level in levels), *header]
    if len(columns) == 1:  # a row of NaN keeps its place in a bare series
        texts = grid.columns[0].texts
        texts[texts == ""] = "NA"
    return header, without_blank_rows(grid)


def _name(label: Any) -> str:
    if isinstance(label, tuple):  # as pivot makes them: ("cases", date)
        names = [_name(part) for part in label]
        return names[-1] if hasattr(label[-1], "year") else " ".join(names).strip()
    return re.sub(r"^Unnamed: \d+$", "", _text(label))


def _text(value: Any) -> str:
    import pandas as pd

    if value is pd.NaT:
        return ""
    text = cell_text(value.start_time if isinstance(value, pd.Period) else value)
    return text.encode(errors="replace").decode().strip() if not text.isascii() else text.strip()


def _column(values: Any) -> Column:
    import pandas as pd

    values = pd.Series(values.array, copy=False)
    if values.dtype.kind == "m":
        values = values / pd.Timedelta(days=1)
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(np.float64, na_value=np.nan)
        if not (np.abs(numbers) > 1e15).any():
            return Column.of_numbers(numbers)
    if values.dtype.kind == "M":
        values = values.dt.tz_localize(None).dt.normalize()
    try:
        codes, distinct = pd.factorize(values)
    except (TypeError, NotImplementedError):  # cells that hold lists
        codes, distinct = pd.factorize(values.map(str))
    cells = distinct.tolist()
    texts = [one.strip() if type(one) is str and one.isascii() else _text(one) for one in cells]
    return Column(np.array([*texts, ""], dtype=object), (codes % (len(texts) + 1)).astype(np.int32))

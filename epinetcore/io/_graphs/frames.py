"""A DataFrame as text, so that it is read by the same rules as its CSV."""

import csv
from dataclasses import replace
from typing import Any

from epinetcore.io._files.decoding import Source
from epinetcore.io._graphs.choices import Choices


def as_text(
    source: Source, choices: Choices, lengths_with_unit: bool = False
) -> tuple[Source, Choices]:
    import pandas as pd

    frame = source.frame
    if frame.empty:
        raise ValueError("the table is empty")
    is_numbered = list(frame.columns) == list(range(frame.shape[1]))
    has_labels = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    is_square = not is_numbered and set(frame.index[: frame.shape[1] + 1]) == set(frame.columns)
    # Positions count the frame's own columns.
    times = [] if choices.times is None else [choices.times.time, choices.times.end]
    chosen = "+".join([*choices.columns, choices.weight_column, choices.layer, *times]).split("+")
    by_position = any(part.isdecimal() for part in chosen)
    with_index = (has_labels or is_square) and not by_position
    plain = pd.DataFrame(
        {i: _plain(frame.iloc[:, i], lengths_with_unit) for i in range(frame.shape[1])}
    )
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    has_header = with_index or not is_numbered
    text = plain.to_csv(
        sep="\t",
        header=[" ".join(name.split()) for name in names] if has_header else False,
        index=with_index,
        quoting=csv.QUOTE_NONNUMERIC,
        lineterminator="\n",
    )
    header = has_header if choices.header is None or has_header else choices.header
    return (
        Source("", start=text.encode(), notes=source.notes, account=source.account),
        replace(choices, header=header, is_from_memory=True),
    )


def _plain(column: Any, lengths_with_unit: bool) -> Any:
    if column.dtype.kind == "m":
        seconds = column.dt.total_seconds()
        return seconds.map("{!r}s".format, na_action="ignore") if lengths_with_unit else seconds
    if column.dtype.kind == "b":
        return column.astype("Int8")
    if column.dtype.kind == "O":
        return column.astype(object).map(_on_one_line, na_action="ignore")
    return column


def _on_one_line(value: Any) -> Any:
    return " ".join(value.splitlines()) if isinstance(value, str) else value

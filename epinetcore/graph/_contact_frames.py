"""From a DataFrame of contacts to a timeline."""

import datetime
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import flag, real
from epinetcore._base.arrays import real_array
from epinetcore._base.text import shown
from epinetcore.graph._attributes import checked_attributes
from epinetcore.graph._graph import Graph
from epinetcore.graph._labels import label_array
from epinetcore.graph._origin import Origin
from epinetcore.graph._pairs import edge_ends, number_ends


def contacts_in(
    frame: Any,
    nodes: Any,
    columns: Any,
    time: Any,
    end: Any,
    duration: Any,
    weight: Any,
    directed: Any,
    dayfirst: Any,
) -> tuple[_core.Timeline, Graph, datetime.datetime | None]:
    import pandas as pd

    def column(choice: Any, *usual: str) -> Any:
        if choice is None:
            return next((frame[name] for name in usual if name in frame), None)
        return frame[choice] if choice in frame else frame.iloc[:, choice]

    first, second = columns or (None, None)
    people = column(first, "i", "source", "from", "u"), column(second, "j", "target", "to", "v")
    starts, ends = column(time, "start", "t", "time", "date"), column(end, "end")
    if starts is None or people[0] is None or people[1] is None:
        raise ValueError(f"set columns and time to some of {shown(list(frame))}")
    weights = column(None if weight is True else weight, "weight") if weight else None
    day_zero = None
    if starts.dtype.kind not in "iuf":
        day_zero = pd.to_datetime(starts).min().normalize()
        starts = (pd.to_datetime(starts) - day_zero).dt.total_seconds()
        ends = None if ends is None else (pd.to_datetime(ends) - day_zero).dt.total_seconds()
    if duration is not None:
        duration = real("duration", duration) * (1 if day_zero is None else 86400)
    stated = edge_ends(pd.concat(people, axis=1))
    table = nodes if hasattr(nodes, "columns") else None
    listed = label_array(list(() if nodes is None else nodes if table is None else table.index))
    labels, numbers = number_ends(np.concatenate([stated, listed]))
    core, loops, notes = _core.timeline_from_records(
        labels.size,
        numbers[: len(stated)],
        real_array("time", starts),
        None if ends is None else real_array("end", ends),
        None if weights is None else real_array("weight", weights),
        duration,
        flag("directed", directed),
        day_zero is not None,
    )
    origin = Origin("a table", dropped_loops=loops, notes=tuple(notes))
    graph = Graph._wrap(core.graph, origin, labels, None, checked_attributes(table, labels))
    return core, graph, day_zero

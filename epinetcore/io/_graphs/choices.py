"""The options of `read_graph` and `read_contacts`, checked."""

import os
from dataclasses import dataclass
from typing import Any

from epinetcore._base.text import for_engine, shown
from epinetcore.graph._labels import is_integer

TWO_MODE_READINGS = ["keep", "project", "off"]


@dataclass(frozen=True)
class TimeChoices:
    """Those that only `read_contacts` has. Empty text leaves the choice to the parser."""

    time: str = ""
    end: str = ""
    duration: str = ""
    dayfirst: bool | None = None


@dataclass(frozen=True)
class Choices:
    """Also what the Cython module reads its options from."""

    format: str | None = None
    columns: tuple[str, ...] = ()
    header: bool | None = None
    weighted: bool | None = None
    weight_column: str = ""
    combine: str = "same"
    directed: bool | None = None
    mutual: bool = False
    text_ids: bool = False
    two_mode: str | None = None
    layer: str = ""
    is_from_memory: bool = False
    times: TimeChoices | None = None

    @property
    def has_two_modes(self) -> bool:
        return self.two_mode in ("keep", "project")


def column_choices(columns: Any) -> tuple[str, ...]:
    """The parts of an id are joined by +. Text such as "0,1" is taken as messages spell it."""
    if columns is None:
        return ()
    given = columns.split(",") if isinstance(columns, str) else columns
    ids = [_as_list(one) for one in _as_list(given)]
    parts = [part for one in ids for part in one]
    valid = all(isinstance(part, str) or (is_integer(part) and part >= 0) for part in parts)
    if len(ids) != 2 or not valid or not all(ids) or ids[0] == ids[1]:
        raise ValueError(
            f"columns must be two different names or positions, like (0, 1), got {shown(columns)}"
        )
    return tuple("+".join(map(str, one)) for one in ids)


def column_choice(name: str, given: Any) -> str:
    if not (
        given is None or (isinstance(given, str) and given) or (is_integer(given) and given >= 0)
    ):
        raise TypeError(f"{name} must be the name or position of a column, got {shown(given)}")
    return "" if given is None else for_engine(str(given))


def weight_choice(weight: Any) -> tuple[bool | None, str]:
    """Whether weights are wanted, and from which column."""
    if weight is None or isinstance(weight, bool):
        return weight, ""
    if not (isinstance(weight, str) or (is_integer(weight) and weight >= 0)):
        raise TypeError(f"weight must be True, False, a name or a position, got {shown(weight)}")
    return True, str(weight)


def node_column_names(names: Any, nodes: Any) -> list[str]:
    if names is None:
        return []
    listed = names.split(",") if isinstance(names, str) else _as_list(names)
    if not all(isinstance(name, str) for name in listed):
        raise TypeError(f"node_columns must be a list of names, got {shown(names)}")
    listed = [for_engine(name.strip()) for name in listed]
    if len({*listed} - {""}) < len(listed) - listed.count(""):
        raise ValueError(f"node_columns must be different names, got {shown(names)}")
    if not is_table(nodes):
        raise ValueError("node_columns names the columns of a table, so set nodes to one")
    return listed


def is_table(nodes: Any) -> bool:
    return (
        isinstance(nodes, str | os.PathLike) or hasattr(nodes, "read") or hasattr(nodes, "columns")
    )


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]

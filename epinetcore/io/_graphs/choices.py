"""The options of `read_graph`, checked."""

from dataclasses import dataclass
from typing import Any

from epinetcore._base.text import shown
from epinetcore.graph._labels import is_integer

TWO_MODE_READINGS = ["keep", "project", "off"]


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
    is_from_memory: bool = False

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


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]

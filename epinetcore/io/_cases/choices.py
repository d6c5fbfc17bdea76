"""What the user said about a case table, and the record of what was made of its columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from epinetcore._base.arguments import flag, whole
from epinetcore._base.text import shown
from epinetcore.io._files.account import ColumnRole
from epinetcore.io._files.report import Report
from epinetcore.io._files.tables import Table


@dataclass(frozen=True)
class Choices:
    date: int | str | None
    count: list[int | str] | None
    where: dict[Any, list[Any]]
    dayfirst: bool | None
    year: int | None

    @classmethod
    def of(cls, date: Any, count: Any, where: Any, dayfirst: Any, year: Any) -> Self:
        if not isinstance(where, Mapping | None):
            raise TypeError(f"where must be a dict such as {{'state': 'Ohio'}}, got {shown(where)}")
        return cls(
            date,
            None if count is None else _as_list(count),
            {name: _as_list(value) for name, value in (where or {}).items()},
            None if dayfirst is None else flag("dayfirst", dayfirst),
            None if year is None else whole("year", year, 1000, 9000),
        )


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def start_roles(table: Table, report: Report) -> None:
    """Each column is left out until it is given a use."""
    unused = {
        "number": ("numbers that were not taken for the counts", "count"),
        "date": ("dates that were not taken for the time", "date"),
        "week": ("weeks that were not taken for the time", "date"),
        "text": ("text that is not needed", "where"),
        "missing": ("blank, or nearly", ""),
    }
    report.account.columns = [
        ColumnRole(name, unused[kind][0], False, unused[kind][1])
        for name, kind in zip(table.header, table.kinds, strict=True)
    ]


def give_role(report: Report, column: int, role: str, option: str, is_used: bool = True) -> None:
    columns = report.account.columns
    columns[column] = ColumnRole(columns[column].name, role, is_used, option)

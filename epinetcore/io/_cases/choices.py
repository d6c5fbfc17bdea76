"""What the user said about a case table, and the record of what was made of its columns."""

from dataclasses import dataclass
from typing import Any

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

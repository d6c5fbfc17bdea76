"""The options of the commands that read case counts."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from epinetcore._base.text import time_text
from epinetcore.cli._options import encoding_option, gathered_options, sheet_option
from epinetcore.io import CaseDataWarning, read_cases
from epinetcore.io._cases.reading import GAP_RULES


@dataclass(frozen=True)
class CaseSource:
    path: Path
    date: str | None
    count: tuple[str, ...]
    where: tuple[str, ...]
    cumulative: bool | None
    corrections: str
    gaps: str
    dayfirst: bool | None
    year: int | None
    decimal: str | None
    sheet: str | None
    encoding: str | None
    member: str | None

    def load(self) -> Any:
        where: dict[str, list[str]] = {}
        for condition in self.where:
            name, equals, value = condition.partition("=")
            if not equals:
                raise click.UsageError(f"--where takes COLUMN=VALUE, got {condition!r}")
            where.setdefault(name, []).append(value)
        options: dict[str, Any] = vars(self) | {"count": self.count or None, "where": where}
        # The warnings are among the notes, which are printed.
        with warnings.catch_warnings(action="ignore", category=CaseDataWarning):
            return read_cases(**options)

    def describe(self, cases: Any) -> str:
        span = f"{time_text(cases.index[0])} to {time_text(cases.index[-1])}"
        heading = f"{cases.sum():,.0f} cases in {len(cases):,} counts, {span}"
        if n_missing := int(cases.isna().sum()):
            heading += f", {n_missing:,} of them missing"
        return "\n  ".join([heading, f"from {self.path}", *cases.attrs["notes"]])


case_options = gathered_options(
    "source",
    CaseSource,
    click.argument("path", metavar="FILE", type=click.Path(path_type=Path)),
    click.option(
        "--date",
        metavar="COLUMN",
        help="Take the dates, weeks or times from this column, given by name or position from 0.",
    ),
    click.option(
        "--count",
        metavar="COLUMN",
        multiple=True,
        help="Take the counts from this column, or give 'rows' if each row is one case. "
        "Repeat it to add up several columns.",
    ),
    click.option(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="Keep only the rows with this value. Repeat it for more values or more columns.",
    ),
    click.option(
        "--cumulative/--new-cases",
        default=None,
        help="Say whether the counts are running totals or new cases. "
        "By default the header and the values must show it.",
    ),
    click.option(
        "--corrections",
        type=click.Choice(["backfill", "zero", "error"]),
        default="backfill",
        help="Where a total falls, take the difference off the days before (the default), "
        "count no cases, or stop with an error.",
    ),
    click.option(
        "--gaps",
        type=click.Choice(GAP_RULES),
        default="zero",
        help="Where a time has no count, give it no cases (the default), "
        "give it a share of the next count, or mark it as missing.",
    ),
    click.option(
        "--dayfirst/--monthfirst",
        default=None,
        help="Say whether 01/02/2020 is 1 February or 2 January, if no other date settles it.",
    ),
    click.option(
        "--year", type=int, help="Give the year of the first date or week, if the file has none."
    ),
    click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="Name the decimal mark in numbers such as 1.234. The other mark groups thousands.",
    ),
    sheet_option,
    encoding_option,
    click.option(
        "--member", metavar="NAME", help="Read this file of a zip archive that holds several."
    ),
)

"""The options of the commands that read case counts."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from epinetcore._base.text import time_text
from epinetcore.cli._options import encoding_option, gathered_options, sheet_option
from epinetcore.io import CaseDataWarning, read_cases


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
        return "\n  ".join([heading, f"from {self.path}", *cases.attrs["notes"]])


case_options = gathered_options(
    "source",
    CaseSource,
    click.argument("path", metavar="FILE", type=click.Path(path_type=Path)),
    click.option("--date", metavar="COLUMN", help="The column of dates or times."),
    click.option(
        "--count",
        metavar="COLUMN",
        multiple=True,
        help="The column of counts, or 'rows'. Several add up.",
    ),
    click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only such rows."),
    click.option("--cumulative/--new-cases", default=None, help="Whether the counts are totals."),
    click.option(
        "--corrections",
        type=click.Choice(["backfill", "zero", "error"]),
        default="backfill",
        help="What to do where totals fall.",
    ),
    click.option(
        "--gaps",
        type=click.Choice(["zero", "spread"]),
        default="zero",
        help="And with days left out.",
    ),
    click.option("--dayfirst/--monthfirst", default=None, help="How to read 01/02/2020."),
    click.option("--year", type=int, help="The year of the first date, if dates have none."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    sheet_option,
    encoding_option,
)

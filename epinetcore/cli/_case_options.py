"""The options of the commands that read case counts."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np

from epinetcore._base.text import time_text
from epinetcore.cli._options import encoding_option, gathered_options, sheet_option
from epinetcore.io import CaseDataWarning, read_cases, read_reports
from epinetcore.io._cases.reading import GAP_RULES

_FAR_FROM_ZERO = 5  # a Poisson count with this mean is 0 in under 1% of days


def read_quietly(
    reader: Callable[..., Any], count: tuple[str, ...], where: tuple[str, ...], **options: Any
) -> Any:
    """With `count` and `where` as the flags give them."""
    values: dict[str, list[str]] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise click.UsageError(f"--where takes COLUMN=VALUE, got {condition!r}")
        values.setdefault(name, []).append(value)
    # The warnings are among the notes, which are printed.
    with warnings.catch_warnings(action="ignore", category=CaseDataWarning):
        return reader(count=count or None, where=values, **options)


@dataclass(frozen=True)
class CaseSource:
    path: Path
    date: str | None
    count: tuple[str, ...]
    where: tuple[str, ...]
    cumulative: bool | None
    corrections: str
    gaps: str | None
    """None leaves it to the counts."""
    dayfirst: bool | None
    year: int | None
    decimal: str | None
    sheet: str | None
    encoding: str | None
    member: str | None

    def load(self) -> Any:
        cases = self._read(read_cases, gaps=self.gaps or "zero")
        if self.gaps is None and any("a count left out" in note for note in cases.attrs["notes"]):
            marked = self._read(read_cases, gaps="missing").loc[cases.index[0] : cases.index[-1]]
            if _are_no_zeros(marked) and marked.sum() == cases.sum():
                marked.attrs["notes"].append(
                    "the counts around them make zeros unlikely; --gaps zero takes them for zeros"
                )
                return marked
        return cases

    def load_reports(self, report_date: str | None) -> Any:
        unused = "date", "corrections", "gaps"
        return self._read(read_reports, unused, reference_date=self.date, report_date=report_date)

    def _read(self, reader: Callable[..., Any], unused: tuple[str, ...] = (), **more: Any) -> Any:
        options = {name: value for name, value in vars(self).items() if name not in unused}
        return read_quietly(reader, **options | more)

    def describe(self, cases: Any) -> str:
        span = f"{time_text(cases.index[0])} to {time_text(cases.index[-1])}"
        heading = f"{cases.sum():,.0f} cases in {len(cases):,} counts, {span}"
        if n_missing := int(cases.isna().sum()):
            heading += f", {n_missing:,} of them missing"
        return "\n  ".join([heading, f"from {self.path}", *cases.attrs["notes"]])


def _are_no_zeros(cases: Any) -> bool:
    """Whether the gaps are unreported times, rather than times without cases that were left out."""
    is_gap = cases.isna()
    around = np.minimum(cases.ffill(), cases.bfill())[is_gap]
    return bool(is_gap.any() and ((cases == 0).any() or around.median() >= _FAR_FROM_ZERO))


def _if_given(context: click.Context, option: click.Parameter, value: str) -> str | None:
    source = context.get_parameter_source(option.name or "")
    return None if source is click.core.ParameterSource.DEFAULT else value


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
        callback=_if_given,
        show_default=False,
        help="Where a time has no count, give it no cases, give it a share of the next count, or "
        "mark it as missing. By default it has no cases, unless the other counts show that it "
        "is missing.",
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

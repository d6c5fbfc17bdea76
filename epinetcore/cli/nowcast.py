from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore import fitting
from epinetcore._base.text import time_text
from epinetcore._reports.nowcast import backtest_in_words, latest_dates, nowcast_report
from epinetcore._reports.summary import records
from epinetcore.cli._case_options import read_quietly
from epinetcore.cli._options import encoding_option, gathered_options, sheet_option
from epinetcore.cli._output import Output, output_options
from epinetcore.fitting._series import NothingToFitError
from epinetcore.io import read_reports
from epinetcore.io._cases.reports import DELAY_UNITS

_CAPTION = (
    "The bars are the cases reported so far. The line is the number to expect once all are in, and "
    "the bands hold that number with a chance of 50% and 95%."
)
_DELAYS_CAPTION = (
    "How long cases take to be reported at present. This allows for the long delays that recent "
    "cases cannot have shown yet."
)


@dataclass(frozen=True)
class ReportSource:
    path: Path
    reference_date: str | None
    report_date: str | None
    delay: str | None
    delay_unit: str | None
    count: tuple[str, ...]
    where: tuple[str, ...]
    cumulative: bool | None
    dayfirst: bool | None
    year: int | None
    decimal: str | None
    sheet: str | None
    encoding: str | None
    member: str | None

    def load(self) -> Any:
        return read_quietly(read_reports, **vars(self))

    def describe(self, reports: Any) -> str:
        first, last = (time_text(day) for day in reports.reference_date.iloc[[0, -1]])
        heading = f"{reports['count'].sum():,} cases in the whole table, dated {first} to {last}"
        return "\n  ".join([heading, f"from {self.path}", *reports.attrs["notes"]])


def _column_option(flag: str, holds: str) -> Any:
    return click.option(flag, metavar="COLUMN", help=f"Take {holds} from this column.")


_report_options = gathered_options(
    "source",
    ReportSource,
    click.argument("path", metavar="FILE", type=click.Path(path_type=Path)),
    _column_option("--reference-date", "the date of each case, such as its onset or test,"),
    _column_option("--report-date", "the date on which each case became known"),
    _column_option("--delay", "the time from each case to its report, in place of one date,"),
    click.option(
        "--delay-unit", type=click.Choice(DELAY_UNITS), help="Give the unit of the delays."
    ),
    click.option(
        "--count",
        metavar="COLUMN",
        multiple=True,
        help="Take the counts from this column, or give 'rows' if each row is one case.",
    ),
    click.option(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="Keep only the rows with this value. It may be repeated.",
    ),
    click.option(
        "--cumulative/--new-cases",
        default=None,
        help="Say whether a count is its date's total so far, or the cases that the report added.",
    ),
    click.option(
        "--dayfirst/--monthfirst", default=None, help="Say how to read dates such as 01/02/2020."
    ),
    click.option("--year", type=int, help="Give the first year, if the dates have none."),
    click.option("--decimal", type=click.Choice([".", ","]), help="Name the decimal mark."),
    sheet_option,
    encoding_option,
    click.option("--member", metavar="NAME", help="Read this file of a zip archive."),
)


@click.command(short_help="Estimate the latest counts, allowing for reports still to come.")
@_report_options
@click.option(
    "--as-of",
    metavar="DATE",
    help="Use only what was known on this day, written as 2021-03-01. By default it is the day of "
    "the last report.",
)
@click.option(
    "--max-delay",
    type=int,
    metavar="DAYS",
    help="Allow for no longer delays than this. By default it is 120 days, or weeks if the dates "
    "are weekly.",
)
@click.option(
    "--backtest",
    "n_backtests",
    type=click.IntRange(min=0),
    default=20,
    help="Check the method on this many earlier days of the same table, or on none with 0.",
)
@output_options
def nowcast(
    source: ReportSource, output: Output, as_of: str | None, max_delay: int | None, n_backtests: int
) -> None:
    """Estimate how many cases the latest dates in FILE will have once all are reported.

    FILE is a line list or a table of counts with two dates: that of the case, such as its onset,
    and that of its report. Columns are given by name or by position from 0.
    """
    import pandas as pd

    reports = source.load()
    result = fitting.nowcast(reports, as_of, max_delay=max_delay)
    backtest, checked = None, ""
    if n_backtests:
        try:
            backtest = result.backtest(n_backtests)
            checked = backtest_in_words(backtest)
        except NothingToFitError as error:
            checked = f"The method was not checked here: {error}."

    def draw_delays(ax: Any) -> None:
        from epinetcore.plots.nowcasts import delays

        delays(result.reporting_delay, ax)

    table = result.to_frame()
    by_day = pd.Series(result.reporting_delay, name="probability").rename_axis("day")
    output.table("nowcast.csv", table.reset_index)
    output.table("delays.csv", by_day.reset_index)
    if backtest is not None:
        output.table("backtest.csv", backtest.reset_index)
    output.result(result)
    output.figure("nowcast.png", result.plot, _CAPTION)
    output.figure("delays.png", draw_delays, _DELAYS_CAPTION)

    account = source.describe(reports)
    listing = latest_dates(result).rename_axis(None).to_string()
    text = "\n\n".join(filter(None, [str(result), listing, checked, account]))
    summary = {
        "notes": reports.attrs["notes"],
        "as_of": result.as_of,
        "cautions": result.cautions,
        "total": result.total().to_dict(),
        "reporting_delay": result.reporting_delay,
        "dates": records(table.reset_index()),
        "backtest": None if backtest is None else records(backtest.reset_index()),
    }
    report = partial(nowcast_report, result, backtest, checked, str(source.path), account)
    output.finish(text, summary, report)

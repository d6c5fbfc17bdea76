import textwrap
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore._reports.rt import finding, listing, rt_report
from epinetcore._reports.summary import records
from epinetcore.cli._case_options import CaseSource, case_options
from epinetcore.cli._nowcast_options import NowcastFirst, nowcast_options
from epinetcore.cli._output import Output, output_options
from epinetcore.fitting._renewal.analysis import NOISE_RULES, analyse_rt
from epinetcore.io._sequences import read_serial_interval

_CAPTION = (
    "Above, the local cases. Below, the mean number of people that each case infects, with its 95% "
    "credible interval. Cases are rising while it is above the dashed line at 1. Do not rely on "
    "hollow points."
)


@click.command(short_help="Estimate the reproduction number over time from counts.")
@case_options
@click.option(
    "--serial-interval",
    metavar="DISTRIBUTION",
    help="The distribution of the days from the onset of one case to that of a case it "
    "infects. Give MEAN,SD for a gamma distribution, a number for a fixed time, or text "
    "such as 'lognormal(mean=5,sd=2)'.",
)
@click.option(
    "--serial-table",
    type=click.Path(path_type=Path),
    help="Read the serial interval from this file of days and their probabilities, in place "
    "of --serial-interval.",
)
@click.option("--window", default=7, help="The number of days over which R_t is taken as constant.")
@click.option("--prior-mean", default=5.0, help="The mean of the gamma prior distribution of R_t.")
@click.option(
    "--prior-sd", default=5.0, help="The standard deviation of the gamma prior distribution of R_t."
)
@click.option(
    "--imported",
    metavar="COLUMN[=VALUE]",
    help="Take the cases that were infected elsewhere from this column, in addition to the local "
    "ones in --count. With a value, such as origin=abroad, those rows are the imported cases.",
)
@click.option(
    "--reporting-delay",
    metavar="DISTRIBUTION",
    help="Correct the last days for this distribution of the days from a case's date to its "
    "report, with the last date as today. Give 0 to declare the counts complete.",
)
@click.option(
    "--delay-error", default=0.1, help="The relative standard error of the length of that delay."
)
@nowcast_options
@click.option("--weekly", is_flag=True, help="The counts are weekly totals, but have no dates.")
@click.option(
    "--week-ending",
    is_flag=True,
    help="The date of a weekly total is the last day of its week, rather than the first.",
)
@click.option(
    "--noise",
    type=click.Choice(NOISE_RULES),
    default="auto",
    help="'poisson' assumes Poisson counts, as EpiEstim does. 'estimated' takes out a weekday "
    "pattern and widens the intervals to fit the scatter. 'auto' does that if the counts need it.",
)
@output_options
def rt(
    source: CaseSource,
    output: Output,
    serial_interval: Any,
    serial_table: Path | None,
    imported: str | None,
    nowcast: NowcastFirst,
    week_ending: bool,
    **settings: Any,
) -> None:
    """Estimate the reproduction number over time, R_t, from the daily or weekly counts in FILE.

    Cases are rising while R_t is above 1. The method is that of Cori et al. (2013), as in EpiEstim.
    It needs the serial interval, from --serial-interval or --serial-table. If the latest cases are
    still being reported, give --reporting-delay or --reports.
    """
    if (serial_interval is None) == (serial_table is None):
        raise click.UsageError("give either --serial-interval MEAN,SD or --serial-table FILE")
    interval = serial_interval if serial_table is None else read_serial_interval(serial_table)
    if nowcast.is_wanted and (imported or week_ending or settings["reporting_delay"]):
        raise click.UsageError(
            "--reports goes with none of --imported, --week-ending and --reporting-delay"
        )
    (cases, counts), arrivals = nowcast.load(source), None
    if imported is not None:
        cases, arrivals = _local_and_imported(source, counts, imported)
    if week_ending:
        cases, arrivals = _by_first_day(cases, arrivals)
    analysis = analyse_rt(cases, interval, imported=arrivals, **settings)

    def draw(figure: Any) -> None:
        from epinetcore.plots.rt import rt_under_counts

        rt_under_counts(analysis.table, analysis.days, figure)

    output.table("rt.csv", analysis.table.reset_index)
    output.panels("rt.png", (6.8, 5.8), draw, _CAPTION)
    paragraphs, remarks = finding(analysis, settings["window"]), analysis.remarks
    rows = listing(analysis).drop(columns="cases").rename_axis(None)
    account = source.describe(counts)
    text = [
        *(textwrap.fill(one, 100, break_on_hyphens=False) for one in [*paragraphs, *remarks]),
        account,
        "R_t with 95% intervals, by the last day of each window\n"
        + rows.to_string(max_rows=40, min_rows=30, float_format="{:.2f}".format, na_rep="-"),
    ]
    summary = {
        "finding": " ".join(paragraphs),
        "remarks": remarks,
        "notes": counts.attrs["notes"],
        **settings,
        "noise": analysis.noise,
        "windows": records(analysis.table.reset_index()),
    }
    report = partial(rt_report, analysis, settings, str(source.path), account, interval)
    output.finish("\n\n".join(text), summary, report)


def _local_and_imported(source: CaseSource, counts: Any, imported: str) -> tuple[Any, Any]:
    sparse = replace(source, gaps=source.gaps or "zero")  # most days have no imported case
    if "=" in imported:
        arrivals = replace(sparse, where=(*source.where, imported)).load()
        return counts - arrivals.reindex(counts.index, fill_value=0), arrivals
    arrivals = replace(sparse, count=(imported,)).load()
    if arrivals.name in counts.name.split("+"):
        raise click.UsageError(
            f"the column {arrivals.name!r} cannot hold both the local and the imported cases; "
            "name the local ones with --count"
        )
    return counts, arrivals


def _by_first_day(cases: Any, arrivals: Any) -> list[Any]:
    weeks = cases.index
    if weeks.dtype.kind != "M" or len(weeks) < 2 or (weeks[1] - weeks[0]).days != 7:
        raise click.UsageError("--week-ending needs counts whose dates are a week apart")
    return [None if one is None else one.shift(-6, freq="D") for one in (cases, arrivals)]

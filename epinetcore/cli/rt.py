from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore._reports.rt import rt_report
from epinetcore._reports.summary import records
from epinetcore.cli._case_options import CaseSource, case_options
from epinetcore.cli._output import Output, output_options
from epinetcore.fitting import estimate_rt
from epinetcore.io._sequences import read_serial_interval

_CAPTION = (
    "The mean number of people that each case infects, with its 95% credible interval. Cases are "
    "rising while it is above the dashed line at 1."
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
@output_options
def rt(
    source: CaseSource,
    output: Output,
    serial_interval: Any,
    serial_table: Path | None,
    **settings: Any,
) -> None:
    """Estimate the reproduction number over time, R_t, from the daily case counts in FILE.

    Cases are rising while R_t is above 1. The method is that of Cori et al. (2013), as in EpiEstim.
    It needs the serial interval, from --serial-interval or --serial-table.
    """
    if (serial_interval is None) == (serial_table is None):
        raise click.UsageError("give either --serial-interval MEAN,SD or --serial-table FILE")
    interval = serial_interval if serial_table is None else read_serial_interval(serial_table)
    cases = source.load()
    table = estimate_rt(cases, interval, **settings)

    def draw(ax: Any) -> None:
        from epinetcore.plots.cases import reproduction_number

        reproduction_number(table, ax)

    output.table("rt.csv", table.reset_index)
    output.figure("rt.png", draw, _CAPTION)
    shown = table[["mean", "lower", "upper"]].assign(
        note=table.uninformed.map({True: "uninformed", False: ""})
    )
    listing = shown.rename_axis(None).to_string(
        max_rows=40, min_rows=30, float_format="{:.2f}".format
    )
    text = (
        f"{source.describe(cases)}\n\nR_t with 95% intervals, by the last day of each window; "
        f"{table.uninformed.sum()} of {len(table)} are hardly informed by the data\n"
        f"{listing}"
    )
    summary = {"notes": cases.attrs["notes"], **settings, "windows": records(table.reset_index())}
    report = partial(rt_report, table, settings, str(source.path), source.describe(cases), interval)
    output.finish(text, summary, report)

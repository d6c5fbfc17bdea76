from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore.cli._case_options import CaseSource, case_options, mean_and_sd
from epinetcore.cli._output import Output, output_options, records
from epinetcore.cli._report import Report
from epinetcore.fitting import estimate_rt
from epinetcore.fitting._observed import label
from epinetcore.io._sequences import read_serial_interval

_CAPTION = (
    "The mean number of people that each case infects, with its 95% credible interval. Cases are "
    "rising while it is above the dashed line at 1."
)
_TERMS = {
    "Rt": "The reproduction number over time: how many people each case would infect if conditions "
    "stayed as they were at that time.",
    "Serial interval": "The time from one person's illness to that of a person whom they infect.",
    "Hardly informed": "The window has under 12 cases, or lies so near the first case that its "
    "estimate rests mostly on the prior distribution. Do not rely on it.",
}


@click.command(short_help="The reproduction number over time, from daily counts.")
@case_options
@click.option(
    "--serial-interval", metavar="MEAN,SD", callback=mean_and_sd, help="Of a gamma law, in days."
)
@click.option(
    "--serial-table", type=click.Path(path_type=Path), help="Or a file of days and probabilities."
)
@click.option("--window", default=7, help="The days over which R_t is taken as constant.")
@click.option("--prior-mean", default=5.0)
@click.option("--prior-sd", default=5.0)
@output_options
def rt(
    source: CaseSource,
    output: Output,
    serial_interval: Any,
    serial_table: Path | None,
    **settings: Any,
) -> None:
    """Estimate R_t from the daily case counts in FILE, by the method of Cori et al."""
    if (serial_interval is None) == (serial_table is None):
        raise click.UsageError("give either --serial-interval MEAN,SD or --serial-table FILE")
    law = serial_interval if serial_table is None else read_serial_interval(serial_table)
    cases = source.load()
    table = estimate_rt(cases, law, **settings)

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
    report = partial(_report, table, settings, str(source.path), source.describe(cases), law)
    output.finish(text, summary, report)


def _finding(table: Any, window: int) -> str:
    informed = table[~table.uninformed]
    if informed.empty:
        return "These counts are too few to estimate how many people each case infects."
    last = informed.iloc[-1]
    trend = "could have been rising or falling"
    if last.lower > 1 or last.upper < 1:
        trend = "were rising" if last.lower > 1 else "were falling"
    finding = (
        f"In the {window} days up to {_day(informed.index[-1])}, reported cases {trend}. Each case "
        f"infected about {last['mean']:.2f} others (95% credible interval {last.lower:.2f} to "
        f"{last.upper:.2f})."
    )
    if table.uninformed.iloc[-1]:
        return f"{finding} After that, there are too few cases to tell."
    earlier = informed["mean"].iloc[max(0, len(informed) - 1 - window)]
    return finding + (
        f" That is down from {earlier:.2f}, but if the latest days are not yet fully reported, "
        "the fall may not be real."
    ) * bool(earlier > last.upper)


def _day(time: Any) -> str:
    return label(time) if hasattr(time, "year") else f"day {time}"


def _report(table: Any, settings: dict[str, Any], file: str, account: str, law: Any) -> Report:
    names = {"mean": "Rt", "uninformed": "hardly informed"}
    latest = table[["mean", "lower", "upper", "cases", "uninformed"]].tail(14).rename(columns=names)
    serial = (
        "a gamma distribution with mean {mean:g} and standard deviation {sd:g} days".format(**law)
        if isinstance(law, dict)
        else "the table that was given"
    )
    return Report(
        "Are cases rising or falling?",
        file,
        [_finding(table, settings["window"])],
        {"The latest windows, by their last day": latest.round(2)},
        [
            f"Rt was estimated over sliding windows of {settings['window']} days by the method of "
            f"Cori et al. (2013). The serial interval is {serial}. The prior is a gamma "
            f"distribution with mean {settings['prior_mean']:g} and standard deviation "
            f"{settings['prior_sd']:g}."
        ],
        {"The counts": account},
        remarks=[
            "The counts are taken as complete. If recent cases are still to be reported, the last "
            "estimates are too low. If the outbreak began before the first count, the first "
            "estimates are too high.",
            "The intervals allow for Poisson variation alone. Weekday patterns, changes in testing "
            "and superspreading make the real uncertainty larger.",
        ],
        terms=_TERMS,
        leads_with_a_figure=True,
    )

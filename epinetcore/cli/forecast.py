import textwrap
from functools import partial
from typing import Any

import click

from epinetcore import fitting
from epinetcore._reports.forecast import forecast_report, track_record
from epinetcore._reports.summary import records
from epinetcore.cli._case_options import CaseSource, case_options
from epinetcore.cli._nowcast_options import NowcastFirst, nowcast_options
from epinetcore.cli._output import Output, output_options
from epinetcore.fitting._forecast.history import counts_to_a_week, history_of
from epinetcore.fitting._forecast.hubverse import WEEK_DATES
from epinetcore.fitting._forecast.result import MOST_STEPS

_CAPTION = "The recent counts, and the forecast with its 50% and 95% prediction intervals."
_BACKTEST_CAPTION = (
    "Forecasts of this series' own past. Left: how often the intervals held the count, which "
    "should be near the dashed lines. Right: their error, beside that of repeating the last count."
)


@click.command(short_help="Forecast the next counts of an outbreak, with intervals.")
@case_options
@click.option(
    "--steps",
    type=click.IntRange(1, MOST_STEPS),
    help="Forecast this many further counts. The default is 14 for daily counts, and otherwise 4.",
)
@nowcast_options
@click.option(
    "--hubverse",
    is_flag=True,
    help="Also save hubverse.csv in the folder of --out, with the 23 quantiles that forecast hubs "
    "collect.",
)
@click.option("--location", help="For --hubverse: the hub's code for the place, such as 06.")
@click.option(
    "--target", help="For --hubverse: the hub's name for the counts, such as 'wk inc flu hosp'."
)
@click.option(
    "--reference-date",
    metavar="DATE",
    help="For --hubverse: the date from which horizons count. By default it is the last day of "
    "the counts.",
)
@click.option(
    "--week-dates",
    type=click.Choice(WEEK_DATES),
    help="For --hubverse: whether weeks are dated by their first or their last day. By default "
    "Mondays are first days, Sundays are refused, and other days are last days.",
)
@output_options
def forecast(
    source: CaseSource,
    output: Output,
    nowcast: NowcastFirst,
    steps: int | None,
    hubverse: bool,
    **labels: Any,
) -> None:
    """Forecast the case counts that follow those in FILE, with prediction intervals.

    The forecast carries on the recent trend and lets it fade, and its intervals come from its own
    past errors on these counts. It cannot foresee a peak or a new wave. The summary says how well
    the same method would have forecast the past of this series. If the latest cases are still
    being reported and FILE has their dates of report, give --reports.
    """
    labels = {name: value for name, value in labels.items() if value is not None}
    if labels and not hubverse:
        raise click.UsageError(f"--{next(iter(labels)).replace('_', '-')} needs --hubverse")
    if hubverse and output.directory is None:
        raise click.UsageError("--hubverse saves a file, so it needs --out FOLDER")
    basis, cases = nowcast.load(source)
    ahead = fitting.forecast(basis, steps or _usual_steps(cases))
    if hubverse:
        output.table("hubverse.csv", partial(ahead.to_hubverse, **labels))
    table, backtest = ahead.to_frame().reset_index(), ahead.backtest()

    output.table("forecast.csv", lambda: table)
    output.table("backtest.csv", backtest.reset_index)
    output.panels("forecast.png", (8, 4.4), lambda figure: ahead.plot(figure.subplots()), _CAPTION)
    if backtest.forecasts.any():
        output.panels("backtest.png", (9, 3.8), partial(_draw, backtest), _BACKTEST_CAPTION)
    output.result(ahead)
    account = source.describe(cases)
    summary = {"notes": cases.attrs["notes"], "steps": len(table), "cautions": ahead.cautions}
    summary |= {"forecast": records(table), "backtest": records(backtest.reset_index())}
    text = f"{ahead}\n\n{textwrap.fill(track_record(backtest), 100)}\n\n{account}"
    output.finish(text, summary, partial(forecast_report, ahead, str(source.path), account))


def _usual_steps(cases: Any) -> int:
    return 14 if counts_to_a_week(history_of(cases)) == 7 else 4


def _draw(backtest: Any, figure: Any) -> None:
    from epinetcore.plots.forecasts import backtest_coverage, backtest_scores

    left, right = figure.subplots(1, 2)
    backtest_coverage(backtest, left)
    backtest_scores(backtest, right)

"""The page of `forecast`, and the words on its backtest."""

from typing import Any

from epinetcore._reports.page import Report
from epinetcore.fitting import Forecast

_FEWEST_TO_JUDGE = 10
_LOW_COVERAGE = 0.85
_TERMS = {
    "Median": "The best single guess: the count is as likely to be above it as below it.",
    "95% interval": "The range that should hold the reported count 19 times in 20.",
    "Interval score": "The error of a forecast, in cases. It grows with the width of the "
    "intervals, and with how far a count falls outside them, so lower is better.",
    "Same as last time": "A baseline that repeats the last count, or that of the same weekday, "
    "with intervals from the past changes.",
}


def track_record(backtest: Any) -> str:
    """How the method did on the series' own past, over all horizons."""
    if backtest.forecasts.iloc[0] < _FEWEST_TO_JUDGE:
        return "The series is too short to show how well its own past would have been forecast."
    means = backtest.mul(backtest.forecasts, axis=0).sum() / backtest.forecasts.sum()
    record = (
        f"In forecasts from {backtest.forecasts.iloc[0]} earlier times in this series, the 95% "
        f"intervals held {means.coverage:.0%} of the counts that followed."
    )
    if means.coverage < _LOW_COVERAGE:
        record += " That is too few, so take the intervals here as too narrow."
    if not means.baseline_score > 0:
        return record
    ratio = means.interval_score / means.baseline_score
    comparison = f"{abs(ratio - 1):.0%} {'smaller' if ratio < 1 else 'larger'} than"
    if abs(ratio - 1) < 0.03 or ratio > 2:
        comparison = f"{ratio:.1f} times" if ratio > 2 else "about the same as"
    return f'{record} The error was {comparison} that of "same as last time".'


def forecast_report(ahead: Forecast, file: str, account: str) -> Report:
    backtest = ahead.backtest()
    names = {0.025: "lower 95%", 0.25: "lower 50%", 0.75: "upper 50%", 0.975: "upper 95%"}
    counts = ahead.quantiles([0.5, 0.25, 0.75, 0.025, 0.975]).rename(
        columns=names | {0.5: "median"}
    )
    tables = {"The forecast, in new cases": counts.round(1)}
    if len(scored := backtest[backtest.forecasts > 0]):
        columns = {
            "forecasts": scored.forecasts,
            "% within the 95% interval": (100 * scored.coverage).round(),
            "% within the 50% interval": (100 * scored.coverage_50).round(),
            "interval score": scored.interval_score.round(1),
            "that of same as last time": scored.baseline_score.round(1),
        }
        table = scored[[]].assign(**columns).rename_axis("steps ahead")
        tables["Forecasts of this series' own past"] = table
    return Report(
        "How many cases come next?",
        file,
        [ahead._finding(), *ahead.cautions, track_record(backtest)],
        tables,
        [
            "The forecast carries on the recent trend and lets it fade. It is an average of 16 "
            "damped trends on the fourth roots of the counts, weighted by how well each has "
            "forecast this series. Daily counts keep their weekday pattern. The intervals come "
            "from the past errors at each horizon, and while those are few, from what is usual in "
            "epidemics.",
            "Each forecast of the past used only the counts up to its own time, but as they stand "
            "today. If counts were revised since, forecasts made at the time would have done "
            "worse.",
        ],
        {"The counts": account},
        remarks=[
            "The forecast knows only these counts. It cannot foresee a peak, a new variant, a "
            "holiday or a change in testing, and its largest errors come at such turns.",
            "It is a forecast of reported cases, and not of infections.",
        ],
        terms=_TERMS,
        leads_with_a_figure=True,
    )

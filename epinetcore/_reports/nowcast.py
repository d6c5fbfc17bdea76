"""The page of `nowcast`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from epinetcore._base.text import counted
from epinetcore._reports.page import Report
from epinetcore.fitting import Nowcast

if TYPE_CHECKING:
    import pandas as pd

_LATEST_DATES = 14
_POOR_COVERAGE = 0.85
_TERMS = {
    "Nowcast": "An estimate of the cases that have already happened, including those that are not "
    "reported yet. It says nothing of cases that will never be reported.",
    "Reference date": "The date by which cases are counted, such as that of onset, test or "
    "admission.",
    "95% interval": "A range that should hold the eventual count 19 times out of 20.",
    "Backtest": "Nowcasts for earlier days, made with only what was known then, and compared with "
    "what was reported later. Coverage is the share of intervals that held the eventual count.",
}
_METHOD = [
    "The share of cases reported within each delay was estimated by the chain ladder, which allows "
    "for delays that recent cases cannot have shown yet. It depends on the day of the week, and "
    "recent reports weigh more. The cases to expect on a date were then estimated from its own "
    "reports and from the trend of the dates around it.",
    "The intervals allow for chance, for the uncertainty of both estimates, and for the errors "
    "that the same method made on this table in the last weeks.",
]


def latest_dates(nowcast: Nowcast) -> pd.DataFrame:
    return nowcast.to_frame().tail(_LATEST_DATES).round().astype(int)


def backtest_in_words(backtest: pd.DataFrame) -> str:
    means, unit = backtest.mean(), str(backtest.index.name).removesuffix("s_back")
    return (
        f"In {counted(int(means.nowcasts), 'nowcast')} of this table's own past, the 95% intervals "
        f"for the last {len(backtest)} {unit}s held {means.coverage:.0%} of the eventual counts. "
        f"The nowcasts were off by {means.error:,.1f} cases a {unit} on average, and the "
        f"uncorrected counts by {means.uncorrected_error:,.1f}."
    ) + " So today's intervals may be too narrow." * bool(means.coverage < _POOR_COVERAGE)


def nowcast_report(
    nowcast: Nowcast, backtest: pd.DataFrame | None, checked: str, file: str, account: str
) -> Report:
    tables = {"The latest dates, with 95% intervals": latest_dates(nowcast)}
    if backtest is not None:
        spaced = backtest.round(2).reset_index().rename(columns=lambda name: name.replace("_", " "))
        tables["The backtest, with mean absolute errors in cases"] = spaced
    return Report(
        "How many cases are still to be reported?",
        file,
        [" ".join(nowcast._finding()), *(f"Caution: {one}" for one in nowcast.cautions)],
        tables,
        _METHOD,
        {"The reports": account},
        remarks=[
            *[checked] * bool(checked),
            "The nowcast takes reporting to go on as it has lately. A holiday, a backlog or a new "
            "way of reporting can put it off for some days.",
        ],
        terms=_TERMS,
        leads_with_a_figure=True,
    )

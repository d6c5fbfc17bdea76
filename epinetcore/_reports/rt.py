"""The words and the page of `rt`."""

from typing import Any

from epinetcore._base.distributions import Distribution
from epinetcore._base.text import abridged, counted
from epinetcore._reports.page import Report
from epinetcore.fitting._renewal.analysis import RtAnalysis
from epinetcore.fitting._renewal.doubts import MEANINGS
from epinetcore.fitting._renewal.notes import day_text

_TERMS = {
    "Rt": "The reproduction number over time: how many people each case would infect if conditions "
    "stayed as they were at that time.",
    "Serial interval": "The time from one person's illness to that of a person whom they infect.",
    "Uninformed": "The data hardly inform the estimate. The window has under 12 cases, rests "
    "mostly on missing days, or lies too near the first count. Do not rely on it.",
    "Incomplete": "The window's last counts look as if reports are still to come, so the estimate "
    "is probably too low.",
}
_REMEDY = (
    "To estimate those days, give the delay with --reporting-delay, or a table with the dates of "
    "report with --reports. If you know that the counts are complete, give --reporting-delay 0."
)


def finding(analysis: RtAnalysis, window: int) -> list[str]:
    """Paragraphs, of which the first answers the question."""
    table = analysis.table
    sound = table[~table.uninformed & ~table.incomplete]
    if table.incomplete.iloc[-1]:
        opening = (
            "The present trend cannot be told from these counts, because those from "
            f"{day_text(analysis.days.late.idxmax())} on look incomplete. Their drop may be due to "
            "late reports, although a real, abrupt drop would look the same."
        )
        if sound.empty:
            return [opening, _REMEDY]
        earlier = (
            f"Before that, in {_span(sound, window)}, each {_infected(sound)} Late reports may "
            "have lowered that too."
        )
        return [opening, earlier, _REMEDY]
    paragraphs = []
    if why := MEANINGS.get(analysis.reasons.iloc[-1]):
        paragraphs.append(f"The present trend cannot be told, because the latest windows {why}.")
    if len(sound):
        last, before = sound.iloc[-1], sound["mean"].iloc[max(0, len(sound) - 1 - window)]
        trend = "could have been rising or falling"
        if last.lower > 1 or last.upper < 1:
            trend = "were rising" if last.lower > 1 else "were falling"
        paragraphs.append(
            f"In {_span(sound, window)}, reported cases {trend}. Each {_infected(sound)}"
        )
        if before > last.upper and not (why or analysis.allows_for_delay):
            paragraphs[-1] += (
                f" That is down from {before:.2f}, but if the latest days are not yet fully "
                "reported, the fall may not be real."
            )
    return [*paragraphs, *analysis.nowcast_cautions]


def _span(sound: Any, window: int) -> str:
    return f"the {counted(window, 'day')} up to {day_text(sound.index[-1])}"


def _infected(sound: Any) -> str:
    last = sound.iloc[-1]
    return (
        f"case infected about {last['mean']:.2f} others (95% credible interval {last.lower:.2f} to "
        f"{last.upper:.2f})."
    )


def listing(analysis: RtAnalysis) -> Any:
    """The estimates, with a note on each that is flagged."""
    table, reasons = analysis.table, analysis.reasons
    notes = ("uninformed: " + reasons).where(table.uninformed, "")
    return table[["mean", "lower", "upper", "cases"]].assign(
        note=notes.mask(table.incomplete, "incomplete")
    )


def rt_report(
    analysis: RtAnalysis, settings: dict[str, Any], file: str, account: str, interval: Any
) -> Report:
    latest = listing(analysis).tail(14).rename(columns={"mean": "Rt"})
    serial = Distribution.of("serial_interval", interval, by_day=True).text
    assumptions = {
        "The counts are taken as complete. If recent cases are still to be reported, the last "
        "estimates are too low, and a small shortfall is not noticed.": (
            not analysis.allows_for_delay and not analysis.table.incomplete.any()
        ),
        "The intervals allow for Poisson variation alone.": analysis.noise == "poisson",
        "The intervals do not allow for changes in testing, or for error in the serial "
        "interval.": True,
    }
    return Report(
        "Are cases rising or falling?",
        file,
        finding(analysis, settings["window"]),
        {"The latest windows, by their last day": latest.round(2)},
        [
            f"Rt was estimated over sliding windows of {settings['window']} days by the method of "
            f"Cori et al. (2013). The serial interval is {abridged(serial)}, in days. The prior is "
            f"a gamma distribution with mean {settings['prior_mean']:g} and standard deviation "
            f"{settings['prior_sd']:g}."
        ],
        {"The counts": account},
        remarks=[
            *analysis.remarks,
            " ".join(sentence for sentence, holds in assumptions.items() if holds),
        ],
        terms=_TERMS,
        leads_with_a_figure=True,
    )

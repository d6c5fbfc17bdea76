"""The page of `rt`."""

from typing import Any

from epinetcore._base.distributions import Distribution
from epinetcore._base.text import abridged, time_text
from epinetcore._reports.page import Report

_TERMS = {
    "Rt": "The reproduction number over time: how many people each case would infect if conditions "
    "stayed as they were at that time.",
    "Serial interval": "The time from one person's illness to that of a person whom they infect.",
    "Hardly informed": "The window has under 12 cases, or lies so near the first case that its "
    "estimate rests mostly on the prior distribution. Do not rely on it.",
}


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
    return time_text(time) if hasattr(time, "year") else f"day {time}"


def rt_report(
    table: Any, settings: dict[str, Any], file: str, account: str, interval: Any
) -> Report:
    names = {"mean": "Rt", "uninformed": "hardly informed"}
    latest = table[["mean", "lower", "upper", "cases", "uninformed"]].tail(14).rename(columns=names)
    serial = Distribution.of("serial_interval", interval, by_day=True).text
    return Report(
        "Are cases rising or falling?",
        file,
        [_finding(table, settings["window"])],
        {"The latest windows, by their last day": latest.round(2)},
        [
            f"Rt was estimated over sliding windows of {settings['window']} days by the method of "
            f"Cori et al. (2013). The serial interval is {abridged(serial)}, in days. The "
            "prior is a gamma "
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

"""The page of `growth` for timed contacts."""

from epinetcore._reports.growth import TERMS
from epinetcore._reports.page import Report
from epinetcore.graph._timed import TimedGraph
from epinetcore.studies import ReproductionProfile, TimingStudy

_TERMS = {
    "Times shuffled": "The same contacts with their times dealt out at random. Everyone still "
    "shares the rhythm of day and night, but it is chance who meets when.",
    "Aggregated": "The static network in which each pair's time in contact is spread evenly.",
    "Configuration twin": "The same people with about the same contacts to offer, but with "
    "partners drawn at random.",
}


def timing_report(
    timing: TimingStudy, profile: ReproductionProfile, graph: TimedGraph, on_r0: list[str]
) -> Report:
    import pandas as pd

    heading, *rows = profile._table()
    return Report(
        "Does the timing of these contacts matter?",
        graph.origin.source,
        [timing._headline],
        {
            "With and without timing, with standard errors": timing._table().rename_axis(""),
            "R by generation, against random partners": pd.DataFrame(rows, columns=heading),
        },
        [
            f"{timing.runs:,} outbreaks of {timing.model._brief} were simulated exactly on each "
            f"version of the contacts, each from a random person. {graph.playback_in_words} R is "
            "the mean size of the next generation over the mean size of this one, counting the "
            "outbreaks that died out too."
        ],
        {"The contacts": str(graph)},
        remarks=[*timing._cautions, f"Does R0 hold? {profile.explanation}", *on_r0],
        terms=TERMS | _TERMS,
        leads_with_a_figure=True,
    )

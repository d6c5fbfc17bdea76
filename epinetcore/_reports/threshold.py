"""The page of `threshold`."""

from typing import Any

import numpy as np

from epinetcore._base.text import counted
from epinetcore._reports.page import Report
from epinetcore.studies import ThresholdStudy


def evenly_chosen(values: Any, most: int) -> Any:
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def _finding(study: ThresholdStudy, row: int) -> str:
    r0 = float(study.r0[row])
    if (cutoff := study.cutoffs[r0]) is None:
        return f"At R0 = {r0:g}, no clear gap separates large epidemics from small outbreaks."

    sentences = [f"At R0 = {r0:g}, a large epidemic is one of over {cutoff:,} cases."]
    for column in sorted({0, len(study.p) - 1}):
        chance, size = study.probability[row, column], study.mean_size[row, column]
        rewired = f"With {study.p[column] * 100:g}% of the contacts rewired, one"
        sentences.append(
            f"{rewired if study.p.any() else 'One'} case has a {chance:.0%} chance of starting one"
            + f", of {size:,.0f} cases on average" * bool(chance)
            + "."
        )
    if (opens := study.gap_opens[r0]) and opens > study.p[0]:
        sentences.append(f"Large and small are clearly apart once {opens * 100:g}% are rewired.")
    return " ".join(sentences)


def threshold_report(study: ThresholdStudy, graph: Any, remarks: list[str]) -> Report:
    settings = study.provenance.settings
    table = study.to_frame().drop(columns=["probability_error", "mean_size_error"])
    table.columns = [
        "R0",
        "p",
        "large: over",
        "clear gap",
        "probability",
        "lower",
        "upper",
        "mean size",
        "lower ",
        "upper ",
    ]
    findings = [_finding(study, row) for row in evenly_chosen(np.arange(len(study.r0)), 6)]
    leading = findings.pop((len(findings) - 1) // 2)
    return Report(
        "How likely and how big is a large epidemic?",
        f"{graph if isinstance(graph, str) else graph.origin.source}, {study.n_nodes:,} nodes",
        [leading],
        {"Large epidemics, with 95% intervals": table},
        [
            f"For each R0 and share p of rewired edges, {settings['runs']:,} SIR epidemics were "
            f"simulated from one random case, on {counted(settings['graphs'], 'graph')}. "
            "Rewiring keeps every degree, and so the nominal R0 (Kresge and Petruzelli 2021).",
            "The size that counts as large was "
            + ("given." if settings["large"] else "found from the gap in the final sizes.")
            + " Where there is no clear gap, the figures depend on it. Intervals reflect the "
            "variation between graphs, or between runs if there is one graph.",
        ],
        {} if isinstance(graph, str) else {"The network": str(graph)},
        remarks=[*findings, *remarks],
        terms={
            "R0": "The basic reproduction number, which sets how transmissible the disease is.",
            "p": "The share of the contacts that are moved to random partners, so that they reach "
            "across the network.",
        },
        leads_with_a_figure=True,
    )

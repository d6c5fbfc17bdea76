"""The report pages of `simulate`: for one outbreak, for many, and for cases averted."""

from typing import Any

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Counts
from epinetcore._reports.page import Report
from epinetcore.graph import Graph
from epinetcore.results import Ensemble, Outbreak
from epinetcore.studies import CasesAverted
from epinetcore.studies._size_statistics import find_gap

_TIME = "Time is in the unit of the model's rates and periods, and starts with the first infection."


def simulation_report(
    result: Outbreak | Ensemble | CasesAverted, graph: Graph, remarks: list[str]
) -> Report:
    if isinstance(result, Outbreak):
        title, finding, table, method = _one_outbreak(result)
    elif isinstance(result, Ensemble):
        title, finding, table, method = _many_outbreaks(result)
    else:
        title, finding, table, method = _cases_averted(result)
    settings = result.provenance.settings
    if "t_max" in settings:
        finding += f" Only cases up to time {settings['t_max']:g} are counted."
    if "max_cases" in settings:
        finding += f" An outbreak was stopped once it had {settings['max_cases']:,} cases."
    inputs = {"The network": str(graph), "The disease": str(result.model)}
    if measures := settings.get("interventions"):
        inputs["The interventions"] = "\n".join(map(_describe, measures))
    return Report(
        title,
        graph.origin.source,
        [finding],
        {"Summary": table},
        [method, _TIME],
        inputs,
        remarks=remarks,
        leads_with_a_figure=True,
    )


def _describe(measure: dict[str, Any]) -> str:
    details = (f"{name} {value}" for name, value in measure.items() if name != "kind")
    return f"{measure['kind']}: {', '.join(details)}"


def _frame(columns: dict[str, dict[str, str]]) -> Any:
    import pandas as pd

    return pd.DataFrame(columns).rename_axis("")


def _one_outbreak(one: Outbreak) -> tuple[str, str, Any, str]:
    peak = int(one.I.argmax())
    infected = int(np.isfinite(one.infection_times).sum())
    facts = {
        "cases": f"{one.final_size:,}",
        "most infectious at once": f"{one.I[peak]:,}",
        "time of that peak": f"{one.t[peak]:.3g}",
        "time of the last event": f"{one.duration:.3g}",
        "generations": f"{len(one.generation_sizes):,}",
    }
    return (
        "One simulated outbreak",
        f"This outbreak infected {infected:,} of {one.n_nodes:,} people "
        f"({infected / one.n_nodes:.1%}). At its peak, at time {one.t[peak]:.3g}, "
        f"{one.I[peak]:,} {'was' if one.I[peak] == 1 else 'were'} infectious at once. Chance plays "
        "a large part in a single outbreak, so add --runs 1000 to see what is typical.",
        _frame({"this outbreak": facts}),
        "The outbreak was simulated exactly, from one infection or recovery to the next.",
    )


def _size_facts(many: Ensemble) -> dict[str, str]:
    sizes = many.final_sizes
    low, middle, high = np.quantile(sizes, [0.05, 0.5, 0.95], method="nearest")
    return {
        "mean cases": f"{sizes.mean():,.1f}",
        "median cases": f"{middle:,}",
        "cases in the middle 90% of outbreaks": f"{low:,} to {high:,}",
        "largest outbreak": f"{sizes.max():,}",
        "mean duration": f"{many.durations.mean():.3g}",
    }


def _small_and_large(sizes: Counts) -> str:
    gap = find_gap(sizes)
    if gap is None or sizes.min() > gap:
        low, high = np.quantile(sizes, [0.05, 0.95], method="nearest")
        if low == high:
            return f"At least nine in ten outbreaks had exactly {counted(low, 'case')}."
        return f"Nine in ten outbreaks had between {low:,} and {high:,} cases."
    large = sizes[sizes > gap]
    return (
        f"That mean hides two outcomes: {1 - len(large) / len(sizes):.0%} of outbreaks ended with "
        f"at most {gap:,} cases, and the other {len(large) / len(sizes):.0%} became epidemics of "
        f"{large.mean():,.0f} cases on average."
    )


def _many_outbreaks(many: Ensemble) -> tuple[str, str, Any, str]:
    return (
        "How large do outbreaks get on this network?",
        f"Over {counted(many.runs, 'simulated outbreak')} among {many.n_nodes:,} people, the mean "
        f"number of cases was {many.final_sizes.mean():,.1f}. {_small_and_large(many.final_sizes)}",
        _frame({"all outbreaks": _size_facts(many)}),
        "Each outbreak was simulated exactly, and independently of the others. The counts include "
        "the first cases, and the outbreaks that ended at once.",
    )


def _cases_averted(paired: CasesAverted) -> tuple[str, str, Any, str]:
    (low, high), before, after = paired.interval(), paired.baseline, paired.intervention
    if low > 0 or high < 0:
        least, most = sorted([abs(low), abs(high)])
        effect = (
            f"The interventions {'avert' if low > 0 else 'add'} {abs(paired.mean):,.1f} cases per "
            f"outbreak on average (95% confidence interval {least:,.1f} to {most:,.1f}), which is "
            f"{abs(paired.share):.0%} of the cases without them."
        )
    else:
        effect = (
            "These simulations show no clear effect of the interventions: the cases averted per "
            f"outbreak lie between {low:z,.1f} and {high:z,.1f} (95% confidence interval)."
        )
    return (
        "How many cases do the interventions avert?",
        f"{effect} Among {before.n_nodes:,} people, the mean outbreak has "
        f"{before.final_sizes.mean():,.1f} cases without them and "
        f"{after.final_sizes.mean():,.1f} with them.",
        _frame({"without": _size_facts(before), "with": _size_facts(after)}),
        f"{before.runs:,} outbreaks were each simulated twice, with and without the interventions. "
        "The two runs of a pair use common random numbers, so they are the same until an "
        "intervention acts. The interval comes from the differences within pairs. It reflects the "
        "number of simulations, and not any uncertainty about the disease or the network.",
    )

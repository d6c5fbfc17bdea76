"""The report pages of `simulate`: for one outbreak, for many, and for cases averted."""

from typing import Any

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Counts
from epinetcore._reports.page import Report
from epinetcore._reports.states import group_table, state_table
from epinetcore.graph import By, Graph
from epinetcore.graph._groups import in_words, time_in_words
from epinetcore.graph._timed import TimedGraph
from epinetcore.models import Disease
from epinetcore.results import Ensemble, Outbreak
from epinetcore.results._record import cut_short_in_words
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
    if isinstance(graph, TimedGraph):
        runs = (
            [result.baseline, result.intervention] if isinstance(result, CasesAverted) else [result]
        )
        cut_short = np.any([np.asarray(one.cut_short) for one in runs], axis=0)
        finding += f" {cut_short_in_words(cut_short)}".rstrip()
        method += f" {graph.playback_in_words}"
    inputs = {"The network": str(graph), "The disease": str(result.model)}
    if measures := settings.get("interventions"):
        inputs["The interventions"] = "\n".join(map(_describe, measures))
    return Report(
        title,
        graph.origin.source,
        [finding],
        {"Summary": table} | _further_tables(result),
        [method, _TIME],
        inputs,
        remarks=remarks,
        leads_with_a_figure=True,
    )


def _further_tables(result: Outbreak | Ensemble | CasesAverted) -> dict[str, Any]:
    tables = {}
    if isinstance(result, CasesAverted):
        if len(costs := result.per_cost()):
            costs[["averted", "lower", "upper"]] *= 100
            names = {"baseline": "without", "intervention": "with", "averted": "averted per 100"}
            tables["Mean costs, and what they avert"] = costs.rename(index=_spaced, columns=names)
        sides = {", without the interventions": result.baseline, ", with them": result.intervention}
    else:
        sides = {"": result}  # type: ignore[dict-item]
    for side, runs in sides.items():
        kind = "Means" if isinstance(runs, Ensemble) else "Counts"
        if isinstance(runs.model, Disease):
            tables[f"{kind} by state{side}"] = state_table(runs).rename(columns=_spaced)
        if "by" in runs.provenance.settings:
            tables[f"{kind} by group{side}"] = group_table(runs).rename(columns=_spaced)
    return tables


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _cost_facts(result: Outbreak | Ensemble) -> dict[str, str]:
    if isinstance(result, Outbreak):
        return {_spaced(name): f"{cost:,.0f}" for name, cost in result.costs.items() if cost}
    return {f"mean {_spaced(k)}": f"{v:,.1f}" for k, v in result.costs.mean().items() if v}


def _describe(measure: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, dict):
            return "; ".join(f"{name}: {text(one)}" for name, one in value.items())
        if isinstance(value, list | tuple):
            return " or ".join(value)
        return in_words(value, time_in_words) if isinstance(value, str | By) else str(value)

    details = (f"{name} {text(value)}" for name, value in measure.items() if name != "kind")
    return f"{measure['kind']}: {', '.join(details)}"


def _frame(columns: dict[str, dict[str, str]]) -> Any:
    import pandas as pd

    return pd.DataFrame(columns).rename_axis("")


def _one_outbreak(one: Outbreak) -> tuple[str, str, Any, str]:
    peak, most = int(one.infectious.argmax()), one.infectious.max()
    infected = int(np.isfinite(one.infection_times).sum())
    facts = {
        "cases": f"{one.final_size:,}",
        "most infectious at once": f"{most:,}",
        "time of that peak": f"{one.t[peak]:.3g}",
        "time of the last event": f"{one.duration:.3g}",
        "generations": f"{len(one.generation_sizes):,}",
    }
    return (
        "One simulated outbreak",
        f"This outbreak infected {infected:,} of {one.n_nodes:,} people "
        f"({infected / one.n_nodes:.1%}). At its peak, at time {one.t[peak]:.3g}, "
        f"{most:,} {'was' if most == 1 else 'were'} infectious at once. Chance plays "
        "a large part in a single outbreak, so add --runs 1000 to see what is typical.",
        _frame({"this outbreak": facts | _cost_facts(one)}),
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
        _frame({"all outbreaks": _size_facts(many) | _cost_facts(many)}),
        "Each outbreak was simulated exactly, and independently of the others. The counts include "
        "the first cases, and the outbreaks that ended at once.",
    )


def _price(paired: CasesAverted) -> str:
    costs = paired.per_cost()
    extra = (costs.intervention - costs.baseline)[costs.averted.notna()]
    parts = [f"{amount:,.0f} {_spaced(name)}" for name, amount in extra.items()]
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return f" On average they take {listed}." * bool(parts)


def _cases_averted(paired: CasesAverted) -> tuple[str, str, Any, str]:
    (low, high), before, after = paired.interval(), paired.baseline, paired.intervention
    noun, (without, with_them) = paired._noun, paired._counted
    if low > 0 or high < 0:
        least, most = sorted([abs(low), abs(high)])
        effect = (
            f"The interventions {'avert' if low > 0 else 'add'} {abs(paired.mean):,.1f} {noun} per "
            f"outbreak on average (95% confidence interval {least:,.1f} to {most:,.1f})"
        )
        effect += (
            f", which is {abs(paired.share):.0%} of the {noun} without them."
            if without.any()
            else "."
        )
    else:
        effect = (
            f"These simulations show no clear effect of the interventions: the {noun} averted per "
            f"outbreak lie between {low:z,.1f} and {high:z,.1f} (95% confidence interval)."
        )
    return (
        "How many cases do the interventions avert?",
        f"{effect} Among {before.n_nodes:,} people, the mean outbreak has "
        f"{without.mean():,.1f} {noun} without them and "
        f"{with_them.mean():,.1f} with them.{_price(paired)}",
        _frame({"without": _size_facts(before), "with": _size_facts(after)}),
        f"{before.runs:,} outbreaks were each simulated twice, with and without the interventions. "
        "The two runs of a pair use common random numbers, so they are the same until an "
        "intervention acts. The interval comes from the differences within pairs. It reflects the "
        "number of simulations, and not any uncertainty about the disease or the network.",
    )

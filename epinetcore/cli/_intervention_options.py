"""The options that describe interventions."""

from dataclasses import dataclass, replace
from typing import Any

import click

from epinetcore import graphs
from epinetcore._base import _core
from epinetcore._base.text import for_engine
from epinetcore.cli._options import GraphSource, gathered_options, is_spec, node_labels
from epinetcore.graph import Graph
from epinetcore.interventions import STRATEGIES, Change, Intervention, Isolation, Vaccination


@dataclass(frozen=True)
class InterventionChoice:
    vaccinate: float | None
    vaccinated: tuple[str, ...]
    strategy: str | None
    efficacy: float | None
    leaky: bool
    isolate: float | None
    isolation_delay: str | None
    change: tuple[str, ...]

    def build(self, source: GraphSource, graph: Graph, seed: int) -> list[Intervention]:
        chosen: list[Intervention] = []
        details: dict[str, Any] = {"strategy": self.strategy, "efficacy": self.efficacy}
        details = {name: value for name, value in details.items() if value is not None}
        if self.vaccinate is not None or self.vaccinated or self.leaky or details:
            if (self.vaccinate is None) != bool(self.vaccinated):
                raise click.UsageError("vaccination needs one of --vaccinate and --vaccinated")
            nodes = node_labels(graph, self.vaccinated)
            chosen.append(Vaccination(self.vaccinate, nodes=nodes, leaky=self.leaky, **details))
        if (self.isolate is None) != (self.isolation_delay is None):
            raise click.UsageError("--isolate and --isolation-delay go together")
        if self.isolate is not None and self.isolation_delay is not None:
            chosen.append(Isolation(self.isolate, self.isolation_delay))

        for text in self.change:
            change = _core.parse_change(for_engine(text))
            other = change.pop("graph")
            if other == source.text:
                change["graph"] = graph
            elif is_spec(other):
                change["graph"] = graphs.from_spec(other, seed)
            elif other:
                change["graph"] = replace(source, text=other).load(seed)
            chosen.append(Change(**change))
        return chosen


intervention_options = gathered_options(
    "measures",
    InterventionChoice,
    click.option("--vaccinate", metavar="SHARE", type=float, help="Before the outbreak."),
    click.option("--vaccinated", metavar="LABEL", multiple=True, help="Or this node; repeatable."),
    click.option("--strategy", type=click.Choice(STRATEGIES), help="[default: random]"),
    click.option("--efficacy", type=float, help="The chance that a dose protects.  [default: 1]"),
    click.option(
        "--leaky", is_flag=True, help="Each dose takes that share off the hazard instead."
    ),
    click.option("--isolate", metavar="SHARE", type=float, help="These cases stop transmitting..."),
    click.option(
        "--isolation-delay", metavar="DISTRIBUTION", help="...this long after turning infectious."
    ),
    click.option(
        "--change",
        metavar="WHEN,WHAT",
        multiple=True,
        help="WHEN is time=T, cases=N, or after=T since the last change. WHAT is factor=X on the "
        "hazard, graph=GRAPH, or both in that order. Repeatable.",
    ),
)

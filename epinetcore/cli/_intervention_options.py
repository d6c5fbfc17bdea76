"""The options that describe interventions."""

from dataclasses import dataclass, replace
from typing import Any

import click

from epinetcore import graphs
from epinetcore.cli._options import GraphSource, gathered_options, is_spec, node_labels
from epinetcore.graph import Graph
from epinetcore.interventions import (
    STRATEGIES,
    Change,
    Intervention,
    Isolation,
    Testing,
    Tracing,
    Vaccination,
    described_by,
)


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
    vaccination: tuple[str, ...]
    testing: tuple[str, ...]
    tracing: tuple[str, ...]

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

        for kind, texts in (
            (Vaccination, self.vaccination),
            (Testing, self.testing),
            (Tracing, self.tracing),
        ):
            chosen += [kind(**described_by(kind, text)) for text in texts]
        for text in self.change:
            change = described_by(Change, text)
            other = change.pop("graph", "")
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
    click.option(
        "--vaccinate",
        metavar="SHARE",
        type=float,
        help="Vaccinate this share of the people, from 0 to 1, before the outbreak.",
    ),
    click.option(
        "--vaccinated",
        metavar="LABEL",
        multiple=True,
        help="Vaccinate the person with this label, in place of --vaccinate. Repeat it for "
        "several people.",
    ),
    click.option(
        "--strategy",
        type=click.Choice(STRATEGIES),
        help="Whom --vaccinate chooses: people at random, those with the most contacts (degree), "
        "or random contacts of random people (acquaintance).  [default: random]",
    ),
    click.option(
        "--efficacy",
        type=float,
        help="The probability, from 0 to 1, that a dose protects fully.  [default: 1]",
    ),
    click.option(
        "--leaky",
        is_flag=True,
        help="Make the vaccine leaky: it lowers every recipient's hazard of infection by the "
        "share --efficacy.",
    ),
    click.option(
        "--isolate",
        metavar="SHARE",
        type=float,
        help="Isolate this share of the cases, from 0 to 1, so that they stop transmitting. It "
        "needs --isolation-delay.",
    ),
    click.option(
        "--isolation-delay",
        metavar="DISTRIBUTION",
        help="The time from turning infectious to being isolated, in the model's unit of time. "
        "Give MEAN,SD for a gamma distribution, a number for a fixed time, or text such as "
        "'lognormal(mean=5,sd=2)'.",
    ),
    click.option(
        "--change",
        metavar="WHEN,WHAT",
        multiple=True,
        help="Change transmission during the outbreak, as in time=20,factor=0.5. WHEN is time=T, "
        "cases=N, or after=T for a time since the last change. WHAT is factor=X to multiply "
        "the original hazard, graph=GRAPH to replace the network, or both in that order. "
        "Before graph, layer=NAME or among=ATTRIBUTE:GROUP confines the factor to that layer or "
        "group. Repeat it for several changes.",
    ),
    *(
        click.option(
            flag, metavar="KEY=VALUE,...", multiple=True, help=f"{text} Join several {what} with /."
        )
        for flag, what, text in [
            (
                "--vaccination",
                "groups",
                "Vaccinate a group, or over time, as in coverage=0.8,among=age:65+,start=30,"
                "per-day=500. Other keys are strategy, efficacy and leaky. It can be repeated.",
            ),
            (
                "--testing",
                "states or layers",
                "Test people as they enter a state, as in on=I,share=0.6,delay=1,isolation=10, or "
                "screen them, as in every=7,sensitivity=0.8,isolation=10. Other keys are detects, "
                "layers, start and end. It can be repeated.",
            ),
            (
                "--tracing",
                "layers",
                "Quarantine the contacts of those who test positive, as in share=0.8,delay=1,"
                "quarantine=14. Other keys are layers, along, start and end.",
            ),
        ]
    ),
)

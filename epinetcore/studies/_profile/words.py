"""A profile's finding in plain sentences."""

import math

import numpy as np

from epinetcore._base import _core
from epinetcore.graph import Graph
from epinetcore.graph._timed import TimedGraph
from epinetcore.models import MaxBound, Model
from epinetcore.studies._profile.finding import Finding, Reading
from epinetcore.studies._profile.sample import Totals
from epinetcore.theory import r0

IN_SHORT: dict[Finding, str] = {
    "holds": "R0 holds",
    "faster": "growth is faster than R0 says",
    "slower": "growth is exponential, but slower than R0 says",
    "fades": "growth fades",
    "dies-out": "outbreaks die out",
}
_AT_RANDOM = "if the same people mixed at random"


def in_short(reading: Reading, network: Totals, graph: Graph) -> str:
    if reading.finding == "holds" and is_led_by_hubs(network, graph):
        return "growth is as with random mixing, but driven by a few hubs"
    if reading.finding == "holds" and network.mean_R(1, 2) <= 1:
        return "spread is as with random mixing, but over too soon for R0 to describe"
    if reading.finding == "slower" and reading.is_too_small:
        return "growth is slower than R0 says"
    return IN_SHORT[reading.finding]


def headline(reading: Reading, network: Totals, twin: Totals, graph: Graph, model: Model) -> str:
    """Two or three sentences: the finding, and the figures that show it."""
    by_formula = r0(graph, model)
    nominal = f"The usual formula gives R0 = {by_formula:.3g}"
    first, last = reading.first, reading.last
    early, early_in_twin = network.mean_R(1, 2), twin.mean_R(1, 2)
    match reading.finding:
        case "dies-out":
            return _dying(network, twin, graph, nominal)
        case "holds" if is_led_by_hubs(network, graph):
            return (
                f"Outbreaks on this network grow as they would {_AT_RANDOM}, but a few highly "
                f"connected people drive them, so R0 describes only their first step. {nominal}. "
                f"A case infects {network.R[1]:.3g} others in generation 1, but only "
                f"{network.R[2]:.3g} in generation 2."
            )
        case "holds" if early <= 1:
            return (
                f"Outbreaks on this network spread about as they would {_AT_RANDOM}, but they use "
                "up its susceptible people almost at once, so there is no phase of steady growth "
                f"for R0 to describe. {nominal}. The first case infects {network.R[0]:.3g} others "
                "on average."
            )
        case "holds":
            shortfall = "; both are below R0 because susceptible people are already being used up"
            return (
                f"Outbreaks on this network grow about as they would {_AT_RANDOM}, so R0 describes "
                f"the early epidemic. {nominal}. In generations 1 and 2 a case infects "
                f"{early:.2f} others on average, against {early_in_twin:.2f} with random mixing"
                f"{shortfall * (early_in_twin < 0.85 * by_formula)}."
            )
        case "faster":
            return (
                f"Outbreaks on this network grow faster than they would {_AT_RANDOM}, so R0 "
                f"understates the early epidemic. {nominal}. In generations {first} to {last} a "
                f"case infects {network.mean_R(first, last):.2f} others on average, against "
                f"{_twin_R(twin, first, last):.2f} with random mixing."
            )
        case "slower" if reading.is_too_small:
            return (
                f"Outbreaks on this network grow more slowly than they would {_AT_RANDOM}, so R0 "
                f"overstates the growth. {nominal}. In generations 1 and 2 a case infects "
                f"{early:.2f} others on average, against {early_in_twin:.2f} with random mixing."
            )
        case "slower":
            return (
                "Cases grow exponentially on this network, but more slowly than they would "
                f"{_AT_RANDOM}, so R0 overstates the growth. {nominal}. The number that a case "
                f"infects soon drops, and then stays near {network.mean_R(first, last):.2f} in "
                f"generations {first} to {last}."
            )
        case "fades" if reading.is_too_small:
            return (
                f"Outbreaks on this network grow more slowly than they would {_AT_RANDOM}, and "
                f"they keep slowing, so R0 overstates the growth. {nominal}. The number that a "
                f"case infects sinks from {network.R[1]:.2f} in generation 1 to "
                f"{network.R[last]:.2f} in generation {last}."
            )
        case "fades":
            return (
                "Growth on this network is slower than exponential, as when infection spreads "
                f"outward through a neighbourhood, so no single R0 describes it. {nominal}. The "
                f"number that a case infects sinks from {network.R[1]:.2f} in generation 1 to "
                f"{network.mean_R(last - 1, last):.2f} by generation {last}, sooner than it would "
                f"{_AT_RANDOM}."
            )


def _twin_R(twin: Totals, first: int, last: int) -> float:
    """The twin may not have been followed as far."""
    last = min(last, len(twin.cases) - 2)
    return twin.mean_R(min(first, last), last)


def _dying(network: Totals, twin: Totals, graph: Graph, nominal: str) -> str:
    n_nodes = graph._core.n_nodes_with_edges
    if network.cases[-2:].sum() > 0.1 * network.cases[1:3].sum():
        last = len(network.cases) - 2
        return (
            "Outbreaks of this disease do not grow on this network, although they can go on for "
            f"a long time. {nominal}. Over generations 1 to {last} a case infects "
            f"{network.mean_R(1, last):.2f} others on average."
        )
    cause = (
        f"They would also die out {_AT_RANDOM}."
        if _core.dies_out(twin.cases, twin.cases_by_outbreak_size, n_nodes)
        else f"They would grow {_AT_RANDOM}, so it is the network's structure that stops them."
    )
    return (
        "Outbreaks of this disease die out on this network before they grow large. "
        f"{nominal}, and an outbreak has {network.cases.sum() / network.cases[0]:,.1f} cases on "
        f"average, out of {n_nodes:,} people. {cause}"
    )


def is_led_by_hubs(network: Totals, graph: Graph) -> bool:
    """Whether R halves after generation 1, although few have been infected."""
    if network.n_known < 3:
        return False
    is_early = network.outbreak_sizes[2] < 0.2 * graph._core.n_nodes_with_edges
    return bool(is_early and network.R[2] < network.R[1] / 2)


def cautions(
    reading: Reading, rival: Finding | None, network: Totals, graph: Graph, model: Model
) -> list[str]:
    """What else a reader needs in order to judge the finding."""
    found = []
    if reading.is_too_small:
        found.append(
            "This network is too small to tell for sure whether growth levels off or keeps "
            "fading, because susceptible people run short within a few generations. The finding "
            "is the one that fits better."
        )
    if rival is not None:
        found.append(
            "This is a borderline case. Another seed could give the finding that "
            f"{IN_SHORT[rival]}."
        )
    if reading.finding == "dies-out" and is_led_by_hubs(network, graph):
        found.append(
            "R alternates between a few highly connected people and their less connected "
            "contacts, so its value in any one generation misleads."
        )
    if reading.finding != "dies-out" and (turn := _turning_point(network)) is not None:
        found.append(
            f"New cases peak in generation {turn}, when a typical outbreak that spreads has "
            f"reached about {_rounded(network.outbreak_sizes[turn - 1]):,} of the "
            f"{graph._core.n_nodes_with_edges:,} people."
        )
    if 2 * (largest := int(graph._core.component_sizes()[0])) <= graph._core.n_nodes_with_edges:
        found.append(
            f"The network falls into separate parts, the largest of {largest:,} people, and no "
            "outbreak can leave its part."
        )
    if isinstance(graph, TimedGraph):
        found.append(
            "The twin keeps the timing of each pair's contacts, so this finding is about who meets "
            "whom. The formula's R0 ignores timing, and timing_study shows what that changes. "
            + graph.playback_in_words
            + " Its end then makes R fall in later generations." * (not graph.repeat)
        )
    if graph._core.is_weighted and isinstance(model, MaxBound):
        found.append("The maximum-bound model takes no notice of this network's weights.")
    return found


def _turning_point(network: Totals) -> int | None:
    peak = 1 + int(np.argmax(network.cases[1:]))
    return peak if network.cases[-2:].max() < network.cases[peak] / 2 else None


def _rounded(size: float) -> int:
    return int(round(size, min(0, 1 - math.floor(math.log10(max(size, 1))))))

"""A disease that can spread on a given graph, for a user who names none."""

from collections.abc import Iterator

import numpy as np

from epinetcore._base import _core
from epinetcore.graph import Graph
from epinetcore.graph._timed import TimedGraph
from epinetcore.models import SI, SIR, Model
from epinetcore.simulation._scenario import prepare
from epinetcore.simulation._settings import Settings
from epinetcore.theory import r0

# The choice depends on the graph alone, so that a finding does not change with the user's seed.
_OWN_SEED = 1
_R0_LADDER = (2, 3, 4, 6, 10, 15, 25, 40, 60, 100)
_SHARES_OF_THE_GREATEST_R0 = (0.9, 0.97, 0.99)
_TRIALS = 2000
_LEAST_TAKE_OFFS = 10
_SHARE_THAT_GOES_ON = 0.8


def spreading_disease(graph: Graph, threads: int) -> tuple[Model, str]:
    """The mildest of a fixed series that gives large epidemics, and a sentence that names it."""
    reach = int(graph._core.component_sizes()[0])
    large = max(5, round(min(0.2 * reach, max(1000, 0.02 * reach))))
    has_tried = False
    gamma, period = 1.0, ""
    if isinstance(graph, TimedGraph) and 0 < graph.contacts.span < np.inf:
        gamma = 4 / graph.contacts.span
        period = f" and an infectious period of {1 / gamma:,.6g}, a quarter of the record"
    for nominal in _nominal_values(graph):
        model = SIR.from_r0(nominal, graph, gamma)
        if _takes_off(graph, model, large, threads):
            return model, (
                f"No disease was named, so this is for an SIR disease with R0 = {nominal:.3g}"
                + period
                + ", in which a contact's weight multiplies its rate of transmission"
                * graph._core.is_weighted
                + ". Milder ones were too near this network's epidemic threshold, or below it"
                * has_tried
                + "."
            )
        has_tried = True
    return SI(1), (
        "No disease was named, and no SIR disease that was tried gave large epidemics here, so "
        "this is for an SI disease, in which every contact transmits in the end."
    )


def _nominal_values(graph: Graph) -> Iterator[float]:
    greatest = r0(graph, SI(1))
    yield from (value for value in _R0_LADDER if value < _SHARES_OF_THE_GREATEST_R0[0] * greatest)
    yield from (share * greatest for share in _SHARES_OF_THE_GREATEST_R0 if greatest > 0)


def _takes_off(graph: Graph, model: Model, large: int, threads: int) -> bool:
    """Well above the epidemic threshold, an outbreak that gets going seldom stops."""
    scenario = prepare(graph, model, _OWN_SEED, Settings(max_cases=large), by_generation=True).core
    totals = np.empty(0, np.int64)
    while len(totals) < _TRIALS and totals.sum() < 100 * large + 200_000:
        sizes, lengths = _core.generation_sizes(
            scenario, _core.Runs(_TRIALS // 20, len(totals), threads), None
        )
        totals = np.append(totals, np.add.reduceat(sizes, np.cumsum(lengths) - lengths))
    n_started, n_large = (totals >= large / 4).sum(), (totals >= large).sum()
    return bool(n_large >= max(_LEAST_TAKE_OFFS, _SHARE_THAT_GOES_ON * n_started))

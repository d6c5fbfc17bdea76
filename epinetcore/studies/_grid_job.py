"""Every cell of a grid on every replicate graph. Sweeps and threshold studies are both this."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base import _core
from epinetcore.graph import By, Graph
from epinetcore.graph._timed import TimedGraph
from epinetcore.graphs import from_spec, rewire
from epinetcore.interventions import Change
from epinetcore.models import Disease, Model, build_model
from epinetcore.results._states import has_testing
from epinetcore.simulation._scenario import Scenario, prepare
from epinetcore.simulation._settings import Settings
from epinetcore.studies._replicates import InUse, Replicates
from epinetcore.studies._running import Arrays, Job
from epinetcore.studies._running.job import joined

TIMED = "final_sizes", "durations", "changes_acted"
COST_OF_A_CALL = 1000
_COST_OF_AN_EDGE = 1.5  # to build it or to rewire it


@dataclass(frozen=True)
class Cell:
    rewire: float
    model: type[Model]
    parameters: dict[str, Any]
    settings: Settings = field(default_factory=Settings)
    interventions: list[Any] = field(default_factory=list)
    """A dict stands for a `Change` whose graph is a spec, or the replicate with a new `rewire`."""

    @property
    def rewirings(self) -> set[float]:
        """The shares of the graph's edges that are rewired, at the start or by a change."""
        later = (one.get("rewire") for one in self.interventions if isinstance(one, dict))
        return {share for share in (self.rewire, *later) if share}

    def scenario(
        self, graph: Graph, model: Model, seed: int, rewiring_seed: int, in_use: InUse
    ) -> Scenario:
        """On a replicate before any rewiring. `seed` is that of the replicate and its outbreaks."""

        def rewired(kind: str, share: float) -> Graph:
            require_rewirable(graph)
            key = graph.origin.source, seed, rewiring_seed, share
            return in_use.get(kind, key, partial(rewire, graph, share, rewiring_seed))

        interventions = list(self.interventions)
        for place, one in enumerate(interventions):
            if isinstance(one, dict):
                given, kind = dict(one), f"change {place}"
                if (share := given.pop("rewire", None)) is not None:
                    given["graph"] = rewired(kind, share)
                else:
                    spec = given["graph"]
                    given["graph"] = in_use.get(kind, (seed, spec), partial(from_spec, spec, seed))
                interventions[place] = Change(**given)
        first = rewired("rewired", self.rewire) if self.rewire else graph
        settings = replace(self.settings, interventions=interventions or None)
        return prepare(first, model, seed, settings)


class GridJob(Job):
    """A block goes cell by cell. List the cells of one rewiring together, to make it once."""

    def __init__(
        self, identity: dict[str, Any], families: list[Replicates], cells: list[Cell], timed: bool
    ) -> None:
        """Sets up every cell on the first graph of each family, so that mistakes show at once."""
        self._families, self._cells, self._timed = families, cells, timed
        self._in_use = InUse()
        numbers: dict[Any, int] = {}
        self._model_numbers = [
            numbers.setdefault(tuple(cell.parameters.items()), len(numbers)) for cell in cells
        ]
        first = families[0]
        _core.require_memory(64.0 * len(families) * len(cells) * first.runs, "this study")

        costs: list[float] = []
        n_built = isinstance(first.source, str) + len({p for cell in cells for p in cell.rewirings})
        for family in reversed(range(len(families))):  # so that the first graph is still at hand
            block = family * first.count
            if any(cell.rewire for cell in cells):
                require_rewirable(self._graph(block))
            scenarios = (self._scenario(block, index, rewired=False) for index in range(len(cells)))
            cost = sum(map(cost_of_a_run, scenarios)) / len(cells)
            building = n_built * cost_of_building(self._graph(block))
            setting_up = COST_OF_A_CALL + building / len(cells)
            costs.insert(0, cost + setting_up * first.count / first.runs)

        source = first.source
        identity = identity | {"runs": first.runs, "graphs": first.count, "seed": first.seed}
        if isinstance(source, Graph):
            identity["graph"] = source.fingerprint, source._labels
            if source._groups_digest and any(map(may_use_groups, cells)):
                identity["groups"] = source._groups_digest
        sizes = np.tile(first.run_counts * len(cells), len(families))
        super().__init__(identity, sizes, np.repeat(costs, first.count))

    def first_scenario(self) -> Scenario:
        return self._scenario(0, 0, rewired=False)

    def compute_within(self, block: int, start: int, stop: int, threads: int) -> Arrays:
        runs = self._families[0].runs_on(block % self._families[0].count)
        parts = []
        for index in range(start // runs, (stop - 1) // runs + 1):
            first, end = max(start - index * runs, 0), min(stop - index * runs, runs)
            scenario = self._scenario(block, index)
            arguments = scenario.core, _core.Runs(end - first, first, threads)
            if self._timed:
                found = _core.ensemble(*arguments, [], False, None, _core.Groups())
                timed = {name: found[name] for name in TIMED if len(found[name])}
                parts.append(timed | _further_outcomes(scenario, found))
            else:
                parts.append({"final_sizes": _core.final_sizes(*arguments, None)})
        return joined(parts)

    def arranged(self, flat: NDArray[Any]) -> NDArray[Any]:
        """By family, cell and run."""
        shape = len(self._families), len(self._cells), -1
        ends = np.cumsum(self._families[0].run_counts * len(self._cells))
        by_graph = np.split(flat.reshape(len(self._families), -1), ends[:-1], axis=1)
        return np.concatenate([part.reshape(shape) for part in by_graph], axis=2)

    def _graph(self, block: int) -> Graph:
        family, replicate = divmod(block, self._families[0].count)
        return self._in_use.get("graph", block, partial(self._families[family].graph, replicate))

    def _scenario(self, block: int, index: int, rewired: bool = True) -> Scenario:
        cell, graph, keep = self._cells[index], self._graph(block), self._in_use.get
        seed = self._families[0].seed_of(block % self._families[0].count)
        # Rewiring keeps the degrees, and so the model.
        make = partial(build_model, cell.model, cell.parameters, graph)
        model = keep(f"model {self._model_numbers[index]}", block, make)
        cell = cell if rewired else replace(cell, rewire=0)
        return cell.scenario(graph, model, seed, seed, self._in_use)


def may_use_groups(cell: Cell) -> bool:
    """Other studies leave layers and attributes out, so their folders resume with or without."""
    measures = (one if isinstance(one, dict) else vars(one) for one in cell.interventions)
    parts = [part for given in (vars(cell.settings), *measures) for part in given.items()]
    return cell.model is Disease or any(
        isinstance(value, By)
        or (name in ("among", "layers", "along") and value is not None)
        or (name == "factor" and isinstance(value, dict))
        for name, value in parts
    )


def _further_outcomes(scenario: Scenario, found: dict[str, Any]) -> Arrays:
    """The entries to a disease's states, the costs of testing, and the runs that were cut short."""
    states = scenario.model._states[1:] if isinstance(scenario.model, Disease) else ()
    totals = found["totals"].reshape(-1, len(found["final_sizes"]))[1:]
    outcomes = {f"total_{state}": values for state, values in zip(states, totals, strict=False)}
    outcomes |= {"cut_short": found["record"]["cut_short"]} if found["record"] else {}
    return outcomes | (found["costs"] if has_testing(scenario.provenance()) else {})


def require_rewirable(graph: Graph) -> None:
    if isinstance(graph, TimedGraph):
        raise ValueError("timed contacts cannot be rewired; see Contacts.shuffle")
    graph._core.require_unweighted("rewiring")
    graph._core.require_undirected("rewiring")


def cost_of_building(graph: Graph) -> float:
    return 0 if graph._core.is_complete else _COST_OF_AN_EDGE * graph.n_edges


def cost_of_a_run(scenario: Scenario) -> float:
    cases = float(scenario.graph.n_nodes)
    if (engine := scenario.model._on(scenario.graph)).is_recurrent:
        span = scenario.graph.contacts.span if isinstance(scenario.graph, TimedGraph) else np.inf
        cases *= 1 + min(scenario.settings.get("t_max", span) * engine.recovery_rate, 1e12)
    return float(min(cases, scenario.settings.get("max_cases", np.inf)))

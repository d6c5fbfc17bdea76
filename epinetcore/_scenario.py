"""From the keywords that every way of running shares to the engine's scenario."""

from dataclasses import dataclass
from typing import Any

from epinetcore import _core
from epinetcore._arguments import real, seed_or_fresh, shown, thread_count, whole
from epinetcore.graph import Graph, as_graph
from epinetcore.interventions import impose
from epinetcore.models import Model, as_model
from epinetcore.provenance import Provenance


@dataclass(frozen=True)
class Scenario:
    graph: Graph
    model: Model
    seed: int
    settings: dict[str, Any]
    core: _core.Scenario

    def provenance(self, **settings: Any) -> Provenance:
        settings = self.settings | settings
        return Provenance(_core.version, self.seed, self.model, self.graph.fingerprint, settings)


def prepare(
    graph: Any,
    model: Model,
    seed: int | None,
    initial_infected: Any = None,
    n_initial: int | None = None,
    immune: Any = None,
    t_max: float | None = None,
    max_cases: int | None = None,
    susceptibility: Any = None,
    infectiousness: Any = None,
    interventions: Any = None,
    *,
    skip_isolated: bool = False,
) -> Scenario:
    graph, model, seed = as_graph(graph), as_model(model), seed_or_fresh(seed)
    labels = graph._labels
    index_cases, immune_nodes = labels.starting_nodes(initial_infected, immune)
    if initial_infected is not None and n_initial is not None:
        raise ValueError("give initial_infected or n_initial, not both")

    passed_on: dict[str, Any] = {
        "n_initial": None if n_initial is None else _index_case_count(n_initial),
        "t_max": None if t_max is None else real("t_max", t_max),
        "max_cases": None if max_cases is None else whole("max_cases", max_cases, 1),
        "susceptibility": labels.factors("susceptibility", susceptibility),
        "infectiousness": labels.factors("infectiousness", infectiousness),
    }
    conditions = _core.Conditions()
    conditions.seed, conditions.skip_isolated = seed, skip_isolated
    conditions.index_cases, conditions.immune = index_cases, immune_nodes
    for name, value in passed_on.items():
        if value is not None:
            setattr(conditions, name, value)
    settings = passed_on | {
        "initial_infected": labels.at(index_cases) if len(index_cases) else None,
        "immune": labels.at(immune_nodes) if len(immune_nodes) else None,
        "interventions": impose(interventions, graph, conditions) or None,
    }
    settings = {name: value for name, value in settings.items() if value is not None}
    core = _core.Scenario(graph._core, model._engine, conditions)
    return Scenario(graph, model, seed, settings, core)


def _index_case_count(n_initial: Any) -> int:
    if 0 < real("n_initial", n_initial) < 1:
        raise ValueError(
            f"n_initial is a number of nodes, not a fraction, got {shown(n_initial)}; "
            "for a fraction pass max(1, round(fraction * graph.n_nodes))"
        )
    return whole("n_initial", n_initial, 1)


def plan_runs(runs: int, threads: int | None, first: int = 0) -> _core.Runs:
    return _core.Runs(whole("runs", runs, 1), first, thread_count(threads))

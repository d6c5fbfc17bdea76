"""From the keywords that every way of running shares to the engine's scenario."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

from epinetcore import _core
from epinetcore._arguments import real, seed_or_fresh, shown, thread_count, whole
from epinetcore.graph import Graph, as_graph
from epinetcore.interventions import impose
from epinetcore.models import Model, as_model
from epinetcore.provenance import Provenance


@dataclass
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
    by_generation: bool = False,
) -> Scenario:
    graph, model, seed = as_graph(graph), as_model(model), seed_or_fresh(seed)
    if initial_infected is not None and n_initial is not None:
        raise ValueError("give initial_infected or n_initial, not both")
    labels, conditions = graph._labels, _core.Conditions(seed, by_generation)
    settings: dict[str, Any] = {}
    if n_initial is not None:
        conditions.n_initial = settings["n_initial"] = _index_case_count(n_initial)
    if t_max is not None:
        conditions.t_max = settings["t_max"] = real("t_max", t_max)
    if max_cases is not None:
        conditions.max_cases = settings["max_cases"] = whole("max_cases", max_cases, 1)
    for name, given in ("susceptibility", susceptibility), ("infectiousness", infectiousness):
        if given is not None:
            settings[name] = labels.factors(name, given)
            setattr(conditions, name, settings[name])
    if initial_infected is not None or immune is not None:
        starting = labels.starting_nodes(initial_infected, immune)
        conditions.index_cases, conditions.immune = starting
        for name, nodes in zip(["initial_infected", "immune"], starting, strict=True):
            settings |= {name: labels.at(nodes)} if len(nodes) else {}
    if interventions is not None and (records := impose(interventions, graph, conditions)):
        settings["interventions"] = records

    core = _core.Scenario(graph._core, model._engine, conditions)
    _warn_if_factors_cannot_act(model, settings)
    return Scenario(graph, model, seed, settings, core)


def _warn_if_factors_cannot_act(model: Model, settings: dict[str, Any]) -> None:
    has_factors = "susceptibility" in settings or "infectiousness" in settings
    for one in settings.get("interventions", ()):
        has_factors = has_factors or one.get("leaky") or one.get("factor", 1) not in (0, 1)
    if not has_factors:
        return
    stages = model._engine.stages
    long_period = stages.infectious.time_at([3]).clip(max=1e100)  # one case in twenty has more
    if stages.transmission.hazard_by(long_period)[0] == math.inf:
        warnings.warn(
            f"in {model} an edge is certain to transmit if the case lasts, and no factor on its "
            "hazard above 0 can prevent that; leaky vaccines, susceptibility, infectiousness and "
            "a change's factor then only delay it",
            stacklevel=4,
        )


def _index_case_count(n_initial: Any) -> int:
    if 0 < real("n_initial", n_initial) < 1:
        raise ValueError(
            f"n_initial is a number of nodes, not a fraction, got {shown(n_initial)}; "
            "for a fraction pass max(1, round(fraction * graph.n_nodes))"
        )
    return whole("n_initial", n_initial, 1)


def plan_runs(runs: int, threads: int | None, first: int = 0) -> _core.Runs:
    return _core.Runs(whole("runs", runs, 1), first, thread_count(threads))

"""From the keywords that every way of running shares to the engine's scenario."""

import math
from dataclasses import dataclass
from typing import Any

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh, thread_count, whole
from epinetcore._base.cautions import warn
from epinetcore._base.types import Counts
from epinetcore.graph import Graph
from epinetcore.graph._timed import TimedGraph
from epinetcore.interventions import Change
from epinetcore.models import Disease, Model, as_model
from epinetcore.provenance import Provenance
from epinetcore.simulation._settings import Settings


@dataclass
class Scenario:
    graph: Graph
    model: Model
    seed: int
    settings: dict[str, Any]
    core: _core.Scenario

    def provenance(self, **settings: Any) -> Provenance:
        settings = self.settings | {k: v for k, v in settings.items() if v is not None}
        return Provenance(_core.version, self.seed, self.model, self.graph.fingerprint, settings)

    @property
    def changes(self) -> list[Change]:
        return [one for one in self.settings.get("interventions", ()) if isinstance(one, Change)]

    def warn_of_idle_changes(self, changes_acted: Counts) -> None:
        """Given how many of them acted in each run."""
        if len(changes_acted) and (most := int(changes_acted.max())) < len(self.changes):
            later = ", nor did those after it" * (most + 1 < len(self.changes))
            warn(
                f"change {most + 1} of {len(self.changes)} acted in no run{later}: every outbreak "
                "ended or was stopped before its time or its number of cases"
            )


def prepare(
    graph: Any, model: Model, seed: int | None, settings: Settings, *, by_generation: bool = False
) -> Scenario:
    """With `by_generation`, runs start from nodes that have a neighbour, and need no times."""
    graph, model, seed = settings.network(graph), as_model(model), seed_or_fresh(seed)
    recorded, conditions = settings.checked_on(graph)
    conditions["seed"] = seed
    if by_generation:
        conditions["skip_isolated"] = conditions["is_untimed"] = True
    core = _core.Scenario(graph._core, model._on(graph), conditions)
    _warn_if_factors_cannot_act(model, recorded)
    if isinstance(graph, TimedGraph):
        _warn_of_another_unit(model, graph)
    return Scenario(graph, model, seed, recorded, core)


def _warn_if_factors_cannot_act(model: Model, settings: dict[str, Any]) -> None:
    has_factors = "susceptibility" in settings or "infectiousness" in settings
    for one in settings.get("interventions", ()):
        has_factors = has_factors or getattr(one, "leaky", False)
        has_factors = has_factors or not set(getattr(one, "_factors", ())) <= {0, 1}
    if not has_factors or isinstance(model, Disease):
        return
    stages = model._engine.stages
    long_period = stages.infectious.time_at([3]).clip(max=1e100)  # one case in twenty has more
    if stages.transmission.hazard_by(long_period)[0] == math.inf:
        warn(
            f"in {model._brief} a contact is certain to transmit if the case stays infectious long "
            "enough, so leaky vaccines, susceptibility, infectiousness and a change's factor "
            "cannot prevent infection unless they bring the hazard to 0; for partial protection, "
            "use a model with a rate tau, or with p below 1",
        )


def _warn_of_another_unit(model: Model, graph: TimedGraph) -> None:
    """Rates per day on times in seconds give outbreaks that are over at once, without a word."""
    contacts, rate = graph.contacts, model._on(graph).recovery_rate
    n_periods = contacts.span * rate
    if not 1e3 < n_periods < math.inf:
        return
    mean_length = contacts._graph._core.weights().sum() / contacts.n_contacts
    if n_periods > 1e4 or (contacts.n_contacts > 100 and mean_length * rate > 1):
        warn(
            f"a case is infectious for about {1 / rate:.3g} in the contacts' unit of time, but the "
            f"record lasts {contacts.span:,.0f}; rates and periods must be in that unit, so with "
            "times in seconds a recovery rate of 1 a day is gamma = 1/86400"
        )


def plan_runs(runs: int, threads: int | None, first: int = 0) -> _core.Runs:
    return _core.Runs(whole("runs", runs, 1), first, thread_count(threads))

"""The network, the disease and the interventions, which values of the parameters complete."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import real
from epinetcore._storage.stored import Stored
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._parameters import OF_REPORTS, Parameters
from epinetcore.graph import Contacts, Graph
from epinetcore.graphs import from_spec
from epinetcore.interventions import Change, as_records, from_records
from epinetcore.models import MODELS, Model, build_model
from epinetcore.simulation._scenario import Scenario
from epinetcore.studies._grid_job import Cell
from epinetcore.studies._replicates import InUse
from epinetcore.studies._sweep_grid import SweepGrid

_CLOCK_FIELDS = "time", "start", "end"


class Network(NamedTuple):
    """Which of the random networks an outbreak runs on."""

    replicate: int
    rewiring: int


@dataclass(frozen=True, eq=False)
class Setup(Stored):
    graph: str | Graph | Contacts
    model: str | Model
    parameters: Parameters
    """Those that the outbreaks depend on."""
    settings: dict[str, Any]
    seed: int
    origin: float | None = None
    """With timed contacts, the time on their clock at which that of the counts is 0."""
    _first_format = 2

    def _to_fields(self) -> dict[str, Any]:
        return super()._to_fields() | {"settings": as_records(self.settings, with_graphs=True)}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        return super()._from_fields(fields | {"settings": from_records(fields["settings"])})

    @cached_property
    def plan(self) -> SweepGrid:
        values = self.parameters.values(self.parameters.extremes()[0])
        values.pop("start", None)
        others = ["n_initial", "start", *OF_REPORTS]
        return SweepGrid(self.graph, self.model, values, self.settings, "calibrate", others)

    @cached_property
    def _in_use(self) -> InUse:
        return InUse()

    def fitted_for(self, *owners: str) -> list[str]:
        """The fitted parameters of the "graph", or of its "rewire" at any time."""
        axes = [a for a in self.plan.axes if a.owner in owners or a.key in owners]
        return [name for axis in axes for name in self.parameters.fitted_in(axis.name)]

    def start_at(self, ranks: Mapping[str, float]) -> float:
        has_start = "start" in self.parameters.given
        start = real("start", self.parameters.value("start", ranks)) if has_start else 0.0
        if not np.isfinite(start):
            raise ValueError(f"start must be finite, got {start}")
        return start

    def parts_at(self, ranks: Mapping[str, float], replicate: int) -> tuple[Graph, Model, Cell]:
        source, cell = self.plan.at(self.parameters.values(ranks))
        graph, seed = source, _core.derive_seed(self.seed, replicate)
        if isinstance(source, str):
            graph = self._in_use.get("graph", (source, seed), partial(from_spec, source, seed))
        return graph, build_model(cell.model, cell.parameters, graph), cell

    def record_cautions(self, data: CaseData) -> list[str]:
        """Where the counts and a record of timed contacts do not span the same times."""
        if not isinstance(self.graph, Contacts) or data.clock is None:
            return []
        span, record = data.clock.edges[-1], self.graph._core
        if 1000 * span < self.graph.span < np.inf:
            return [
                f"The counts span {span:,.10g} in the contacts' unit of time, but the record spans "
                f"{self.graph.span:,.0f}. The index of the counts must be in that unit, so with "
                "times in seconds, daily counts are 86400 apart."
            ]
        left = record.end - (record.begin if self.origin is None else self.origin)
        if data.clock.edges[-2] > left and not self.settings.get("repeat"):
            return [
                f"The record of contacts ends at time {left:,.10g} of the counts, and nobody is "
                "infected after that. To play it in a loop, set repeat=True."
            ]
        return []

    def scenario(
        self,
        ranks: Mapping[str, float],
        network: Network,
        t_max: float | None,
        added: list[Any] | None,
    ) -> Scenario:
        """Its clock starts with the outbreak. With None for `added`, it has no interventions."""
        graph, model, cell = self.parts_at(ranks, network.replicate)
        start, settings = self.start_at(ranks), cell.settings
        if t_max is not None:
            settings = replace(settings, t_max=t_max)
        if self.origin is not None:
            settings = replace(settings, start=self.origin + start)
        measures = [] if added is None else _merged(cell.interventions, added)
        shifted = [moved for one in measures if (moved := _since(start, one)) is not None]
        seeds = (_core.derive_seed(self.seed, number) for number in network)
        cell = replace(cell, settings=settings, interventions=shifted)
        return cell.scenario(graph, model, next(seeds), next(seeds), self._in_use)


def model_to_keep(model: Any, kind: type[Model]) -> str | Model:
    return model if isinstance(model, Model) else next(n for n, k in MODELS.items() if k is kind)


def _parts(one: Any) -> dict[str, Any]:
    return one if isinstance(one, dict) else vars(one)


def _merged(own: list[Any], added: list[Any]) -> list[Any]:
    """A change waits for the one before it, so those that are added must go in by their times."""
    changes = [one for one in [*own, *added] if isinstance(one, Change | dict)]
    others = [one for one in [*own, *added] if not isinstance(one, Change | dict)]
    if added and all(_parts(one).get("time") is not None for one in changes):
        changes.sort(key=lambda one: _parts(one)["time"])
    return [*others, *changes]


def _since(start: float, one: Any) -> Any:
    """With its times counted from the outbreak's start. None if it has ended by then."""
    parts = _parts(one)
    times = {name: parts[name] - start for name in _CLOCK_FIELDS if parts.get(name) is not None}
    if not start or not times:
        return one
    if times.get("end", 1) <= 0:
        return None
    if times.get("start", 0) < 0 and parts.get("per_day") is not None:
        raise ValueError(
            f"a vaccination with per_day must not begin before the outbreak, but it begins at "
            f"{parts['start']:g} and the outbreak at {start:g}"
        )
    times = {name: max(time, 0.0) for name, time in times.items()}
    return one | times if isinstance(one, dict) else replace(one, **times)

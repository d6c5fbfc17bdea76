"""What the names in a sweep's grid stand for, and the graphs and cells that it spans."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import one_of, real
from epinetcore._base.distributions import Distribution
from epinetcore._base.text import shown
from epinetcore.interventions import Change, Isolation, Vaccination, as_interventions
from epinetcore.models import DISTRIBUTIONS_BY_RATE, MODELS, Model, parameters_of, rivals_of
from epinetcore.simulation._settings import NUMBERS, Settings
from epinetcore.studies._grid_job import Cell

_MOST_CELLS = 100_000
_INTERVENTIONS: dict[str, Any] = {
    "vaccination": Vaccination,
    "isolation": Isolation,
    "change": Change,
}


@dataclass(frozen=True)
class Axis:
    name: str
    owner: str
    """One of graph, rewire, model and run; or vaccination, isolation, change1, change2, ..."""
    key: str
    values: list[Any]
    labels: list[Any]
    """The values as a table shows them."""


class SweepGrid:
    def __init__(self, graph: Any, model: Any, grid: Any, settings: dict[str, Any]) -> None:
        if not isinstance(grid, Mapping) or not all(isinstance(name, str) for name in grid):
            raise TypeError(f"grid must be a dict of values by parameter name, got {shown(grid)}")
        if isinstance(graph, str) and not _core.looks_like_spec(graph):
            raise ValueError(f"graph must be a spec or a graph, got {shown(graph)}; see read_graph")
        self._graph = graph
        self.model, self.parameters = _model_parts(model)
        self.settings = Settings.for_reuse(settings, "sweep")
        self.interventions = as_interventions(self.settings.interventions)
        self.axes = [self._axis(name, values) for name, values in grid.items()]
        for first, second in itertools.combinations(self.axes, 2):
            if (first.owner, first.key) == (second.owner, second.key):
                raise ValueError(f"the grid sets {first.key} twice: {first.name} and {second.name}")
        if (size := math.prod(len(axis.values) for axis in self.axes)) > _MOST_CELLS:
            raise ValueError(f"a grid can have at most {_MOST_CELLS:,} cells, got {size:,}")
        # In the order of the work, where what is costly to change changes least often.
        self.order = sorted(self.axes, key=lambda a: (a.owner != "graph", a.owner != "rewire"))

    def graphs(self) -> list[Any]:
        axes = [axis for axis in self.order if axis.owner == "graph"]
        if not axes:
            return [self._graph]
        family, given = _spec_parts(self._graph)
        specs = []
        for point in _points(axes):
            chosen = given | {_spec_key(key): value for key, value in point["graph"].items()}
            specs.append(f"{family}:{','.join(f'{k}={v}' for k, v in chosen.items())}")
        return specs

    def cells(self) -> list[Cell]:
        return [
            self._cell(point) for point in _points([a for a in self.order if a.owner != "graph"])
        ]

    def _cell(self, point: dict[str, dict[str, Any]]) -> Cell:
        chosen = point.pop("model", {})
        kept = {k: v for k, v in self.parameters.items() if rivals_of(k).isdisjoint(chosen)}
        share = real("rewire", point.pop("rewire", {}).get("rewire", 0))
        if not 0 <= share <= 1:
            raise ValueError(f"rewire must be between 0 and 1, got {share}")
        settings = replace(self.settings, **point.pop("run", {}))

        described: dict[str, dict[str, Any]] = {}
        numbers = itertools.count(1)
        for one in self.interventions:
            owner = (
                f"change{next(numbers)}" if isinstance(one, Change) else type(one).__name__.lower()
            )
            described[owner] = vars(one)
        owners = sorted(described | point, key=lambda owner: (len(owner), owner))
        measures = [_intervention(o, described.get(o, {}) | point.get(o, {})) for o in owners]
        return Cell(share, self.model, kept | chosen, settings, measures)

    def _axis(self, name: str, given: Any) -> Axis:
        owner, _, key = name.rpartition(".")
        kind = _INTERVENTIONS.get(re.sub(r"(?<=^change)[1-9]\d*$", "", owner))
        if owner and not (kind or owner in ("graph", "model")):
            raise ValueError(
                f"before its dot, {name} must have graph, model, vaccination, isolation or change"
            )
        owner = "change1" if owner == "change" else owner or self._owner_of(key)
        if kind is not None:
            parts = [field.name for field in fields(kind) if field.name != "nodes"]
            one_of(f"what follows {owner}.", key, parts)
        elif owner == "model":
            one_of(f"a parameter of {self.model.__name__}", key, parameters_of(self.model))
        elif owner == "graph" and key == "rewire":
            owner = "rewire"
        elif owner == "graph":
            self._require_graph_key(name, key)
        is_distribution = key in DISTRIBUTIONS_BY_RATE.values() or (owner, key) == (
            "isolation",
            "delay",
        )
        return Axis(name, owner, key, *_values_and_labels(name, given, is_distribution))

    def _require_graph_key(self, name: str, key: str) -> None:
        is_spec = isinstance(self._graph, str)
        keys = _core.spec_keys(self._graph) if is_spec else []
        if _spec_key(key) not in keys:
            raise ValueError(
                f"{name} is no parameter of {self.model.__name__}, which takes "
                f"{', '.join(parameters_of(self.model))}; and the graph "
                + (f"takes {', '.join(keys)}" if is_spec else "is no spec")
                + f"; a grid may also set {', '.join(NUMBERS)}, and parts of interventions "
                "such as vaccination.coverage"
            )

    def _owner_of(self, key: str) -> str:
        if key not in parameters_of(self.model):
            return "run" if key in NUMBERS else "graph"
        if isinstance(self._graph, str) and key in _core.spec_keys(self._graph):
            raise ValueError(f"{key} could be graph.{key} or model.{key}; say which")
        return "model"


def _model_parts(model: Any) -> tuple[type[Model], dict[str, Any]]:
    if isinstance(model, Model):
        return type(model), model._to_fields()
    if isinstance(model, type) and model in MODELS.values():
        return model, {}
    return MODELS[one_of("model", model.lower() if isinstance(model, str) else model, MODELS)], {}


def _values_and_labels(name: str, given: Any, is_distribution: bool) -> tuple[list[Any], list[Any]]:
    is_several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values = [
        v.item() if isinstance(v, np.generic) else v for v in (given if is_several else [given])
    ]
    labels = list(values)
    for place, one in enumerate(values):
        if is_distribution and not isinstance(one, int | float):
            distribution = Distribution.of(name, one)
            values[place], labels[place] = distribution.text, distribution.label(one, place)
    if not values or not all(isinstance(value, str | int | float) for value in values):
        raise ValueError(f"{name} must be a number or text, or a list of them, got {shown(given)}")
    if len(set(values)) < len(values):
        raise ValueError(f"{name} lists a value twice, in {shown(given)}")
    return values, labels


def _points(axes: list[Axis]) -> Iterator[dict[str, dict[str, Any]]]:
    for values in itertools.product(*(axis.values for axis in axes)):
        point: dict[str, dict[str, Any]] = {}
        for axis, value in zip(axes, values, strict=True):
            point.setdefault(axis.owner, {})[axis.key] = value
        yield point


def _intervention(owner: str, given: dict[str, Any]) -> Any:
    if isinstance(given.get("graph"), str):
        return given
    if owner == "isolation" and len(given) < 2:
        raise ValueError("isolation needs both isolation.share and isolation.delay")
    return _INTERVENTIONS[owner.rstrip("0123456789")](**given)


def _spec_key(name: str) -> str:
    return name.replace(" ", "").replace("_", "-").lower()


def _spec_parts(spec: str) -> tuple[str, dict[str, Any]]:
    family, _, rest = spec.partition(":")
    settings = (part.partition("=") for part in re.split(r",(?![^(]*\))", rest) if part.strip())
    return family, {_spec_key(key): value for key, _, value in settings}

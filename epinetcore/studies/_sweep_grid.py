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
from epinetcore.interventions import KINDS, Change, as_interventions
from epinetcore.models import (
    DISTRIBUTIONS_BY_RATE,
    MODELS,
    Disease,
    Model,
    parameters_of,
    rivals_of,
)
from epinetcore.simulation._settings import NUMBERS, Settings
from epinetcore.studies._grid_job import Cell

_MOST_CELLS = 100_000
_INTERVENTIONS: dict[str, Any] = {kind.__name__.lower(): kind for kind in KINDS}
_TIMES = {*DISTRIBUTIONS_BY_RATE.values(), "delay", "duration", "isolation", "quarantine"}


@dataclass(frozen=True)
class Axis:
    name: str
    owner: str
    """One of graph, rewire, model and run; or vaccination1, testing1, change1, change2, ..."""
    key: str
    values: list[Any]
    labels: list[Any]
    """The values as a table shows them."""


class SweepGrid:
    def __init__(
        self,
        graph: Any,
        model: Any,
        grid: Any,
        settings: dict[str, Any],
        caller: str = "sweep",
        other_names: Iterable[str] = NUMBERS,
    ) -> None:
        """`other_names` are those that `caller` takes beside the model's and the graph's."""
        self._other_names = ", ".join(other_names)
        if not isinstance(grid, Mapping) or not all(isinstance(name, str) for name in grid):
            raise TypeError(f"grid must be a dict of values by parameter name, got {shown(grid)}")
        if isinstance(graph, str) and not _core.looks_like_spec(graph):
            raise ValueError(f"graph must be a spec or a graph, got {shown(graph)}; see read_graph")
        self.model, self.parameters = model_parts(model)
        self.settings = Settings.for_reuse(settings, caller)
        self._graph: Any = graph if isinstance(graph, str) else self.settings.network(graph)
        self.interventions = as_interventions(self.settings.interventions)
        self.axes = [self._axis(name, values) for name, values in grid.items()]
        for first, second in itertools.combinations(self.axes, 2):
            if (first.owner, first.key) == (second.owner, second.key):
                raise ValueError(f"the grid sets {first.key} twice: {first.name} and {second.name}")
        if (size := math.prod(len(axis.values) for axis in self.axes)) > _MOST_CELLS:
            raise ValueError(f"a grid can have at most {_MOST_CELLS:,} cells, got {size:,}")
        # In the order of the work, where what is costly to change changes least often.
        self.order = sorted(self.axes, key=lambda a: (a.owner != "graph", a.owner != "rewire"))

    def require_one_rewiring(self, cells: list[Cell]) -> None:
        is_in_spec = isinstance(self._graph, str) and "rewire" in self._graph.lower()
        if is_in_spec and any(cell.rewirings for cell in cells):
            raise ValueError("give the rewiring in the grid or in the spec, not both")

    def graphs(self) -> list[Any]:
        axes = [axis for axis in self.order if axis.owner == "graph"]
        return [self._graph_at(point) for point in _points(axes)]

    def cells(self) -> list[Cell]:
        return [
            self._cell(point) for point in _points([a for a in self.order if a.owner != "graph"])
        ]

    def at(self, values: Mapping[str, Any]) -> tuple[Any, Cell]:
        """The graph and the cell for a value of each axis, which need not be on the grid."""
        point = _point(self.axes, [values[axis.name] for axis in self.axes])
        return self._graph_at(point), self._cell({k: v for k, v in point.items() if k != "graph"})

    def _graph_at(self, point: dict[str, dict[str, Any]]) -> Any:
        if "graph" not in point:
            return self._graph
        family, given = _spec_parts(self._graph)
        chosen = given | {_spec_key(key): value for key, value in point["graph"].items()}
        return f"{family}:{','.join(f'{k}={v}' for k, v in chosen.items())}"

    def _cell(self, point: dict[str, dict[str, Any]]) -> Cell:
        chosen = point.pop("model", {})
        kept = {k: v for k, v in self.parameters.items() if rivals_of(k).isdisjoint(chosen)}
        share = _checked_share("rewire", point.pop("rewire", {}).get("rewire", 0))
        settings = replace(self.settings, **point.pop("run", {}))

        described: dict[str, dict[str, Any]] = {}
        numbers = {name: itertools.count(1) for name in _INTERVENTIONS}
        for one in self.interventions:
            name = type(one).__name__.lower()
            described[f"{name}{next(numbers[name])}"] = vars(one)
        owners = sorted(described | point, key=_place_in_list)
        measures = [_intervention(o, described.get(o, {}), point.get(o, {})) for o in owners]
        return Cell(share, self.model, kept | chosen, settings, measures)

    def _axis(self, name: str, given: Any) -> Axis:
        states = self.parameters["disease"].states if self.model is Disease else {}
        owner, _, key = name.partition(".") if "." in name else ("", "", name)
        kind = _INTERVENTIONS.get(re.sub(r"[1-9]\d*$", "", owner))
        if not kind and any(name.startswith(f"{state}.") for state in states):
            return Axis(name, "model", name, *_values_and_labels(name, given))
        if owner and not (kind or owner in ("graph", "model")):
            owners = ["graph", "model", *_INTERVENTIONS, *states]
            raise ValueError(
                f"before its dot, {name} must have {', '.join(owners[:-1])} or {owners[-1]}"
            )
        named, owner = (
            owner,
            f"{owner}1" if owner in _INTERVENTIONS else owner or self._owner_of(key),
        )
        if kind is not None:
            parts = [field.name for field in fields(kind) if field.name != "nodes"]
            parts += ["rewire"] * (kind is Change)
            one_of(f"what follows {named}.", re.sub(r"(?<=^factor)\..+", "", key), parts)
        elif owner == "model":
            one_of(f"a parameter of {self.model.__name__}", key, parameters_of(self.model))
        elif owner == "graph" and key == "rewire":
            owner = "rewire"
        elif owner == "graph":
            self._require_graph_key(name, key)
        return Axis(name, owner, key, *_values_and_labels(name, given))

    def _require_graph_key(self, name: str, key: str) -> None:
        is_spec = isinstance(self._graph, str)
        keys = _core.spec_keys(self._graph) if is_spec else []
        if _spec_key(key) not in keys:
            raise ValueError(
                f"{name} is no parameter of {self.model.__name__}, which takes "
                f"{', '.join(parameters_of(self.model))}; and the graph "
                + (f"takes {', '.join(keys)}" if is_spec else "is no spec")
                + f"; you may also set {self._other_names}, and parts of interventions "
                "such as vaccination.coverage"
            )

    def _owner_of(self, key: str) -> str:
        if key not in parameters_of(self.model):
            return "run" if key in NUMBERS else "graph"
        if isinstance(self._graph, str) and key in _core.spec_keys(self._graph):
            raise ValueError(f"{key} could be graph.{key} or model.{key}; say which")
        return "model"


def model_parts(model: Any) -> tuple[type[Model], dict[str, Any]]:
    if isinstance(model, Disease):
        return Disease, {"disease": model}
    if isinstance(model, Model):
        return type(model), model._to_fields()
    if isinstance(model, type) and model in MODELS.values():
        return model, {}
    return MODELS[one_of("model", model.lower() if isinstance(model, str) else model, MODELS)], {}


def takes_a_distribution(name: str) -> bool:
    return name.rpartition(".")[2] in _TIMES


def _values_and_labels(name: str, given: Any) -> tuple[list[Any], list[Any]]:
    is_several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values = [
        v.item() if isinstance(v, np.generic) else v for v in (given if is_several else [given])
    ]
    labels = list(values)
    for place, one in enumerate(values):
        if takes_a_distribution(name) and not isinstance(one, int | float):
            distribution = Distribution.of(name, one)
            values[place], labels[place] = distribution.text, distribution.label(one, place)
    if not values or not all(isinstance(value, str | int | float) for value in values):
        raise ValueError(f"{name} must be a number or text, or a list of them, got {shown(given)}")
    if len(set(values)) < len(values):
        raise ValueError(f"{name} lists a value twice, in {shown(given)}")
    return values, labels


def _points(axes: list[Axis]) -> Iterator[dict[str, dict[str, Any]]]:
    for values in itertools.product(*(axis.values for axis in axes)):
        yield _point(axes, values)


def _point(axes: list[Axis], values: Iterable[Any]) -> dict[str, dict[str, Any]]:
    point: dict[str, dict[str, Any]] = {}
    for axis, value in zip(axes, values, strict=True):
        point.setdefault(axis.owner, {})[axis.key] = value
    return point


def _checked_share(name: str, given: Any) -> float:
    if not 0 <= (share := real(name, given)) <= 1:
        raise ValueError(f"{name} must be between 0 and 1, got {share}")
    return share


def _place_in_list(owner: str) -> tuple[int, str, int]:
    """Stored studies depend on this order."""
    kind = owner.rstrip("0123456789")
    return len(kind), kind, int(owner.removeprefix(kind))


def _intervention(owner: str, stated: dict[str, Any], varied: dict[str, Any]) -> Any:
    given = stated | {key: value for key, value in varied.items() if "." not in key}
    if by_layer := {k.removeprefix("factor."): v for k, v in varied.items() if "." in k}:
        if not isinstance(given.get("factor") or {}, dict):
            raise ValueError(
                "a change has one factor for all layers, or factors by layer, not both"
            )
        given["factor"] = (given.get("factor") or {}) | by_layer
    if "rewire" in given:
        if given.get("graph") is not None:
            raise ValueError("a change moves to a graph or sets rewire, not both")
        return given | {"rewire": _checked_share("change.rewire", given["rewire"])}
    if isinstance(given.get("graph"), str):
        return given
    if owner == "isolation1" and len(given) < 2:
        raise ValueError("isolation needs both isolation.share and isolation.delay")
    return _INTERVENTIONS[owner.rstrip("0123456789")](**given)


def _spec_key(name: str) -> str:
    return name.replace(" ", "").replace("_", "-").lower()


def _spec_parts(spec: str) -> tuple[str, dict[str, Any]]:
    family, _, rest = spec.partition(":")
    settings = (part.partition("=") for part in re.split(r",(?![^(]*\))", rest) if part.strip())
    return family, {_spec_key(key): value for key, _, value in settings}

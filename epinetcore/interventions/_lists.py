"""Lists of interventions: as users give them, as the engine takes them, and as files keep them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeAlias

from epinetcore._base import _core
from epinetcore._base.text import for_engine, shown
from epinetcore.graph import Graph, as_graph
from epinetcore.interventions._change import Change
from epinetcore.interventions._intervention import Intervention
from epinetcore.interventions._response import Isolation, Testing, Tracing
from epinetcore.interventions._vaccination import Vaccination

KINDS: dict[type[Intervention], str] = {
    Vaccination: "vaccinations",
    Isolation: "isolation",
    Testing: "testing",
    Tracing: "tracing",
    Change: "changes",
}
"""Each with the name of its place among the engine's `Conditions`."""
_ONLY_ONE = Isolation, Tracing

InterventionsLike: TypeAlias = Intervention | Iterable[Intervention]
"""A `Vaccination`, `Isolation`, `Testing`, `Tracing` or `Change`, or a list of them."""


def as_interventions(given: Any) -> list[Intervention]:
    several = (
        list(given)
        if isinstance(given, Iterable) and not isinstance(given, dict)
        else []
        if given is None
        else [given]
    )
    for one in several:
        if not isinstance(one, Intervention):
            raise TypeError(
                "interventions must be Vaccination, Isolation, Testing, Tracing or Change, "
                f"got {shown(given)}"
            )
    for kind in _ONLY_ONE:
        if sum(isinstance(one, kind) for one in several) > 1:
            raise ValueError(f"interventions may hold only one {kind.__name__}")
    return several


def described_by(kind: type[Intervention], text: str) -> dict[str, Any]:
    """The keywords that a command line's text such as "on=I,share=0.6" stands for."""
    description = _core.parse_measure(for_engine(text))
    getattr(_core, kind.__name__)(description, None)  # names any key that it does not take
    given = description.plain()
    return dict(given | ({"leaky": bool(given["leaky"])} if "leaky" in given else {}))


def on_graph(given: Any, graph: Graph) -> tuple[list[Intervention], dict[str, Any]]:
    """As a result records them, with their nodes checked, and as the engine's `Conditions`."""
    recorded: list[Intervention] = []
    conditions: dict[str, Any] = {}
    for one in as_interventions(given):
        if isinstance(one, Vaccination) and one.nodes is not None:
            indices = graph._labels.indices("nodes", one.nodes)
            one = replace(one, nodes=graph._labels.at(indices).tolist())
        elif isinstance(one, Change) and one.graph is not None:
            one = replace(one, graph=as_graph(one.graph)._in_order_of(graph))
        place = next(name for kind, name in KINDS.items() if isinstance(one, kind))
        compiled = one._to_engine(graph)
        is_single = isinstance(one, _ONLY_ONE)
        conditions[place] = compiled if is_single else [*conditions.get(place, []), compiled]
        recorded.append(one)
    return recorded, conditions


def as_records(settings: dict[str, Any], with_graphs: bool = False) -> dict[str, Any]:
    """With each list of interventions as plain values, and a change's graph under "network"."""

    def recorded(one: Any) -> Any:
        if not isinstance(one, Intervention):
            return one
        graph = getattr(one, "graph", None)
        return one._record() | ({"network": graph} if with_graphs and graph is not None else {})

    return _converted(settings, recorded)


def from_records(settings: dict[str, Any]) -> dict[str, Any]:
    """The reverse. A change whose graph an earlier version did not keep stays a dict."""
    kinds = {kind.__name__: kind for kind in KINDS}

    def restored(record: dict[str, Any]) -> Any:
        if "graph" in record and "network" not in record:
            return record
        given = {name: v.tolist() if name == "nodes" else v for name, v in record.items()}
        if "network" in given:
            given["graph"] = given.pop("network")
        return kinds[given.pop("kind")](**given)

    return _converted(settings, restored)


def _converted(settings: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    lists = [name for name in ("interventions", "baseline") if settings.get(name)]
    return settings | {name: [convert(one) for one in settings[name]] for name in lists}

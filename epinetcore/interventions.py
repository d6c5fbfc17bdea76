"""What can be done against an outbreak. Pass one or several as `interventions=`.

Under one seed, a run is the same with and without them until they act.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, TypeAlias

from epinetcore._base import _core
from epinetcore._base.arguments import flag, one_of, real, whole
from epinetcore._base.distributions import Distribution
from epinetcore._base.text import shown
from epinetcore.graph import Graph, as_graph
from epinetcore.graph._labels import label_array

STRATEGIES = ["random", "degree", "acquaintance"]


def _check(self: Any, **checks: Any) -> None:
    for name, check in checks.items():
        if (value := getattr(self, name)) is not None:
            object.__setattr__(self, name, check(name, value))


class Intervention:
    """What the interventions share. Not for subclassing.

    Each can also be read like the dict that a saved file has for it, as in `one["kind"]`.
    """

    def _record(self) -> dict[str, Any]:
        """As files describe it."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        if "nodes" in given and isinstance(given["nodes"], list):
            given["nodes"] = label_array(given["nodes"])
        if "graph" in given:
            given["graph"] = given["graph"].fingerprint
        return {"kind": type(self).__name__} | given

    def __getitem__(self, key: str) -> Any:
        return self._record()[key]

    def __contains__(self, key: str) -> bool:
        return key in self._record()

    def __getattr__(self, name: str) -> Any:
        if name in ("get", "items", "keys", "values"):
            return getattr(self._record(), name)
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")


@dataclass(frozen=True)
class Vaccination(Intervention):
    """Before the outbreak, and drawn anew in each run. A dose that an index case gets is wasted.

    Args:
        coverage: The share of all the nodes that get a dose.
        strategy: "random"; "degree" for the best connected; or "acquaintance" for a random
            neighbour of a random node, again and again.
        nodes: Or the labels of those that get one.
        efficacy: The chance that a dose makes its node immune, so that it starts in R.
        leaky: Instead, every dose takes the share `efficacy` off its node's hazard of infection.
    """

    coverage: float | None = None
    strategy: str = "random"
    _: KW_ONLY
    nodes: Any = None
    efficacy: float = 1.0
    leaky: bool = False

    def __post_init__(self) -> None:
        _check(self, coverage=real, nodes=lambda _, v: tuple(v) if isinstance(v, Iterator) else v)
        one_of("strategy", self.strategy, STRATEGIES)
        if (self.coverage is None) == (self.nodes is None):
            raise ValueError("vaccination needs one of coverage and nodes")
        self._to_engine([] if self.nodes is None else [0]).check()

    def _to_engine(self, indices: Any) -> _core.Vaccination:
        efficacy, leaky = real("efficacy", self.efficacy), flag("leaky", self.leaky)
        return _core.Vaccination(self.coverage or 0, self.strategy, indices, efficacy, leaky)


@dataclass(frozen=True)
class Isolation(Intervention):
    """Each case, with the chance `share`, stops transmitting `delay` after it turns infectious.

    `delay` is a time or a law, as for a model's periods. The case stays in I until it recovers.
    """

    share: float
    delay: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", real("share", self.share))
        object.__setattr__(self, "delay", Distribution.of("delay", self.delay).text)
        self._to_engine().check()

    def _to_engine(self) -> _core.Isolation:
        return _core.Isolation(self.share, Distribution(str(self.delay)).delay)


@dataclass(frozen=True, kw_only=True)
class Change(Intervention):
    """A new rate of transmission, a new graph, or both. Several act in the order given.

    Args:
        time: When it acts.
        cases: Or the number of cases so far, index cases included, at which it acts.
        after: Or the time since the change before it.
        factor: On the model's own hazard of transmission, so 1 restores it.
        graph: With the same nodes as the first, in any order.
    """

    time: float | None = None
    cases: int | None = None
    after: float | None = None
    factor: float | None = None
    graph: Any = None

    def __post_init__(self) -> None:
        _check(self, time=real, cases=whole, after=real, factor=real)
        _check(self, graph=lambda _, graph: as_graph(graph))
        self._to_engine().check()

    def _to_engine(self) -> _core.Change:
        core = None if self.graph is None else as_graph(self.graph)._core
        return _core.Change(self.time, self.cases, self.after, self.factor, core)


InterventionsLike: TypeAlias = Intervention | Iterable[Intervention]
"""A `Vaccination`, an `Isolation` or a `Change`, or a list of them."""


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
                f"interventions must be Vaccination, Isolation or Change, got {shown(given)}"
            )
    for kind in (Vaccination, Isolation):
        if sum(isinstance(one, kind) for one in several) > 1:
            raise ValueError(f"interventions may hold only one {kind.__name__}")
    return several


def on_graph(given: Any, graph: Graph) -> tuple[list[Intervention], dict[str, Any]]:
    """As a result records them, with their nodes checked, and as the engine's `Conditions`."""
    recorded: list[Intervention] = []
    conditions: dict[str, Any] = {"changes": []}
    for one in as_interventions(given):
        if isinstance(one, Vaccination):
            indices = graph._labels.indices("nodes", one.nodes)
            conditions["vaccination"] = one._to_engine(indices)
            if one.nodes is not None:
                one = replace(one, nodes=graph._labels.at(indices).tolist())
        elif isinstance(one, Isolation):
            conditions["isolation"] = one._to_engine()
        elif isinstance(one, Change):
            if one.graph is not None:
                one = replace(one, graph=as_graph(one.graph)._in_order_of(graph))
            conditions["changes"].append(one._to_engine())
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
    kinds = {kind.__name__: kind for kind in (Vaccination, Isolation, Change)}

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

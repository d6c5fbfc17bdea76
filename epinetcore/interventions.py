"""Measures against an outbreak: vaccination, isolation, and changes over time.

Pass one or a list of them as `interventions=`. A list may hold one `Vaccination`, one `Isolation`
and any number of `Change`s. With one seed, a run is the same with and without them until they act.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from epinetcore._base import _core
from epinetcore._base.arguments import flag, one_of, real, whole
from epinetcore._base.distributions import Distribution
from epinetcore._base.text import shown
from epinetcore._base.types import DistributionLike, NodesLike
from epinetcore.graph import Graph, GraphLike, as_graph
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

    if not TYPE_CHECKING:  # so that a mistyped attribute is still an error to a type checker

        def __getattr__(self, name: str) -> Any:
            if name in ("get", "items", "keys", "values"):
                return getattr(self._record(), name)
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")


@dataclass(frozen=True)
class Vaccination(Intervention):
    """Vaccination of some people before the outbreak.

    Give either `coverage` or `nodes`. Random choices are made anew in each run. The index cases are
    the same as without vaccination, so a dose that goes to one of them is wasted.

    Parameters
    ----------
    coverage : float, optional
        The share of all people who get a dose, from 0 to 1. It is rounded to a whole number of
        people.
    strategy : {"random", "degree", "acquaintance"}, default "random"
        How they are chosen. "degree" takes those with the most contacts. "acquaintance" takes a
        random contact of a random person, until the coverage is reached.
    nodes : NodesLike, optional
        In place of `coverage` and `strategy`, the labels of those who get a dose.
    efficacy : float, default 1
        The chance that a dose makes its recipient immune, so that they start in R. Otherwise it
        does nothing.
    leaky : bool, default False
        If True, every recipient stays susceptible instead, and their hazard of infection falls by
        the share `efficacy`.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.barabasi_albert(1000, 3, seed=1)
    >>> model = enc.SIR(tau=0.5, gamma=1)
    >>> for strategy in ["random", "degree"]:
    ...     doses = enc.Vaccination(0.1, strategy, efficacy=0.9)
    ...     sizes = enc.final_sizes(g, model, 100, seed=1, n_initial=5, interventions=doses)
    ...     print(strategy, round(sizes.mean()))
    random 634
    degree 113
    """

    coverage: float | None = None
    strategy: str = "random"
    _: KW_ONLY
    nodes: NodesLike | None = None
    efficacy: float = 1.0
    leaky: bool = False

    def __post_init__(self) -> None:
        _check(self, coverage=real, nodes=lambda _, v: tuple(v) if isinstance(v, Iterator) else v)
        one_of("strategy", self.strategy, STRATEGIES)
        if (self.coverage is None) == (self.nodes is None):
            raise ValueError(
                "vaccination needs one of coverage and nodes: give either the share of people "
                "to vaccinate, or their labels"
            )
        self._to_engine([] if self.nodes is None else [0]).check()

    def _to_engine(self, indices: Any) -> _core.Vaccination:
        efficacy, leaky = real("efficacy", self.efficacy), flag("leaky", self.leaky)
        return _core.Vaccination(self.coverage or 0, self.strategy, indices, efficacy, leaky)


@dataclass(frozen=True)
class Isolation(Intervention):
    """Isolation of a share of the cases, some time after they turn infectious.

    An isolated case stops transmitting, but is counted in I until it recovers.

    Parameters
    ----------
    share : float
        The chance that a case is isolated, from 0 to 1.
    delay : DistributionLike
        The time from turning infectious to isolation, in the model's unit of time. It is a fixed
        time or a distribution, such as `"gamma(mean=2,sd=1)"`.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SIR(tau=0.1, gamma=1 / 5)
    >>> for measure in [None, enc.Isolation(share=0.6, delay=2)]:
    ...     print(enc.simulate(g, model, seed=1, n_initial=5, interventions=measure).final_size)
    919
    731
    """

    share: float
    delay: DistributionLike

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", real("share", self.share))
        object.__setattr__(self, "delay", Distribution.of("delay", self.delay).text)
        self._to_engine().check()

    def _to_engine(self) -> _core.Isolation:
        return _core.Isolation(self.share, Distribution(str(self.delay)).delay)


@dataclass(frozen=True, kw_only=True)
class Change(Intervention):
    """A change in transmission or in the network during an outbreak, such as distancing.

    Give one of the triggers `time`, `cases` and `after`, and one or both of the effects `factor`
    and `graph`. Several changes act in the order given, and each waits for the one before.
    `Outbreak.change_times` tells you when they acted.

    Parameters
    ----------
    time : float, optional
        The time at which the change acts, in the model's unit of time.
    cases : int, optional
        The cumulative number of cases, including index cases, at which it acts.
    after : float, optional
        How long after the previous change it acts, or after time 0 if it is the first.
    factor : float, optional
        From then on, the model's original hazard of transmission is multiplied by this. So 0.5
        halves it, and 1 restores it. By default it stays as it was.
    graph : GraphLike, optional
        The network from then on. It must have the same labels as the first, in any order. By
        default it stays as it was.

    Examples
    --------
    Halve transmission from the 50th case, and restore it 30 days later.

    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SIR(tau=0.1, gamma=1 / 5)
    >>> distancing = [enc.Change(cases=50, factor=0.5), enc.Change(after=30, factor=1)]
    >>> outbreak = enc.simulate(g, model, seed=1, n_initial=5, interventions=distancing)
    >>> outbreak.change_times.round(1).tolist()
    [4.6, 34.6]
    """

    time: float | None = None
    cases: int | None = None
    after: float | None = None
    factor: float | None = None
    graph: GraphLike | None = None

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

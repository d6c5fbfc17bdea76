"""What can be done against an outbreak. Pass one or several as `interventions=`.

Under one seed, a run is the same with and without them until they act.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from epinetcore import _core
from epinetcore._arguments import flag, one_of, real, shown, whole
from epinetcore._laws import law_text, parse_law
from epinetcore.graph import Graph, as_graph

STRATEGIES = ["random", "degree", "acquaintance"]


def _check(self: Any, **checks: Any) -> None:
    for name, check in checks.items():
        if (value := getattr(self, name)) is not None:
            object.__setattr__(self, name, check(name, value))


@dataclass(frozen=True)
class Vaccination:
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
class Isolation:
    """Each case, with the chance `share`, stops transmitting `delay` after it turns infectious.

    `delay` is a time or a law, as for a model's periods. The case stays in I until it recovers.
    """

    share: float
    delay: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", real("share", self.share))
        object.__setattr__(self, "delay", law_text("delay", self.delay))
        self._to_engine().check()

    def _to_engine(self) -> _core.Isolation:
        return _core.Isolation(self.share, parse_law("delay", self.delay))


@dataclass(frozen=True, kw_only=True)
class Change:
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
        self._to_engine(self.graph).check()

    def _to_engine(self, graph: Graph | None) -> _core.Change:
        core = None if graph is None else graph._core
        return _core.Change(self.time, self.cases, self.after, self.factor, core)


Intervention: TypeAlias = Vaccination | Isolation | Change


def as_interventions(given: Any) -> list[Intervention]:
    several = list(given) if isinstance(given, Iterable) else [] if given is None else [given]
    for one in several:
        if not isinstance(one, Intervention):
            raise TypeError(
                f"interventions must be Vaccination, Isolation or Change, got {shown(given)}"
            )
    for kind in (Vaccination, Isolation):
        if sum(isinstance(one, kind) for one in several) > 1:
            raise ValueError(f"interventions may hold only one {kind.__name__}")
    return several


def impose(given: Any, graph: Graph, conditions: _core.Conditions) -> list[dict[str, Any]]:
    """Adds them to the conditions, and returns what a result records of them."""
    records, changes = [], []
    for one in as_interventions(given):
        record = {"kind": type(one).__name__} | vars(one)
        if isinstance(one, Vaccination):
            indices = graph._labels.indices("nodes", one.nodes)
            conditions.vaccination = one._to_engine(indices)
            record["nodes"] = None if one.nodes is None else graph._labels.at(indices)
        elif isinstance(one, Isolation):
            conditions.isolation = one._to_engine()
        else:
            other = one.graph and one.graph._in_order_of(graph)
            changes.append(one._to_engine(other))
            record["graph"] = other and other.fingerprint
        records.append({name: value for name, value in record.items() if value is not None})
    conditions.changes = changes
    return records

"""Changes over time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from epinetcore._base.arguments import real, whole
from epinetcore._base.text import shown
from epinetcore.graph import Graph, GraphLike, as_graph
from epinetcore.graph._groups import AmongLike, By, checked_among, checked_number, options_of
from epinetcore.graph._layers import layer_name
from epinetcore.interventions._intervention import Intervention, check_fields


def _checked_factor(name: str, given: Any) -> Any:
    if not isinstance(given, Mapping):
        return checked_number(name, given)
    by_layer = {layer_name(layer): checked_number(name, one) for layer, one in given.items()}
    if not by_layer or not all(by_layer) or "by" in by_layer:
        raise ValueError(f"{name} as a dict must have the names of layers, got {shown(given)}")
    return by_layer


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
    factor : float, dict or By, optional
        From then on, the model's original hazard of transmission is multiplied by this. So 0.5
        halves it, and 1 restores it. A dict such as `{"school": 0}` sets the factor in those layers
        of the network, and leaves the others as they were. By default it stays as it was.
    graph : GraphLike, optional
        The network from then on. It must have the same labels as the first, in any order. By
        default it stays as it was.
    among : dict, optional
        The people whose factor is set, by the network's attributes, such as `{"age": "65+"}`. A
        contact has the lower of its two people's factors. By default it is everyone.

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
    factor: float | Mapping[str, float | By] | By | None = None
    graph: GraphLike | None = None
    among: AmongLike | None = None

    def __post_init__(self) -> None:
        check_fields(self, time=real, cases=whole, after=real, factor=_checked_factor)
        check_fields(self, graph=lambda _, graph: as_graph(graph), among=checked_among)
        self._to_engine(None).check()

    @property
    def _factors(self) -> list[float]:
        stated = self.factor.values() if isinstance(self.factor, Mapping) else [self.factor]
        return [factor for one in stated if one is not None for factor in options_of(one)]

    def _to_engine(self, graph: Graph | None) -> Any:
        compiled = super()._to_engine(graph)
        if self.graph is not None:
            compiled.move_to(as_graph(self.graph)._core)
        return compiled

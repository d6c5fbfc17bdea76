"""Vaccination."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from epinetcore._base.arguments import flag, one_of, real
from epinetcore._base.types import NodesLike
from epinetcore.graph import Graph
from epinetcore.graph._groups import AmongLike, By, checked_among
from epinetcore.interventions._intervention import Intervention, check_fields

STRATEGIES = ["random", "degree", "acquaintance"]


@dataclass(frozen=True)
class Vaccination(Intervention):
    """Vaccination of some people, before the outbreak or during it.

    Give either `coverage` or `nodes`. Random choices are made anew in each run. Doses go out
    whether or not a person has been infected, and the index cases are the same as without them. If
    a list has several vaccinations, each goes first to those whom the earlier ones miss.

    Parameters
    ----------
    coverage : float, optional
        The share of all people, or of those `among`, who get a dose, from 0 to 1. It is rounded to
        a whole number of people.
    strategy : {"random", "degree", "acquaintance"}, default "random"
        How they are chosen. "degree" takes those with the most contacts. "acquaintance" takes a
        random contact of a random person, until the coverage is reached.
    nodes : NodesLike, optional
        In place of `coverage` and `strategy`, the labels of those who get a dose.
    efficacy : float, default 1
        The chance that a dose makes its recipient immune. Otherwise it does nothing.
    leaky : bool, default False
        If True, every recipient stays susceptible instead, and their hazard of infection falls by
        the share `efficacy`.
    among : dict, optional
        The group to vaccinate, by the network's attributes, such as `{"age": "65+"}`. A list of
        values matches any of them. By default it is everyone.
    start : float, optional
        The time at which the doses are given, or begin. By default it is before the outbreak. A
        dose protects at once, so add the time that protection takes to develop.
    per_day : float, optional
        The number of doses per unit of time, which go out evenly in the order of the `strategy`. By
        default all are given at once.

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
    among: AmongLike | None = None
    start: float | None = None
    per_day: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.coverage, By) or isinstance(self.efficacy, By):
            raise TypeError(
                "for groups that differ, give each a Vaccination of its own, with among"
            )
        check_fields(self, coverage=real, among=checked_among, start=real, per_day=real)
        check_fields(self, nodes=lambda _, v: tuple(v) if isinstance(v, Iterator) else v)
        real("efficacy", self.efficacy)
        flag("leaky", self.leaky)
        one_of("strategy", self.strategy, STRATEGIES)
        if (self.coverage is None) == (self.nodes is None):
            raise ValueError(
                "vaccination needs one of coverage and nodes: give either the share of people "
                "to vaccinate, or their labels"
            )
        if self.nodes is not None and self.among is not None:
            raise ValueError("vaccinate a list of nodes, or a coverage among a group, not both")
        self._to_engine(None).check()

    def _to_engine(self, graph: Graph | None) -> Any:
        compiled = super()._to_engine(graph)
        if self.nodes is not None:
            compiled.give_to([0] if graph is None else graph._labels.indices("nodes", self.nodes))
        return compiled

"""The keywords that every way of running shares.

A new one is a field here and a keyword of the functions in `_running`. Sweeps, study files and
`cases_averted` then take it, and results record it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from epinetcore._base.arguments import real, whole
from epinetcore._base.text import shown
from epinetcore._base.types import FactorsLike, NodesLike
from epinetcore.graph import By, Graph
from epinetcore.graph._groups import factors_on
from epinetcore.graph._timed import NetworkLike, RepeatLike, StartLike, TimedGraph, as_network
from epinetcore.interventions import InterventionsLike, on_graph


def _index_case_count(name: str, count: Any) -> int:
    if 0 < real(name, count) < 1:
        raise ValueError(
            f"{name} is a number of nodes, not a fraction, got {shown(count)}; "
            "for a fraction pass max(1, round(fraction * graph.n_nodes))"
        )
    return whole(name, count, 1)


def _number(check: Callable[[str, Any], float]) -> Any:
    """A single value, which goes to the engine under its own name, and which a sweep can vary."""
    return field(default=None, metadata={"check": check})


@dataclass
class Settings:
    """As the user gave them. None leaves the engine's default."""

    n_initial: int | None = _number(_index_case_count)
    t_max: float | None = _number(real)
    max_cases: int | None = _number(lambda name, count: whole(name, count, 1))
    initial_infected: NodesLike | None = None
    immune: NodesLike | None = None
    susceptibility: FactorsLike | By | None = None
    infectiousness: FactorsLike | By | None = None
    interventions: InterventionsLike | None = None
    start: StartLike | None = None
    repeat: RepeatLike | None = None

    @classmethod
    def among(cls, keywords: Mapping[str, Any]) -> Self:
        """Picks its own from a function's `locals()`."""
        return cls(*[keywords[name] for name in NAMES])

    @classmethod
    def for_reuse(cls, keywords: Mapping[str, Any], caller: str) -> Self:
        """From `**settings`, which may hold iterators that one use would exhaust."""
        if unknown := [name for name in keywords if name not in NAMES]:
            raise TypeError(
                f"{caller} has no keyword {unknown[0]}; of simulate's it takes {', '.join(NAMES)}"
            )
        kept: Any = {k: list(v) if isinstance(v, Iterator) else v for k, v in keywords.items()}
        return cls(**kept)

    def network(self, given: NetworkLike) -> Graph:
        """Timed contacts are played as these settings say, where they differ from the defaults."""
        return as_network(given, self.start, None if self.repeat is False else self.repeat)

    def checked_on(self, graph: Graph) -> tuple[dict[str, Any], dict[str, Any]]:
        """What a result records, by label, and the engine's `Conditions`, by node index."""
        if self.initial_infected is not None and self.n_initial is not None:
            raise ValueError("give initial_infected or n_initial, not both")
        labels, given = graph._labels, vars(self)
        recorded = {n: check(n, given[n]) for n, check in NUMBERS.items() if given[n] is not None}
        for name in ("susceptibility", "infectiousness"):
            if given[name] is not None:
                recorded[name] = factors_on(graph, name, given[name])
        conditions = dict(recorded)
        recorded |= graph.playback if isinstance(graph, TimedGraph) else {}
        if self.initial_infected is not None or self.immune is not None:
            starting = labels.starting_nodes(self.initial_infected, self.immune)
            conditions["index_cases"], conditions["immune"] = starting
            for name, nodes in zip(["initial_infected", "immune"], starting, strict=True):
                recorded |= {name: labels.at(nodes)} if len(nodes) else {}
        if self.interventions is not None:
            measures, compiled = on_graph(self.interventions, graph)
            recorded |= {"interventions": measures} if measures else {}
            conditions |= compiled
        return recorded, conditions


NAMES = [one.name for one in fields(Settings)]
NUMBERS: dict[str, Any] = {
    one.name: one.metadata["check"] for one in fields(Settings) if one.metadata
}

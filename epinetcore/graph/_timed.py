"""Timed contacts in the form that the engines take: a graph whose edges transmit at times."""

from __future__ import annotations

import datetime
from typing import Any, Literal, TypeAlias

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import positive
from epinetcore._base.text import shown
from epinetcore.graph._contacts import Contacts
from epinetcore.graph._graph import Graph
from epinetcore.graph._graph_like import GraphLike, as_graph

NetworkLike: TypeAlias = GraphLike | Contacts
"""A contact network, or a list of timed contacts."""
StartLike: TypeAlias = float | str | datetime.date | np.datetime64
"""A time on the clock of a list of contacts, a date if it has dates, or "random"."""
RepeatLike: TypeAlias = bool | float | datetime.timedelta | np.timedelta64
"""Whether a list of contacts is played in a loop, or the period of that loop."""


class TimedGraph(Graph, stored=False):
    """It has the people and the pairs of its contacts, and never reaches the user."""

    contacts: Contacts
    start: float | Literal["random"] | None
    repeat: bool | float

    @classmethod
    def of(
        cls, contacts: Contacts, start: StartLike | None = None, repeat: RepeatLike | None = None
    ) -> TimedGraph:
        at_random = isinstance(start, str) and start == "random"
        time = None if start is None or at_random else _time_of(contacts, start)
        loop = _loop_of(contacts, repeat)
        period = None if isinstance(loop, bool) else loop
        core = _core.played(contacts._core, time, at_random, bool(loop), period)
        people = contacts._graph
        graph: Any = cls._wrap(core, people.origin, people._labels, None, people._attributes)
        vars(graph).update(contacts=contacts, start="random" if at_random else time, repeat=loop)
        timed: TimedGraph = graph
        return timed

    def playing(self, contacts: Contacts) -> TimedGraph:
        """Other contacts on the same clock, played in the same way."""
        return self.of(contacts, self.start, self.repeat)

    def twin(self, seed: int) -> TimedGraph:
        """The pairs trade partners as in a configuration twin, and keep their contacts."""
        core = _core.twin_of(self.contacts._core, seed)
        return self.playing(self.contacts._retimed(core, "its configuration twin"))

    def spread_evenly(self) -> TimedGraph:
        """The aggregated network, on the same clock and with the same exposure in each period."""
        core = self.contacts._core
        if not isinstance(self.repeat, bool):
            core = core.within(core.begin, max(core.end, core.begin + self.repeat), self.repeat)
        even = self.contacts._retimed(_core.spread_evenly(core), "spread evenly")
        return self.of(even, self.start, bool(self.repeat))

    @property
    def playback_in_words(self) -> str:
        start = "the beginning of the record" if self.start is None else "random times"
        if isinstance(self.start, float):
            start = self.contacts._time_text(self.start)
        loop = "is repeated whenever it ends" if self.repeat else "is played once"
        if not isinstance(self.repeat, bool):
            loop = f"is repeated every {self.repeat:,.10g}" + " days" * bool(self.contacts.day_zero)
        return f"Outbreaks start at {start}, and the list of contacts {loop}."

    @property
    def playback(self) -> dict[str, Any]:
        """What a result records."""
        given = {"start": self.start, "repeat": self.repeat or None}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def fingerprint(self) -> str:
        return self.contacts.fingerprint

    def __reduce__(self) -> tuple[Any, ...]:
        return TimedGraph.of, (self.contacts, self.start, self.repeat)

    def __repr__(self) -> str:
        return repr(self.contacts)

    def __str__(self) -> str:
        return str(self.contacts)


def as_network(
    value: NetworkLike, start: StartLike | None = None, repeat: RepeatLike | None = None
) -> Graph:
    """As `as_graph`, for what takes timed contacts too. None leaves their playback as it is."""
    if isinstance(value, Contacts):
        return TimedGraph.of(value, start, repeat)
    if isinstance(value, TimedGraph):
        start = value.start if start is None else start
        return TimedGraph.of(value.contacts, start, value.repeat if repeat is None else repeat)
    graph = as_graph(value)
    if start is not None or not (repeat is None or repeat is False):
        raise ValueError(
            f"{'repeat' if start is None else 'start'} is for timed contacts, but this is a static "
            "network; read the contacts with read_contacts, or on the command line with --timed"
        )
    return graph


def in_a_loop(
    value: NetworkLike, start: StartLike | None = None, repeat: RepeatLike | None = None
) -> Graph:
    """As `as_network`, but by default neither end of a record shapes the outbreaks."""
    contacts = value.contacts if isinstance(value, TimedGraph) else value
    if isinstance(contacts, Contacts) and np.isfinite(contacts.span):
        start, repeat = "random" if start is None else start, True if repeat is None else repeat
    return as_network(value, start, repeat)


def _time_of(contacts: Contacts, start: StartLike) -> float:
    try:
        return contacts._time_of(start)
    except (TypeError, ValueError) as mistake:
        raise type(mistake)(
            f'start must be a time of the contacts or "random", got {shown(start)}: {mistake}'
        ) from None


def _loop_of(contacts: Contacts, repeat: RepeatLike | None) -> bool | float:
    if repeat is None or isinstance(repeat, bool | np.bool_):
        return bool(repeat)
    if isinstance(repeat, datetime.timedelta | np.timedelta64):
        if contacts._day_zero is None:
            raise TypeError("these contacts have no dates, so give repeat in their unit of time")
        repeat = float(np.timedelta64(repeat) / np.timedelta64(1, "D"))
    return positive("repeat, if it is not True or False,", repeat)

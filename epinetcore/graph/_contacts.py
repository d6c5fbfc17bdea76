"""Time-stamped contacts."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import one_of, real, seed_or_fresh
from epinetcore._base.text import counted, in_brief, shown, time_text
from epinetcore._base.types import DataFrame, Floats, LabelArray, MomentLike
from epinetcore._storage.saveable import Saveable
from epinetcore.graph._activity import activity
from epinetcore.graph._attributes import AttributesLike, ValuesLike
from epinetcore.graph._graph import Graph
from epinetcore.graph._origin import Origin

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Timeline: TypeAlias = _core.Timeline
SHUFFLES = {
    "times": "times shuffled among the contacts",
    "timelines": "timelines shuffled among the pairs",
    "uniform": "each pair's contacts placed uniformly",
}
_DAY = datetime.timedelta(days=1)


class Contacts(Saveable):
    """Who met whom and when, as badges, phones or records of movements give it.

    Make one with `read_contacts` or `Contacts.from_frame`. Either each contact lasts from a start
    to an end, or all are instants. The contacts of one pair never overlap. Times keep the unit that
    they were given in, or are days since `day_zero` if they were dates. A list cannot be changed
    once it is made.

    Examples
    --------
    >>> import pandas as pd
    >>> import epinetcore as enc
    >>> table = pd.DataFrame({"t": [0, 20, 60], "i": ["Ana", "Ana", "Bo"], "j": ["Bo", "Bo", "Cy"]})
    >>> c = enc.Contacts.from_frame(table, duration=20)
    >>> c
    <Contacts: 3 nodes, 3 contacts>
    >>> c.span, c.aggregate().weights.tolist()
    (80.0, [40.0, 20.0])
    """

    _core: Timeline
    _graph: Graph
    _day_zero: datetime.datetime | None
    _read: ClassVar[Callable[..., Contacts]]
    """`read_contacts`, which puts itself here."""
    _first_format = 2

    def __init__(self, *_args: Any, **_keywords: Any) -> None:
        raise TypeError("make Contacts with read_contacts or Contacts.from_frame")

    @classmethod
    def _wrap(cls, core: Timeline, people: Graph, day_zero: datetime.datetime | None) -> Contacts:
        """`people` gives the labels, attributes, positions and origin."""
        contacts = cls.__new__(cls)
        vars(contacts).update(_core=core, _graph=people._with(core=core.graph), _day_zero=day_zero)
        return contacts

    def _retimed(self, core: Timeline, note: str) -> Contacts:
        """The same people on the same clock, with other contacts."""
        return self._wrap(core, self._graph._with(origin=self._graph._noting(note)), self._day_zero)

    @classmethod
    def from_frame(cls, frame: DataFrame, **options: Any) -> Contacts:
        """Make a list of contacts from a table with a row for each.

        The table is read by the rules of `read_contacts`. Print the result to see what was assumed
        and what was left out.

        Parameters
        ----------
        frame : DataFrame
            The two people and the time of each contact, or its start and end. Labels are whole
            numbers or text, and times are numbers or dates.
        **options
            The keywords of `read_contacts`, such as `duration`, `columns`, `weight`, `directed`
            and `nodes`.

        Returns
        -------
        Contacts
            The list.

        Examples
        --------
        >>> import pandas as pd
        >>> import epinetcore as enc
        >>> dates = ["2024-03-01", "2024-03-04"]
        >>> moves = pd.DataFrame({"date": dates, "from": [1, 2], "to": [2, 3]})
        >>> c = enc.Contacts.from_frame(moves, duration=0, directed=True)
        >>> c.n_contacts, c.span
        (2, 3.0)
        """
        if not hasattr(frame, "columns"):
            raise TypeError(f"frame must be a DataFrame, got {shown(frame)}")
        return cls._read(frame, **options)

    @property
    def n_nodes(self) -> int:
        """The number of people, including those without contacts."""
        return self._graph.n_nodes

    @property
    def n_contacts(self) -> int:
        """The number of contacts, once the records that overlap are merged."""
        return self._core.n_contacts

    @property
    def start(self) -> float:
        """When the record begins. That is its first contact, unless it was cut or shuffled."""
        return self._core.begin

    @property
    def end(self) -> float:
        """When the record ends, which is infinite if some contact lasts for ever."""
        return self._core.end

    @property
    def span(self) -> float:
        """The length of the record, from `start` to `end`."""
        return self.end - self.start

    @property
    def day_zero(self) -> datetime.datetime | None:
        """The midnight from which times count in days, or None if the list had no dates."""
        return self._day_zero

    @property
    def directed(self) -> bool:
        """Whether each contact transmits in one direction only."""
        return self._graph.directed

    @property
    def labels(self) -> LabelArray:
        """The name or number by which you know each node, in the order of the nodes' indices."""
        return self._graph.labels

    @property
    def attributes(self) -> pd.DataFrame:
        """What is known about each node, as a table by label in the order of `labels`."""
        return self._graph.attributes

    @property
    def origin(self) -> Origin:
        """Where the list came from, what was assumed, and what was dropped on the way."""
        return self._graph.origin

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the contacts and the record's start and end, the same on every machine."""
        return f"{self._core.fingerprint():016x}"

    def with_attributes(
        self, table: AttributesLike | None = None, /, **columns: ValuesLike
    ) -> Contacts:
        """Add attributes of the people, as `Graph.with_attributes` does.

        Parameters
        ----------
        table : DataFrame or dict, optional
            A table indexed by label, or a dict of columns by name.
        **columns : sequence, dict or Series
            Further columns. A sequence follows the order of `labels`.

        Returns
        -------
        Contacts
            The same contacts. This list is not changed.
        """
        return self._wrap(self._core, self._graph.with_attributes(table, **columns), self._day_zero)

    def aggregate(self) -> Graph:
        """Add up each pair's contacts, which drops their order.

        Returns
        -------
        Graph
            The same people. A pair's weight is its time in contact, or its number of instants,
            each multiplied by any weight.

        Raises
        ------
        ValueError
            If some contact lasts for ever.
        """
        if math.isinf(self.end):
            raise ValueError(
                "some contacts last for ever and cannot be added up; cut the list first"
            )
        what = "number of contacts" if self._core.has_instants else "time in contact"
        weighted = ", each contact multiplied by its weight" * self._core.is_weighted
        return self._graph._with(
            origin=self._graph._noting(f"the weights are each pair's {what}{weighted}")
        )

    def cut(self, start: MomentLike | None = None, end: MomentLike | None = None) -> Contacts:
        """Keep a part of the record, with all the people and on the same clock.

        Parameters
        ----------
        start : MomentLike, optional
            The first time to keep. A contact that began earlier is shortened.
        end : MomentLike, optional
            The first time to leave out. A contact that lasts longer is shortened.

        Returns
        -------
        Contacts
            A record from `start` to `end`, or as much of that as this one covers.

        Raises
        ------
        ValueError
            If no contact falls between the two.
        """
        first = self.start if start is None else self._time_of(start, "start")
        last = math.inf if end is None else self._time_of(end, "end")
        core = self._core.cut(first, last)
        return self._retimed(core, f"cut {self._extent_text(core)}")

    def shuffle(self, kind: str = "times", seed: int | None = None) -> Contacts:
        """Make a null model, in which one kind of order is destroyed.

        The people, the pairs who ever meet, the number of contacts, their lengths and weights, and
        the record's start and end all stay the same.

        Parameters
        ----------
        kind : {"times", "timelines", "uniform"}, default "times"
            "times" lets contacts trade their starts, which keeps the daily rhythm and each pair's
            total time, but not its bursts or the order of events. "timelines" lets pairs trade all
            their contacts, which keeps the rhythm and the bursts, but not who meets whom for how
            long. "uniform" places each pair's contacts at random, which keeps only its total time.
        seed : int, optional
            The random seed. By default a fresh one, which `origin` records.

        Returns
        -------
        Contacts
            The shuffled list.
        """
        kind, seed = one_of("kind", kind, SHUFFLES), seed_or_fresh(seed)
        return self._retimed(self._core.shuffled(kind, seed), f"{SHUFFLES[kind]}, seed {seed}")

    def to_frame(self) -> pd.DataFrame:
        """List the contacts in order of time.

        Returns
        -------
        DataFrame
            The columns `start` and `end`, which are equal for instants and are dates if the list
            had dates, then the labels `i` and `j`, and `weight` if there are weights.
        """
        import pandas as pd

        firsts, starts, ends, weights = self._core.columns()
        order = np.argsort(starts, kind="stable")
        i, j = np.repeat(self._graph._core.edges(), np.diff(firsts), axis=0)[order].T
        table = {
            "start": self._as_given(starts[order]),
            "end": self._as_given((starts if ends is None else ends)[order]),
            "i": self._graph._labels.at(i),
            "j": self._graph._labels.at(j),
        }
        return pd.DataFrame(table if weights is None else table | {"weight": weights[order]})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw how many pairs are in contact over time, or for instants how often they come.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import contacts

        edges, levels, what = activity(self._core)
        what = what if self._day_zero is None else what.replace("unit of time", "day")
        return contacts.activity(edges, levels, what, self._day_zero, ax)

    def _time_of(self, value: Any, name: str = "start") -> float:
        """A number as it is, or a date in days since `day_zero`, and in its time zone."""
        if isinstance(value, str):
            try:
                value = float(value)
            except ValueError:
                value = _iso_moment(name, value)
        if not isinstance(value, datetime.date | np.datetime64):
            if math.isnan(time := real(name, value)):
                raise ValueError(f"{name} must be a time, got nan")
            return time
        if self._day_zero is None:
            raise ValueError(
                f"{name} is a date, but these contacts have numbers for times, "
                f"{self._extent_text(self._core)}"
            )
        moment, zone = _iso_moment(name, str(value)), self._day_zero.tzinfo
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=zone)
        elif zone is None:
            raise ValueError(f"{name} has a time zone, but the dates of these contacts have none")
        return (_universal(moment) - _universal(self._day_zero)) / _DAY

    def _as_given(self, times: Floats) -> Any:
        """Dates if the list had dates, where never is NaT."""
        import pandas as pd

        if self._day_zero is None:
            return times
        microseconds = np.where(np.isinf(times), np.nan, np.round(times * 86400e6))
        return pd.Timestamp(self._day_zero) + pd.TimedeltaIndex(microseconds.astype("m8[us]"))

    def _time_text(self, time: float) -> str:
        if self._day_zero is None or math.isinf(time):
            return f"{time:.15g}"
        moment = _universal(self._day_zero) + datetime.timedelta(seconds=round(time * 86400))
        if (zone := self._day_zero.tzinfo) is not None:
            moment = moment.astimezone(zone).replace(tzinfo=None)
        return time_text(moment)

    def _extent_text(self, core: Timeline) -> str:
        end = "on, without end" if math.isinf(core.end) else f"to {self._time_text(core.end)}"
        return f"from {self._time_text(core.begin)} {end}"

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"Contacts are immutable, so {name} cannot be set")

    @property
    def _is_small(self) -> bool:
        return self.n_contacts <= 10**6

    def _to_fields(self) -> dict[str, Any]:
        firsts, starts, ends, weights = self._core.columns()
        return {
            "graph": self._graph._with(core=self._graph._core.unweighted()),
            "counts": np.diff(firsts).astype(np.int64),
            "starts": starts,
            "ends": ends,
            "weights": weights,
            "extent": [self.start, self.end, self._core.shortest_period],
            "day_zero": self._day_zero,
        }

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Contacts:
        graph, counts, starts = fields["graph"], fields["counts"], fields["starts"]
        if not (counts.min() > 0 and counts.max() <= len(starts) == counts.sum()):
            raise ValueError("the pairs' numbers of contacts do not add up")
        pairs = np.repeat(graph._core.edges().view(np.uint32), counts, axis=0)
        core, _, _ = _core.timeline_from_records(
            graph.n_nodes,
            pairs,
            starts,
            fields["ends"],
            fields["weights"],
            0,
            graph.directed,
            False,
        )
        if not isinstance(fields["day_zero"], datetime.datetime | None):
            raise ValueError("day_zero is not a date")
        return cls._wrap(core.within(*fields["extent"]), graph, fields["day_zero"])

    def __reduce__(self) -> tuple[Any, ...]:
        return Contacts._from_fields, (self._to_fields(),)

    def __repr__(self) -> str:
        return f"<Contacts: {counted(self.n_nodes, 'node')}, {counted(self.n_contacts, 'contact')}>"

    def __str__(self) -> str:
        graph, core = self._graph, self._core
        kind = "weighted " * core.is_weighted + "directed " * self.directed
        kind += "instant " * core.has_instants
        idle = f" ({graph._n_isolated:,} without contacts)" if graph._n_isolated else ""
        lines = [
            f"{counted(self.n_contacts, f'{kind}contact')} of {counted(graph.n_edges, 'pair')} "
            f"among {counted(self.n_nodes, 'node')}{idle}",
            f"the record runs {self._extent_text(core)}",
        ]
        if math.isfinite(self.span):
            lines[-1] += f", a span of {self.span:,.{10 if self._day_zero is None else 4}g}"
            lines[-1] += " days" * (self._day_zero is not None)
        if self._day_zero is not None:
            lines.append(f"times are days since {time_text(self._day_zero)}")
        if attributes := [one.described(name) for name, one in graph._attributes.items()]:
            lines.append(f"attributes: {in_brief(attributes)}")
        return "\n  ".join([*lines, *str(self.origin).splitlines()])


def _iso_moment(name: str, text: str) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        raise ValueError(
            f"{name} must be a number or a date such as 2021-05-03 08:30, got {shown(text)}"
        ) from None


def _universal(moment: datetime.datetime) -> datetime.datetime:
    """Within one time zone, Python would count by the wall clock."""
    return moment if moment.tzinfo is None else moment.astimezone(datetime.UTC)

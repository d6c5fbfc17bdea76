"""Values that differ between groups of people. The engine decides who is in which group."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import real
from epinetcore._base.distributions import Distribution
from epinetcore._base.text import abridged, for_engine, shown, time_text
from epinetcore._base.types import Counts
from epinetcore._storage.stored import Stored
from epinetcore.graph._attributes import Attributes, plain_value
from epinetcore.graph._graph import Graph
from epinetcore.graph._labels import Labels

AmongLike: TypeAlias = str | Mapping[str, Hashable | Iterable[Hashable]]
"""Some of the people, as a dict of a group or a list of groups by attribute, such as
`{"age": "65+"}`, or as text such as `"age:65+"` or `"department:sales/support"`."""


@dataclass(frozen=True, repr=False)
class By(Stored):
    """A value that depends on one of the network's `attributes`, such as age.

    It can stand for a duration, a branch or a factor: in a `State`, in the interventions, and for
    `susceptibility` and `infectiousness`. Its values may be `By`s themselves.

    Parameters
    ----------
    attribute : str
        The name of the attribute. With "node", the groups are the people's own labels.
    values : dict, optional
        The value for each group. A group is one of the attribute's values, or a range of numbers
        such as "18-64", "65+" or "<5". By default each person's attribute is itself the value.
    default : optional
        The value for everyone else. Without it, a group that has no entry is an error.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.households(2000, seed=1)
    >>> milder_in_children = enc.By("age", {"0-17": 0.5}, default=1)
    >>> model = enc.SIR(tau=0.5, gamma=1)
    >>> sizes = enc.final_sizes(g, model, 10, seed=1, susceptibility=milder_in_children)
    """

    attribute: str
    values: Mapping[Hashable, object] | None = None
    default: object = None
    _first_format = 2

    def __post_init__(self) -> None:
        if not isinstance(self.attribute, str):
            raise TypeError(f"By needs the name of an attribute, got {shown(self.attribute)}")
        if self.values is None:
            return
        if not hasattr(self.values, "items"):
            raise TypeError(f"By needs a dict of values by group, got {shown(self.values)}")
        pairs = [(group_text(group), value) for group, value in self.values.items()]
        if not pairs or len(dict(pairs)) < len(pairs):
            raise ValueError(f"By needs one value for each group, got {shown(self.values)}")
        object.__setattr__(self, "values", dict(pairs))

    def __hash__(self) -> int:
        return hash((self.attribute, frozenset(self.values or ())))

    def __repr__(self) -> str:
        values = "" if self.values is None else f", {self.values!r}"
        default = "" if self.default is None else f", default={self.default!r}"
        return f"By({self.attribute!r}{values}{default})"


def group_text(value: Any) -> str:
    """As the engine compares it, so that 3, 3.0 and "3" are one group."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, numbers.Real):
        is_whole = isinstance(value, int) or float(value).is_integer()
        return str(int(value)) if is_whole else repr(float(value))  # type: ignore[call-overload]
    return "" if value is None else for_engine(time_text(value))


def for_each_group(given: Any, convert: Callable[[Any], Any]) -> Any:
    """Converts a plain value, or each of those that a `By` gives."""
    if not isinstance(given, By):
        return convert(given)
    values = given.values and {k: for_each_group(v, convert) for k, v in given.values.items()}
    default = None if given.default is None else for_each_group(given.default, convert)
    return By(given.attribute, values, default)


def options_of(given: Any) -> list[Any]:
    """The plain values that it gives to some group."""
    found: list[Any] = []
    for_each_group(given, found.append)
    return found


def checked_number(name: str, given: Any) -> Any:
    return for_each_group(given, partial(real, name))


def checked_time(name: str, given: Any) -> Any:
    """With each distribution as its text."""
    return for_each_group(given, lambda one: Distribution.of(name, one).text)


def checked_among(name: str, given: Any) -> dict[str, list[str]]:
    given = _core.parse_among(for_engine(given)).plain() if isinstance(given, str) else given
    if not isinstance(given, Mapping) or not given or not all(isinstance(k, str) for k in given):
        raise TypeError(
            f"{name} must be a dict of groups by attribute, such as {{'age': '65+'}}, "
            f"got {shown(given)}"
        )
    is_several = {k: isinstance(v, Iterable) and not isinstance(v, str) for k, v in given.items()}
    return {
        key: [group_text(plain_value(name, one)) for one in (v if is_several[key] else [v])]
        for key, v in given.items()
    }


def described(given: Any) -> Any:
    """As plain numbers, text and dicts, in the form that a TOML file has."""
    if isinstance(given, By):
        parts = {"by": given.attribute, "values": given.values, "default": given.default}
        given = {name: part for name, part in parts.items() if part is not None}
    if isinstance(given, Mapping):
        return {for_engine(key): described(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return [described(one) for one in given]
    return for_engine(given) if isinstance(given, str) else given


def from_description(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    if not isinstance(plain.get("by"), str):
        return {key: from_description(value) for key, value in plain.items()}
    values = plain.get("values") and {k: from_description(v) for k, v in plain["values"].items()}
    return By(plain["by"], values, from_description(plain.get("default")))


def in_words(given: Any, plain_text: Callable[[Any], str] = abridged) -> str:
    """On one line, for a table or a summary."""
    if not isinstance(given, By):
        return plain_text(given)
    entries = [
        *(given.values or {}).items(),
        *[("others", given.default)] * (given.default is not None),
    ]
    if given.values is None or len(entries) > 6:
        return f"by {given.attribute}"
    parts = (f"{group}: {in_words(value, plain_text)}" for group, value in entries)
    return f"by {given.attribute} ({'; '.join(parts)})"


def time_in_words(given: Any) -> str:
    """A fixed time as its number."""
    fixed = re.fullmatch(r"fixed\(([\d.e+-]+)\)", str(given))
    return abridged(float(fixed[1]) if fixed else given)


_PEOPLE: WeakKeyDictionary[Graph, _core.People] = WeakKeyDictionary()
NOBODY = _core.People(0, [], lambda _: None)


def people_of(graph: Graph) -> _core.People:
    if graph not in _PEOPLE:
        names = [*graph._attributes, *["node"] * ("node" not in graph._attributes)]
        fetch = partial(_attribute, graph._attributes, graph._labels)
        _PEOPLE[graph] = _core.People(graph.n_nodes, [*map(for_engine, names)], fetch)
    return _PEOPLE[graph]


def _attribute(attributes: Attributes, labels: Labels, name: str) -> tuple[list[str], Counts]:
    if name not in attributes:
        return [*map(group_text, labels.values.tolist())], np.arange(labels.size)
    values, codes = attributes[name].in_use()
    texts = [*map(group_text, values.tolist()), *[""] * bool((codes < 0).any())]
    return texts, np.where(codes < 0, len(values), codes)


def factors_on(graph: Graph, name: str, given: Any) -> Any:
    """One for each node, from any form in which `susceptibility` may be given."""
    if isinstance(given, By):
        value = _core.Value(described(checked_number(name, given)))
        given = _core.numbers_by_node(value, people_of(graph), name)
    return graph._labels.factors(name, given)


def groups_on(graph: Graph, by: Any) -> _core.Groups:
    if by is None:
        return _core.Groups()
    if not isinstance(by, str | By):
        raise TypeError(f"by must be the name of an attribute, or a By, got {shown(by)}")
    return _core.Groups(_core.Value(described(for_each_group(by, group_text))), people_of(graph))

"""What the interventions share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from epinetcore._base import _core
from epinetcore._base.text import for_engine, shown
from epinetcore.graph import Graph
from epinetcore.graph._groups import described, people_of
from epinetcore.graph._labels import label_array


def check_fields(one: Intervention, **checks: Callable[[str, Any], Any]) -> None:
    """Replaces each field that is given by what its check returns."""
    for name, check in checks.items():
        if (value := getattr(one, name)) is not None:
            object.__setattr__(one, name, check(name, value))


def checked_names(name: str, given: Any) -> tuple[str, ...]:
    """Of states or layers: one, or several."""
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not names or not all(isinstance(one, str) for one in names):
        raise TypeError(f"{name} must be a name or a list of names, got {shown(given)}")
    return tuple(map(for_engine, names))


class Intervention:
    """What the interventions share. Not for subclassing.

    Each can also be read like the dict that a saved file has for it, as in `one["kind"]`.
    """

    def _to_engine(self, graph: Graph | None) -> Any:
        """Without a graph, it serves only to be checked."""
        given = {
            k: v for k, v in vars(self).items() if v is not None and k not in ("nodes", "graph")
        }
        kind = next(base for base in type(self).__mro__ if base.__base__ is Intervention)
        people = None if graph is None else people_of(graph)
        return getattr(_core, kind.__name__)(_core.Value(described(given)), people)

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

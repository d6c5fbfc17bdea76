"""The users' names for nodes, and the way back from names to indices."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from epinetcore._base import _core
from epinetcore._base.arguments import real
from epinetcore._base.arrays import frozen, real_array
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Floats
from epinetcore._storage.stored import Stored


def is_integer(label: Any) -> bool:
    return isinstance(label, int | np.integer) and not isinstance(label, bool)


def label_array(labels: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """int64 where that holds every label, otherwise objects, so that tuples stay whole."""
    if isinstance(labels, np.ndarray):
        if labels.dtype.kind == "i" and labels.ndim == 1:
            return labels.astype(np.int64)
        labels = labels.tolist()
    if all(is_integer(label) and -(2**63) <= label < 2**63 for label in labels):
        return np.array(labels, dtype=np.int64)
    return np.fromiter(labels, dtype=object, count=len(labels))


class Labels(Stored):
    """Distinct labels in node order. The usual 0, 1, 2, ... take no memory."""

    def __init__(self, size: int, values: NDArray[Any] | None = None) -> None:
        self.size = size
        if values is not None and values.dtype != object:
            values = None if np.array_equal(values, np.arange(size)) else values
        self.given = None if values is None else frozen(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.size, self.given)

    def _to_fields(self) -> dict[str, Any]:
        return {"size": self.size, "values": self.given}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        size, values = fields["size"], fields["values"]
        if values is not None and not values.shape == (size,) == (
            len(set(values) if values.dtype == object else np.unique(values)),
        ):
            raise ValueError(f"there must be {size} distinct labels")
        return cls(size, values)

    @cached_property
    def values(self) -> NDArray[Any]:
        return frozen(np.arange(self.size)) if self.given is None else self.given

    def at(self, indices: NDArray[Any]) -> NDArray[Any]:
        return indices.astype(np.int64) if self.given is None else self.given[indices]

    def indices(self, name: str, selection: Any) -> Counts:
        """The sorted, distinct indices of one label or of a collection of labels."""
        if selection is None:
            return np.empty(0, dtype=np.int64)
        return np.unique(self.places(name, self._as_labels(name, selection)))

    def starting_nodes(self, initial_infected: Any, immune: Any) -> tuple[Counts, Counts]:
        index_cases = self.indices("initial_infected", initial_infected)
        immune_nodes = self.indices("immune", immune)
        if initial_infected is not None:
            if len(index_cases) == 0:
                raise ValueError("initial_infected is empty: an epidemic needs an index case")
            both = np.intersect1d(index_cases, immune_nodes, assume_unique=True)
            if len(both) > 0:
                raise ValueError(f"node {shown(self.at(both)[0])} is both an index case and immune")
        return index_cases, immune_nodes

    def factors(self, name: str, given: Any) -> Floats | None:
        """One per node: from a sequence in their order, or a dict or Series with 1 for the rest."""
        if given is None:
            return None
        if hasattr(given, "items"):
            pairs = list(given.items())
            places = self.places(name, self._as_labels(name, [label for label, _ in pairs]))
            if len(np.unique(places)) < len(places):
                raise ValueError(f"{name} names a node twice")
            make_default = getattr(given, "default_factory", None)
            factors = np.full(self.size, real(name, make_default()) if make_default else 1.0)
            factors[places] = real_array(name, [value for _, value in pairs])
        elif len(factors := real_array(name, given)) != self.size:
            raise ValueError(
                f"{name} must have one value for each of the {self.size:,} nodes, "
                f"got {len(factors):,}"
            )
        for extreme in (factors.min(initial=1), factors.max(initial=1)):
            _core.require_factor(name, extreme)
        return factors

    def places(self, name: str, wanted: NDArray[Any]) -> Counts:
        """The index of each of these labels."""
        found = self.find(wanted)
        if (found < 0).any():
            examples = ", ".join(shown(label) for label in self.at(np.arange(min(3, self.size))))
            raise ValueError(
                f"{name} names {shown(wanted[found < 0][0])}, which is not a node of the graph; "
                f"its labels start {examples}"
            )
        return found

    def _as_labels(self, name: str, selection: Any) -> NDArray[Any]:
        if isinstance(selection, np.ma.MaskedArray):
            selection = selection.compressed()
        if isinstance(selection, np.ndarray) and selection.ndim == 0:
            selection = selection.item()
        if isinstance(selection, dict) or hasattr(selection, "columns"):
            raise TypeError(
                f"{name} takes labels, not a {type(selection).__name__}; pass a list of them"
            )
        is_single = isinstance(selection, str | bytes) or not isinstance(selection, Iterable)
        if is_single or (isinstance(selection, Hashable) and self._is_object_label(selection)):
            selection = [selection]
        wanted = label_array(selection if isinstance(selection, np.ndarray) else list(selection))
        for label in wanted if wanted.dtype == object else ():
            if isinstance(label, bool | np.bool_):
                raise TypeError(f"{name} takes labels, not booleans; for a mask use g.labels[mask]")
            if not isinstance(label, Hashable):
                raise TypeError(f"{name} must be a label or a list of labels, got {shown(label)}")
        if len(wanted) == self.size > 2 and all(label in (0, 1) for label in wanted):
            raise TypeError(f"{name} takes labels, not 0 and 1; for a mask use g.labels[mask == 1]")
        return wanted

    def _is_object_label(self, candidate: Hashable) -> bool:
        try:
            return self.values.dtype == object and candidate in self._index_of
        except TypeError:  # a tuple that holds a list
            return False

    def find(self, wanted: NDArray[Any]) -> Counts:
        """-1 for a label that is not here."""
        if wanted.dtype == object or (self.given is not None and self.given.dtype == object):
            return np.array([self._index_of.get(label, -1) for label in wanted], dtype=np.int64)
        if self.given is None or self.size == 0:
            return np.where((wanted >= 0) & (wanted < self.size), wanted, -1)
        place = np.searchsorted(self.given, wanted, sorter=self._order).clip(max=self.size - 1)
        found = self._order[place]
        return np.where(self.given[found] == wanted, found, -1)

    @cached_property
    def _order(self) -> Counts:
        return np.argsort(self.values, kind="stable")

    @cached_property
    def _index_of(self) -> dict[Any, int]:
        return {label: index for index, label in enumerate(self.values.tolist())}

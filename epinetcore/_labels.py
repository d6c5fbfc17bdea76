"""The users' names for nodes, and the way back from names to indices."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._arguments import Counts, frozen, shown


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


class Labels:
    """Distinct labels in node order. The usual 0, 1, 2, ... take no memory."""

    def __init__(self, size: int, values: NDArray[Any] | None = None) -> None:
        self.size = size
        if values is not None and values.dtype != object:
            values = None if np.array_equal(values, np.arange(size)) else values
        self.given = None if values is None else frozen(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.size, self.given)

    @cached_property
    def values(self) -> NDArray[Any]:
        return frozen(np.arange(self.size)) if self.given is None else self.given

    def at(self, indices: NDArray[Any]) -> NDArray[Any]:
        return indices.astype(np.int64) if self.given is None else self.given[indices]

    def indices(self, name: str, selection: Any) -> Counts:
        """The sorted, distinct indices of one label or of a collection of labels."""
        if selection is None:
            return np.empty(0, dtype=np.int64)
        wanted = self._as_labels(name, selection)
        found = self._find(wanted)
        if (found < 0).any():
            examples = ", ".join(shown(label) for label in self.at(np.arange(min(3, self.size))))
            raise ValueError(
                f"{name} names {shown(wanted[found < 0][0])}, which is not a node of the graph; "
                f"its labels start {examples}"
            )
        return np.unique(found)

    def _as_labels(self, name: str, selection: Any) -> NDArray[Any]:
        if isinstance(selection, np.ndarray) and selection.ndim == 0:
            selection = selection.item()
        is_single = isinstance(selection, str | bytes) or not isinstance(selection, Iterable)
        if is_single or (isinstance(selection, Hashable) and self._is_object_label(selection)):
            selection = [selection]
        wanted = label_array(selection if isinstance(selection, np.ndarray) else list(selection))
        for label in wanted if wanted.dtype == object else ():
            if isinstance(label, bool | np.bool_):
                raise TypeError(f"{name} takes labels, not booleans; for a mask use g.labels[mask]")
            if not isinstance(label, Hashable):
                raise TypeError(f"{name} must be a label or a list of labels, got {shown(label)}")
        return wanted

    def _is_object_label(self, candidate: Hashable) -> bool:
        try:
            return self.values.dtype == object and candidate in self._index_of
        except TypeError:  # a tuple that holds a list
            return False

    def _find(self, wanted: NDArray[Any]) -> Counts:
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

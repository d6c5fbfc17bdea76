"""What is known about each person, kept without pandas."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, DataFrame
from epinetcore._storage.stored import Stored
from epinetcore.graph._labels import Labels, is_integer, label_array

if TYPE_CHECKING:
    import pandas as pd

ValuesLike: TypeAlias = Iterable[object] | Mapping[Any, object]
"""A value for each node in the order of the labels, or a dict or Series by label."""

AttributesLike: TypeAlias = DataFrame | Mapping[str, ValuesLike]
"""A DataFrame indexed by label, or a dict with the values of each attribute under its name."""


@dataclass(frozen=True, eq=False)
class Attribute(Stored):
    """Each distinct value once, and for each node the place of its own, or -1 for none."""

    values: NDArray[Any] | None
    """None if the codes are themselves the values, as the numbers of households are."""
    codes: NDArray[np.int32]
    _first_format = 2

    @classmethod
    def of(cls, name: str, given: Any) -> Attribute:
        """From one value for each node."""
        dtype = getattr(given, "dtype", None)
        if getattr(dtype, "name", None) == "category":
            categorical = getattr(given, "array", given)
            return cls.of(name, categorical.categories).at(categorical.codes)
        if isinstance(dtype, np.dtype) and dtype.kind in "bif" and not np.ma.is_masked(given):
            widest = {"b": "bool", "i": "int64", "f": "float64"}[dtype.kind]
            array: NDArray[Any] = np.asarray(given, widest)
            is_known = array == array
            values, places = np.unique(array[is_known], return_inverse=True)
            codes = np.full(len(array), -1, dtype=np.int32)
            codes[is_known] = places
            return cls(values, codes)
        if isinstance(given, np.ndarray) and given.dtype.kind == "M":
            given = given.astype("datetime64[us]")  # which, unlike nanoseconds, gives dates
        place_of: dict[Any, int] = {None: -1}
        listed = given.tolist() if hasattr(given, "tolist") else given
        found = [place_of.setdefault(plain_value(name, one), len(place_of) - 1) for one in listed]
        distinct = list(place_of)[1:]
        try:
            order = sorted(range(len(distinct)), key=distinct.__getitem__)
        except TypeError:
            order = sorted(range(len(distinct)), key=lambda place: repr(distinct[place]))
        ranks = np.append(np.argsort(order), -1).astype(np.int32)
        return cls(_typed([distinct[place] for place in order]), ranks[np.array(found, np.int64)])

    def at(self, places: NDArray[Any]) -> Attribute:
        """The values at these places, and none at -1."""
        return Attribute(self.values, np.append(self.codes, np.int32(-1))[places])

    def in_use(self) -> tuple[NDArray[Any], Counts]:
        """The values that some node has, and each node's place among those."""
        used, codes = np.unique(np.append(self.codes, -1), return_inverse=True)
        return used[1:] if self.values is None else self.values[used[1:]], codes[:-1] - 1

    def tolist(self) -> list[Any]:
        values, codes = self.in_use()
        return list(np.append(values.astype(object), [None])[codes])

    def to_pandas(self) -> Any:
        import pandas as pd

        is_missing = self.codes < 0
        if self.values is None:
            data = self.codes.astype(np.int64)
        else:
            blank = {"O": None, "f": np.nan}.get(self.values.dtype.kind, 0)
            data = np.append(self.values, np.array([blank], self.values.dtype))[self.codes]
        if data.dtype.kind in "ib" and is_missing.any():
            kind = pd.arrays.IntegerArray if data.dtype.kind == "i" else pd.arrays.BooleanArray
            return kind(data, is_missing)
        return data

    def described(self, name: str) -> str:
        n_missing = np.count_nonzero(self.codes < 0)
        return name + f" ({n_missing:,} without)" * bool(n_missing)

    def check(self, name: str, n_nodes: int) -> None:
        """For one that comes from a file."""
        codes, values = self.codes, self.values
        fits = codes.dtype == np.int32 and codes.shape == (n_nodes,) and codes.min(initial=0) >= -1
        if values is not None:
            fits = fits and values.ndim == 1 and codes.max(initial=-1) < len(values)
        if not (fits and isinstance(name, str)):
            raise ValueError(f"the attribute {shown(name)} lacks a value for each node")


Attributes: TypeAlias = Mapping[str, Attribute]


def plain_value(name: str, value: Any) -> Hashable:
    """As text, a number, a truth value or a date, or None if it is missing."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    value = value.item() if isinstance(value, np.generic) else value
    kind = type(value).__name__
    if value is None or kind in ("NAType", "NaTType"):
        return None
    if isinstance(value, str) or kind in ("Interval", "Period"):  # as from pandas.cut
        return str(value) or None
    if isinstance(value, bool | datetime.date):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) or kind == "Decimal":
        return float(value) if value == value else None
    raise TypeError(f"{name} must hold text, numbers, truth values or dates, got {shown(value)}")


def _typed(values: list[Any]) -> NDArray[Any]:
    if values and all(isinstance(value, bool) for value in values):
        return np.array(values)
    if any(isinstance(value, float) for value in values) and all(
        isinstance(value, float) or (is_integer(value) and abs(value) <= 2**53) for value in values
    ):
        return np.array(values, dtype=np.float64)
    return label_array(values) if values else np.empty(0, dtype=object)


def checked_attributes(table: Any, labels: Labels) -> dict[str, Attribute]:
    if table is None:
        return {}
    if not (isinstance(table, Mapping) or hasattr(table, "columns")):
        raise TypeError(
            f"attributes must be a DataFrame or a dict of columns by name, got {shown(table)}"
        )
    attributes: dict[str, Attribute] = {}
    for name, given in table.items():
        if not isinstance(name, str):
            raise TypeError(f"the name of an attribute must be text, got {shown(name)}")
        if not name.strip() or name in attributes:
            raise ValueError(f"each attribute needs a name of its own, got {shown(name)}")
        attributes[name] = _by_node(f"the attribute {shown(name)}", given, labels)
    if hasattr(table, "columns"):
        _refuse_ids_outside_index(table, labels)
    return attributes


def _refuse_ids_outside_index(table: Any, labels: Labels) -> None:
    """Row numbers that happen to be labels too would give everyone another's values."""
    if type(table.index).__name__ != "RangeIndex" or table.index.name is not None:
        return
    for name in table.columns:
        if _core.plain_name(name) in _core.node_id_names():
            ids = label_array(table[name].to_numpy())
            are_labels = len(set(ids)) == len(ids) and (labels.find(ids) >= 0).all()
            if are_labels and not np.array_equal(ids, table.index):
                raise ValueError(
                    f"the table is indexed by row number, but its column {shown(name)} holds the "
                    f"labels; pass table.set_index({name!r})"
                )


def _by_node(name: str, given: Any, labels: Labels) -> Attribute:
    if hasattr(given, "keys") and not hasattr(given, "columns"):
        is_dict = isinstance(given, Mapping)
        keys = label_array(list(given) if is_dict else given.index.to_numpy())
        try:
            nodes = labels.places(name, keys)
        except ValueError as error:
            advice = "; index the table by label, as with set_index" * (not is_dict)
            raise ValueError(f"{error}{advice}") from None
        rows = np.full(labels.size, -1)
        rows[nodes] = np.arange(len(nodes))
        if (is_repeated := rows[nodes] != np.arange(len(nodes))).any():
            raise ValueError(f"{name} names {shown(keys[is_repeated][0])} twice")
        return Attribute.of(name, list(given.values()) if is_dict else given).at(rows)
    is_flat = isinstance(given, Iterable) and getattr(given, "ndim", 1) == 1
    if isinstance(given, str | bytes | Set) or not is_flat:
        raise TypeError(
            f"{name} must be a sequence with a value for each node, or a dict or Series by label, "
            f"got {shown(given)}"
        )
    attribute = Attribute.of(name, given)
    if len(attribute.codes) != labels.size:
        raise ValueError(
            f"{name} must have one value for each of the {labels.size:,} nodes, "
            f"got {len(attribute.codes):,}"
        )
    return attribute


def attributes_at(attributes: Attributes, places: NDArray[Any]) -> dict[str, Attribute]:
    return {name: attribute.at(places) for name, attribute in attributes.items()}


def attribute_frame(attributes: Attributes, labels: Labels) -> pd.DataFrame:
    import pandas as pd

    index = pd.Index(labels.values, name="node", tupleize_cols=False, copy=True)
    return pd.DataFrame({name: one.to_pandas() for name, one in attributes.items()}, index=index)

"""Values as JSON and arrays, and back. docs/saving.md describes the result."""

import datetime
import math
import re
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.text import shown
from epinetcore._storage.stored import TYPES, Stored

_EXACT_IN_A_DOUBLE = 2**53
_FROM_TEXT: dict[str, Callable[[str], Any]] = {
    "float": float,
    "integer": int,
    "bytes": bytes.fromhex,
    "date": datetime.date.fromisoformat,
    "datetime": datetime.datetime.fromisoformat,
}
_FROM_ITEMS: dict[str, Callable[[list[Any]], Any]] = {
    "tuple": tuple,
    "frozenset": frozenset,
    "dict": dict,
    "objects": lambda items: np.fromiter(items, dtype=object, count=len(items)),
}


class Encoder:
    def __init__(self) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}
        self.format = 1

    def encode(self, value: Any, where: str = "") -> Any:
        """`where` is the path of field names, after which an array's file is named."""
        value = value.item() if isinstance(value, np.generic) else value
        if value is None or isinstance(value, bool | str):
            return value
        if isinstance(value, int):
            return value if abs(value) <= _EXACT_IN_A_DOUBLE else _text("integer", str(value))
        if isinstance(value, float):
            return value if math.isfinite(value) else _text("float", repr(value))
        if isinstance(value, Stored):
            self.format = max(self.format, value._format)
            name = next(c.__name__ for c in type(value).__mro__ if TYPES.get(c.__name__) is c)
            return {"type": name} | self._named(value._to_fields(), where)
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            return {"type": "array", "file": self._file_for(value, where)}
        if isinstance(value, dict) and all(isinstance(k, str) and k != "type" for k in value):
            return self._named(value, where)
        if isinstance(value, list):
            return [self.encode(item, where) for item in value]
        return self._uncommon(value, where)

    def _uncommon(self, value: Any, where: str) -> Any:
        if isinstance(value, dict):
            return {"type": "dict", "items": self.encode([*map(list, value.items())], where)}
        for name, kind in ("tuple", tuple), ("frozenset", frozenset), ("objects", np.ndarray):
            if isinstance(value, kind):
                return {"type": name, "items": self.encode(list(value), where)}
        pd = sys.modules.get("pandas")
        if pd is not None and isinstance(value, pd.Timestamp):
            return _text("timestamp", value.isoformat()) | {"zone": value.tz and str(value.tz)}
        if pd is not None and isinstance(value, pd.Index):
            fields = {"items": value.tolist(), "dtype": str(value.dtype), "name": value.name}
            fields["frequency"] = getattr(value, "freqstr", None)
            return {"type": "index"} | self._named(fields, where)
        if isinstance(value, datetime.date):
            kind_name = "datetime" if isinstance(value, datetime.datetime) else "date"
            return _text(kind_name, value.isoformat())
        if isinstance(value, bytes):
            return _text("bytes", value.hex())
        raise TypeError(
            f"{shown(value)} cannot be saved: labels must be text, numbers, dates, or tuples of "
            f"those, not {type(value).__name__}"
        )

    def _named(self, fields: dict[str, Any], where: str) -> dict[str, Any]:
        return {name: self.encode(value, f"{where}/{name}") for name, value in fields.items()}

    def _file_for(self, array: NDArray[Any], where: str) -> str:
        stem = re.sub(r"[^a-z0-9_/]", "-", where.lower())[-150:]
        stem = "/".join(filter(None, stem.split("/")))
        name = f"{stem}.{len(self.arrays)}.npy" if f"{stem}.npy" in self.arrays else f"{stem}.npy"
        self.arrays[name] = array
        return name


def _text(kind: str, text: str) -> dict[str, Any]:
    return {"type": kind, "text": text}


def decode(value: Any, array: Callable[[str, bool], NDArray[Any]], mapped: bool = False) -> Any:
    """Builds nothing but plain values and the types that `Stored` knows."""
    if isinstance(value, list):
        return [decode(item, array, mapped) for item in value]
    if not isinstance(value, dict):
        return value
    kind = value.get("type")
    if kind == "array":
        return array(value["file"], mapped)
    mapped = TYPES[kind]._may_be_mapped if kind in TYPES else mapped
    fields = {name: decode(item, array, mapped) for name, item in value.items() if name != "type"}
    if kind is None:
        return fields
    if kind in TYPES:
        return TYPES[kind]._from_fields(fields)
    if kind in _FROM_TEXT:
        return _FROM_TEXT[kind](fields["text"])
    if kind in _FROM_ITEMS:
        return _FROM_ITEMS[kind](fields["items"])
    if kind in ("timestamp", "index"):
        return _pandas_value(kind, fields)
    raise ValueError(f"there is no type {shown(kind)}")


def _pandas_value(kind: str, fields: dict[str, Any]) -> Any:
    import pandas as pd

    if kind == "timestamp":
        moment = pd.Timestamp(fields["text"])
        return moment.tz_convert(fields["zone"]) if fields["zone"] else moment
    index = pd.Index(fields["items"], fields["dtype"], name=fields["name"])
    return pd.DatetimeIndex(index, freq=fields["frequency"]) if fields["frequency"] else index

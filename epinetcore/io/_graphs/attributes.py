"""Attributes of nodes as the engine's readers and its writer spell them."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from epinetcore._base import _core
from epinetcore.graph._attributes import Attribute

Spelt: TypeAlias = tuple[str, list[str], Any, str]
"""The name, each value as text with "" for none, each node's place among them, and their kind."""

_READERS: dict[str, Callable[[str], Any]] = {
    "text": str,
    "integer": int,
    "real": float,
    "truth": "True".__eq__,
}
_KINDS = {"i": "integer", "f": "real", "b": "truth"}


def from_spelling(spelt: Sequence[Spelt]) -> dict[str, Attribute]:
    return {
        name: Attribute.of(name, [_READERS[kind](text) if text else None for text in texts]).at(
            np.asarray(codes, dtype=np.int64)
        )
        for name, texts, codes, kind in spelt
    }


def from_cells(name: str, cells: list[str], notes: list[str]) -> Attribute:
    """As numbers or truth values, if that is what they all are."""
    spelt, remarks = _core.attribute_from_cells(name, cells)
    notes += remarks
    return from_spelling([spelt])[name]


def spelling_of(name: str, attribute: Attribute) -> Spelt:
    values, codes = attribute.in_use()
    return name, ["", *map(str, values.tolist())], codes + 1, _KINDS.get(values.dtype.kind, "text")

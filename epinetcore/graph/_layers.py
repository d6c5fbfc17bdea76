"""The settings in which pairs meet: from users' names to the engine's layers, and to files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored
from epinetcore.graph._attributes import Attribute


class StatedLayers(NamedTuple):
    names: list[str]
    numbers: NDArray[Any]
    """For each pair, the place of its layer among the names."""


@dataclass(frozen=True, eq=False)
class Layers(Stored):
    """The engine's layers as they are saved."""

    names: list[str]
    mixes: Floats
    mix_of_neighbour: NDArray[np.int32]
    _first_format = 2

    @classmethod
    def of(cls, core: _core.Graph) -> Layers:
        mixes, mix_of_neighbour = core.mixes()
        return cls(core.layer_names, mixes, mix_of_neighbour.view(np.int32))

    def put_on(self, core: _core.Graph) -> _core.Graph:
        if self.mixes.shape[1:] != (len(self.names),):
            raise ValueError("the mixes must have a column for each layer")
        numbers = self.mix_of_neighbour.astype(np.int32, casting="safe", copy=False)
        return core.with_layers(self.names, self.mixes, numbers.view(np.uint32))


def layer_name(value: Any) -> str:
    """Layers that are numbered are known by those numbers as text."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def stated_layers(given: Any, n_pairs: int) -> StatedLayers | None:
    """From one name for each pair. The names come out sorted."""
    is_flat = isinstance(given, Iterable) and getattr(given, "ndim", 1) == 1
    if isinstance(given, str | bytes | Mapping | Set) or not is_flat:
        raise TypeError(f"layers must be a sequence with a name for each pair, got {shown(given)}")
    values, codes = Attribute.of("layers", given).in_use()
    if len(codes) != n_pairs:
        raise ValueError(
            f"layers must have one name for each of the {n_pairs:,} pairs, got {len(codes):,}"
        )
    texts = [*map(layer_name, values.tolist()), ""]
    names = sorted(set(texts) - {""})
    if len(names) > _core.max_layers:
        raise ValueError(
            f"a graph can have at most {_core.max_layers} layers, got {len(names):,}: "
            f"{shown(names)}"
        )
    numbers = np.array([names.index(text) if text else -1 for text in texts])[codes]
    if (numbers < 0).any():
        raise ValueError(
            f"the layer of pair {(numbers < 0).argmax():,} (counting from 0) is missing; give "
            "such pairs a layer of their own, such as 'other'"
        )
    return StatedLayers(names, numbers) if names else None

"""What can be saved. A class's name and its fields' names are part of the file format."""

from __future__ import annotations

import dataclasses
import os
from typing import Any, ClassVar, Self

TYPES: dict[str, type[Stored]] = {}


class Stored:
    """A part of a saved file. By default it is a dataclass, and its fields are what is saved."""

    _stays_mapped: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("epinetcore."):
            TYPES[cls.__name__] = cls

    def _to_fields(self) -> dict[str, Any]:
        return {name.lstrip("_"): getattr(self, name) for name in self._field_names()}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        names = {name.lstrip("_"): name for name in cls._field_names()}
        return cls(**{names[key]: value for key, value in fields.items()})

    @classmethod
    def _field_names(cls) -> list[str]:
        return [field.name for field in dataclasses.fields(cls)]  # type: ignore[arg-type]


class Saveable(Stored):
    """A graph or a result."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it whole to one file, which `epinetcore.load` reads."""
        from epinetcore.io import _saved

        _saved.save(self, path)

    def _repr_html_(self) -> str:
        from epinetcore._html import notebook_view

        return notebook_view(str(self), getattr(self, "to_frame", None) if self._is_small else None)

    @property
    def _is_small(self) -> bool:
        """Whether its table is worth making just to be shown."""
        return True

"""What can be saved. A class's name and its fields' names are part of the file format."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, Self

TYPES: dict[str, type[Stored]] = {}


class Stored:
    """A part of a saved file. By default it is a dataclass, and its fields are what is saved."""

    _may_be_mapped: ClassVar[bool] = False
    _first_format: ClassVar[int] = 1
    """A file that holds one says so, which stops earlier releases from reading only part of it."""
    _later_fields: ClassVar[dict[str, int]] = {}
    """The format that added each of these fields, which is saved only if it is not empty."""

    def __init_subclass__(cls, stored: bool = True) -> None:
        if stored and cls.__module__.startswith("epinetcore."):
            TYPES[cls.__name__] = cls

    def _to_fields(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self._field_names()}
        return {k.lstrip("_"): v for k, v in values.items() if k not in self._later_fields or v}

    @property
    def _format(self) -> int:
        needed = (number for name, number in self._later_fields.items() if getattr(self, name))
        return max([self._first_format, *needed])

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        names = {name.lstrip("_"): name for name in cls._field_names()}
        return cls(**{names[key]: value for key, value in fields.items()})

    @classmethod
    def _field_names(cls) -> list[str]:
        return [field.name for field in dataclasses.fields(cls)]  # type: ignore[arg-type]

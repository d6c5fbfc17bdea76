"""Keeps the constructors of results, which users never call, out of the reference."""

from collections.abc import Iterator
from typing import Any

import griffe


def classes(module: griffe.Module) -> Iterator[griffe.Class]:
    for member in module.members.values():
        if isinstance(member, griffe.Class):
            yield member
        if isinstance(member, griffe.Module):
            yield from classes(member)


class HideInternalConstructors(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        internal = [
            cls
            for cls in classes(pkg)
            if any(p.name == "provenance" or p.name.startswith("_") for p in cls.parameters)
        ]
        for cls in internal:
            cls.members.pop("__init__", None)

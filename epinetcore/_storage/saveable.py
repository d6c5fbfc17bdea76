"""What graphs and results share: they save themselves, and show themselves in a notebook."""

from __future__ import annotations

import os

from epinetcore._base.html import notebook_view
from epinetcore._storage.saving import save
from epinetcore._storage.stored import Stored


class Saveable(Stored):
    """A graph or a result."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it whole to one file, which `epinetcore.load` reads."""
        save(self, path)

    def _repr_html_(self) -> str:

        return notebook_view(str(self), getattr(self, "to_frame", None) if self._is_small else None)

    @property
    def _is_small(self) -> bool:
        """Whether its table is worth making just to be shown."""
        return True

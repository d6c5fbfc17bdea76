"""What graphs and results share: they save themselves, and show themselves in a notebook."""

from __future__ import annotations

from epinetcore._base.html import notebook_view
from epinetcore._base.types import PathLike
from epinetcore._storage.saving import save
from epinetcore._storage.stored import Stored


class Saveable(Stored):
    """A graph or a result."""

    def save(self, path: PathLike) -> None:
        """Write this object to one file, which `epinetcore.load` reads back whole.

        Parameters
        ----------
        path : PathLike
            The file to write, usually with a name that ends in `.npz`. An existing file is replaced
            only once the new one is complete.
        """
        save(self, path)

    def _repr_html_(self) -> str:
        return notebook_view(str(self), getattr(self, "to_frame", None) if self._is_small else None)

    @property
    def _is_small(self) -> bool:
        """Whether its table is worth making just to be shown."""
        return True

"""What a result records so that it can be repeated."""

from dataclasses import dataclass
from typing import Any, Self

from epinetcore._storage.saveable import Saveable
from epinetcore._storage.stored import Stored
from epinetcore.interventions import as_records, from_records
from epinetcore.models import Model


@dataclass(frozen=True)
class Provenance(Stored):
    version: str
    seed: int
    model: Model
    graph_fingerprint: str
    settings: dict[str, Any]
    """The other arguments that the result depends on."""

    def _to_fields(self) -> dict[str, Any]:
        return super()._to_fields() | {"settings": as_records(self.settings, with_graphs=True)}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        return super()._from_fields(fields | {"settings": from_records(fields["settings"])})


@dataclass(frozen=True, repr=False, eq=False)
class Result(Saveable):
    """The base of everything that comes from simulation."""

    provenance: Provenance

    @property
    def seed(self) -> int:
        return self.provenance.seed

    @property
    def model(self) -> Model:
        return self.provenance.model

"""What a result records so that it can be repeated."""

from dataclasses import dataclass
from typing import Any

from epinetcore._stored import Saveable, Stored
from epinetcore.models import Model


@dataclass(frozen=True)
class Provenance(Stored):
    version: str
    seed: int
    model: Model
    graph_fingerprint: str
    settings: dict[str, Any]
    """The other arguments that the result depends on."""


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

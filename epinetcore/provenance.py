"""What a result records so that it can be repeated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from epinetcore._storage.saveable import Saveable
from epinetcore._storage.stored import Stored
from epinetcore.interventions import as_records, from_records
from epinetcore.models import Model


@dataclass(frozen=True)
class Provenance(Stored):
    """The record of what produced a result, from which you can repeat it.

    Every simulated result has one as its `provenance`.

    Attributes
    ----------
    version : str
        The version of epinetcore that produced the result.
    seed : int
        The random seed, whether you gave it or it was drawn afresh.
    model : Model
        The epidemic model.
    graph_fingerprint : str
        The `fingerprint` of the network, by which you can check that you have the same one.
    settings : dict
        The other arguments that the result depends on, by name.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> first = enc.simulate(g, enc.SIR(tau=0.3, gamma=1), seed=1, n_initial=5)
    >>> p = first.provenance
    >>> enc.simulate(g, p.model, seed=p.seed, **p.settings).final_size == first.final_size
    True
    """

    version: str
    seed: int
    model: Model
    graph_fingerprint: str
    settings: dict[str, Any]

    def _to_fields(self) -> dict[str, Any]:
        return super()._to_fields() | {"settings": as_records(self.settings, with_graphs=True)}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        return super()._from_fields(fields | {"settings": from_records(fields["settings"])})


@dataclass(frozen=True, repr=False, eq=False)
class Result(Saveable):
    """The base of everything that comes from simulation.

    Attributes
    ----------
    provenance : Provenance
        The version, seed, model, network and settings that produced the result.
    """

    provenance: Provenance

    @property
    def seed(self) -> int:
        """The random seed, with which the same call gives the same result."""
        return self.provenance.seed

    @property
    def model(self) -> Model:
        """The epidemic model that was simulated."""
        return self.provenance.model

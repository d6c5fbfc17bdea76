"""Epidemic models: small frozen values, checked when they are made."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any

from epinetcore import _core
from epinetcore._arguments import real, shown, whole
from epinetcore.graph import as_graph


@dataclass(frozen=True)
class Model(ABC):
    """The common type of the models. Not for subclassing."""

    def __post_init__(self) -> None:
        for field in fields(self):
            check = whole if field.type == "int" else real
            object.__setattr__(self, field.name, check(field.name, getattr(self, field.name)))
        self._compile()

    @abstractmethod
    def _compile(self) -> _core.Model: ...


@dataclass(frozen=True)
class SI(Model):
    """Continuous time. Cases transmit along each edge at rate `tau` and never recover."""

    tau: float

    def _compile(self) -> _core.Model:
        return _core.Model.sir(self.tau, 0)


@dataclass(frozen=True)
class SIR(Model):
    """Continuous time. Cases transmit along each edge at rate `tau` and recover at rate `gamma`."""

    tau: float
    gamma: float

    @classmethod
    def from_r0(cls, r0: float, graph: Any, gamma: float = 1.0) -> SIR:
        """The model whose R0 is `r0` on a configuration model with the degrees of `graph`.

        An edge transmits with probability T = tau / (tau + gamma), and R0 = T <k(k-1)> / <k>.
        """
        tau = _core.tau_for_r0(real("r0", r0), real("gamma", gamma), as_graph(graph)._core)
        return cls(tau, gamma)

    def _compile(self) -> _core.Model:
        return _core.Model.sir(self.tau, self.gamma)


@dataclass(frozen=True)
class ReedFrost(Model):
    """Discrete time. For one step, a case infects each neighbour with probability `p`.

    `p=1` is the unrestricted epidemic.
    """

    p: float

    def _compile(self) -> _core.Model:
        return _core.Model.discrete_sir(self.p, 1)


@dataclass(frozen=True)
class MaxBound(Model):
    """Discrete time. For one step, a case makes `c` attempts on neighbours drawn with replacement.

    The draw includes neighbours that are no longer susceptible, its own infector among them, and
    takes no notice of weights.
    """

    c: int

    def _compile(self) -> _core.Model:
        return _core.Model.max_bound(self.c)


@dataclass(frozen=True)
class DiscreteSIR(Model):
    """Discrete time. Each step, a case infects each neighbour with probability `p`.

    It then recovers with probability `recovery`, so it is infectious for at least one step.
    """

    p: float
    recovery: float

    def _compile(self) -> _core.Model:
        return _core.Model.discrete_sir(self.p, self.recovery)


def as_model(value: Any) -> Model:
    if not isinstance(value, Model):
        raise TypeError(f"model must be a model such as SIR(tau=0.3, gamma=1), got {shown(value)}")
    return value

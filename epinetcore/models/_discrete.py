"""Models in discrete time."""

from __future__ import annotations

from dataclasses import dataclass

from epinetcore._base import _core
from epinetcore.models._model import Model


@dataclass(frozen=True, repr=False)
class ReedFrost(Model):
    """Discrete time. For one step, a case infects each neighbour with probability `p`.

    `p=1` is the unrestricted epidemic.
    """

    p: float

    def _compile(self) -> _core.Model:
        return _core.Model.discrete_sir(self.p, 1)


@dataclass(frozen=True, repr=False)
class MaxBound(Model):
    """Discrete time. For one step, a case makes `c` attempts on neighbours drawn with replacement.

    The draw includes neighbours that are no longer susceptible, its own infector among them, and
    takes no notice of weights.
    """

    c: int

    def _compile(self) -> _core.Model:
        return _core.Model.max_bound(self.c)


@dataclass(frozen=True, repr=False)
class DiscreteSIR(Model):
    """Discrete time. Each step, a case infects each neighbour with probability `p`.

    It then recovers with probability `recovery`, so it is infectious for at least one step.
    """

    p: float
    recovery: float

    def _compile(self) -> _core.Model:
        return _core.Model.discrete_sir(self.p, self.recovery)

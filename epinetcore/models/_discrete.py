"""Models in discrete time."""

from __future__ import annotations

from dataclasses import dataclass

from epinetcore._base import _core
from epinetcore.models._model import Model


@dataclass(frozen=True, repr=False)
class ReedFrost(Model):
    """A model in discrete time, in which a case is infectious for one step and is then immune.

    Each step is one generation of cases.

    Parameters
    ----------
    p : float
        The chance that a case infects each susceptible contact. With 1, every contact transmits,
        which is called the unrestricted epidemic.
    """

    p: float

    def _compile(self) -> _core.Model:
        return _core.Model.discrete_sir(self.p, 1)


@dataclass(frozen=True, repr=False)
class MaxBound(Model):
    """A model in discrete time, in which a case infects at most `c` people.

    A case is infectious for one step, and makes `c` attempts on contacts drawn with replacement. An
    attempt is wasted on a contact who is no longer susceptible, such as the case's own infector.

    This maximum-bound model has no hazard of transmission. So it ignores weights, and refuses
    `susceptibility`, `infectiousness`, leaky vaccines and the `factor` of a `Change`.

    Parameters
    ----------
    c : int
        The number of attempts that each case makes.
    """

    c: int

    def _compile(self) -> _core.Model:
        return _core.Model.max_bound(self.c)


@dataclass(frozen=True, repr=False)
class DiscreteSIR(Model):
    """A model in discrete time, in which a case transmits in every step until it recovers.

    In each step a case first transmits and then may recover, so it is infectious for at least one.

    Parameters
    ----------
    p : float
        The chance that a case infects each susceptible contact in one step.
    recovery : float
        The chance of recovery at the end of each step. The mean infectious period is `1 / recovery`
        steps, and 1 gives `ReedFrost`.
    """

    p: float
    recovery: float

    def _compile(self) -> _core.Model:
        return _core.Model.discrete_sir(self.p, self.recovery)

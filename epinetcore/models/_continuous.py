"""Models in continuous time."""

from __future__ import annotations

import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Any, NoReturn, Self

from epinetcore._base import _core
from epinetcore._base.arguments import one_of, real
from epinetcore._base.distributions import Distribution
from epinetcore.graph import as_graph
from epinetcore.models._model import DISTRIBUTIONS_BY_RATE, Model, refuse_reinfection

R0_METHODS = ["degrees", "index", "realized"]


def _stage(model: Model, rate_name: str) -> _core.Delay:
    text_name = DISTRIBUTIONS_BY_RATE[rate_name]
    rate, text = getattr(model, rate_name), getattr(model, text_name)
    if (rate is None) == (text is None):
        both = "" if rate is None else ", not both"
        raise TypeError(f"{type(model).__name__} needs {rate_name} or {text_name}{both}")
    return _core.Delay.exponential(rate, rate_name) if text is None else Distribution(text).delay


def _continuous(model: Model, latent: Any = None, immune: Any = None) -> _core.Model:
    stages = _core.Stages(_stage(model, "tau"), _stage(model, "gamma"), latent, immune)
    return _core.Model.continuous(stages)


def _tau_for(r0: float, method: str, graph: Any, period: dict[str, Any]) -> float:
    infectious = SIR(1, **period)._engine.stages.infectious
    tau, caution = _core.rate_for_r0(
        real("r0", r0), one_of("method", method, R0_METHODS), infectious, as_graph(graph)._core
    )
    if caution:
        warnings.warn(caution, stacklevel=3)
    return tau


def r0_method_setting(method: str) -> dict[str, Any]:
    """What a study records. Stored studies that name no method used the default."""
    return {} if one_of("r0_method", method, R0_METHODS) == "degrees" else {"r0_method": method}


def _period(gamma: float | None, infectious_period: Any) -> dict[str, Any]:
    by_default = gamma is None and infectious_period is None
    return {"gamma": 1.0 if by_default else gamma, "infectious_period": infectious_period}


@dataclass(frozen=True, repr=False)
class SI(Model):
    """Cases transmit along each edge at rate `tau` and never recover."""

    tau: float | None = None
    _: KW_ONLY
    transmission_time: Any = None

    def _compile(self) -> _core.Model:
        never = _core.Delay.exponential(0, "gamma")
        return _core.Model.continuous(_core.Stages(_stage(self, "tau"), never, None, None))


@dataclass(frozen=True, repr=False)
class SIR(Model):
    """Cases transmit along each edge at rate `tau` and recover at rate `gamma`."""

    tau: float | None = None
    gamma: float | None = None
    _: KW_ONLY
    transmission_time: Any = None
    infectious_period: Any = None

    @classmethod
    def from_r0(
        cls,
        r0: float,
        graph: Any,
        gamma: float | None = None,
        *,
        infectious_period: Any = None,
        method: str = "degrees",
    ) -> Self:
        """The model for which `theory.r0` is `r0`. Without a period, `gamma` is 1.

        An edge transmits with probability T = tau / (tau + gamma), and R0 = T <k(k-1)> / <k>.
        """
        period = _period(gamma, infectious_period)
        return cls(_tau_for(r0, method, graph, period), **period)

    def _compile(self) -> _core.Model:
        return _continuous(self)


@dataclass(frozen=True, repr=False)
class SEIR(Model):
    """SIR in which all cases are latent at first, and turn infectious at rate `sigma`."""

    tau: float | None = None
    sigma: float | None = None
    gamma: float | None = None
    _: KW_ONLY
    transmission_time: Any = None
    latent_period: Any = None
    infectious_period: Any = None

    @classmethod
    def from_r0(
        cls,
        r0: float,
        graph: Any,
        sigma: float | None = None,
        gamma: float | None = None,
        *,
        latent_period: Any = None,
        infectious_period: Any = None,
        method: str = "degrees",
    ) -> Self:
        """As `SIR.from_r0`, since latency delays transmission but does not change its chance."""
        period = _period(gamma, infectious_period)
        return cls(
            _tau_for(r0, method, graph, period), sigma, latent_period=latent_period, **period
        )

    def _compile(self) -> _core.Model:
        return _continuous(self, latent=_stage(self, "sigma"))


class _Recurrent(Model):
    @classmethod
    def from_r0(cls, *_arguments: Any, **_keywords: Any) -> NoReturn:
        """Always refuses: see the message."""
        refuse_reinfection("R0")


@dataclass(frozen=True, repr=False)
class SIS(_Recurrent):
    """SIR in which recovery leaves a node susceptible. A run needs `t_max`."""

    tau: float | None = None
    gamma: float | None = None
    _: KW_ONLY
    transmission_time: Any = None
    infectious_period: Any = None

    def _compile(self) -> _core.Model:
        return _continuous(self, immune=Distribution("0").delay)


@dataclass(frozen=True, repr=False)
class SIRS(_Recurrent):
    """SIR in which immunity is lost at rate `omega`. A run needs `t_max`."""

    tau: float | None = None
    gamma: float | None = None
    omega: float | None = None
    _: KW_ONLY
    transmission_time: Any = None
    infectious_period: Any = None
    immune_period: Any = None

    def _compile(self) -> _core.Model:
        return _continuous(self, immune=_stage(self, "omega"))

"""Epidemic models: small frozen values, checked when they are made.

In continuous time, each stage has either a rate or, by keyword, a law for its length. A law is a
fixed time, text such as "gamma(mean=5,sd=2)", a frozen scipy.stats distribution, a dict of
probabilities by time, or a sequence of observed times. The model keeps it as text.
"""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from functools import cache, lru_cache
from typing import Any, NoReturn, Self

from epinetcore import _core
from epinetcore._arguments import one_of, real, shown, whole
from epinetcore._laws import abridged, law_text, parse_law
from epinetcore._stored import Stored
from epinetcore.graph import Graph, as_graph

R0_METHODS = ["degrees", "index", "realized"]
LAWS_BY_RATE = {
    "tau": "transmission_time",
    "sigma": "latent_period",
    "gamma": "infectious_period",
    "omega": "immune_period",
}


@dataclass(frozen=True, repr=False)
class Model(Stored, ABC):
    """The common type of the models. Not for subclassing."""

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in LAWS_BY_RATE and (isinstance(value, str) or hasattr(value, "ppf")):
                hint = f"a law goes to {LAWS_BY_RATE[name]}="
                raise TypeError(f"{name} must be a number, got {shown(value)}; {hint}")
            if value is not None or field.default is MISSING:
                check = law_text if name in LAWS_BY_RATE.values() else real
                object.__setattr__(self, name, (whole if name == "c" else check)(name, value))
        self._compile()

    @abstractmethod
    def _compile(self) -> _core.Model: ...

    @property
    def _engine(self) -> _core.Model:
        return _compiled(self)

    def _to_fields(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        return self._written(float)

    def __str__(self) -> str:
        return self._written(lambda number: float(f"{number:.4g}"))

    def _written(self, rounded: Callable[[float], float]) -> str:
        values = {
            k: abridged(v) if isinstance(v, str) else rounded(v) if isinstance(v, float) else v
            for k, v in self._to_fields().items()
        }
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in values.items())})"


@lru_cache(maxsize=256)
def _compiled(model: Model) -> _core.Model:
    return model._compile()


def _stage(model: Model, rate_name: str) -> _core.Delay:
    law_name = LAWS_BY_RATE[rate_name]
    rate, law = getattr(model, rate_name), getattr(model, law_name)
    if (rate is None) == (law is None):
        both = "" if rate is None else ", not both"
        raise TypeError(f"{type(model).__name__} needs {rate_name} or {law_name}{both}")
    return _core.Delay.exponential(rate, rate_name) if law is None else parse_law(law_name, law)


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
        return _continuous(self, immune=parse_law("immunity", "0"))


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


MODELS: dict[str, type[Model]] = {
    "sir": SIR,
    "si": SI,
    "seir": SEIR,
    "sis": SIS,
    "sirs": SIRS,
    "reed-frost": ReedFrost,
    "discrete-sir": DiscreteSIR,
    "max-bound": MaxBound,
}


@cache
def parameters_of(kind: type[Model]) -> list[str]:
    """What `build_model` takes."""
    return kind._field_names() + ["r0", "r0_method"] * hasattr(kind, "from_r0")


@cache
def rivals_of(name: str) -> set[str]:
    """The parameters that set the same thing as this one, itself included."""
    groups = ({rate, law, "r0" if rate == "tau" else rate} for rate, law in LAWS_BY_RATE.items())
    return next((group for group in groups if name in group), {name})


def build_model(
    kind: type[Model], given: dict[str, Any], graph: Graph, spell: Callable[[str], str] = str
) -> Model:
    """For commands and sweeps: r0 may stand for tau, gamma defaults to 1, and c to 3."""
    names = kind._field_names()
    defaults = {"c": 3} | ({} if "infectious_period" in given else {"gamma": 1.0})
    values = {name: value for name, value in defaults.items() if name in names} | given
    for name in names:
        ways = [way for way in parameters_of(kind) if way in rivals_of(name)]
        stated = [spell(way) for way in ways if way in values]
        if len(stated) > 1:
            raise ValueError(f"give {stated[0]} or {stated[1]}, not both")
        if not stated:
            raise ValueError(f"{kind.__name__} needs {' or '.join(map(spell, ways))}")
    if "r0_method" in values:
        if "r0" not in values:
            raise ValueError(f"{spell('r0_method')} needs {spell('r0')}")
        values["method"] = values.pop("r0_method")
    make: Any = kind
    return as_model(make.from_r0(graph=graph, **values) if "r0" in values else make(**values))


def refuse_reinfection(what: str) -> NoReturn:
    raise ValueError(
        f"{what} is not defined with reinfection: a case can infect one neighbour again and again, "
        "and be infected back, so offspring do not decide the threshold; for SIS and SIRS use tau, "
        "and theory.pairwise"
    )


def as_model(value: Any) -> Model:
    if not isinstance(value, Model):
        raise TypeError(f"model must be a model such as SIR(tau=0.3, gamma=1), got {shown(value)}")
    return value

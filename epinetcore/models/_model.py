"""What all models share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields
from functools import lru_cache
from typing import Any, NoReturn

from epinetcore._base import _core
from epinetcore._base.arguments import real, whole
from epinetcore._base.distributions import Distribution
from epinetcore._base.scipy_distributions import is_scipy
from epinetcore._base.text import abridged, shown
from epinetcore._storage.stored import Stored
from epinetcore.graph import By, Graph

DISTRIBUTIONS_BY_RATE = dict(_core.distributions_by_rate())


@dataclass(frozen=True, repr=False)
class Model(Stored, ABC):
    """The common type of all models, for annotations and `isinstance`.

    Make one of `SI`, `SIR`, `SEIR`, `SIS`, `SIRS`, `ReedFrost`, `DiscreteSIR` and `MaxBound`, or a
    `Disease` of your own. This class is not meant to be subclassed.
    """

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if isinstance(value, By):
                raise TypeError(f"{name} is the same for everyone; for groups, make a Disease")
            if name in DISTRIBUTIONS_BY_RATE and (isinstance(value, str | dict) or is_scipy(value)):
                hint = f"a distribution goes to {DISTRIBUTIONS_BY_RATE[name]}="
                raise TypeError(f"{name} must be a number, got {shown(value)}; {hint}")
            if value is not None or field.default is MISSING:
                check = _as_text if name in DISTRIBUTIONS_BY_RATE.values() else real
                object.__setattr__(self, name, (whole if name == "c" else check)(name, value))
        self._compile()

    @abstractmethod
    def _compile(self) -> _core.Model: ...

    @property
    def _engine(self) -> _core.Model:
        """For where there is no graph. It refuses a disease that differs between people."""
        return _compiled(self)

    def _on(self, graph: Graph) -> _core.Model:
        return self._engine

    @property
    def _states(self) -> tuple[str, ...]:
        """S comes first, and then the state that infection leads to."""
        return tuple(self._engine.state_names)

    @property
    def _infectious_states(self) -> list[str]:
        return [
            name for place, name in enumerate(self._states) if self._engine.is_infectious(place)
        ]

    @property
    def _state_labels(self) -> dict[str, str]:
        """For legends, where a state's own name will not do."""
        return {"S": "susceptible", "E": "latent", "I": "infectious", "R": "recovered"}

    @property
    def _is_discrete(self) -> bool:
        return self._engine.is_discrete

    @property
    def _is_recurrent(self) -> bool:
        return self._engine.is_recurrent

    @property
    def _identity(self) -> Any:
        """What a study's folder records of it."""
        return self

    @property
    def _brief(self) -> str:
        """On one line."""
        return str(self)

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


def _as_text(name: str, given: Any) -> str:
    return Distribution.of(name, given).text


@lru_cache(maxsize=256)
def _compiled(model: Model) -> _core.Model:
    return model._compile()


def refuse_reinfection(what: str) -> NoReturn:
    raise ValueError(
        f"{what} is not defined with reinfection: a case can infect the same contact again and "
        "again, and be infected back, so its number of secondary cases does not decide whether the "
        "infection persists; set the transmission rate tau, and for SIS and SIRS use "
        "theory.pairwise for the prevalence to expect"
    )


def as_model(value: Any) -> Model:
    if not isinstance(value, Model):
        raise TypeError(f"model must be a model such as SIR(tau=0.3, gamma=1), got {shown(value)}")
    return value

"""One state of a disease."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from epinetcore._base.arguments import real
from epinetcore._base.text import shown
from epinetcore._base.types import DistributionLike
from epinetcore._storage.stored import Stored
from epinetcore.graph._groups import (
    By,
    checked_number,
    checked_time,
    for_each_group,
    from_description,
    options_of,
)

BranchesLike: TypeAlias = str | Mapping[str, float | str | By] | By
"""The state that follows, or a dict of chances by state, one of which may be "rest"."""


def _checked_branches(given: Any) -> Any:
    if isinstance(given, str):
        return given
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise TypeError(
            f"to must be the name of a state, or a dict of chances by state, got {shown(given)}"
        )

    def chance(name: str, one: Any) -> Any:
        return one if isinstance(one, str) and one == "rest" else real(f"the chance of {name}", one)

    return {name: for_each_group(one, partial(chance, name)) for name, one in given.items()}


@dataclass(frozen=True, repr=False)
class State(Stored):
    """One state of a `Disease`: how long a case stays in it, what follows, and how it transmits.

    A state with neither `duration` nor `to` is final. Each argument may also be a `By`, and so may
    the chance of a branch.

    Parameters
    ----------
    duration : DistributionLike or By, optional
        The time that a case spends in the state: a fixed time, or a distribution such as
        `"gamma(mean=5,sd=2)"` or `"exponential(mean=5)"`.
    to : str, dict or By, optional
        The state that follows, or a dict of chances by state that sum to 1. One chance may be
        "rest". The name "S" makes the case susceptible again.
    infectiousness : float or By, default 0
        While a case is in the state, the hazard on each of its contacts is `tau` times this.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.State("gamma(mean=5,sd=2)", to={"R": 0.9, "H": 0.1}, infectiousness=1)
    State('gamma(mean=5,sd=2)', to={'R': 0.9, 'H': 0.1}, infectiousness=1.0)
    """

    duration: DistributionLike | By | None = None
    to: BranchesLike | None = None
    infectiousness: float | By = 0.0
    _first_format = 2

    def __post_init__(self) -> None:
        if self.duration is not None:
            object.__setattr__(self, "duration", checked_time("duration", self.duration))
        if self.to is not None:
            object.__setattr__(self, "to", for_each_group(self.to, _checked_branches))
        level = checked_number("infectiousness", self.infectiousness)
        object.__setattr__(self, "infectiousness", level)

    def __hash__(self) -> int:
        return hash((self.duration, self.infectiousness))

    @property
    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value not in (None, 0)}

    @property
    def _next_states(self) -> list[str]:
        options = [] if self.to is None else options_of(self.to)
        return [*{n: 0 for to in options for n in ([to] if isinstance(to, str) else to)}]

    @property
    def _may_transmit(self) -> bool:
        level = self.infectiousness
        return any(options_of(level)) or (isinstance(level, By) and level.values is None)

    def __repr__(self) -> str:
        parts = (f"{k}={v!r}".removeprefix("duration=") for k, v in self._given.items())
        return f"State({', '.join(parts)})"


def state_from(description: dict[str, Any]) -> State:
    def with_times_as_numbers(given: Any) -> Any:
        is_table = isinstance(given, dict) and not {"mean", "sd"} & set(given)
        return {float(time): chance for time, chance in given.items()} if is_table else given

    parts = from_description(description)
    return State(
        **parts | {"duration": for_each_group(parts.get("duration"), with_times_as_numbers)}
    )


def with_chance(to: Any, target: str, chance: float, name: str) -> dict[str, Any]:
    others = {k: v for k, v in to.items() if k != target} if isinstance(to, Mapping) else {}
    if "rest" in others.values() or len(others) == 1:
        return {**to, target: chance} | (dict.fromkeys(others, "rest") if len(others) == 1 else {})
    if not all(isinstance(one, float) for one in others.values()) or not sum(others.values()):
        raise ValueError(f"{name} needs other branches, the same for all groups, to take the rest")
    scale = (1 - chance) / sum(others.values())
    return {k: chance if k == target else scale * v for k, v in to.items()}

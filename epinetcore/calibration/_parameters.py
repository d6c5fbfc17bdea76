"""Which parameters are fitted and which are fixed, from the user's dict."""

from __future__ import annotations

import datetime
import numbers
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epinetcore._base.distributions import Distribution
from epinetcore._base.scipy_distributions import is_scipy
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored
from epinetcore.calibration._prior import FAMILIES, Prior, rounded
from epinetcore.studies._sweep_grid import takes_a_distribution

OF_REPORTS = "reporting", "reporting_delay", "noise"
_MOST_FITTED = 20
_WHOLE = {"n_initial", "c", "cases", "n", "m", "side", "dim", "degree", "class_size", "group_size"}
_PRIOR = re.compile(
    r"(?:(?P<key>[\w-]+)\s*=\s*)?(?<![\w-])(?P<family>(?:log-?)?uniform|normal|beta)\s*"
    r"\((?P<arguments>[^()]*)\)",
    re.IGNORECASE,
)
_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d.*")


def is_of_reports(name: str) -> bool:
    """Whether it says how cases are counted, so that the outbreaks do not depend on it."""
    return name.partition(".")[0] in OF_REPORTS


def is_on_the_clock(name: str) -> bool:
    return name.rpartition(".")[2] in ("start", "time", "end") and not is_of_reports(name)


@dataclass(frozen=True, eq=False)
class Parameters(Stored):
    given: dict[str, Any]
    """A fixed value, or a list in which pieces of text alternate with the names of priors."""
    priors: dict[str, Prior]
    has_dates: bool
    _first_format = 2

    @classmethod
    def of(cls, stated: Any, time_of: Callable[[str, Any], float]) -> Parameters:
        """`time_of` puts a date on the clock of the counts."""
        if not isinstance(stated, Mapping) or not all(isinstance(name, str) for name in stated):
            raise TypeError(
                "parameters must be a dict of priors and fixed values by name, such as "
                f"{{'r0': 'uniform(1,4)', 'gamma': 0.2}}, got {shown(stated)}"
            )
        reader = _Reader(time_of)
        given = {name: reader.read(name, value) for name, value in stated.items()}
        if not reader.priors:
            raise ValueError(
                "nothing is to be fitted: give at least one parameter a prior, as in "
                "{'r0': 'uniform(1,4)'}"
            )
        if len(reader.priors) > _MOST_FITTED:
            raise ValueError(
                f"at most {_MOST_FITTED} parameters can be fitted, got {len(reader.priors)}"
            )
        return cls(given, reader.priors, reader.has_dates)

    def part(self, of_reports: bool) -> Parameters:
        given = {k: v for k, v in self.given.items() if is_of_reports(k) == of_reports}
        priors = {k: v for k, v in self.priors.items() if is_of_reports(k) == of_reports}
        return Parameters(given, priors, self.has_dates)

    def fitted_in(self, name: str) -> list[str]:
        value = self.given.get(name)
        return value[1::2] if isinstance(value, list) else []

    def value(self, name: str, ranks: Mapping[str, float]) -> Any:
        if not isinstance(pieces := self.given[name], list):
            return pieces
        filled = list(pieces)
        for place in range(1, len(pieces), 2):
            prior = self.priors[pieces[place]]
            number = float(rounded(prior.values(np.array(ranks[pieces[place]]))))
            filled[place] = int(number) if prior.is_whole else number
        return filled[1] if filled[::2] == ["", ""] else "".join(map(str, filled))

    def values(self, ranks: Mapping[str, float]) -> dict[str, Any]:
        return {name: self.value(name, ranks) for name in self.given}

    def ranks_by_name(self, ranks: Floats) -> dict[str, Any]:
        """From an array whose last axis follows `priors`."""
        return dict(zip(self.priors, np.moveaxis(ranks, -1, 0), strict=True))

    def extremes(self) -> list[dict[str, float]]:
        """The middle of all priors, and then each at its two ends, and then all at their ends."""
        middle = dict.fromkeys(self.priors, 0.5)
        singly = [middle | {name: end} for name in middle for end in (0.0, 1.0)]
        return [middle, *singly, *(dict.fromkeys(middle, end) for end in (0.0, 1.0))]

    @property
    def fixed(self) -> dict[str, Any]:
        return {name: value for name, value in self.given.items() if not isinstance(value, list)}


class _Reader:
    def __init__(self, time_of: Callable[[str, Any], float]) -> None:
        self._time_of = time_of
        self.priors: dict[str, Prior] = {}
        self.has_dates = False

    def read(self, name: str, value: Any) -> Any:
        is_law = name.partition(".")[0] == "reporting_delay" or takes_a_distribution(name)
        if isinstance(value, str) and _PRIOR.search(value):
            return self._with_priors(name, value)
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, numbers.Real):
            return value.item() if isinstance(value, np.generic) else value
        if is_law:
            return Distribution.of(name, value, by_day=is_of_reports(name)).text
        if is_on_the_clock(name) and is_date(value):
            return self._number(name, value)
        is_text = isinstance(value, str)
        is_plain_text = is_text and (name.endswith(("degree", "graph")) or "(" not in value)
        if is_plain_text:
            return value
        if is_text or is_scipy(value):
            return ["", self._add(name, Prior.of_distribution(name, value), True), ""]
        raise TypeError(
            f"{name} must be one fixed value, or a prior such as 'uniform(1,4)', got {shown(value)}"
        )

    def _with_priors(self, name: str, text: str) -> list[str]:
        pieces, done, text = [], 0, text.strip()
        for found in _PRIOR.finditer(text):
            family = found["family"].lower().replace("-", "")
            own_name = f"{name}.{found['key']}" if found["key"] else name
            first, second = self._arguments(own_name, family, found["arguments"])
            least = -np.inf if is_on_the_clock(own_name) or own_name.endswith(".mu") else 0
            prior = Prior.named(own_name, family, first, second, least)
            prior = replace(prior, text=text[found.start("family") : found.end()])
            stands_alone = bool(found["key"]) or found[0] == text
            pieces += [text[done : found.start("family")], self._add(own_name, prior, stands_alone)]
            done = found.end()
        return [*pieces, text[done:]]

    def _arguments(self, name: str, family: str, text: str) -> list[float]:
        keys = FAMILIES[family]
        parts = [part.rpartition("=") for part in text.split(",")]
        given = {key.strip() or own: value for (key, _, value), own in zip(parts, keys * 9)}  # noqa: B905
        try:
            if len(parts) == 2 and set(given) == set(keys):
                return [self._number(name, given[key].strip()) for key in keys]
        except _NoNumberError:
            pass
        raise ValueError(
            f"the prior of {name} must be {family}({','.join(keys)}) with two numbers, got "
            f"{family}({text})"
        )

    def _number(self, name: str, given: Any) -> float:
        if is_on_the_clock(name) and is_date(given):
            self.has_dates = True
            return self._time_of(name, given)
        try:
            return float(given)
        except ValueError:
            raise _NoNumberError from None

    def _add(self, name: str, prior: Prior, may_be_whole: bool) -> str:
        if name in self.priors:
            raise ValueError(
                f"{name} has two priors; name each, as in gamma(mean=uniform(2,6),sd=1)"
            )
        is_whole = may_be_whole and name.rpartition(".")[2].replace("-", "_") in _WHOLE
        self.priors[name] = prior.for_whole_numbers(name) if is_whole else prior
        return name


class _NoNumberError(Exception):
    pass


def is_date(value: Any) -> bool:
    is_text = isinstance(value, str) and _DATE.fullmatch(value)
    return bool(is_text) or isinstance(value, datetime.date | np.datetime64)

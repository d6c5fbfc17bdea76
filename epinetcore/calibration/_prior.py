"""The prior distribution of one parameter.

A value is known by its rank: the share of the prior below it. Ranks are uniform whatever the prior,
so that one regression serves for all.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epinetcore._base.distributions import Distribution
from epinetcore._base.scipy_distributions import with_classic_names
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore._storage.stored import Stored

FAMILIES = {
    "uniform": ("low", "high"),
    "loguniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "beta": ("a", "b"),
}
_RANKS = np.linspace(0, 1, 1025).clip(2e-4, 1 - 2e-4)  # an unbounded prior is cut off there


@dataclass(frozen=True, eq=False)
class Prior(Stored):
    text: str
    quantiles: Floats
    """At even ranks from 0 to 1, on the prior's own scale."""
    is_log: bool = False
    is_whole: bool = False
    _first_format = 2

    @classmethod
    def named(cls, name: str, family: str, first: float, second: float, least: float) -> Prior:
        """A normal prior is cut off below `least`."""
        from scipy import stats

        text = f"{family}({first:g},{second:g})"
        needs, holds = {
            "uniform": ("a low end below its high end", first < second),
            "loguniform": ("a low end above 0, and below its high end", 0 < first < second),
            "normal": ("a mean in the allowed range, and an sd above 0", first >= least < second),
            "beta": ("two numbers above 0", min(first, second) > 0),
        }[family]
        if not holds or not math.isfinite(first + second) or (family == "normal" and second <= 0):
            raise ValueError(f"the prior of {name} needs {needs}, got {text}")
        if family == "uniform":
            return cls(text, np.array([first, second]))
        if family == "loguniform":
            return cls(text, np.log([first, second]), is_log=True)
        if family == "beta":
            return cls._of(name, text, stats.beta(first, second).ppf)
        cut = (least - first) / second
        return cls._of(name, text, stats.truncnorm(cut, np.inf, first, second).ppf)

    @classmethod
    def of_distribution(cls, name: str, given: Any) -> Prior:
        """From text such as "gamma(mean=2,sd=1)", or from `scipy.stats`."""
        if isinstance(given, str):
            return cls._of(name, given, Distribution.of(f"the prior of {name}", given).ppf)
        frozen = with_classic_names(given)
        family = getattr(getattr(frozen, "dist", None), "name", "")
        stated = [*getattr(frozen, "args", ()), *getattr(frozen, "kwds", {}).values()]
        text = f"scipy's {family}({','.join(map(shown, stated))})" if family else "from scipy"
        return cls._of(name, text, frozen.ppf)

    @classmethod
    def _of(cls, name: str, text: str, ppf: Callable[[Floats], Floats]) -> Prior:
        try:
            quantiles = rounded(np.asarray(ppf(_RANKS), dtype=np.float64))
        except (TypeError, ValueError):
            quantiles = np.full(1, np.nan)
        if not np.isfinite(quantiles).all() or quantiles[0] == quantiles[-1]:
            raise ValueError(
                f"the prior of {name} must be one distribution with valid parameters and some "
                f"spread, got {text}"
            )
        low, middle, high = quantiles[[100, 512, -101]]
        is_log = bool(quantiles[0] > 0 and high - middle > 3 * (middle - low))
        return cls(text, np.log(quantiles) if is_log else quantiles, is_log)

    def for_whole_numbers(self, name: str) -> Prior:
        """Each end of a range gets as much weight as the numbers inside it."""
        if len(self.quantiles) > 2:
            return replace(self, is_whole=True)
        low, high = rounded(self.values(np.array([0.0, 1.0])))
        if math.ceil(low) >= math.floor(high):
            raise ValueError(f"{name} is a whole number, but {self.text} holds fewer than two")
        ends = np.array([math.ceil(low) - 0.499, math.floor(high) + 0.499])
        return replace(self, quantiles=np.log(ends) if self.is_log else ends, is_whole=True)

    def scaled(self, ranks: Floats) -> Floats:
        """The values, or their logarithms."""
        return np.interp(ranks, np.linspace(0, 1, len(self.quantiles)), self.quantiles)

    def unscaled(self, scaled: Floats) -> Floats:
        values = np.exp(scaled) if self.is_log else scaled
        return values.round() if self.is_whole else values

    def values(self, ranks: Floats) -> Floats:
        return self.unscaled(self.scaled(ranks))

    @property
    def ends(self) -> Floats:
        return rounded(self.values(np.array([0.0, 1.0])))


def rounded(values: Floats) -> Floats:
    """To 8 digits, since the last digits of exp and its kin differ between machines."""
    return np.array([float(f"{value:.8g}") for value in values.ravel()]).reshape(values.shape)


def shortest_interval(draws: Floats, level: float) -> Floats:
    """Unlike the central one, it can reach the end of a prior where the data favour that end."""
    ordered, span = np.sort(draws), math.ceil(level * (len(draws) + 1) - 1e-9)
    if span >= len(draws):
        return ordered[[0, -1]]
    widths = ordered[span:] - ordered[:-span]
    # The narrowest by luck would cover too little, so the widths are smoothed, and among nearly
    # equal ones the central one wins.
    reach = len(widths) // 8
    window = np.hanning(2 * reach + 3)[1:-1]
    smooth = np.convolve(np.pad(widths, reach, mode="edge"), window, mode="valid")
    first = int(np.argmin(smooth * (1 + 0.02 * np.linspace(-1, 1, len(widths)) ** 2)))
    return ordered[[first, first + span]]

"""The one type for a distribution of times, whatever form a user gives it in."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import positive, real
from epinetcore._base.arrays import real_array, time_array
from epinetcore._base.scipy_distributions import is_scipy, scipy_text
from epinetcore._base.text import abridged, for_engine, points_text, shown
from epinetcore._base.types import DistributionLike, Floats


@dataclass(frozen=True)
class Distribution:
    """It is kept as text such as "gamma(mean=5,sd=2)", which the engine reads and files store."""

    text: str

    @classmethod
    def of(cls, name: str, given: DistributionLike, *, by_day: bool = False) -> Self:
        """A plain sequence holds observed times, or with `by_day` probabilities from day 0."""
        text = _text_of(name, given, by_day)
        _parsed(text, name)
        return cls(text)

    @property
    def delay(self) -> _core.Delay:
        return _parsed(self.text, "the distribution")

    def cdf(self, times: Floats) -> Floats:
        return -np.expm1(-self.delay.hazard_by(times)).reshape(np.shape(times))

    def sf(self, times: Floats) -> Floats:
        return np.exp(-self.delay.hazard_by(times)).reshape(np.shape(times))

    def ppf(self, shares: Any) -> Floats:
        return self.delay.time_at(-np.log1p(-np.asarray(shares)))

    def pdf(self, times: Floats) -> Floats:
        """By a central difference of the cumulative hazard, good to about nine digits."""
        step = 1e-5 * np.where(times > 0, times, 1e-5 / self.delay.rate)
        before, after = (times - step).clip(min=0), times + step
        with np.errstate(invalid="ignore"):
            hazards = self.delay.hazard_by(after) - self.delay.hazard_by(before)
            slopes = np.where(np.isfinite(hazards), hazards, 0) / (after - before)
        return np.asarray(slopes * self.sf(times))

    @property
    def gamma_moments(self) -> tuple[float, float] | None:
        """The mean and standard deviation, if it is a gamma distribution that starts at 0."""
        family, given = _core.distribution_parameters(self.text)
        if family not in ("gamma", "exponential") or given.get("shift"):
            return None
        if "mean" in given:
            return given["mean"], given.get("sd", given["mean"])
        return given["shape"] * given["scale"], math.sqrt(given["shape"]) * given["scale"]

    def laplace(self, rate: float) -> float:
        """The mean of exp(-rate × time)."""
        with np.errstate(all="ignore"):
            if moments := self.gamma_moments:
                mean, sd = moments
                return float(np.maximum(1 + rate * sd**2 / mean, 0) ** -((mean / sd) ** 2))
            # At a rate of 1, the hazard over a period is that period's length.
            stages = _core.Stages(_core.Delay.exponential(1, "rate"), self.delay, None, None)
            times, weights = _core.exposure_law(_core.Model.continuous(stages)).T
            return float(weights[weights > 0] @ np.exp(-rate * times[weights > 0]))

    def label(self, given: Any, place: int) -> str:
        """Short, and different from the labels of the others in a list."""
        if abridged(self.text) == self.text:
            return self.text
        if not hasattr(given, "dist"):
            return f"{abridged(self.text)} #{place + 1}"
        arguments = [*map(str, given.args), *(f"{k}={v}" for k, v in given.kwds.items())]
        return f"{given.dist.name}({','.join(arguments)})"


@lru_cache(maxsize=128)
def _parsed(text: str, name: str) -> _core.Delay:
    return _core.Delay.parse(for_engine(text), name)


def _text_of(name: str, given: Any, by_day: bool) -> str:
    if isinstance(given, str):
        return _core.spelt_out_distribution(for_engine(given.strip()))
    if isinstance(given, numbers.Real):
        return f"fixed({real(name, given)!r})"
    if is_scipy(given):
        return scipy_text(name, given)
    if isinstance(given, Mapping) and any(isinstance(key, str) for key in given):
        return _from_moments(name, given)
    if isinstance(given, Mapping) or (
        _has_own_days(name, given) if by_day else _is_tally(name, given)
    ):
        times, weights = [time for time, _ in given.items()], [value for _, value in given.items()]
        return points_text("table", real_array(name, times), real_array(name, weights))
    if isinstance(given, Iterable) and not isinstance(given, bytes):
        return (_from_daily_chances if by_day else _from_observations)(name, given)
    sequence = "probabilities from day 0" if by_day else "observed times"
    raise TypeError(
        f"{name} must be a time, text such as 'gamma(mean=5,sd=2)', a scipy.stats distribution, "
        f"a dict of probabilities by time or {sequence}, got {shown(given)}"
    )


def _from_moments(name: str, given: Mapping[str, Any]) -> str:
    if set(given) != {"mean", "sd"}:
        raise ValueError(
            f"{name} as a dict must have the keys 'mean' and 'sd', or times as its keys, "
            f"got {shown(given)}"
        )
    mean, sd = (repr(positive(f"the {key} of {name}", given[key])) for key in ("mean", "sd"))
    return re.sub(r"\.0\b", "", f"gamma(mean={mean},sd={sd})")


def _is_tally(name: str, given: Any) -> bool:
    """Whether it is a Series of counts by time, rather than a column of observed times."""
    if not hasattr(given, "value_counts") or not hasattr(given, "index") or given.ndim != 1:
        return False
    if given.name in ("count", "proportion"):
        return True
    if given.index.tolist() != list(range(len(given))):
        raise ValueError(
            f"{name} is a Series that could be either a table or a list of observations; pass "
            ".to_dict() for probabilities or counts by time, or .to_numpy() for observed times"
        )
    return False


def _has_own_days(name: str, given: Any) -> bool:
    """Whether it is a Series whose index is not just the positions from 0."""
    if not hasattr(given, "value_counts") or given.ndim != 1 or not hasattr(given, "index"):
        return False
    if given.index.tolist() == list(range(len(given))):
        return False
    if given.name not in ("count", "proportion") and abs(real_array(name, given).sum() - 1) > 0.02:
        raise ValueError(
            f"{name} is a Series by day, so it must hold probabilities that add up to 1; for "
            "counts by day pass .to_dict()"
        )
    return True


def _from_observations(name: str, given: Any) -> str:
    times = real_array(name, given)
    if len(times) > 1 and 0.75 < times.sum() < 1.1:
        raise ValueError(
            f"{name} adds up to about 1 like probabilities, but a sequence is read as observed "
            "times; give a dict of probabilities or counts by time"
        )
    distinct, counts = np.unique(times, return_counts=True)
    return points_text("table", distinct, counts.astype(np.float64))


def _from_daily_chances(name: str, given: Any) -> str:
    chances = time_array(name, given)
    if abs(chances.sum() - 1) > 0.02:
        raise ValueError(
            f"{name} must be probabilities by day that add up to 1, or a dict such as "
            f"{{'mean': 4.7, 'sd': 2.9}}; these add up to {chances.sum():g}"
        )
    days = np.flatnonzero(chances)
    return points_text("table", days.astype(np.float64), chances[days])

"""The generalized growth model as a curve of counts, in a form that suits an optimiser.

f' = r f^a means that f^(1 - a) is a straight line in time. So the curve is given by a and the logs
of its two ends: then every choice of parameters is valid, and a = 1 is an ordinary point.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._noise import CurveFit, Noise, fit_curve

FORMS = ["incidence", "cumulative"]
_STEEPEST = 12  # the slope of log f then rises e^12-fold over the window


def grown(a: Any, log_gain: Any, progress: Any) -> Any:
    """log(f / f(0)) at `progress` of the way to where it is `log_gain`; infinite past a blow-up."""
    power = np.where(a == 1, 1e-200, 1 - a)
    with np.errstate(all="ignore"):
        return np.log1p(np.maximum(progress * np.expm1(power * log_gain), -1)) / power


@dataclass(frozen=True)
class Form:
    """Parameters are a, log f(0), and the log of f's gain: for totals, the log of that again.

    In the incidence form f is the count itself. In the cumulative form f is the total so far, and
    counts are its increments. Time is in steps from the first count.
    """

    name: str
    n_counts: int

    @property
    def _is_cumulative(self) -> bool:
        return self.name == "cumulative"

    @property
    def linear_a(self) -> float:
        """The a at which counts grow linearly."""
        return 0.5 if self._is_cumulative else 0.0

    @property
    def _span(self) -> int:
        return self.n_counts - 1 + self._is_cumulative

    def _gain(self, parameters: Any) -> Any:
        return np.exp(parameters[2]) if self._is_cumulative else parameters[2]

    def start(self, counts: Floats) -> list[float]:
        """For log f(0) and the gain."""
        first, last = counts[:2].mean() + 0.5, counts[-2:].mean() + 0.5
        if self._is_cumulative:
            return [np.log(3 * first), np.log(np.log1p(counts.sum() / (3 * first)))]
        return [np.log(first), np.log(last / first)]

    def means(self, parameters: Any, steps: Floats | None = None) -> Floats:
        """Parameters may also be columns of values, which gives a row for each."""
        steps = np.arange(self.n_counts, dtype=np.float64) if steps is None else steps
        a, log_start, gain = parameters[0], parameters[1], self._gain(parameters)
        with np.errstate(all="ignore"):
            before = grown(a, gain, steps / self._span)
            if not self._is_cumulative:
                return np.asarray(np.exp(log_start + before))
            return np.asarray(
                np.exp(log_start + before)
                * np.expm1(grown(a, gain, (steps + 1) / self._span) - before)
            )

    def fit(self, noise: Noise, a: float | None = None) -> CurveFit:
        """With `a` fixed, or free."""
        start = self.start(noise.values)
        if a is not None:
            return fit_curve(lambda ends: self.means([a, *ends]), start, noise)
        return fit_curve(self.means, [(1 + self.linear_a) / 2, *start], noise)

    def rate(self, parameters: Floats, at_end: bool = False) -> float:
        """The growth rate f' / f per step, at the first or the last count."""
        power, gain = (1 - parameters[0]) or 1e-200, self._gain(parameters)
        power *= -1 if at_end else 1
        with np.errstate(over="ignore"):
            return float(np.expm1(power * gain) / power / self._span)

    def blows_up(self, parameters: Floats) -> bool:
        """Whether the curve is level and then jumps at the last count, as it does when a → ∞."""
        return bool((parameters[0] - 1) * self._gain(parameters) > _STEEPEST)

    def final_rate(self, parameters: Floats) -> float:
        """At the last count, but at most twice that over the step before it.

        A few counts with a high last one fit a curve that is about to blow up, and whose slope at
        that instant says nothing about them.
        """
        gain = self._gain(parameters)
        over_last_step = gain - grown(parameters[0], gain, 1 - 1 / self._span)
        return float(np.fmin(self.rate(parameters, at_end=True), 2 * np.abs(over_last_step)))

    def log_r(self, parameters: Floats) -> float:
        return float(
            np.log(max(self.rate(parameters), 1e-300)) + (1 - parameters[0]) * parameters[1]
        )

"""The curves fitted to one stretch of counts, and the intervals of their parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._correlation import allowing_for_correlation
from epinetcore.fitting._growth_forms import Form
from epinetcore.fitting._likelihood_profile import Quantity
from epinetcore.fitting._noise import CurveFit, Noise
from epinetcore.fitting._observed import Observed

_TRIAL_SHAPES = 5, 3, 2, 1.5, 1, 0.5, 0, -1, -3, -10


@dataclass(frozen=True, eq=False)
class WindowFit:
    window: Observed
    form_name: str
    likelihood: str
    correlated: bool

    @cached_property
    def form(self) -> Form:
        return Form(self.form_name, len(self.window))

    @cached_property
    def free(self) -> CurveFit:
        return self.with_a(None)

    @cached_property
    def exponential(self) -> CurveFit:
        return self.with_a(1)

    def with_a(self, a: float | None) -> CurveFit:
        fit = self.form.fit(Noise(self.likelihood, self.window.counts), a)
        return allowing_for_correlation(fit) if self.correlated else fit

    @property
    def blows_up(self) -> bool:
        return self.form.blows_up(self.free.profile.best)

    def rate(self, level: float) -> list[float]:
        """Of the exponential curve, with its interval."""
        profile = self.exponential.profile

        def rate(ends: Floats) -> float:
            return self.form.rate(np.append(1, ends)) / self.window.step

        return [rate(profile.best), *profile.interval(rate, level)]

    @property
    def quantities(self) -> dict[str, Quantity]:
        """a, and the logs of the others."""
        form, log_step = self.form, math.log(self.window.step)
        return {
            "a": lambda p: float(p[0]),
            "r": lambda p: form.log_r(p) - log_step,
            "b": lambda p: float(p[1]),
            "doubling_time": lambda p: (
                log_step + math.log(math.log(2) / min(max(form.final_rate(p), 1e-300), 1e300))
            ),
        }

    def ends(self, name: str, level: float) -> tuple[float, float]:
        """On the scale of `quantities`."""
        profile = self.free.profile
        if self.blows_up:
            # The best a is infinite, so there is no optimum from which to walk out.
            if name != "a":
                return -math.inf, math.inf
            least = profile.last_plausible(_TRIAL_SHAPES, self._starts, level)
            return _TRIAL_SHAPES[0] if least is None else least, math.inf
        low, high = profile.interval(self.quantities[name], level)
        if name != "a" or self.form_name != "cumulative":
            return low, high

        # Nearly flat counts also fit any a with a huge earlier total, which the walk can miss.
        def checked(end: float) -> float:
            if math.isinf(end):
                return end
            trials = profile.best[0] + (end - profile.best[0]) * 1.05 * 2.0 ** np.arange(8)
            further = profile.last_plausible(trials.tolist(), self._starts, level)
            return end if further is None else further

        return checked(low), checked(high)

    @property
    def _starts(self) -> list[Floats]:
        """For the parameters other than a."""
        counts = self.free.noise.values
        flat = [np.log([1000 * counts.mean(), len(self.window) / 1000])]
        starts = [self.exponential.profile.best, np.array(self.form.start(counts))]
        return starts + flat * (self.form_name == "cumulative")

    @property
    def cautions(self) -> list[str]:
        cautions = []
        if self.blows_up:
            cautions.append(
                "the only clear rise is in the last count, so these counts cannot settle the "
                "shape or the doubling time; rely on the intervals, not the estimates"
            )
        residuals = self.free.profile.residuals(self.free.profile.best)
        scatter = (residuals**2).sum() / (len(residuals) - 3)
        if self.likelihood == "poisson" and scatter > 2 and not self.correlated:
            cautions.append(
                f"the counts vary {scatter:.0f} times as much as Poisson allows, so these "
                "intervals are too narrow"
            )
        return cautions

"""What the fits to case counts and to generation sizes share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import one_of
from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._likelihood_profile import Profile, Quantity, checked_level

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

N_PATHS = 4000


class ShapeFit(Saveable, ABC):
    @property
    @abstractmethod
    def _profile(self) -> Profile: ...

    @property
    @abstractmethod
    def _quantities(self) -> dict[str, Quantity]:
        """a, and the logs of the others."""

    @abstractmethod
    def forecast(self, steps: int, level: float = 0.95) -> pd.DataFrame: ...

    @abstractmethod
    def to_frame(self) -> pd.DataFrame: ...

    @property
    def a(self) -> float:
        """The shape of growth, which is 1 if it is exponential and less if it is slower."""
        return self._quantities["a"](self._profile.best)

    @property
    def r(self) -> float:
        """The rate of growth per unit of time. If `a` is 1, it is the exponential growth rate."""
        return self._unlogged("r")

    def _unlogged(self, name: str) -> float:
        """Erratic counts can put an estimate past the largest float."""
        with np.errstate(over="ignore"):
            return float(np.exp(self._quantities[name](self._profile.best)))

    def interval(self, name: str = "a", level: float = 0.95) -> tuple[float, float]:
        """Give a confidence interval for one of the estimates, by profile likelihood.

        Parameters
        ----------
        name : str, default "a"
            The estimate: "a", "r" or "b", or for a fit to case counts also "doubling_time".
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper end. An end that the data leave open is infinite, or 0.
        """
        ends = self._ends(one_of("name", name, self._quantities), level)
        with np.errstate(over="ignore"):
            low, high = ends if name == "a" else np.exp(ends)
        return float(low), float(high)

    def region(self, level: float = 0.95) -> pd.DataFrame:
        """Outline the joint confidence region of the rate and the shape.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            The points of a closed outline, in the columns r and a.
        """
        import pandas as pd

        log_r, a = self._profile.region([self._quantities["r"], self._quantities["a"]], level).T
        with np.errstate(over="ignore"):
            return pd.DataFrame({"r": np.exp(log_r), "a": a})

    def plot(
        self, ax: Axes | None = None, kind: str = "counts", *, log: bool = False, forecast: int = 0
    ) -> Axes:
        """Draw the counts with the fitted curve, or the confidence region of the fit.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : {"counts", "region"}, default "counts"
            What to draw: the counts and the curve, or the joint 95% region of `r` and `a`.
        log : bool, default False
            Whether to draw the cases on a logarithmic scale.
        forecast : int, default 0
            The number of further counts to draw, as they would be if growth kept its shape.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import cases

        if one_of("kind", kind, ["counts", "region"]) == "region":
            return cases.region(self.region(), self.r, self.a, ax)
        ahead = self._forecast_to_draw(forecast) if forecast else None
        return cases.fitted_counts(self.to_frame(), ahead, self.a, log, ax)

    def _forecast_to_draw(self, steps: int) -> pd.DataFrame:
        return self.forecast(steps)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, which holds closures."""
        return {name: getattr(self, name) for name in self._field_names()}

    def _ends(self, name: str, level: float) -> tuple[float, float]:
        """On the scale of `_quantities`."""
        return self._profile.interval(self._quantities[name], level)

    def _describe(self, name: str) -> str:
        low, high = self.interval(name)
        form = "z.2f" if name == "a" else ".3g"
        return f"  {name} = {getattr(self, name):{form}} (95%: {low:{form}} to {high:{form}})"


def forecast_table(index: Any, expected: Floats, paths: Floats, level: float) -> pd.DataFrame:
    import pandas as pd

    tail = (1 - checked_level(level)) / 2
    lower, upper = np.quantile(paths, [tail, 1 - tail], axis=0, method="inverted_cdf")
    return pd.DataFrame({"mean": expected, "lower": lower, "upper": upper}, index=index)

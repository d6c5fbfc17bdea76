"""The generalized growth model fitted to the generations of one epidemic, with intervals.

Each generation descends from the one before, so their errors add up, and intervals from a curve
through all of them are far too narrow. Here each generation is predicted from the one before. Those
errors are independent, with a variance in proportion to the parents.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import whole
from epinetcore._base.types import Floats
from epinetcore.fitting._likelihood_profile import Profile, Quantity, minimise
from epinetcore.fitting._series import NothingToFitError, checked_series
from epinetcore.fitting._shape_fit import N_PATHS, ShapeFit, forecast_table

if TYPE_CHECKING:
    import pandas as pd


def _after(parameters: Any, sizes: Any, steps: int = 1) -> Any:
    """The curve some steps after it is at `sizes`; infinite past a blow-up."""
    a, log_r = parameters
    power = np.where(a == 1, 1e-200, 1 - a)
    with np.errstate(all="ignore"):
        change = steps * power * np.exp(log_r - power * np.log(sizes))
        return sizes * np.exp(np.log1p(np.maximum(change, -1)) / power)


@dataclass(frozen=True, repr=False, eq=False)
class GenerationFit(ShapeFit):
    """The generalized growth model, fitted to the generations of one epidemic.

    The model is `f' = r f^a`, where f is the number of cases in a generation and time is counted in
    generations. `fit_generations` returns it.
    """

    _sizes: Floats

    @property
    def b(self) -> float:
        """The value at generation 0 of the curve through generation 1, in cases."""
        return float(_after(self._profile.best, self._sizes[1], -1))

    def forecast(self, steps: int, level: float = 0.95) -> pd.DataFrame:
        """Forecast the next generations, if growth keeps its shape.

        Parameters
        ----------
        steps : int
            The number of generations to forecast, from 1 to 1,000.
        level : float, default 0.95
            The probability that the prediction interval holds a generation's size.

        Returns
        -------
        DataFrame
            Cases by generation, in the columns mean, lower and upper.
        """
        import pandas as pd

        steps, profile = whole("steps", steps, 1, 1000), self._profile
        rng = np.random.default_rng(0)  # a way to integrate, so the same every time
        draws = profile.draws(N_PATHS, rng).T
        variances = profile.scale * profile.freedom / rng.chisquare(profile.freedom, N_PATHS)
        paths = [np.full(N_PATHS, self._sizes[-1])]
        with np.errstate(all="ignore"):
            for _ in range(steps):
                noise = np.sqrt(variances * paths[-1]) * rng.standard_normal(N_PATHS)
                sizes = (_after(draws, paths[-1]) + noise).clip(min=0)
                paths.append(np.where(np.isnan(sizes), np.where(paths[-1] == 0, 0, np.inf), sizes))
        expected = np.array([_after(profile.best, self._sizes[-1], k + 1) for k in range(steps)])
        index = pd.RangeIndex(len(self._sizes), len(self._sizes) + steps, name="generation")
        return forecast_table(index, expected, np.array(paths[1:]).T, level)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate each generation's size, and its prediction from the one before.

        Returns
        -------
        DataFrame
            The columns cases and fitted, by generation. Generations 0 and 1 have no prediction.
        """
        import pandas as pd

        fitted = [np.nan, np.nan, *_after(self._profile.best, self._sizes[1:-1])]
        return pd.DataFrame({"cases": self._sizes, "fitted": fitted}).rename_axis("generation")

    @cached_property
    def _profile(self) -> Profile:
        parents, offspring = self._sizes[1:-1], self._sizes[2:]

        def residuals(parameters: Floats) -> Floats:
            predicted = np.minimum(_after(parameters, parents), 1e30)
            return np.asarray((offspring - predicted) / np.sqrt(parents))

        rate = np.log(offspring.sum() / parents.sum())
        best, total = minimise(residuals, [1, np.log(rate)])
        spare = len(parents) - 2
        return Profile(residuals, best, max(total / spare, 1e-18), spare)

    @property
    def _quantities(self) -> dict[str, Quantity]:
        def log_b(parameters: Floats) -> float:
            return float(np.log(np.clip(_after(parameters, self._sizes[1], -1), 1e-9, 1e30)))

        return {"a": lambda p: float(p[0]), "r": lambda p: float(p[1]), "b": log_b}

    def __repr__(self) -> str:
        return (
            f"Generalized growth of generations 1 to {len(self._sizes) - 1}, f' = r f^a\n"
            f"{self._describe('a')}; 1 is exponential and 0 linear\n{self._describe('r')} "
            "per generation"
        )


def fit_generations(generation_sizes: ArrayLike) -> GenerationFit:
    """Fit the generalized growth model to the early generations of one epidemic.

    Each generation is predicted from the one before, so the intervals allow for chance carrying
    over between generations. Generation 0 is not used, since an index case is not a typical one.

    Parameters
    ----------
    generation_sizes : array_like
        The numbers of cases in generations 0, 1, 2 and so on, at least five in all. Pass only the
        first generations, or stop the run with `max_cases`.

    Returns
    -------
    GenerationFit
        The shape `a` and the rate `r`, with intervals and forecasts.

    Raises
    ------
    ValueError
        If the series is too short, does not grow, or has fallen to under half its peak.
    """
    sizes = checked_series("generation_sizes", generation_sizes, least=5)
    if not sizes.all() or sizes[-1] <= sizes[1] or sizes[-1] < sizes.max() / 2:
        raise NothingToFitError(
            "the generation sizes are flat or falling by the end; pass the early ones only, or "
            "stop the run with max_cases"
        )
    return GenerationFit(sizes)

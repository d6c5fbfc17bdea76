"""The SIR differential equations, and how long their growth stays nearly exponential."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import positive, real
from epinetcore._base.arrays import time_array
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore.theory._replacement import Bounds

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class UniformSIR:
    """The SIR differential equations, for a population in which everyone meets everyone.

    The equations are `S' = -tau S I` and `I' = tau S I - gamma I`. They are the limit of
    `SIR(tau, gamma)` on `graphs.complete(n)` for a large population.

    Parameters
    ----------
    tau : float
        The transmission rate for each pair of people, per unit of time.
    gamma : float
        The recovery rate, per unit of time.
    n : float
        The number of people.
    n_initial : float, default 1
        The number who are infectious at time 0. All others are susceptible.

    Examples
    --------
    >>> import epinetcore as enc
    >>> equations = enc.theory.UniformSIR(tau=0.002, gamma=1, n=1000)
    >>> round(equations.r0, 2), round(equations.solve([50]).R[0])
    (2.0, 797)
    """

    tau: float
    gamma: float
    n: float
    n_initial: float = 1

    def __post_init__(self) -> None:
        for name in ("tau", "gamma", "n", "n_initial"):
            positive(name, getattr(self, name))
        if self.n_initial >= self.n:
            raise ValueError(f"n_initial must be below n = {self.n}, got {self.n_initial}")

    @property
    def r0(self) -> float:
        """The basic reproduction number, `tau * n / gamma`."""
        return self.tau * self.n / self.gamma

    def solve(self, times: ArrayLike) -> pd.DataFrame:
        """Solve the equations.

        Parameters
        ----------
        times : array_like
            The times since the first infection, in the unit of the model's rates and periods.

        Returns
        -------
        DataFrame
            The column t, the numbers of people in S, I and R, and incidence, which is the new cases
            per unit of time.
        """
        import pandas as pd
        from scipy.integrate import solve_ivp

        def slopes(_t: float, logs: Floats) -> list[float]:
            susceptible, infectious = np.exp(np.minimum(logs, math.log(self.n)))
            return [-self.tau * infectious, self.tau * susceptible - self.gamma]

        # In logs, one infectious host among millions is as accurate as the rest.
        t = time_array("times", times)
        start = np.log([self.n - self.n_initial, self.n_initial])
        span = (0, t.max() or 1)
        path = solve_ivp(slopes, span, start, "DOP853", dense_output=True, rtol=1e-11, atol=1e-11)
        S, I = np.exp(path.sol(t))
        R = (self.n - S - I).clip(min=0)
        return pd.DataFrame({"t": t, "S": S, "I": I, "R": R, "incidence": self.tau * S * I})

    def prevalence_bounds(self, times: ArrayLike, epsilon: float) -> Bounds:
        """Give two exponential curves that enclose the number infectious early on.

        They hold for as long as a share `1 - epsilon` is still susceptible. See
        `bounds_hold_until`.

        Parameters
        ----------
        times : array_like
            The times since the first infection, in the unit of the model's rates and periods.
        epsilon : float
            The share of the population that may have been infected. It lies between the share
            infected at the start and 1.

        Returns
        -------
        Bounds
            A named tuple of the arrays `lower` and `upper`, in people.
        """
        t = time_array("times", times)
        forces = self._forces(epsilon)
        return Bounds(*(self.n_initial * np.exp((force - self.gamma) * t) for force in forces))

    def incidence_bounds(self, times: ArrayLike, epsilon: float) -> Bounds:
        """Give two exponential curves that enclose the incidence early on.

        They hold for as long as a share `1 - epsilon` is still susceptible. See
        `bounds_hold_until`.

        Parameters
        ----------
        times : array_like
            The times since the first infection, in the unit of the model's rates and periods.
        epsilon : float
            The share of the population that may have been infected. It lies between the share
            infected at the start and 1.

        Returns
        -------
        Bounds
            A named tuple of the arrays `lower` and `upper`, in new cases per unit of time.
        """
        pairs = zip(self._forces(epsilon), self.prevalence_bounds(times, epsilon), strict=True)
        return Bounds(*(force * prevalence for force, prevalence in pairs))

    def bounds_hold_until(self, epsilon: float) -> float:
        """Give a time up to which a share `1 - epsilon` is sure to be still susceptible.

        Parameters
        ----------
        epsilon : float
            The share of the population that may have been infected. It lies between the share
            infected at the start and 1.

        Returns
        -------
        float
            The time, in the unit of the rates.

        Raises
        ------
        ValueError
            If R0 is not above `1 / (1 - epsilon)`, so that growth is not assured.
        """
        least_force, _ = self._forces(epsilon)
        if least_force <= self.gamma:
            raise ValueError(
                f"growth is not assured: r0 = {self.r0:g} must be above "
                f"1 / (1 - epsilon) = {1 / (1 - epsilon):g}"
            )
        force = self.tau * (self.n - self.n_initial)
        rate = force - self.gamma
        return math.log1p((epsilon * self.n / self.n_initial - 1) * rate / force) / rate

    def _forces(self, epsilon: float) -> tuple[float, float]:
        """The least and the greatest tau S."""
        if not self.n_initial / self.n < real("epsilon", epsilon) < 1:
            raise ValueError(
                f"epsilon must lie between the share infected at the start, "
                f"{self.n_initial / self.n:g}, and 1, got {shown(epsilon)}"
            )
        return (1 - epsilon) * self.tau * self.n, self.tau * self.n

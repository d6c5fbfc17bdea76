"""What interventions avert, given all that a fit leaves uncertain."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.calibration._data import Measure
from epinetcore.calibration._library import CASES, Library
from epinetcore.calibration._outbreaks import OutbreakJob, Reading, Workers
from epinetcore.calibration._prediction import taken_off
from epinetcore.calibration._words import number
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.provenance import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_DRAWS = 200


@dataclass(frozen=True, repr=False, eq=False)
class PosteriorEffect(Result):
    """The effect of interventions for each draw of a posterior, from `Calibration.cases_averted`.

    Attributes
    ----------
    baseline : ndarray
        For each draw of the parameters, the mean number of true cases without the interventions.
    intervention : ndarray
        The same with the interventions, from paired runs with common random numbers.
    state : str or None
        The state whose entries are counted in place of the cases, if there is one.
    cautions : list of str
        The reasons to doubt the fit.
    """

    baseline: Floats
    intervention: Floats
    state: str | None
    cautions: list[str]
    _weights: Floats
    """The number of pairs of runs behind each mean."""
    _first_format = 2

    @property
    def averted(self) -> Floats:
        """The mean number of cases averted, for each draw of the parameters."""
        return self.baseline - self.intervention

    @property
    def mean(self) -> float:
        """The posterior mean of the number of cases averted."""
        return float(self.averted.mean())

    @property
    def share(self) -> float:
        """The cases averted, as a share of all the cases at baseline."""
        return float(self.averted.sum() / self.baseline.sum()) if self.baseline.any() else np.nan

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        """Give a credible interval for the mean number of cases averted.

        It holds the uncertainty about the parameters, and the chance in each draw's limited number
        of runs, which more `runs` reduce.

        Parameters
        ----------
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper end, in cases per outbreak.
        """
        return _central(self.averted, level)

    def share_interval(self, level: float = 0.9) -> tuple[float, float]:
        """Give a credible interval for the share of cases averted.

        Parameters
        ----------
        level : float, default 0.9
            The probability that the interval holds, between 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper end, as shares of the cases at baseline.
        """
        has_cases = self.baseline > 0
        return _central(self.averted[has_cases] / self.baseline[has_cases], level)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the effect for each draw of the parameters.

        Returns
        -------
        DataFrame
            One row for each draw, with the columns baseline, intervention, averted and runs.
        """
        import pandas as pd

        columns = {name: getattr(self, name) for name in ("baseline", "intervention", "averted")}
        return pd.DataFrame(columns | {"runs": self._weights}).rename_axis("draw")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the posterior of the number of cases averted.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots.calibration import effect

        return effect(self.averted, self.interval(), self._noun, ax)

    @property
    def _noun(self) -> str:
        return "cases" if self.state is None else f"entries to {self.state}"

    def __repr__(self) -> str:
        (low, high), (least, most) = self.interval(), self.share_interval()
        until = self.provenance.settings.get("until")
        finding = (
            f"In a new outbreak from the fitted model, the interventions avert about "
            f"{number(self.mean)} of {number(self.baseline.mean())} {self._noun}"
            + ("" if until is None else f" by time {until:g}")
            + f" (90% interval {number(low)} to {number(high)})"
            + f", or {self.share:.0%} ({least:.0%} to {most:.0%})" * bool(self.baseline.any())
            + ". These are true numbers, whether reported or not, and the intervals hold the "
            "uncertainty about the fitted parameters."
        )
        paragraphs = [finding, *(f"Caution: {caution}" for caution in self.cautions)]
        return "\n".join(textwrap.fill(text, 100) for text in paragraphs)


def _central(values: Floats, level: float) -> tuple[float, float]:
    tail = (1 - checked_level(level)) / 2
    low, high = np.quantile(values, [tail, 1 - tail]) if len(values) else (np.nan, np.nan)
    return float(low), float(high)


def paired_means(
    library: Library,
    ranks: Floats,
    added: list[Any] | None,
    reading: Reading,
    take_off: tuple[float, float],
    workers: Workers,
) -> tuple[Floats, Floats, Floats]:
    """By draw: the means without and with the interventions, and their number of runs.

    None for `added` takes the fit's own interventions away. `take_off` is the time by which the
    outbreak as fitted must have reached a size, to be like the observed one.
    """
    (by, least_size), until = take_off, reading.times[0]
    times = np.unique([by, until])
    whole = Reading([*reading.measures, CASES], times, reading.runs)
    draws = library.afresh(ranks[:_DRAWS], reading.runs)
    jobs = [OutbreakJob(library.setup, draws, whole, one) for one in ((), added)]
    fitted, other = (job.counts(workers) for job in jobs)
    kept = taken_off(fitted[:, :, -1, np.searchsorted(times, by)], least_size)
    n_runs = kept.sum(axis=1)
    without, with_them = (
        (counts[:, :, 0, np.searchsorted(times, until)] * kept).sum(axis=1)[n_runs > 0]
        for counts in ((other, fitted) if added is None else (fitted, other))
    )
    n_runs = n_runs[n_runs > 0]
    return without / n_runs, with_them / n_runs, n_runs


def measure_of(state: str | None) -> Measure:
    return CASES if state is None else Measure(True, (state,))

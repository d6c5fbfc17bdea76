"""The reproduction number over time, by the method of Cori et al. (2013)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from epinetcore._base.types import CountsLike, DistributionLike
from epinetcore.fitting._nowcast import Nowcast
from epinetcore.fitting._renewal.analysis import analyse_rt

if TYPE_CHECKING:
    import pandas as pd


def estimate_rt(
    cases: CountsLike | Nowcast,
    serial_interval: DistributionLike,
    window: int = 7,
    *,
    imported: CountsLike | None = None,
    reporting_delay: DistributionLike | None = None,
    delay_error: float = 0.1,
    weekly: bool = False,
    noise: str = "poisson",
    prior_mean: float = 5,
    prior_sd: float = 5,
    level: float = 0.95,
) -> pd.DataFrame:
    """Estimate the reproduction number over time from daily or weekly case counts.

    This is the method of Cori et al. (2013), and for weekly totals that of Nash et al. (2023). With
    the default arguments the numbers are those of EpiEstim. Rely only on the rows in which both
    `uninformed` and `incomplete` are False.

    Parameters
    ----------
    cases : CountsLike or Nowcast
        New cases per day or per week, without the imported ones: a sequence, or a Series such as
        `read_cases` gives. NaN is a missing count, not a zero. A `Nowcast` stands for the eventual
        counts, and its uncertainty widens the intervals.
    serial_interval : DistributionLike
        The distribution of the days from the onset of one case to that of a case it infects, such
        as `{"mean": 4.7, "sd": 2.9}` for a gamma distribution, `"lognormal(mean=5,sd=2)"` or a
        `scipy.stats` distribution. A plain sequence holds the probabilities of days 0, 1, 2 and so
        on, and day 0 must have none. A gamma distribution given by its mean and standard deviation
        is discretised as in EpiEstim, and needs a mean above 1 day.
    window : int, default 7
        The number of days over which R_t is taken as constant; at least 7 for weekly totals.
    imported : CountsLike, optional
        Cases that were infected elsewhere, in addition to `cases`. They infect others, but nobody
        here infected them. Two Series are matched by date, and a date that `imported` leaves out
        has none. Otherwise both must have the same length.
    reporting_delay : DistributionLike, optional
        The distribution of the whole days from a case's date to its report, in the forms of
        `serial_interval`, with day 0 allowed. The last date of the series is taken as today. The
        last estimates are then corrected for the cases still to come, and their intervals widen.
        A delay of 0 declares the counts complete.
    delay_error : float, default 0.1
        The relative standard error of the length of that delay, from 0 to 1.
    weekly : bool, default False
        Says that counts without dates are weekly totals. Dates a week apart and an index named
        "week" are recognised without it. A week's date is its first day.
    noise : {"poisson", "estimated", "auto"}
        "poisson" assumes Poisson counts, as EpiEstim does. "estimated" takes out any weekday
        pattern, and widens the intervals to fit the scatter of the counts, which real counts
        usually need. "auto" does so only if the counts are clearly not Poisson.
    prior_mean : float, default 5
        The mean of the gamma prior distribution of R_t.
    prior_sd : float, default 5
        The standard deviation of that prior distribution.
    level : float, default 0.95
        The probability of the credible interval.

    Returns
    -------
    DataFrame
        One row for each window, indexed by its last day. The columns mean, sd, lower, median and
        upper describe R_t, and are NaN if no day of the window has a count. The column cases is
        the number of local cases counted in the window. The column uninformed marks estimates that
        the data do not support: the window has under 12 cases, rests mostly on missing days, or is
        so early that unseen cases before the first count inflate it. The column incomplete marks
        the last windows if their counts fall as late reports would make them, so that R_t is
        probably too low. ``attrs["notes"]`` gives the reasons, and what was done, in sentences.

    Raises
    ------
    ValueError
        If the counts are neither daily nor weekly, are all zero, or do not outlast a window.

    Warns
    -----
    UserWarning
        If the counts are not whole numbers.

    Examples
    --------
    >>> import epinetcore as enc
    >>> cases = [round(10 * 1.1**day) for day in range(30)]
    >>> rt = enc.estimate_rt(cases, {"mean": 4.7, "sd": 2.9})
    >>> rt[["mean", "lower", "upper"]].iloc[-1].round(1).tolist()
    [1.5, 1.4, 1.6]

    If only a quarter, a half and three quarters of the last three days' cases are in:

    >>> cases[-3:] = 98, 72, 40
    >>> bool(enc.estimate_rt(cases, {"mean": 4.7, "sd": 2.9}).incomplete.iloc[-1])
    True
    >>> rt = enc.estimate_rt(cases, {"mean": 4.7, "sd": 2.9}, reporting_delay=[0.25] * 4)
    >>> round(float(rt["mean"].iloc[-1]), 1)
    1.5
    """
    return analyse_rt(**locals()).table

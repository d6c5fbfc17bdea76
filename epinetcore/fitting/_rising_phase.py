"""Where the first wave in a series of counts starts to rise, and where it peaks."""

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._observed import Observed

_WAVE = 10  # cases a day; a bump below this is a cluster, if the series later goes far higher
_LONG_SILENCE = 10  # counts of 0 in a row
_UNUSUAL = 3.2  # standard errors, for a recent peak
_NOISE_SPAN = 43  # counts, since a series' way of reporting changes over the months


def rising_phase(observed: Observed, keep_start: bool, keep_end: bool, least: int) -> Observed:
    """It starts and ends with a known count.

    A first rise of under `least` counts, such as a backlog, is passed over if another follows.
    """
    counts = observed.counts
    width = 7 if observed.step < 7 and len(counts) >= 21 else 3
    smooth = _moving_mean(counts, width)
    noise = np.fmin(_noise(counts, 1), _noise(smooth, width))
    if width == 7:
        noise = np.fmin(noise, _noise(counts, 1, lag=7))
    rises, trough = [], 0
    while True:
        rest = counts[trough:], smooth[trough:], noise[trough:]
        first, last = _first_rise(*rest, width, observed.step, keep_start, keep_end)
        rises.append(trough + first + np.flatnonzero(~np.isnan(rest[0][first : last + 1])))
        if len(rises[-1]) >= least or keep_start or keep_end:
            break
        trough += last + 1
        if (to_trough := _next_trough(smooth[trough:], noise[trough:], width)) is None:
            break
        trough += to_trough
    places = rises[-1] if len(rises[-1]) >= least else rises[0]
    return observed.part(places[0], places[-1]) if len(places) else observed.part(0, 0)


def _first_rise(
    counts: Floats,
    smooth: Floats,
    noise: Floats,
    width: int,
    step: float,
    keep_start: bool,
    keep_end: bool,
) -> tuple[int, int]:
    peaks = np.maximum.accumulate(smooth)
    has_fallen = _is_clearly_above(peaks, smooth, noise, width)
    ends_a_wave = has_fallen & (peaks >= min(0.02 * peaks[-1], _WAVE * step))

    last = len(counts) - 1
    if not keep_end:
        if ends_a_wave.any():
            peak: int | None = int(smooth[: ends_a_wave.argmax()].argmax())
        else:
            peak = _recent_peak(smooth[: len(counts) - width // 2], noise[-1], width)
        last = _sharp_peak(counts, noise[-1], width) if peak is None else _top(counts, peak, width)
    first = 0
    if not keep_start:
        first = _after_clusters(smooth[: last + 1], (has_fallen & ~ends_a_wave)[: last + 1])
        first += _take_off(counts[first : last + 1], smooth[first : last + 1])
    return first, last


def _moving_mean(counts: Floats, width: int) -> Floats:
    """Centred. A missing count is taken to lie between its neighbours."""
    known, kernel = np.flatnonzero(~np.isnan(counts)), np.ones(width)
    if not len(known):
        return np.zeros(len(counts))
    filled = np.interp(np.arange(len(counts)), known, counts[known])
    return np.convolve(filled, kernel, "same") / np.convolve(np.ones(len(counts)), kernel, "same")


def _noise(means: Floats, width: int, lag: int = 1) -> Floats:
    """The scatter of one count's log around each time, from the wiggles of a moving mean.

    A 7-day mean has few from a weekday pattern, and a change over 7 days has none. The result is
    NaN where nothing shows the scatter.
    """
    import pandas as pd

    logs = np.log(np.where(means > 0, means, np.nan) + 0.5)
    wiggles = pd.Series(logs).diff(lag).diff().abs().shift(-1)
    usual = wiggles.rolling(_NOISE_SPAN, center=True, min_periods=1).median().to_numpy()
    return np.asarray(1.48 * usual * (width / 2 if width * lag > 1 else 6**-0.5))


def _scatter(noise: Floats | float, level: Floats | float) -> Floats:
    """At least Poisson's."""
    return np.asarray(np.fmax(noise, (level + 0.5) ** -0.5))


def _is_clearly_above(high: Floats, low: Floats, noise: Floats, width: int) -> Flags:
    error = _scatter(noise, high) * np.sqrt(2 / width)
    is_above = np.log((high + 0.5) / (low + 0.5)) > (4.5 * error).clip(0.2, None)
    is_above[-(width // 2) :] = False  # where the mean has too few counts
    return np.asarray(is_above)


def _next_trough(smooth: Floats, noise: Floats, width: int) -> int | None:
    has_risen = _is_clearly_above(smooth, np.minimum.accumulate(smooth), noise, width)
    return int(smooth[: has_risen.argmax()].argmin()) if has_risen.any() else None


def _recent_peak(smooth: Floats, noise: float, width: int) -> int | None:
    """The highest point, if it stands out against the growth before it or has long stood.

    This needs less evidence than the end of a wave, since no later rise is lost by it.
    """
    logs, peak = np.log(smooth + 0.5), int(smooth.argmax())
    since = len(smooth) - 1 - peak
    before = min(peak, max(since, width, 4))
    growth = (logs[peak] - logs[peak - before]) / max(before, 1)
    shortfall = logs[peak] - logs[-1] + np.fmax(growth, 0) * min(since, before) / 2
    error = _scatter(noise, smooth[peak]) * np.sqrt(2 * min(since, width)) / width
    has_stood = since >= 2 * max(width, 4) and logs[peak] > logs[-1]
    return peak if has_stood or shortfall > _UNUSUAL * error else None


def _sharp_peak(counts: Floats, noise: float, width: int) -> int:
    """One that is too recent to show in the moving mean; the end, if there is none."""
    own_noise = _noise(counts, 1)[-1]
    filled = _moving_mean(counts, 1)
    peak = _recent_peak(filled, np.fmax(noise, own_noise), 1)
    if peak is None or peak < max(len(counts) - 1 - width, 2):
        return len(counts) - 1
    earlier, jump = np.diff(np.log(filled[peak - 2 : peak + 1] + 0.5))
    is_spike = jump > max(earlier, 0) + 3 * _scatter(own_noise, filled[peak - 1])
    has_weekday_pattern = width == 7 and own_noise > 1.5 * _scatter(noise, filled[peak])
    return len(counts) - 1 if is_spike or has_weekday_pattern else peak


def _top(counts: Floats, peak: int, width: int) -> int:
    """A moving mean peaks late where the rise is steeper than the fall."""
    first = max(peak - width // 2, 0)
    near = np.nan_to_num(counts[first : peak + width // 2 + 1], nan=-1)
    return min(peak, first + len(near) - 1 - int(near[::-1].argmax()))


def _after_clusters(smooth: Floats, has_fallen: Flags) -> int:
    """The trough after the last early cluster that died down."""
    if not has_fallen.any():
        return 0
    peak = int(smooth[: np.flatnonzero(has_fallen)[-1]].argmax())
    return len(smooth) - 1 - int(smooth[peak:][::-1].argmin())


def _take_off(counts: Floats, smooth: Floats) -> int:
    """After any zeros, a few cases that led nowhere, and a long, low background."""
    with_cases = np.flatnonzero(counts > 0)
    if not len(with_cases):
        return 0
    zeros_before = np.diff(np.cumsum(counts == 0)[with_cases], prepend=-_LONG_SILENCE)
    share_before = (counts[with_cases].cumsum() - counts[with_cases]) / counts[with_cases].sum()
    first = int(with_cases[(zeros_before >= _LONG_SILENCE) & (share_before < 0.02)][-1])
    background = 2 * max(smooth[first : first + 14].mean(), 0.25)
    quiet = np.flatnonzero(smooth <= background)
    is_long = len(quiet) and quiet[-1] - first >= 21 and background < 0.1 * smooth.max()
    first = int(quiet[-1]) if is_long else first
    return first + int((counts[first:] > 0).argmax())

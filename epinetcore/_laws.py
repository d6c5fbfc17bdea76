"""Laws of waiting times, from the forms that users give to the text that the engine reads."""

import numbers
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from epinetcore import _core
from epinetcore._arguments import Floats, real, real_array, shown

_TOLERANCE = 1e-8  # on the distribution function of a law that the engine does not know
_MOST_POINTS = 1_000_000


def law_text(name: str, law: Any) -> str:
    """Such as "gamma(mean=5,sd=2)", checked."""
    if isinstance(law, str):
        text = law.strip()
    elif isinstance(law, numbers.Real):
        text = f"fixed({real(name, law)!r})"
    elif hasattr(law, "ppf"):
        text = _from_scipy(name, law)
    elif isinstance(law, Mapping) or _is_tally(name, law):
        times, weights = [time for time, _ in law.items()], [weight for _, weight in law.items()]
        if "mean" in times:
            raise TypeError(f"{name} needs a family for a mean, as in 'gamma(mean=5,sd=2)'")
        text = _points("table", real_array(name, times), real_array(name, weights))
    elif isinstance(law, Iterable) and not isinstance(law, bytes):
        text = _from_observations(name, real_array(name, law))
    else:
        raise TypeError(
            f"{name} must be a time, text such as 'gamma(mean=5,sd=2)', a frozen scipy.stats "
            f"distribution, a dict of probabilities by time or observed times, got {shown(law)}"
        )
    parse_law(name, text)
    return text


@lru_cache(maxsize=64)
def parse_law(name: str, text: str) -> _core.Delay:
    return _core.Delay.parse(text.encode(errors="replace").decode(), name)


def abridged(value: Any) -> str:
    """A parameter for a summary or a legend."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 70 else f"{text.partition('(')[0]}({text.count(',') + 1:,} points)"


def law_label(law: Any, text: str, place: int) -> str:
    """Short, and different from the labels of the other laws in a list."""
    if abridged(text) == text:
        return text
    if not hasattr(law, "dist"):
        return f"{abridged(text)} #{place + 1}"
    arguments = [*map(str, law.args), *(f"{key}={value}" for key, value in law.kwds.items())]
    return f"{law.dist.name}({','.join(arguments)})"


def _points(family: str, times: Floats, values: Floats) -> str:
    pairs = zip(times.tolist(), values.tolist(), strict=True)
    return f"{family}({','.join(f'{time!r}={value!r}' for time, value in pairs)})"


def _is_tally(name: str, law: Any) -> bool:
    """Whether it is a Series of counts by time, rather than a column of observed times."""
    if not hasattr(law, "value_counts") or not hasattr(law, "index") or law.ndim != 1:
        return False
    if law.name in ("count", "proportion"):
        return True
    if law.index.tolist() != list(range(len(law))):
        raise ValueError(
            f"{name} is a Series that could be either: pass .to_dict() for probabilities or counts "
            "by time, or .to_numpy() for observed times"
        )
    return False


def _from_observations(name: str, times: Floats) -> str:
    if len(times) > 1 and 0.75 < times.sum() < 1.1:
        raise ValueError(
            f"{name} adds up to about 1 like probabilities, but a sequence is read as observed "
            "times; give a dict of probabilities or counts by time"
        )
    distinct, counts = np.unique(times, return_counts=True)
    return _points("table", distinct, counts.astype(np.float64))


def _from_scipy(name: str, law: Any) -> str:
    family = getattr(law, "dist", law)
    if family is law and not (hasattr(law, "xk") or type(law).__name__ == "rv_histogram"):
        raise TypeError(f"{name} must be frozen with its parameters, as in stats.gamma(2, scale=3)")
    start, end = law.support()
    if np.ndim(start) or not start >= 0:
        raise ValueError(
            f"{name} must be one law, with valid parameters and no times below 0, "
            f"but this one starts at {shown(start)}"
        )
    if hasattr(law, "pmf"):
        return _from_discrete(name, law, family, start, end)

    shapes = family.shapes.split(", ") if family.shapes else []
    positional = zip([*shapes, "loc", "scale"], getattr(law, "args", ()), strict=False)
    given = {"loc": 0, "scale": 1} | dict(positional) | getattr(law, "kwds", {})
    shape, scale = float(given[shapes[0]]) if shapes else 1.0, float(given["scale"])
    known = {
        "expon": f"exponential(mean={scale!r}",
        "gamma": f"gamma(shape={shape!r},scale={scale!r}",
        "erlang": f"gamma(shape={shape!r},scale={scale!r}",
        "weibull_min": f"weibull(shape={shape!r},scale={scale!r}",
        "lognorm": f"lognormal(mu={float(np.log(scale))!r},sigma={shape!r}",
    }
    if family.name not in known:
        return _from_continuous(law, start)
    return known[family.name] + (f",shift={float(start)!r})" if start else ")")


def _from_discrete(name: str, law: Any, family: Any, start: float, end: float) -> str:
    if hasattr(family, "xk"):
        return _points("table", family.xk + float(start - family.xk[0]), family.pk)
    if law.sf(start + _MOST_POINTS) > 1e-16:
        raise ValueError(f"{name} must have its times within {_MOST_POINTS:,} of each other")
    reach = next(2**k for k in range(21) if law.sf(start + 2**k) <= 1e-16)
    times = np.arange(start, min(end, start + reach) + 1, dtype=np.float64)
    return _points("table", times, law.pmf(times))


def _from_continuous(law: Any, start: float) -> str:
    """Straight lines through the distribution function, halved until they follow it."""
    quantiles = law.ppf(1 / (1 + np.exp(np.linspace(27, -27, 109))))
    times = np.union1d([start], quantiles[np.isfinite(quantiles)])
    for _ in range(60):
        cumulative = law.cdf(times)
        probes = times[:-1] + np.diff(times) * np.array([[0.3], [0.6]])
        errors = np.abs(law.cdf(probes) - np.interp(probes, times, cumulative)).max(axis=0)
        if errors.max() < _TOLERANCE / 2 or len(times) > _MOST_POINTS:
            break
        times = np.union1d(times, ((times[:-1] + times[1:]) / 2)[errors >= _TOLERANCE / 2])
    cumulative = np.maximum.accumulate(law.cdf(times).clip(0, 1))
    cumulative[[0, -1]] = 0, 1
    return _points("cdf", times, cumulative)

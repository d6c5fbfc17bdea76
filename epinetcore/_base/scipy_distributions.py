"""From the distributions of `scipy.stats` to the text that the engine reads."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from epinetcore._base.text import points_text, shown

_TOLERANCE = 1e-8  # on the distribution function of a family that the engine does not know
_MOST_POINTS = 1_000_000


def is_scipy(value: Any) -> bool:
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def with_classic_names(given: Any) -> Any:
    """The kind that came with SciPy 1.15 has other names for the same functions."""
    if hasattr(given, "ppf"):
        return given
    functions = {"support": given.support, "cdf": given.cdf, "sf": given.ccdf, "ppf": given.icdf}
    # Continuous ones have a `pmf` too, and discrete ones a `pdf`.
    is_discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(given).__mro__)
    density = "pmf" if is_discrete else "pdf"
    family = SimpleNamespace(name="", shapes=None)
    return SimpleNamespace(**functions, **{density: getattr(given, density)}, dist=family)


def scipy_text(name: str, value: Any) -> str:
    if isinstance(value, type):
        raise TypeError(f"{name} must be made with its parameters, as in stats.Uniform(a=1, b=3)")
    frozen = with_classic_names(value)
    family = getattr(frozen, "dist", frozen)
    if family is frozen and not (hasattr(frozen, "xk") or type(frozen).__name__ == "rv_histogram"):
        raise TypeError(f"{name} must be frozen with its parameters, as in stats.gamma(2, scale=3)")
    start, end = frozen.support()
    if np.ndim(start) or not start >= 0:
        raise ValueError(
            f"{name} must be one distribution with valid parameters, and no times below 0: they "
            f"must be positive, but this one starts at {shown(start)}; choose one that cannot be "
            "negative, such as a gamma or lognormal distribution"
        )
    if hasattr(frozen, "pmf"):
        return _from_discrete(name, frozen, family, start, end)

    shapes = family.shapes.split(", ") if family.shapes else []
    positional = zip([*shapes, "loc", "scale"], getattr(frozen, "args", ()), strict=False)
    given = {"loc": 0, "scale": 1} | dict(positional) | getattr(frozen, "kwds", {})
    shape, scale = float(given[shapes[0]]) if shapes else 1.0, float(given["scale"])
    known = {
        "expon": f"exponential(mean={scale!r}",
        "gamma": f"gamma(shape={shape!r},scale={scale!r}",
        "erlang": f"gamma(shape={shape!r},scale={scale!r}",
        "weibull_min": f"weibull(shape={shape!r},scale={scale!r}",
        "lognorm": f"lognormal(mu={float(np.log(scale))!r},sigma={shape!r}",
    }
    if family.name not in known:
        return _from_continuous(frozen, start)
    return known[family.name] + (f",shift={float(start)!r})" if start else ")")


def _from_discrete(name: str, frozen: Any, family: Any, start: float, end: float) -> str:
    if hasattr(family, "xk"):
        return points_text("table", family.xk + float(start - family.xk[0]), family.pk)
    if frozen.sf(start + _MOST_POINTS) > 1e-16:
        raise ValueError(f"{name} must have its times within {_MOST_POINTS:,} of each other")
    reach = next(2**k for k in range(21) if frozen.sf(start + 2**k) <= 1e-16)
    times = np.arange(start, min(end, start + reach) + 1, dtype=np.float64)
    return points_text("table", times, frozen.pmf(times))


def _from_continuous(frozen: Any, start: float) -> str:
    """Straight lines through the distribution function, halved until they follow it."""
    quantiles = frozen.ppf(1 / (1 + np.exp(np.linspace(27, -27, 109))))
    times = np.union1d([start], quantiles[np.isfinite(quantiles)])
    for _ in range(60):
        cumulative = frozen.cdf(times)
        probes = times[:-1] + np.diff(times) * np.array([[0.3], [0.6]])
        errors = np.abs(frozen.cdf(probes) - np.interp(probes, times, cumulative)).max(axis=0)
        if errors.max() < _TOLERANCE / 2 or len(times) > _MOST_POINTS:
            break
        times = np.union1d(times, ((times[:-1] + times[1:]) / 2)[errors >= _TOLERANCE / 2])
    cumulative = np.maximum.accumulate(frozen.cdf(times).clip(0, 1))
    cumulative[[0, -1]] = 0, 1
    return points_text("cdf", times, cumulative)

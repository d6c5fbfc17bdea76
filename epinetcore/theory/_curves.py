"""What the models of whole epidemic curves share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import real
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore.models import Model
from epinetcore.theory._degrees import Degrees

if TYPE_CHECKING:
    import pandas as pd


def share_infected(n_initial: float, k: Degrees) -> float:
    if not 1 <= real("n_initial", n_initial) <= k.n_nodes:
        raise ValueError(
            f"n_initial is a number of nodes from 1 to {k.n_nodes:,}, got {shown(n_initial)}"
        )
    return float(n_initial / k.n_nodes)


def integrate(slopes: Callable[[Floats], Any], start: Floats, t: Floats, scale: float) -> Floats:
    """One column per time. `scale` is the least value that matters."""
    from scipy.integrate import solve_ivp

    path = solve_ivp(
        lambda _, state: slopes(state),
        (0, t.max() or 1),
        start,
        "LSODA",
        dense_output=True,
        rtol=1e-9,
        atol=1e-9 * scale,
    )
    if not path.success:
        raise ValueError(f"the equations cannot be solved up to t = {t.max():g}: {path.message}")
    return np.asarray(path.sol(t))


def as_table(t: Floats, shares: dict[str, Floats], model: Model, k: Degrees) -> pd.DataFrame:
    import pandas as pd

    names = model._states
    return pd.DataFrame({"t": t} | {name: k.n_nodes * shares[name].clip(0, 1) for name in names})

"""Epidemic models, which say how a case transmits and how its infection ends.

`SI`, `SIR`, `SEIR`, `SIS` and `SIRS` run in continuous time, and `ReedFrost`, `DiscreteSIR` and
`MaxBound` in steps. A `Disease` has states of your own. A model is checked when it is made, and
cannot be changed afterwards.

In continuous time, each stage takes either a rate or a distribution of times, but not both.

| Rate | Distribution | The time that it describes |
|---|---|---|
| `tau` | `transmission_time` | From turning infectious until a given contact is infected |
| `sigma` | `latent_period` | From infection to turning infectious |
| `gamma` | `infectious_period` | From turning infectious to recovery |
| `omega` | `immune_period` | From recovery to being susceptible again |

You choose the unit of time. A rate makes the time exponentially distributed, so if the unit is a
day, `gamma=1 / 4` means a mean infectious period of 4 days. A distribution may be any of these:

- a fixed time, such as `5`;
- the mean and standard deviation of a gamma distribution, as `{"mean": 5, "sd": 2}` or `"5,2"`;
- text such as `"gamma(mean=5,sd=2)"`, `"weibull(mean=5,sd=2)"` or `"lognormal(mean=5,sd=2)"`;
- a dict of probabilities or counts by time, such as `{4: 0.3, 5: 0.7}`;
- a sequence of observed times, such as `[4, 5, 5, 7]`;
- a `scipy.stats` distribution.

The model keeps a distribution as text, whichever form you gave it in.
"""

from epinetcore.models._by_name import MODELS, build_model, parameters_of, rivals_of, settle_model
from epinetcore.models._continuous import R0_METHODS, SEIR, SI, SIR, SIRS, SIS, r0_method_setting
from epinetcore.models._discrete import DiscreteSIR, MaxBound, ReedFrost
from epinetcore.models._disease import Disease
from epinetcore.models._model import (
    DISTRIBUTIONS_BY_RATE,
    Model,
    as_model,
    refuse_reinfection,
)
from epinetcore.models._state import State

__all__ = [
    "DISTRIBUTIONS_BY_RATE",
    "MODELS",
    "R0_METHODS",
    "SEIR",
    "SI",
    "SIR",
    "SIRS",
    "SIS",
    "DiscreteSIR",
    "Disease",
    "MaxBound",
    "Model",
    "ReedFrost",
    "State",
    "as_model",
    "build_model",
    "parameters_of",
    "r0_method_setting",
    "refuse_reinfection",
    "rivals_of",
    "settle_model",
]

"""Builders of networks. A random one that gets no seed draws one, and records it in `origin`."""

from epinetcore.graphs._populations import from_affiliations, households
from epinetcore.graphs._random import (
    barabasi_albert,
    complete,
    configuration,
    erdos_renyi,
    power_law,
    random_regular,
    rewire,
    sample_degrees,
)
from epinetcore.graphs._spatial import lattice_like, torus, watts_strogatz
from epinetcore.graphs._specs import from_spec

__all__ = [
    "barabasi_albert",
    "complete",
    "configuration",
    "erdos_renyi",
    "from_affiliations",
    "from_spec",
    "households",
    "lattice_like",
    "power_law",
    "random_regular",
    "rewire",
    "sample_degrees",
    "torus",
    "watts_strogatz",
]

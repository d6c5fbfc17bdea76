"""Networks from a line of text."""

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh
from epinetcore._base.text import shown
from epinetcore.graph import Graph
from epinetcore.graphs._built import as_built_graph


def from_spec(spec: str, seed: int | None = None) -> Graph:
    """Builds from text such as `"lattice-like:n=1600,degree=poisson(10),rewire=0.05"`."""
    if not isinstance(spec, str):
        raise TypeError(f"spec must be text such as 'torus:side=100,dim=2', got {shown(spec)}")
    seed = seed_or_fresh(seed)
    return as_built_graph(_core.from_spec(spec, seed), spec, seed)

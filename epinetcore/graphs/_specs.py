"""Networks from a line of text."""

from __future__ import annotations

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh
from epinetcore._base.text import shown
from epinetcore.graph import Graph
from epinetcore.graphs._built import as_populated_graph


def from_spec(spec: str, seed: int | None = None) -> Graph:
    """Build a network from a line of text, as the command line does.

    A spec names a family and its settings. It gives the same graph as the function of that name
    does for the same seed. Any spec also takes `rewire=P`, which applies `rewire` afterwards.

    - `erdos-renyi:n=1e6,mean-degree=10`
    - `configuration:n=1000,degree=poisson(10)`
    - `random-regular:n=1000,degree=4`
    - `barabasi-albert:n=1000,m=3`
    - `power-law:n=1000,exponent=2.5`
    - `complete:n=1000`
    - `torus:side=100,dim=2`
    - `lattice-like:n=1600,degree=poisson(10)`
    - `watts-strogatz:n=1000,degree=10,p=0.05`
    - `households:n=1e5,commute=0.02,schools=true`

    Parameters
    ----------
    spec : str
        The family, a colon, and the settings with commas between them. In a `configuration` or
        `lattice-like` spec, `degree` is any distribution that `sample_degrees` takes.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the graph's `origin`.

    Returns
    -------
    Graph
        The network, whose `origin` records the spec.

    Raises
    ------
    ValueError
        If the family is unknown, or a setting is unknown, missing or out of range.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.graphs.from_spec("torus:side=30,dim=2,rewire=0.05", seed=1)
    <Graph: 900 nodes, 1,800 edges>
    """
    if not isinstance(spec, str):
        raise TypeError(f"spec must be text such as 'torus:side=100,dim=2', got {shown(spec)}")
    seed = seed_or_fresh(seed)
    return as_populated_graph(_core.from_spec(spec, seed), spec, seed)

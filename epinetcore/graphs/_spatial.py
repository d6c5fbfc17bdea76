"""Networks in which contacts are local."""

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arguments import real, seed_or_fresh, whole
from epinetcore.graph import Graph
from epinetcore.graph._pairs import checked_positions
from epinetcore.graphs._built import as_built_graph, checked_degrees


def torus(side: int, dim: int = 2) -> Graph:
    """The lattice of `side ** dim` nodes with wrapped borders."""
    built = _core.torus(whole("side", side, 1), whole("dim", dim, 1))
    return as_built_graph(built, f"torus:side={side},dim={dim}")


def lattice_like(
    degrees: ArrayLike,
    positions: ArrayLike | None = None,
    seed: int | None = None,
    *,
    order: str = "index",
) -> Graph:
    """Nodes, in index order, link to their nearest nodes that still have a free stub.

    `positions` has shape (n, 2) and defaults to uniform points in the unit square. The last few
    stubs find no partner; `origin.unmatched_stubs` counts them. With `order="closest"`, the
    closest pair of all is always linked next instead.
    """
    seed = seed_or_fresh(seed)
    wanted = checked_degrees(degrees)
    points = None if positions is None else checked_positions(positions, len(wanted))
    built = _core.lattice_like(wanted, points, str(order), seed)
    return as_built_graph(built, "the lattice-like model", seed if points is None else None)


def watts_strogatz(n: int, degree: int, p: float, seed: int | None = None) -> Graph:
    """A ring lattice in which the far end of each edge moves at random with probability `p`."""
    seed = seed_or_fresh(seed)
    built = _core.watts_strogatz(whole("n", n, 1), whole("degree", degree), real("p", p), seed)
    return as_built_graph(built, f"watts-strogatz:n={n},degree={degree},p={p}", seed)

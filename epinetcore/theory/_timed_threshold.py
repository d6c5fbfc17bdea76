"""The epidemic threshold of timed contacts."""

import math

from epinetcore._base import _core
from epinetcore._base.arguments import positive
from epinetcore._base.text import shown
from epinetcore.graph import Contacts
from epinetcore.graph._timed import RepeatLike, TimedGraph


def timed_threshold(contacts: Contacts, gamma: float, repeat: RepeatLike = True) -> float:
    """Compute the rate of transmission below which infection cannot persist on repeated contacts.

    This is the threshold of Valdano, Ferreri, Poletto and Colizza (2015), which follows the
    contacts in their real order. It is for SIS, and treats people's states as independent. That
    overstates the spread, so below it SIS and SIR outbreaks certainly die out. The true threshold
    is close to it where people have many brief contacts, and higher where a few pairs spend much
    time together.

    Parameters
    ----------
    contacts : Contacts
        The timed contacts. They may have weights and directions.
    gamma : float
        The rate of recovery, per unit of the contacts' time.
    repeat : RepeatLike, default True
        The period after which the record starts again. With True it does so as soon as it ends.

    Returns
    -------
    float
        The critical `tau`, or infinity if no rate lets infection persist.

    Raises
    ------
    ValueError
        If the record is not repeated, or holds so many overlapping contacts that the calculation
        would take minutes.

    Examples
    --------
    >>> import epinetcore as enc
    >>> import pandas as pd
    >>> mornings = pd.DataFrame({"i": ["Ana"], "j": ["Bo"], "start": [8], "end": [10]})
    >>> contacts = enc.Contacts.from_frame(mornings)
    >>> round(enc.theory.timed_threshold(contacts, gamma=0.01, repeat=24), 4)
    0.12
    """
    from scipy.sparse import csgraph

    if not isinstance(contacts, Contacts):
        raise TypeError(
            f"contacts must be timed contacts, got {shown(contacts)}; "
            "for a static network, use non_backtracking_threshold"
        )
    graph, gamma = TimedGraph.of(contacts, None, repeat), positive("gamma", gamma)
    if not graph.repeat:
        raise ValueError("infection can persist only on a repeated record, so repeat must be set")
    n_parts, _ = csgraph.connected_components(graph.to_scipy(), connection="strong")
    return math.inf if n_parts == graph.n_nodes else _core.timed_threshold(graph._core, gamma)

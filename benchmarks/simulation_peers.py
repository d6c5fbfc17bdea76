"""Each function sets a peer up on a graph, outside the timing, and returns one run of it."""

from collections.abc import Callable

import numpy as np

import epinetcore as enc

TAU, GAMMA, P = 0.25, 1.0, 0.2

OneRun = Callable[[np.random.Generator], int]
"""Returns the final size."""


def eon_sir(graph: enc.Graph) -> OneRun:
    import EoN

    network = graph.to_networkx()

    def run(rng: np.random.Generator) -> int:
        start = [int(rng.integers(graph.n_nodes))]
        return EoN.fast_SIR(network, TAU, GAMMA, initial_infecteds=start, rng=rng)[3][-1]

    return run


def cynetdiff_reed_frost(graph: enc.Graph) -> OneRun:
    from array import array

    from cynetdiff.models import IndependentCascadeModel

    matrix = graph.to_scipy()
    starts, targets = (array("I", a.tolist()) for a in (matrix.indptr[:-1], matrix.indices))
    model = IndependentCascadeModel(starts, targets, activation_prob=P, rng=1)

    def run(rng: np.random.Generator) -> int:
        model.set_seeds([int(rng.integers(graph.n_nodes))])
        model.advance_until_completion()
        return model.get_num_activated_nodes()

    return run

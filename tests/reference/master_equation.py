"""The exact law of a Markov epidemic on a small graph, from the matrix of its transition rates."""

import itertools

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


class MasterEquation:
    """States are strings with a letter per node."""

    def __init__(self, n, moves, newly="I", letters="SIR", levels=None):
        """`moves` maps (letter, letter) to a rate, or is a list of such dicts by node.

        `levels` gives the infectiousness of each letter that has any.
        """
        self.n, self.newly, self.levels = n, newly, levels or {"I": 1}
        self.moves = moves if isinstance(moves, list) else [moves] * n
        self.states = ["".join(state) for state in itertools.product(letters, repeat=n)]
        self.index = {state: i for i, state in enumerate(self.states)}

    def rates(self, hazards):
        """`hazards[u, v]` is the rate at which u infects v."""
        entries = []
        for state, i in self.index.items():
            infectious = np.array([self.levels.get(letter, 0) for letter in state])
            for v, letter in enumerate(state):
                jumps = {new: rate for (old, new), rate in self.moves[v].items() if old == letter}
                if letter == "S":
                    jumps[self.newly] = infectious @ hazards[:, v]
                for new, rate in jumps.items():
                    entries += [
                        (rate, self.index[state[:v] + new + state[v + 1 :]], i),
                        (-rate, i, i),
                    ]
        values, rows, columns = zip(*entries, strict=True)
        return sparse.csc_array((values, (rows, columns)), shape=(len(self.states),) * 2)

    def law(self, start, *phases):
        """After each phase of (hazards, duration) in turn."""
        law = np.zeros(len(self.states))
        law[self.index[start]] = 1
        for hazards, duration in phases:
            law = expm_multiply(self.rates(hazards) * duration, law)
        return law

    def count_law(self, law, letters):
        counts = [sum(map(state.count, letters)) for state in self.states]
        pmf = np.bincount(counts, law, self.n + 1)
        return np.where(pmf > 1e-14, pmf, 0)

    def node_chances(self, law, letters):
        return law @ np.array([[letter in letters for letter in state] for state in self.states])

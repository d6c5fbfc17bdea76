"""Random numbers that depend on a seed and a purpose, and on nothing else."""

import zlib

import numpy as np


def stream(seed: int, purpose: str) -> np.random.RandomState:
    """NumPy promises to keep the numbers of this class, unlike those of its `Generator`."""
    return np.random.RandomState(np.random.PCG64([seed, zlib.crc32(purpose.encode())]))

"""Graphs from adjacency matrices."""

import sys
from typing import Any

import numpy as np

from epinetcore._base.types import Counts, Floats
from epinetcore.graph._origin import DIRECTIONS_UNUSED


def is_sparse(value: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def sparse_ends(matrix: Any, directed: bool) -> tuple[Counts, Floats, list[str]]:
    """The ends and values of the non-zero entries, and notes on what the graph does not keep."""
    from scipy.sparse import coo_array

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, got shape {matrix.shape}")
    entries = coo_array(matrix, copy=True)
    entries.sum_duplicates()
    if np.isnan(entries.data).any():
        raise ValueError("the adjacency matrix holds NaN; use 0 where there is no edge")
    entries.eliminate_zeros()
    is_symmetric = (entries != entries.T).nnz == 0
    kept = entries.row <= entries.col if is_symmetric and not directed else slice(None)
    notes = [] if is_symmetric or directed else [DIRECTIONS_UNUSED]
    return (
        np.column_stack([entries.row, entries.col])[kept].reshape(-1),
        entries.data[kept] * 1.0,
        notes,
    )

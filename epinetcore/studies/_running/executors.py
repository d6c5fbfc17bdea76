"""Pieces on other processes. A job, with its graphs, reaches each worker once."""

import pickle
import secrets
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from epinetcore._base.text import shown
from epinetcore.studies._running.job import DELIVERED, Arrays, Job, Results, Span

_SMALL_BYTES = 1 << 16


def _is_dask(executor: Any) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def require_executor(executor: Any) -> None:
    if not (executor is None or isinstance(executor, Executor) or _is_dask(executor)):
        raise TypeError(
            f"executor must be a Dask Client or a futures.Executor, got {shown(executor)}"
        )
    if _is_dask(executor) and executor.status not in ("running", "connecting"):
        raise ValueError(f"executor is a Dask client that is {executor.status}")


def results_from(
    executor: Any, job: Job, spans: list[Span], threads: int
) -> AbstractContextManager[Results]:
    """As they finish. Leaving the context cancels the rest."""
    token = f"epinetcore-{secrets.token_hex(8)}"
    if not _is_dask(executor):
        return _from_pool(executor, token, job, spans, threads)
    from epinetcore.studies._running.dask import from_cluster

    return from_cluster(executor, token, job, spans, threads)


@contextmanager
def _from_pool(
    pool: Executor, token: str, job: Job, spans: list[Span], threads: int
) -> Iterator[Results]:
    """A pool cannot broadcast, so a large job waits in a file for each worker to read it once."""
    pending: dict[Future[Arrays | None], Span] = {}
    pickled = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)

    def submit(span: Span, parcel: bytes | Path) -> None:
        pending[pool.submit(_compute, token, parcel, span, threads)] = span

    def results() -> Results:
        while pending:
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                span = pending.pop(future)
                if (arrays := future.result()) is None:
                    submit(span, pickled)
                else:
                    yield span, arrays

    with ExitStack() as stack:
        DELIVERED[token] = job  # for threads, and for workers that are forked from now on
        stack.callback(DELIVERED.pop, token)
        parcel: bytes | Path = pickled
        if len(pickled) > _SMALL_BYTES:
            parcel = Path(stack.enter_context(tempfile.TemporaryDirectory()), token)
            parcel.write_bytes(pickled)
        stack.callback(lambda: [future.cancel() for future in pending])
        for span in spans:
            submit(span, parcel)
        yield results()


def _compute(token: str, parcel: bytes | Path, span: Span, threads: int) -> Arrays | None:
    """None from a worker on another machine, which cannot see the file."""
    try:
        job = DELIVERED.get(token) or _unpacked(parcel)
    except FileNotFoundError:
        return None
    return job.compute(span, threads)


@lru_cache(maxsize=1)
def _unpacked(parcel: bytes | Path) -> Job:
    job: Job = pickle.loads(parcel.read_bytes() if isinstance(parcel, Path) else parcel)
    return job

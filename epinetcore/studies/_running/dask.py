"""Pieces on Dask distributed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import distributed

from epinetcore.studies._running.job import DELIVERED, Arrays, Job, Results, Span


class _Delivery(distributed.WorkerPlugin):  # type: ignore[misc]
    """Unlike scattered data, a plugin also reaches workers that join late, and outlives any."""

    def __init__(self, token: str, job: Job) -> None:
        self.name, self._job = token, job

    def setup(self, worker: Any) -> None:
        DELIVERED[self.name] = self._job

    def teardown(self, worker: Any) -> None:
        DELIVERED.pop(self.name, None)


def _compute(span: Span, token: str, threads: int) -> Arrays:
    return DELIVERED[token].compute(span, threads)


@contextmanager
def from_cluster(
    client: Any, token: str, job: Job, spans: list[Span], threads: int
) -> Iterator[Results]:
    pending: dict[Any, Span] = {}

    def results() -> Results:
        for future in distributed.as_completed(list(pending), loop=client.loop):
            yield pending[future], future.result()
            del pending[future]
            future.release()

    try:
        client.register_plugin(_Delivery(token, job))
        for index, span in enumerate(spans):
            key = f"{token}-{index}"
            pending[client.submit(_compute, span, token, threads, key=key, priority=-index)] = span
        yield results()
    finally:
        if client.status == "running":
            client.cancel(list(pending))
            client.unregister_worker_plugin(token)
